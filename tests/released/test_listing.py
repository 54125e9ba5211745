"""Today's product offers all that each release did."""

import logging
from pathlib import Path

import pytest

from tests.released.listing import SECTIONS, lines_of

LISTINGS = sorted(Path(__file__).parent.glob("*.txt"))


@pytest.mark.parametrize("section", SECTIONS, ids=lambda section: section.__name__)
def test_nothing_that_a_release_offered_is_gone(section, monkeypatch):
    monkeypatch.setattr(logging.root, "handlers", [])  # the commands set up their own
    released = {line for path in LISTINGS for line in path.read_text().splitlines()}
    promised = {line for line in released if line.startswith(f"{section.__name__}: ")}
    assert promised
    assert sorted(promised - lines_of(section)) == []
