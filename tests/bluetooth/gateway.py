"""The gateway's recorder on a thread, listening to an `Air` whose clock the test sets."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from unittest.mock import patch

from bedside_edge.acquisition.recorder import Recorder
from bedside_edge.pipeline import PipelineOptions
from bedside_edge.settings import load_settings
from bedside_edge.sources.bluetooth.link import Link
from bedside_edge.sources.choice import make_oximeter, make_source
from tests.cloud import EVENING, wait_for


@contextmanager
def hurried():
    """No wait is long. It gives `caught_up(links)`: whether all packets so far are read."""
    receive, idle = Link.receive, []

    def receive_soon(link, wait_s):
        if (packet := receive(link, min(wait_s, 0.01))) is None:
            idle.append(link)
        return packet

    def caught_up(links):
        idle.clear()
        return lambda: sum(idle.count(link) > 1 for link in set(idle)) >= links

    with (
        patch.object(Link, "receive", receive_soon),
        patch("bedside_edge.acquisition.recorder._RECONNECT_EVERY_S", 0.01),
    ):
        yield caught_up


@contextmanager
def recording(air, *, once=False, **given):
    """Yields the recorder once it listens to every peripheral. Its `epochs` grow."""
    air.stop_clock(EVENING)
    settings, going = load_settings(**given), [True]
    beside = make_oximeter(settings) if settings.strap else None
    recorder = Recorder(make_source(settings), PipelineOptions(), None, beside)
    recorder.epochs = []

    def record():
        for epochs in recorder.record(None, once=once, go_on=lambda: bool(going)):
            recorder.epochs += epochs

    with hurried() as caught_up, ThreadPoolExecutor(1) as thread:
        run = thread.submit(record)
        try:
            wait_for(lambda: run.done() or all(each.heard.is_set() for each in air.peripherals))
            yield recorder
            taken = caught_up(len(air.connections))
            wait_for(lambda: run.done() or taken())
        finally:
            going.clear()
        run.result()
