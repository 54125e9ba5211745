"""Runs a module until its parent is gone. Its arguments are the module and its own.

Standard input is a pipe that only the parent holds open, so it ends however the parent does.
"""

import os
import runpy
import signal
import sys
import threading


def _stop_at_end_of_input() -> None:
    os.read(sys.stdin.fileno(), 1)
    os.kill(os.getpid(), signal.SIGTERM)


if __name__ == "__main__":
    threading.Thread(target=_stop_at_end_of_input, daemon=True).start()
    runpy.run_module(sys.argv.pop(1), run_name="__main__")
