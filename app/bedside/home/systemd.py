"""A systemd unit that starts the home with the machine, as the user who wrote it."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

from bedside.home.folder import write_private
from bedside_proto.errors import InputError

UNIT = "bedside-home.service"

_TEMPLATE = """\
[Unit]
Description=Bedside, for one household
StartLimitIntervalSec=0

[Service]
Type=exec
ExecStart={command}
{environment}
Restart=always
RestartSec=10
# Bedside stops its database itself, once the last minutes are stored.
KillMode=mixed
TimeoutStopSec=60

[Install]
WantedBy=default.target
"""


def write_unit(state_dir: Path, flags: Sequence[str]) -> Path:
    """It carries the BEDSIDE_* settings of this shell, so only its owner may read it."""
    settings = {name: value for name, value in os.environ.items() if name.startswith("BEDSIDE_")}
    settings["BEDSIDE_STATE_DIR"] = str(state_dir)
    command = [sys.executable, "-m", "bedside", "home", *flags]
    unit = _TEMPLATE.format(
        command=" ".join(map(_quoted, command)),
        environment="\n".join(
            f"Environment={_quoted(f'{name}={value}')}" for name, value in sorted(settings.items())
        ),
    )
    path = Path(os.environ.get("XDG_CONFIG_HOME") or "~/.config", "systemd/user", UNIT).expanduser()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_private(path, os.fsencode(unit))
    except OSError as error:
        raise InputError(f"{path} can't be written: {error.strerror}.") from None
    return path


def _quoted(word: str) -> str:
    escapes = {"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r", "%": "%%"}
    return f'"{word.translate(str.maketrans(escapes))}"'
