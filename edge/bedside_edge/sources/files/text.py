"""A text file in any common encoding, read in blocks of whole lines."""

import codecs
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from bedside_edge.sources.files.request import Request

MAX_LINE_CHARS = 65_536
_BLOCK_CHARS = 2 << 20
_HEAD_LINES, _LATER_LINES = 2000, 200

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it begins with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_NOT_TEXT = {
    b"PK\x03\x04": "is a workbook or a zip archive. Save it as CSV, or unpack it.",
    b"\xd0\xcf\x11\xe0": "is an Excel workbook. Save it as CSV.",
    b"\x1f\x8b": "is compressed with gzip. Unpack it.",
    b"%PDF": "is a PDF. Export the recording as CSV or EDF.",
    b"version https://git-lfs": "is a Git LFS pointer. Fetch the file with git lfs pull.",
}
_ARRAYS = "Save one channel as CSV, or load it in Python and pass bedside.Ecg(samples, rate_hz)."
_OTHER_FORMATS = {
    **dict.fromkeys([".json", ".jsonl"], "is JSON, which is not read. Save it as CSV."),
    **dict.fromkeys([".npy", ".npz"], f"is a NumPy file. {_ARRAYS}"),
    ".mat": f"is a MATLAB file. {_ARRAYS}",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")


@dataclass(frozen=True)
class Text:
    request: Request
    encoding: str
    rewrite: Callable[[str], str] = str  # of a block, line for line

    @classmethod
    def opened(cls, request: Request, opening: bytes) -> Self:
        if predicate := _OTHER_FORMATS.get(request.path.suffix.lower()):
            raise request.error(predicate)
        for magic, predicate in _NOT_TEXT.items():
            if opening.startswith(magic):
                raise request.error(predicate)
        encoding = _encoding(opening)
        sample = opening.decode(encoding, "replace").rstrip("\0")
        if not sample or len(_CONTROL.findall(sample)) > len(sample) / 50:
            if request.path.suffix == ".dat":
                header = request.path.with_suffix(".hea").name
                raise request.error(f"needs its WFDB header. Put {header} in the same folder.")
            raise request.error(
                "is not text, EDF, BDF or WFDB, nor an O2Ring's or an Eight Sleep's file. "
                "Export it as CSV or EDF."
            )
        return cls(request, encoding)

    def rewritten(self, rewrite: Callable[[str], str]) -> Self:
        return replace(self, rewrite=rewrite)

    @cached_property
    def head(self) -> list[str]:
        """Lines to judge the layout by: the first, and later ones in case those are blank."""
        block = next(self.blocks(), "").removesuffix("\n")
        lines = block.split("\n", _HEAD_LINES)
        later = lines.pop().rsplit("\n", _LATER_LINES) if len(lines) > _HEAD_LINES else []
        return lines + later[-_LATER_LINES:]

    def blocks(self, skip_lines: int = 0, chars: int = _BLOCK_CHARS) -> Iterator[str]:
        """Only the last block may lack its line end."""
        with self.request.path.open(encoding=self.encoding, errors="replace") as file:
            for _ in range(skip_lines):
                file.readline()
            while block := file.read(chars):
                block += file.readline(MAX_LINE_CHARS + 1)
                # A power cut leaves zeros, DOS an end mark, and joined files their own marks.
                for stray in "\0\x1a\ufeff":
                    block = block.replace(stray, "") if stray in block else block
                self._check_lines(block)
                if block:
                    yield self.rewrite(block)

    def _check_lines(self, block: str) -> None:
        at = 0
        while len(block) - at > MAX_LINE_CHARS:
            at = block.rfind("\n", at, at + MAX_LINE_CHARS + 1) + 1
            if not at:
                raise self.request.error(
                    f"has a line of over {MAX_LINE_CHARS:,} characters. "
                    "If all its samples are in one cell or row, write one on each line."
                )


def _encoding(opening: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if opening.startswith(mark):
            return encoding
    even, odd = (opening[first::2].count(0) for first in (0, 1))
    if max(even, odd) > len(opening) / 3 and min(even, odd) < len(opening) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(opening)
    except UnicodeDecodeError:
        return "cp1252"  # digits are the same in every code page; at worst a label goes unknown
    return "utf-8"
