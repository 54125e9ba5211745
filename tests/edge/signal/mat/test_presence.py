from dataclasses import asdict

import numpy as np
import pytest

import bedside
from bedside_edge.signal.mat.front_end import BcgFrontEnd
from bedside_edge.sources.simulator import Span
from bedside_proto.epoch import State
from tests.edge.signal.mat.bedrooms import (
    MINUTE,
    RATE_HZ,
    changed,
    fan,
    heard,
    heart_band,
    held,
    knocks,
    noise,
    real_sleeper,
    simulated_sleeper,
)
from tests.edge.signal.mat.mats import read


def analyzed(data, name):
    with np.load(data / f"bedroom/{name}.npz") as file:
        return bedside.analyze(bedside.Bcg(file["bcg"], file["fs"]))


@pytest.mark.parametrize(
    ("name", "in_bed_min"),
    [
        ("empty-fan", 0),
        ("empty-knocks", 0),
        ("pet-alone", 0),
        ("leaves-fan", 6),
        ("leaves-partner", 7),
    ],
)
def test_only_the_minutes_with_the_sleeper_are_scored_and_none_holds_a_pause(
    data, name, in_bed_min
):
    night = analyzed(data, name)
    states = [minute.state for minute in night.minutes]
    assert states == [State.OK] * in_bed_min + [State.NO_SIGNAL] * (12 - in_bed_min)
    assert not night.pauses


@pytest.mark.parametrize("name", ["sleeper-fan", "lost-samples"])
def test_a_disturbed_sleeper_has_their_own_rate_in_every_minute(data, name):
    assert all(69.5 <= m.heart_rate_bpm < 77.5 for m in analyzed(data, name).minutes)


@pytest.mark.parametrize("hiss", [0.02, 0.5])
@pytest.mark.parametrize(
    ("machine", "speed_hz"), [(fan, 1.2), (fan, 2.3), (fan, 5), (knocks, 0.9), (knocks, 1.6)]
)
def test_a_machine_beside_an_empty_bed_is_no_sleeper(machine, speed_hz, hiss):
    readings = read(machine(3, speed_hz) + hiss * noise(3), RATE_HZ)
    assert [reading.state for reading in readings] == [State.NO_SIGNAL] * 3


@pytest.mark.parametrize(("name", "speed"), [("piezo", 1.7), ("piezo", 2.4), ("fibre-optic", 1.6)])
def test_a_pet_is_not_scored_at_its_own_rate_or_at_half_of_it(data, name, speed):
    assert np.isnan(heard(real_sleeper(data, name, 5, speed) + 0.2 * noise(5))[0]).all()


def test_a_quick_pulse_with_an_adults_breathing_is_scored(data):
    assert np.all(heard(real_sleeper(data, "fibre-optic", 3, 1.2))[0] > 115)


@pytest.mark.parametrize("size", [0.6, 3])
@pytest.mark.parametrize(("machine", "speed_hz"), [(fan, 1.7), (fan, 4.3), (fan, 8), (knocks, 1.5)])
def test_a_sleeper_is_heard_through_a_machine(machine, speed_hz, size):
    alone = simulated_sleeper(3, seed=2)
    rates, pauses = heard(alone + size * machine(3, speed_hz))
    errors = np.abs(rates - heard(alone)[0])
    assert not np.any(errors > 1)
    assert np.isfinite(errors[1:]).all()  # the first minute is read with less around it
    assert not pauses


@pytest.mark.parametrize("moving", [False, True])
@pytest.mark.parametrize(
    ("remains", "size", "at_s"),
    [("partner", 0.15, 125), ("partner", 0.5, 177), ("fan", 0.5, 150), ("knocks", 0.3, 163)],
)
def test_leaving_the_bed_is_no_pause_and_coming_back_is_noticed(data, remains, size, at_s, moving):
    alone = real_sleeper(data, "fibre-optic", 7)
    other = {
        "partner": real_sleeper(data, "piezo", 7),
        "fan": fan(7, 2.8),
        "knocks": knocks(7, 1.1),
    }
    away = changed(changed(alone, at_s, 0 * alone, moving=moving), 320, alone, moving=moving)
    rates, pauses = heard(away + size * other[remains])
    assert np.isnan(rates[3:5]).all()
    assert np.all(rates[[0, 1, 6]] > 95)
    assert not pauses


@pytest.mark.parametrize("moving", [False, True])
@pytest.mark.parametrize(
    ("name", "size"), [("piezo", 0.3), ("fibre-optic", 0.12), ("fibre-optic", 0.5)]
)
def test_a_quieter_posture_is_still_scored(data, name, size, moving):
    alone = real_sleeper(data, name, 5)
    rates, pauses = heard(changed(alone, 125, size * alone, moving=moving))
    np.testing.assert_allclose(rates[3:], heard(alone)[0][3:], atol=1)
    assert not pauses


@pytest.mark.parametrize(("heart", "hum"), [(1, 0), (0.5, 0), (1, 1)])
def test_a_long_pause_is_no_empty_bed(data, heart, hum):
    paused = held(real_sleeper(data, "fibre-optic", 5), Span(100, 130), heart)
    rates, (pause,) = heard(paused + hum * fan(5, 3.1))
    assert np.isfinite(rates).all()
    assert pause.length_s == pytest.approx(130, abs=8)


@pytest.mark.parametrize("speed_hz", [1.6, 2])
def test_a_fan_as_slow_as_a_pulse_is_not_taken_for_a_noisy_mats_sleeper(data, speed_hz):
    alone = real_sleeper(data, "piezo", 5)
    errors = np.abs(heard(alone + 0.8 * fan(5, speed_hz, seed=2))[0] - heard(alone)[0])
    assert not np.any(errors > 3)
    assert np.isfinite(errors).sum() >= 3


def test_a_machine_of_the_sleepers_size_and_pace_makes_leaving_no_pause(data):
    alone = real_sleeper(data, "fibre-optic", 6)
    rates, pauses = heard(changed(alone, 240, 0 * alone, moving=False) + 0.8 * knocks(6, 1.6))
    assert np.isnan(rates[4:]).all()
    assert not pauses


def test_the_swings_of_severe_apnea_are_the_sleepers_through_a_turn():
    samples = simulated_sleeper(8, seed=38, ahi=70, noise=4, turns_s=[185])
    rates, _ = heard(changed(samples, 193, 0.3 * samples, moving=False))
    assert np.isfinite(np.delete(rates, 3)).all()


def test_the_bed_forgets_its_sleeper_by_the_next_night():
    large, small = simulated_sleeper(3, seed=3), 0.1 * heart_band(simulated_sleeper(3, 4, 1.25))

    def states(hours):
        front_end = BcgFrontEnd(RATE_HZ)
        for part in large, np.full(hours * 60 * MINUTE, np.nan):
            front_end.push(part)
        return [reading.state for reading in front_end.push(small)[1:]]

    assert states(1) == [State.NO_SIGNAL] * 2
    assert states(9) == [State.OK] * 2


def test_chunking_changes_nothing_in_a_busy_bedroom():
    alone = simulated_sleeper(5, seed=1)
    samples = changed(alone, 140, 0 * alone, moving=False) + fan(5, 3.3) + 0.3 * knocks(5, 1.4)
    samples[::1000] = 2**31 - 1
    front_end = BcgFrontEnd(RATE_HZ)
    readings = [r for chunk in np.array_split(samples, 211) for r in front_end.push(chunk)]
    readings += front_end.flush()
    np.testing.assert_equal([*map(asdict, readings)], [*map(asdict, read(samples, RATE_HZ))])
