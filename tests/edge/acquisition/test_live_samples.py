"""Timelines of a live board, on made-up clocks, through the real pipeline."""

from datetime import timedelta
from functools import cache
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest

from bedside_edge.acquisition.clock import Instant, read_clocks
from bedside_edge.acquisition.live import MAX_DRIFT_S
from bedside_edge.acquisition.live_samples import LiveSamples
from bedside_edge.pipeline import PipelineOptions
from bedside_edge.sources.simulator import Scenario, simulate
from bedside_proto.epoch import Sensor, State
from tests.cloud import EVENING

RATE_HZ = 190.4
HOUR_S = 3600


@cache
def night():
    simulated = simulate(Scenario(sensor=Sensor.ECG, minutes=20, rate_hz=RATE_HZ, seed=1))
    return simulated.recording().samples, simulated.beats_s


class Bedroom:
    """A board that is read four times a second. True time starts at EVENING."""

    def __init__(self, *, trusted=True, expected_rate_hz=None, covered_until=None):
        board = SimpleNamespace(sensor=Sensor.ECG, rate_hz=expected_rate_hz, counts_samples=False)
        self.live = LiveSamples(board, PipelineOptions(), covered_until)
        self.trusted, self.clock_error_s = trusted, 0.0
        self.time_s, self.taken, self.epochs = 0.0, 0.0, []

    def now(self):
        wall = EVENING + timedelta(seconds=self.time_s + self.clock_error_s)
        return Instant(500 + self.time_s, wall, self.trusted)

    def play(self, seconds, *, speed=1.0, change=lambda samples: samples):
        for _ in range(round(seconds * 4)):
            first, self.taken = int(self.taken), self.taken + speed * RATE_HZ / 4
            self.time_s += 0.25
            samples = np.take(night()[0], range(first, int(self.taken)), mode="wrap")
            self.epochs += self.live.push(change(samples), self.now())
        return self

    def stop(self):
        self.epochs += self.live.flush()
        for before, after in pairwise(self.epochs):
            assert end_s(before) <= start_s(after) + 1e-6, "minutes overlap"
            assert before.last == (before.run != after.run)
        return self.epochs


def start_s(epoch):
    return (epoch.start - EVENING).total_seconds()


def end_s(epoch):
    return start_s(epoch) + epoch.duration_s


def runs(epochs):
    return len({epoch.run for epoch in epochs})


def recorded_s(epochs):
    return sum(epoch.duration_s for epoch in epochs)


def beat_error_s(epoch, clock_error_s=0):
    beats_s = start_s(epoch) + epoch.beats_s - clock_error_s
    assert len(beats_s) > 30
    return np.median(np.abs(beats_s[:, None] - night()[1]).min(axis=1))


def silence(samples):
    return samples[:0]


def leads_off(samples):
    """At 9600 baud, five "!" lines take the time of three numbers."""
    return np.full(len(samples) * 5 // 3, np.nan)


@pytest.mark.parametrize("expected_rate_hz", [None, 250])
def test_the_measured_rate_dates_each_beat_and_no_sample_is_spent_on_measuring(expected_rate_hz):
    epochs = Bedroom(expected_rate_hz=expected_rate_hz).play(310).stop()
    assert runs(epochs) == 1
    assert start_s(epochs[0]) == pytest.approx(0, abs=0.02)
    assert recorded_s(epochs) == pytest.approx(310, abs=0.05)
    assert max(map(beat_error_s, epochs[:5])) < 0.05


def test_the_first_epoch_does_not_wait_for_the_measuring():
    assert [epoch.index for epoch in Bedroom().play(80).epochs] == [0]


def test_a_run_stopped_while_measuring_is_kept():
    [epoch] = Bedroom().play(20).stop()
    assert epoch.last
    assert epoch.duration_s == pytest.approx(20, abs=0.05)


def test_a_stall_ends_the_run_and_the_next_begins_on_time():
    bedroom = Bedroom().play(100).play(20, change=silence)
    assert bedroom.epochs[-1].last, "the minutes before a stall must not wait for its end"
    epochs = bedroom.play(100).stop()
    assert [round(start_s(epoch)) for epoch in epochs] == [0, 60, 120, 180]
    assert runs(epochs) == 2
    assert beat_error_s(epochs[2]) < 0.05


def test_a_link_that_drops_every_two_minutes_still_gives_features():
    bedroom = Bedroom()
    for _ in range(3):
        bedroom.play(119).play(5, change=silence)
    epochs = bedroom.play(300, change=silence).play(119).stop()
    assert runs(epochs) == 4
    assert [bool(e.features) for e in epochs] == [False] * 2 + [True] * 4 + [False] * 2


@pytest.mark.parametrize("speed", [0.97, 1.03])
def test_a_drifting_board_gets_a_new_run_with_a_new_rate(speed):
    epochs = Bedroom().play(70).play(500, speed=speed).stop()
    assert runs(epochs) == 2
    assert end_s(epochs[-1]) == pytest.approx(570, abs=0.2)
    assert all(epoch.duration_s > 59.98 for epoch in epochs[:-1])


def test_a_small_step_of_the_clock_does_not_break_the_run():
    bedroom = Bedroom().play(90)
    bedroom.clock_error_s = MAX_DRIFT_S - 1
    assert runs(bedroom.play(120).stop()) == 1


def test_a_clock_that_is_set_soon_after_boot_dates_the_whole_run():
    bedroom = Bedroom(trusted=False)
    bedroom.clock_error_s = -400 * 24 * HOUR_S
    bedroom.play(30)
    bedroom.clock_error_s, bedroom.trusted = 0, True
    epochs = bedroom.play(100).stop()
    assert runs(epochs) == 1
    assert beat_error_s(epochs[0]) < 0.05


def test_a_jump_forward_begins_a_new_run_and_loses_nothing():
    bedroom = Bedroom().play(90)
    bedroom.clock_error_s = HOUR_S
    epochs = bedroom.play(200).stop()
    assert runs(epochs) == 2
    assert recorded_s(epochs) == pytest.approx(290, abs=0.05)
    assert beat_error_s(epochs[2], HOUR_S) < 0.05


def test_a_short_jump_back_gives_up_just_the_seconds_that_would_overlap():
    bedroom = Bedroom().play(90)
    bedroom.clock_error_s = -20
    epochs = bedroom.play(200).stop()
    assert runs(epochs) == 2
    assert recorded_s(epochs) == pytest.approx(270, abs=0.05)
    assert beat_error_s(epochs[2], -20) < 0.05


def test_a_long_jump_back_costs_a_sleeper_nothing_and_is_made_up_on_the_empty_bed():
    bedroom = Bedroom().play(90)
    bedroom.clock_error_s = -150
    bedroom.play(210)
    epochs = bedroom.play(700, change=np.zeros_like).stop()
    asleep = [epoch for epoch in epochs if epoch.state is State.OK]
    assert (len(asleep), runs(asleep)) == (5, 1)
    assert end_s(epochs[-1]) == pytest.approx(1000 - 150, abs=0.2)


@pytest.mark.parametrize("behind_s", [HOUR_S, 400 * 24 * HOUR_S])
def test_after_a_reboot_an_unset_clock_does_not_redo_recorded_minutes(behind_s):
    bedroom = Bedroom(trusted=False, covered_until=EVENING)
    bedroom.clock_error_s = -behind_s
    epochs = bedroom.play(200, change=np.zeros_like).stop()
    assert (epochs[0].start, runs(epochs)) == (EVENING, 1)
    assert recorded_s(epochs) == pytest.approx(200, abs=0.05)


def test_minutes_once_dated_years_ahead_do_not_hold_a_set_clock_hostage():
    epochs = Bedroom(covered_until=EVENING + timedelta(days=900)).play(70).stop()
    assert start_s(epochs[0]) == pytest.approx(0, abs=0.02)


@pytest.mark.parametrize("before_s", [20, 100])
def test_quick_leads_off_lines_bend_neither_rate_nor_time(before_s):
    epochs = Bedroom().play(before_s).play(30, change=leads_off).play(150).stop()
    assert runs(epochs) == 1
    assert recorded_s(epochs) == pytest.approx(before_s + 180, abs=0.1)
    assert beat_error_s(epochs[-2]) < 0.05


def test_a_bed_that_is_empty_at_first_reports_no_signal_and_is_measured_when_lain_on():
    epochs = Bedroom().play(150, change=leads_off).play(130).stop()
    assert [epoch.state for epoch in epochs[:5]] == [State.NO_SIGNAL] * 3 + [State.OK] * 2
    assert end_s(epochs[-1]) == pytest.approx(280, abs=0.05)
    assert beat_error_s(epochs[3]) < 0.05


@pytest.mark.parametrize(
    ("speed", "words"), [(0.2, "too few"), (30, "too many"), (3000, "--start")]
)
def test_a_rate_out_of_range_is_named_and_makes_no_epoch(speed, words):
    bedroom = Bedroom().play(min(61, 3000 / speed), speed=speed)
    assert words in bedroom.live.problem
    assert bedroom.stop() == []


@pytest.mark.parametrize("seed", range(4))
def test_no_mix_of_faults_makes_minutes_overlap(seed):
    random = np.random.default_rng(seed)
    bedroom = Bedroom(trusted=bool(seed % 2))
    for _ in range(25):
        bedroom.clock_error_s += random.choice([0, 0, 0, -8, 8, -300, 300])
        change = random.choice([np.copy, np.copy, np.zeros_like, leads_off, silence])
        bedroom.play(
            random.choice([0.5, 2, 5, 40, 70]), speed=random.uniform(0.95, 1.05), change=change
        )
    assert runs(bedroom.stop()) > 1


def test_the_real_clocks_move_together():
    first, second = read_clocks(), read_clocks()
    assert abs(second.wall_at(first.monotonic_s) - first.wall) < timedelta(seconds=5)
