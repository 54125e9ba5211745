"""Where one machine keeps its state. The command line asks before it imports any library."""

import os
from pathlib import Path


def state_dir() -> Path:
    return Path(os.environ.get("BEDSIDE_STATE_DIR") or "~/.local/state/bedside").expanduser()
