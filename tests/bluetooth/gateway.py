"""The gateway's recorder on a thread, listening to an `Air` whose clock the test sets."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from unittest.mock import patch

from bedside_edge.acquisition.recorder import Recorder
from bedside_edge.pipeline import PipelineOptions
from bedside_edge.settings import load_settings
from bedside_edge.sources.bluetooth.link import Link
from bedside_edge.sources.choice import make_source
from tests.cloud import EVENING, wait_for


@contextmanager
def hurried():
    """No wait is long. It gives a function that says whether every packet so far has been taken."""
    receive, idle = Link.receive, []

    def receive_soon(link, wait_s):
        if (packet := receive(link, min(wait_s, 0.01))) is None and wait_s:
            idle.append(link)
        return packet

    def caught_up():
        idle.clear()
        return lambda: len(idle) > 1

    with (
        patch.object(Link, "receive", receive_soon),
        patch("bedside_edge.acquisition.recorder._RECONNECT_EVERY_S", 0.01),
    ):
        yield caught_up


@contextmanager
def recording(air, *, once=False, **given):
    """Yields the recorder once it listens to every peripheral. Its `epochs` grow."""
    air.stop_clock(EVENING)
    recorder, going = Recorder(make_source(load_settings(**given)), PipelineOptions(), None), [True]
    recorder.epochs = []

    def record():
        for epochs in recorder.record(None, once=once, go_on=lambda: bool(going)):
            recorder.epochs += epochs

    with hurried() as caught_up, ThreadPoolExecutor(1) as thread:
        run = thread.submit(record)
        try:
            wait_for(lambda: run.done() or all(each.heard.is_set() for each in air.peripherals))
            yield recorder
            taken = caught_up()
            wait_for(lambda: run.done() or taken())
        finally:
            going.clear()
        run.result()
