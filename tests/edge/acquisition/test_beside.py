"""An oximeter beside a serial board, on made-up clocks."""

from datetime import timedelta
from types import SimpleNamespace

import numpy as np
import pytest

from bedside_edge.acquisition.beside import OxygenBeside
from bedside_edge.acquisition.clock import Instant
from bedside_edge.acquisition.live_oxygen import LiveOxygen
from bedside_edge.acquisition.recorder import Recorder
from bedside_edge.acquisition.source import Source, SourceError
from bedside_edge.pipeline import PipelineOptions
from bedside_edge.sources.bluetooth.oximeter import OximeterSource
from bedside_proto.epoch import Sensor, State
from tests.cloud import EVENING, wait_for
from tests.edge.acquisition.test_live_beats import Strap
from tests.edge.acquisition.test_live_samples import Bedroom, end_s, runs, start_s
from tests.edge.sources.bluetooth.test_oximeter import SPO2, by_second, gaps


class WithOximeter(Bedroom):
    stuck = False

    def __init__(self):
        super().__init__()
        alone = LiveOxygen(SimpleNamespace(sensor=Sensor.SPO2), PipelineOptions(), None)
        self.live, self.given = OxygenBeside(self.live, alone, self), 0

    def take(self):
        first, self.given = self.given, int(self.time_s)
        return [(SPO2[first : self.given], self.now())]

    def unplug(self, seconds):
        for _ in range(seconds):
            self.time_s += 1
            self.epochs += self.live.flush()
        return self

    def stop(self):
        self.epochs += self.live.finish()
        return super().stop()


def test_a_board_s_minutes_get_their_oxygen_and_are_only_seconds_later_for_it():
    bedroom = WithOximeter().play(130)
    assert len(bedroom.epochs) == 2
    epochs = bedroom.play(20).stop()
    assert (runs(epochs), {epoch.state for epoch in epochs}) == (1, {State.OK})
    assert by_second(epochs)[:150].tolist() == SPO2[:150].tolist()


def test_oxygen_is_sent_while_the_board_is_unplugged_and_none_of_it_twice():
    bedroom = WithOximeter().unplug(40).play(100).unplug(300)
    assert end_s(bedroom.epochs[-1]) > 250
    spo2 = by_second(bedroom.play(100).unplug(60).stop())
    assert len(gaps(spo2)) <= 4
    assert np.nanmax(abs(spo2 - SPO2)) == 0


@pytest.mark.parametrize("jump_s", [3600, -20])
@pytest.mark.parametrize("before_s", [30, 250])
def test_no_minutes_overlap_when_the_clock_jumps_while_the_board_is_unplugged(jump_s, before_s):
    bedroom = WithOximeter().play(100).unplug(before_s)
    bedroom.clock_error_s = jump_s
    epochs = bedroom.unplug(300 - before_s).play(130).stop()
    assert end_s(epochs[-1]) == pytest.approx(530 + jump_s, abs=2)
    assert sum(len(epoch.spo2) for epoch in epochs) >= 530 - 25


def test_an_oximeter_alone_follows_a_jump_of_the_clock():
    live, epochs = LiveOxygen(SimpleNamespace(sensor=Sensor.SPO2), PipelineOptions(), None), []
    for second in range(1, 201):
        wall = EVENING + timedelta(seconds=second + 3600 * (second > 100))
        epochs += live.push(SPO2[second - 1 : second], Instant(500 + second, wall, trusted=True))
    assert list(map(start_s, epochs + live.flush())) == [0, 60, 3700, 3760]


class Broken(Source):
    sensor = Sensor.SPO2

    def reads(self):
        raise SourceError("The oximeter is broken.")


def test_an_oximeter_that_never_answers_is_reported_and_holds_up_no_minute(monkeypatch):
    monkeypatch.setattr("bedside_edge.acquisition.listener._STUCK_AFTER_S", 0)
    recorder = Recorder(Strap(range(200)), PipelineOptions(), None, Broken())
    reads = recorder.record(None, once=True, go_on=lambda: True)
    [first] = next(epochs for epochs in reads if epochs)
    assert (first.index, first.spo2, recorder.problem) == (0, None, None)
    wait_for(lambda: recorder.oximeter_problem == "The oximeter is broken.")
    assert sum(map(len, reads)) == 3


def test_an_oximeter_keeps_time_on_a_computer_with_no_bluetooth(air):
    air.fault = FileNotFoundError()
    air.stop_clock(EVENING)
    oximeter, seconds = OximeterSource("C0:00:00:00:00:02"), []
    for at_s in (0, 5):
        air.set_clock(at_s)
        with pytest.raises(SourceError, match="Bluetooth is not running"):
            seconds += (second for values, _ in oximeter.reads() for second in values)
    assert np.isnan(seconds).tolist() == [True] * 5
