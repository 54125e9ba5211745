"""The mark by which a simulated recording is told from a real one."""

from pathlib import Path

from bedside_edge.sources.files.wfdb.header import find_header

MARK = "Simulated_by_Bedside"  # without spaces, which would split an EDF field

_HEAD_BYTES = 1024


def is_simulated(path: Path) -> bool:
    """Whether the file, or the WFDB record that it belongs to, was written by the simulator."""
    path = find_header(path) or path
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return MARK.encode() in file.read(_HEAD_BYTES)
