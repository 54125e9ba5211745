"""Runs a module until its parent is gone. Its arguments are the module and its own.

Standard input is a pipe that only the parent holds open, so it ends however the parent does.
"""

import os
import runpy
import signal
import sys
import threading
from collections.abc import Callable


def at_end_of_input(stop: Callable[[], None]) -> None:
    def watch() -> None:
        while os.read(0, 1):
            pass
        stop()

    threading.Thread(target=watch, daemon=True).start()


if __name__ == "__main__":
    at_end_of_input(lambda: os.kill(os.getpid(), signal.SIGTERM))
    runpy.run_module(sys.argv.pop(1), run_name="__main__")
