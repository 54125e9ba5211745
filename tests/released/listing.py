"""Lists what a release offers, a promise a line: `python -m tests.released.listing FILE`.

It lists whichever Bedside is first on PYTHONPATH, so it runs the product where it can, and
otherwise finds a class by its name, in whatever module. What may grow, such as a flag's choices,
has a line for each member. What may not, such as the required arguments, has one for them all.
"""

import ast
import dataclasses
import enum
import functools
import inspect
import json
import os
import pkgutil
import re
import shutil
import sys
import tempfile
import threading
import typing
from contextlib import contextmanager
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, HTTPServer
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import httpx
import numpy as np
import typer
import yaml
from fastapi import APIRouter
from prometheus_client.metrics import MetricWrapperBase
from pydantic import BaseModel
from pydantic_settings import BaseSettings
from typer.testing import CliRunner

import bedside
from bedside.cli import app
from bedside.local.cloud import local_cloud
from bedside.local.processes import LOOPBACK, free_port
from bedside_edge.sources.simulator import Scenario, Span, simulate
from bedside_proto.epoch import Sensor

DOCUMENTED_MODULES = (
    "bedside",
    "bedside_edge.features.hrv",
    "bedside_edge.pipeline",
    "bedside_edge.sources.files",
    "bedside_edge.sources.simulator",
    "bedside_edge.sources.simulator.terminal",
    "bedside_proto.epoch",
)

_SPOOL = Path(__file__).parents[1] / "formats/0.1.0/spool.db"
_TOKEN = "the-operator's-secret-token"
_MODEL_SETTINGS = ("model", "models", "pause_model")  # a better model may become the default


def commands(command=None, path="bedside"):
    command = command or typer.main.get_command(app)
    yield f"{path} requires {[_flag(command, p)[0] for p in command.params if p.required]}"
    for parameter in command.params:
        kinds = list(
            _types(typing.get_type_hints(inspect.unwrap(command.callback))[parameter.name])
        )
        choices = [one.value for kind in kinds if issubclass(kind, enum.Enum) for one in kind]
        shown = " of ".join("choice" if issubclass(k, enum.Enum) else k.__name__ for k in kinds)
        for flag in _flag(command, parameter):
            yield f"{path} {flag}: {shown} = {_plain(parameter.default)}"
            yield from (f"{path} {flag} takes {choice}" for choice in choices)
            if parameter.envvar:
                yield f"{path} {flag} reads {parameter.envvar}"
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from commands(subcommand, f"{path} {name}")


def python():
    for module in map(import_module, DOCUMENTED_MODULES):
        for name in _public_names(module):
            yield from _described(f"{module.__name__}.{name}", getattr(module, name))
    hints = typing.get_type_hints(bedside.Night)
    alert, pause = (typing.get_args(hints[field])[0] for field in ("alerts", "pauses"))
    yield from _members("night.alerts[]", alert)
    yield from _members("night.alerts[].kind", typing.get_type_hints(alert)["kind"])
    yield from _members("night.pauses[]", pause)
    yield from _members("night.severity", typing.get_args(hints["severity"])[0])


def stubs():
    for module in _modules("bedside_proto"):
        if module.__name__.endswith("_pb2"):
            file = module.DESCRIPTOR
            names = [*file.message_types_by_name, *file.enum_types_by_name]
        elif module.__name__.endswith("_pb2_grpc"):
            names = [name for name in _public_names(module) if "Service" in name]
        else:
            continue
        yield from (f"{module.__name__}.{name}" for name in names if hasattr(module, name))


def settings():
    for kind in _found(lambda value: inspect.isclass(value) and issubclass(value, BaseSettings)):
        if not kind.__module__.startswith("bedside"):
            continue
        owner = "gateway" if kind.__module__.startswith("bedside_edge") else kind.__name__
        owner = owner.removesuffix("Settings").lower()
        for name, field in kind.model_fields.items():
            variable = f"{owner} {kind.model_config['env_prefix']}{name.upper()}"
            yield variable
            if not (field.default_factory or field.is_required() or name in _MODEL_SETTINGS):
                yield f"{variable} = {_plain(field.default)}"
            if typing.get_origin(field.annotation) is typing.Literal:
                yield from (f"{variable} takes {one}" for one in typing.get_args(field.annotation))
    yield from _keys("rule", _named("RuleSettings")().model_dump())


def routes():
    callbacks = _named("callback_app")(None, None, "", "").router
    for router in [callbacks, *_found(lambda value: isinstance(value, APIRouter))]:
        for route in router.routes:
            path = re.sub(r"\{[^}]*\}", "{}", route.path)
            yield from (f"{method} {path}" for method in route.methods)


def metrics():
    """`cloud` has those that exist only while a service runs."""
    for metric in _found(lambda value: isinstance(value, MetricWrapperBase)):
        [family] = metric.describe()
        yield f"{family.name} {family.type}"
        yield from (f"{family.name} by {label}" for label in metric._labelnames)


def chart():
    folder = Path(bedside.__file__).parents[2] / "deploy/helm/bedside"
    yield from _keys("values", yaml.safe_load((folder / "values.yaml").read_text()))


def outputs():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        beats, mat = folder / "beats.txt", folder / "mat.txt"
        np.savetxt(beats, simulate(Scenario(ahi=60)).beats_s, "%.4f")
        held = Scenario(sensor=Sensor.BCG, minutes=20, rate_hz=50, holds=[Span(600, 50)])
        np.savetxt(mat, simulate(held).recording().samples, "%.6g")
        yield from _keys("analyze", _json("analyze", beats, "--signal=rr", "--out", folder / "out"))
        yield from _keys("analyze", _json("analyze", mat, "--signal=bcg", "--rate=50"))
        yield from (f"analyze writes {path.name}" for path in (folder / "out").iterdir())
        header = (folder / "out/beats-report.csv").read_text().splitlines()[0]
        yield from (f"CSV column {i} is {column}" for i, column in enumerate(header.split(",")))
        spool = shutil.copyfile(_SPOOL, folder / "spool.db")
        yield from _keys("edge spool", json.loads(_run("edge", "spool", "--spool", spool)))
    status = typing.get_type_hints(_named("read_status"))["return"]
    yield from _members("edge health", typing.get_args(status)[0])
    for spec in _json("models"):
        yield f"models has {spec['name']}"
        yield from (f"models[].{key}" for key in spec)


def cloud():
    """What real services tell an operator, a webhook, a broker and Prometheus."""
    ports = free_port(), free_port()
    with local_cloud(datetime.now(UTC)) as local, _receiver() as (hook, told):
        control = local.serve("control", operator_token=_TOKEN, metrics_port=ports[0])
        scoring = local.serve("scoring", metrics_port=ports[1])
        for service in (control, scoring, local.serve("alerting", webhook_secret=_TOKEN)):
            service.wait_until_ready()
        env = {"BEDSIDE_CONTROL": control.address, "BEDSIDE_OPERATOR_TOKEN": _TOKEN}
        yield from _keys("bed add", _json("bed", "add", "one", env=env))
        _run("contact", "add", "one", "Ana", f"webhook:{hook}", env=env)
        for line in (
            *("bed list", "bed show one", "bed rules one", "contact list one"),
            *("contact test one Ana", "rollout start hrv-svm", "rollout status", "rollout ramp 5"),
            *("rollout list", "rollout abort", "audit"),
        ):
            yield from _keys(" ".join(line.split()[:2]), _json(*line.split(), env=env))
        for port in ports:
            text = httpx.get(f"http://{LOOPBACK}:{port}/metrics", trust_env=False).text
            yield from re.findall(r"^# TYPE (bedside_\w+(?<!_created) gauge)", text, re.M)
        yield from _keys("webhook", told[0])
        yield from _mqtt(local, told[0])


SECTIONS = (commands, python, stubs, settings, routes, metrics, chart, outputs, cloud)


def lines_of(section):
    return {f"{section.__name__}: {line}" for line in section()}


@contextmanager
def _receiver():
    """The tests' own receiver imports modules that a release may lack."""
    told = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            told.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response_only(204)
            self.end_headers()

    with HTTPServer((LOOPBACK, 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://{LOOPBACK}:{server.server_port}/alerts", told
        finally:
            server.shutdown()


def _mqtt(local, message):
    published = []

    def publish(publications):
        published.extend(publications)
        return SimpleNamespace(outcome="delivered")

    given = _named("AlertingSettings")(mqtt_host=LOOPBACK)
    broker = _named("Broker")(given)  # never entered, so it connects to nothing
    broker.publish = publish
    broker.connected.set()
    _named("StatePublisher")(local.database, local.clock, broker, given).step()
    own = SimpleNamespace(contact=None)
    broker.send(SimpleNamespace(to="bedside/one/alert", fields=message.copy, delivery=own))
    for one in published:
        yield from _keys(f"MQTT {one.topic} ", json.loads(one.payload))


def _run(*arguments, env=None):
    unset = {name: None for name in os.environ if name.startswith("BEDSIDE_")}
    result = CliRunner().invoke(app, list(map(str, arguments)), env=unset | (env or {}))
    assert result.exit_code == 0, (arguments, result.output, result.exception)
    return result.stdout


def _json(*arguments, env=None):
    return json.loads(_run(*arguments, "--json", env=env))


def _keys(path, value):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}"
            yield from _keys(f"{path}.{key}", inner)
    elif isinstance(value, list):
        for inner in value:
            yield from _keys(f"{path}[]", inner)


def _flag(command, parameter):
    """An argument is known by its place."""
    arguments = [p for p in command.params if p.param_type_name == "argument"]
    if parameter in arguments:
        return [f"argument {arguments.index(parameter) + 1}"]
    return [*parameter.opts, *parameter.secondary_opts]


def _types(hint):
    """`list[str] | None` gives list and str."""
    if typing.get_origin(hint) is list:
        yield list
    for inner in typing.get_args(hint):
        yield from _types(inner)
    if not typing.get_args(hint) and hint is not type(None):
        yield hint


def _plain(value):
    if isinstance(value, enum.Enum):
        return repr(value.value)
    if isinstance(value, Path):
        return repr(str(value))
    return repr(value) if isinstance(value, str | int | float | tuple | None) else "..."


def _public_names(module):
    """Those that it defines or exports, and not those that it merely imports."""
    names = list(getattr(module, "__all__", ()))
    for node in ast.parse(inspect.getsource(module)).body:
        targets = getattr(node, "targets", [getattr(node, "target", node)])
        names += [getattr(target, "id", getattr(target, "name", "_")) for target in targets]
    return [name for name in names if not name.startswith("_")]


def _described(path, value):
    yield path
    if inspect.isclass(value):
        yield from _members(path, value)
        if issubclass(value, Exception):
            yield from (f"{path} is a {base.__name__}" for base in value.__mro__[1:-1])
        elif not issubclass(value, enum.Enum):
            yield from _signature(path, value)
    elif inspect.isfunction(value):
        yield from _signature(path, value)


def _members(path, kind):
    if issubclass(kind, enum.Enum):
        yield from (f"{path}.{member.name} = {member.value!r}" for member in kind)
    elif dataclasses.is_dataclass(kind):
        yield from (f"{path}.{field.name}" for field in dataclasses.fields(kind))
    elif issubclass(kind, BaseModel):
        yield from (f"{path}.{name}" for name in kind.model_fields)
    for base in kind.__mro__:
        for name, member in vars(base).items() if base.__module__.startswith("bedside") else ():
            if not name.startswith("_"):
                yield from _described(f"{path}.{name}", member)


def _signature(path, function):
    parameters = list(inspect.signature(function).parameters.values())
    yield f"{path}() requires {[p.name for p in parameters if p.default is p.empty]}"
    for place, parameter in enumerate(parameters):
        default = "" if parameter.default is parameter.empty else f"={_plain(parameter.default)}"
        yield f"{path}({parameter.name}{default})"
        if parameter.kind != parameter.KEYWORD_ONLY:
            yield f"{path}() has {parameter.name} in place {place}"


@functools.cache
def _modules(package):
    found = pkgutil.walk_packages(import_module(package).__path__, f"{package}.")
    return [import_module(one.name) for one in found]


def _everything():
    gateway = map(import_module, ("bedside_edge.settings", "bedside_edge.health"))
    modules = [*_modules("bedside_services"), *_modules("bedside.operating"), *gateway]
    return [item for module in modules for item in vars(module).items()]


def _found(wanted):
    return [value for _, value in _everything() if wanted(value)]


def _named(name):
    return next(value for key, value in _everything() if key == name)


if __name__ == "__main__":
    listed = [line for section in SECTIONS for line in sorted(lines_of(section))]
    Path(sys.argv[1]).write_text("\n".join(listed) + "\n")
