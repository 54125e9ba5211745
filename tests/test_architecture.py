"""The map in the manual leads to files that exist."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_every_file_that_the_architecture_names_exists():
    named = set(re.findall(r"`([\w/]+\.py)`", (ROOT / "docs/architecture.md").read_text()))
    folders = ("app", "edge", "models", "proto", "services")
    files = [path.as_posix() for folder in folders for path in (ROOT / folder).rglob("*.py")]
    assert len(named) > 30
    assert {name for name in named if not any(f.endswith(f"/{name}") for f in files)} == set()
