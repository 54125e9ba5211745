"""A model as data: `model.onnx` and `model.json`, loaded, checked and run.

Every graph has one input, `input` (float32, rows first), and one output, `probability`
(float32, a value a row; or a value for each window in it, where a row may be longer).
"""

import hashlib
from functools import cache
from pathlib import Path

import numpy as np
import onnxruntime
from pydantic import ValidationError

from bedside_models.graph_check import check_self_contained
from bedside_models.inputs import INPUTS
from bedside_models.spec import ModelSpec
from bedside_proto.arrays import Float32Array
from bedside_proto.errors import InputError

INPUT_NAME = "input"
OUTPUT_NAME = "probability"
PRETRAINED = Path(__file__).parent / "pretrained"
PREVIOUS = Path(__file__).parent / "previous"  # the last release's versions of those that alert

_FATAL_ONLY = 4  # every lesser error is raised as well, and would be told twice
# ONNX Runtime keeps the memory of its largest run, 0.6 MB for each row of a network. This is 16
# such rows, and more are no faster.
_VALUES_AT_ONCE = 120_000


class Bundle:
    """A checked model, ready to run on one core."""

    def __init__(self, spec_json: bytes, graph: bytes) -> None:
        self.spec = parse_spec(spec_json)
        if hashlib.sha256(graph).hexdigest() != self.spec.sha256:
            raise InputError(
                f"model.onnx of {self.spec.name} does not match the checksum in its model.json. "
                "Copy the bundle again."
            )
        self.row_shape = INPUTS[self.spec.input.kind].row_shape(self.spec)
        self._session = open_session(graph, self.spec.name)
        self._check_ends()

    def predict(self, rows: Float32Array) -> Float32Array:
        step = max(2, _VALUES_AT_ONCE // max(1, rows[:1].size))
        if len(rows) > step:
            return np.concatenate(
                [self.predict(rows[i : i + step]) for i in range(0, len(rows), step)]
            )
        return np.asarray(self._session.run([OUTPUT_NAME], {INPUT_NAME: rows})[0])

    def _check_ends(self) -> None:
        subject = f"model.onnx of {self.spec.name}"
        for end, wanted, found in (
            ("input", INPUT_NAME, self._session.get_inputs()),
            ("output", OUTPUT_NAME, self._session.get_outputs()),
        ):
            if [(one.name, one.type) for one in found] != [(wanted, "tensor(float)")]:
                has = ", ".join(f"{one.name!r} of {one.type}" for one in found) or "none"
                raise InputError(
                    f"{subject} must have one {end}, {wanted!r} of tensor(float), but has {has}."
                )
        rows, *declared = self._session.get_inputs()[0].shape or [None]
        one_pass = INPUTS[self.spec.input.kind].one_pass
        if one_pass and declared and isinstance(declared[-1], int):
            raise InputError(f"{subject} reads a tachogram, so it must take rows of any length.")
        sizes = (*declared[:-1], self.row_shape[-1]) if one_pass else tuple(declared)
        if isinstance(rows, int) or sizes != self.row_shape:
            raise InputError(
                f"{subject} takes the shape {[rows, *declared]}, but the input in its model.json "
                f"gives any number of rows of the shape {list(self.row_shape)}."
            )
        try:
            answer = self.predict(np.zeros((2, *self.row_shape), np.float32))
        except Exception as error:  # ONNX Runtime's errors share no narrower base
            raise InputError(f"{subject} fails when it is run: {_one_line(error)}") from None
        if answer.shape != (2,):
            raise InputError(
                f"{subject} must give one probability a row, but for two rows it gives the "
                f"shape {list(answer.shape)}."
            )


def open_session(graph: bytes, name: str) -> onnxruntime.InferenceSession:
    check_self_contained(graph, name)
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.log_severity_level = _FATAL_ONLY
    options.add_session_config_entry("session.load_model_format", "ONNX")
    try:
        return onnxruntime.InferenceSession(graph, options, ["CPUExecutionProvider"])
    except Exception as error:  # ONNX Runtime's errors share no narrower base
        raise InputError(
            f"ONNX Runtime {onnxruntime.__version__} can't load model.onnx of {name}: "
            f"{_one_line(error)}"
        ) from None


def shipped_names() -> list[str]:
    return sorted(path.parent.name for path in PRETRAINED.glob("*/model.json"))


def locate(model: str | Path) -> Path:
    """The folder of a shipped model's name, or of a path to a bundle."""
    folder = PRETRAINED / model if model in shipped_names() else Path(model)
    if not (folder / "model.json").is_file():
        raise InputError(
            f"There is no model {str(model)!r}. Choose one of {', '.join(shipped_names())}, "
            "or give a folder that holds model.json and model.onnx."
        )
    return folder


def load_bundle(model: str | Path) -> Bundle:
    folder = locate(model)
    return Bundle(_read(folder / "model.json"), _read(folder / "model.onnx"))


def load_versions(model: str) -> list[Bundle]:
    """The bundle, after the last release's if that had another version under the same name."""
    replaced = model in shipped_names() and (PREVIOUS / model).is_dir()
    return [*([load_bundle(PREVIOUS / model)] if replaced else []), load_bundle(model)]


@cache
def load_shipped(name: str) -> Bundle:
    """Once for the process: a shipped bundle can't change under it."""
    return load_bundle(name)


def load_spec(model: str | Path) -> ModelSpec:
    return parse_spec(_read(locate(model) / "model.json"))


def parse_spec(spec_json: bytes) -> ModelSpec:
    try:
        spec = ModelSpec.model_validate_json(spec_json)
    except ValidationError as error:
        first = error.errors()[0]
        if first["loc"] == ("format",):
            raise InputError(
                f"model.json has the format {first['input']!r}, but this Bedside reads only "
                "format 1. Upgrade Bedside."
            ) from None
        place = ".".join(map(str, first["loc"])) or "its text"
        raise InputError(f"model.json is not valid at {place}: {first['msg']}.") from None
    if spec.input.kind not in INPUTS:
        raise InputError(
            f"{spec.name} reads the input kind {spec.input.kind!r}, but this Bedside knows only "
            f"{', '.join(INPUTS)}. Upgrade Bedside."
        )
    return spec


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Can't read {path}: {error.strerror}. Copy the bundle again.") from None


def _one_line(error: Exception) -> str:
    return " ".join(str(error).split())
