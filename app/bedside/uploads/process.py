"""The confined process: an upload's description on standard input, its nights on the output."""

import json
import math
import os
import resource
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from bedside_proto.errors import InputError

_NICENESS = 5  # live beds come first
_MOST_CHARACTERS = 30_000_000  # of reports, which the portal holds in memory: about 60 nights
_MOST_WARNINGS = 10


def main() -> None:
    upload = json.load(sys.stdin)
    os.nice(_NICENESS)
    # The limit of time is the portal's to keep. This one holds if the portal has gone.
    limits = {
        resource.RLIMIT_DATA: upload["most_mb"] << 20,
        resource.RLIMIT_CPU: math.ceil(upload["most_s"]) + 1,
        resource.RLIMIT_CORE: 0,
    }
    for kind, most in limits.items():
        with suppress(ValueError):  # the system's own is lower
            resource.setrlimit(kind, (most, most))
    answer: dict[str, Any]
    try:
        answer = {"files": _score(upload)}
    except InputError as error:
        answer = {"problem": str(error)}
    json.dump(answer, sys.stdout)


def _score(upload: dict[str, Any]) -> list[dict[str, list[str]]]:
    from bedside.folder.job import Options, score_file  # NumPy must load under the limits
    from bedside.folder.recordings import find_recordings
    from bedside_services.report.formats import to_json
    from bedside_services.report.span.rows import each_sleep

    paths = find_recordings(Path(upload["folder"]))
    if not paths:
        raise InputError("None of these files is a recording.")
    if upload["oximeter"] and len(paths) > 1:
        raise InputError("An oximeter's file goes with one recording. Upload a night at a time.")
    spo2 = Path(upload["oximeter"]) if upload["oximeter"] else None
    options = Options(None, upload["signal"], upload["rate_hz"], upload["channel"], spo2)
    files, size = [], 0
    for path in paths:
        night, warnings = score_file(path, path.name, options)
        sleeps = [to_json(sleep) for sleep in each_sleep(night)]
        if (size := size + sum(map(len, sleeps))) > _MOST_CHARACTERS:
            raise InputError("These are too many nights for one upload. Send fewer at a time.")
        notes = [warning.replace("\0", "") for warning in warnings[:_MOST_WARNINGS]]
        files.append({"sleeps": sleeps, "warnings": notes})
    return files


if __name__ == "__main__":
    main()
