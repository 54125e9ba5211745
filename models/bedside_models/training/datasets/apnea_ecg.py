"""PhysioNet's Apnea-ECG database: learning nights a01-c10, and test nights x01-x35.

A label says whether apnea was in progress as its minute began. It is compared with that minute,
as in the published work on this database.
"""

import re
from pathlib import Path

from bedside_models.training.datasets.labelled import LabelledNight
from bedside_models.training.datasets.wfdb_records import find_sources, read_labels

NAME = "apnea-ecg"
TEST_SPLIT = "apnea-ecg-test"
EXCERPTS = "apnea-ecg-excerpts"
CREDIT = "PhysioNet Apnea-ECG, Penzel et al. 2000, ODC-By 1.0, doi:10.13026/C23W2R"

# These share age, sex, height and weight; c05 and c06 are one night twice.
_SAME_PERSON = (
    "a01 a14", "a04 a12", "a05 a10 a20", "a07 a16", "a08 a13",
    "a09 a18", "b02 b03", "b04 c08", "c02 c09", "c05 c06",
)  # fmt: skip
_FIRST_NIGHT = {night: nights[:3] for nights in _SAME_PERSON for night in nights.split()}
_AHI_ROW = re.compile(r"^([abcx]\d\d)(?:[ \t]+[\d.]+){6}[ \t]+([\d.]+)", re.MULTILINE)


def read_learning_set(data: Path) -> list[LabelledNight]:
    return _read(data / NAME, "[abc][0-9][0-9].apn", NAME)


def read_test_split(data: Path) -> list[LabelledNight]:
    """Many of these nights are of people in the learning set, so nothing is trained on them."""
    return _read(data / NAME, "x[0-9][0-9].apn", TEST_SPLIT)


def read_excerpts(data: Path) -> list[LabelledNight]:
    """Stretches of raw ECG, named `a01_m060_20min`, of nights whose whole signal is absent."""
    return [
        night
        for night in _read(data / EXCERPTS, "[abc][0-9][0-9]_m*.apn", NAME)
        if not (data / NAME / f"{night.record[:3]}.dat").is_file()
    ]


def _read(folder: Path, pattern: str, database: str) -> list[LabelledNight]:
    table = folder / "additional-information.txt"
    ahis = dict(_AHI_ROW.findall(table.read_text("latin-1"))) if table.is_file() else {}
    return [
        LabelledNight(
            database=database,
            record=path.stem,
            person=f"{NAME}/{_FIRST_NIGHT.get(path.stem[:3], path.stem[:3])}",
            labels=read_labels(path),
            sources=find_sources(path),
            ahi=float(ahis[path.stem]) if path.stem in ahis else None,
        )
        for path in sorted(folder.glob(pattern))
    ]
