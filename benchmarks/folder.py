"""`bedside analyze FOLDER` on the beats of Apnea-ECG's 35 nights, beside a run for each file.

Each time is the whole command's, from a cold start to its last report. It fails if a night's AHI
differs from that of its single run. Usage: BEDSIDE_DATA=... python -m benchmarks.folder
"""

import csv
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from bedside.folder.workers import usable_cores

ROUNDS = 3


def analyze(*arguments):
    started_s = time.perf_counter()
    command = [sys.executable, "-m", "bedside", "analyze", *arguments]
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - started_s


def main():
    with tempfile.TemporaryDirectory() as scratch:
        nights, together, singly = (Path(scratch, name) for name in ("nights", "all", "each"))
        nights.mkdir()
        for beats in Path(os.environ["BEDSIDE_DATA"], "apnea-ecg").glob("[abc][0-9][0-9].qrs"):
            shutil.copy(beats, nights)
            shutil.copy(beats.with_suffix(".hea"), nights)
        for _ in range(ROUNDS):
            wall_s = analyze(nights, "--out", together, "--signal", "rr")
            print(f"folder on {usable_cores()} cores: {wall_s:.1f} s")
        with (together / "nights.csv").open(newline="") as file:
            rows = list(csv.DictReader(file))
        loop_s = 0
        for row in rows:
            loop_s += analyze(nights / row["name"], "--out", singly, "--signal", "rr")
            single = json.loads((singly / row["name"].replace(".hea", "-report.json")).read_text())
            if (str(single["ahi"]), single["severity"]) != (row["ahi"], row["severity"]):
                raise SystemExit(f"{row['name']}: {row['ahi']} here, and {single['ahi']} alone")
        print(f"a run for each: {loop_s:.0f} s; all {len(rows)} have the same AHI and grade")


if __name__ == "__main__":
    main()
