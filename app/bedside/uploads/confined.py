"""The portal's side: start the process, and read its answer as data."""

import json
import logging
import os
import subprocess
import sys
from dataclasses import asdict

from bedside_proto.errors import InputError
from bedside_services.portal.dependencies import ScoredFile, Upload
from bedside_services.report.parsing import from_json

_INHERITED = ("HOME", "LANG", "LC_ALL", "NUMBA_CACHE_DIR", "PATH", "PYTHONPATH", "TMPDIR")
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

_log = logging.getLogger(__name__)


def score_upload(upload: Upload) -> list[ScoredFile]:
    environment = {name: os.environ[name] for name in _INHERITED if name in os.environ}
    too_much = "Split it, or score it on your own computer with bedside analyze."
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-m", "bedside.uploads.process"],
            input=json.dumps(asdict(upload), default=os.fspath).encode(),
            env=environment | _ONE_THREAD | {"TZ": upload.time_zone},
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,  # it could quote the file
            timeout=upload.most_s,
            check=True,
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"Scoring took over {upload.most_s:g} seconds. {too_much}") from None
    except subprocess.CalledProcessError as error:
        _log.warning("an upload's process died", extra={"status": error.returncode})
        raise InputError(
            f"Scoring stopped, probably at its limit of {upload.most_mb} MB of memory. {too_much}"
        ) from None
    answer = json.loads(done.stdout)
    if "problem" in answer:
        raise InputError(answer["problem"])
    return [
        ScoredFile([from_json(sleep) for sleep in file["sleeps"]], file["warnings"])
        for file in answer["files"]
    ]
