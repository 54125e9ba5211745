import numpy as np
import pytest

from bedside_models.night.rhythm import RHYTHM_LOOK_BACK_MIN, Rhythm, rhythm_of
from bedside_models.training.datasets import afdb, apnea_ecg

START_S = -60 * RHYTHM_LOOK_BACK_MIN


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def beats(interval_at):
    """A whole window, in which a beat at `t` is followed by an interval of `interval_at(t)`."""
    times_s = [float(START_S)]
    while times_s[-1] < 60:
        times_s.append(times_s[-1] + interval_at(times_s[-1]))
    return np.array(times_s[:-1])


def wave(time_s, period_s):
    return np.sin(2 * np.pi * time_s / period_s)


def sinus(pace_s=0.9, breathing=0.03, apnea=0.02):
    return beats(lambda t: pace_s * (1 + breathing * wave(t, 4.3) + apnea * wave(t, 50)))


def paced(rate_bpm):
    return np.arange(START_S, 60, 60 / rate_bpm)


def fibrillation(rng, pace_s=0.7):
    return beats(lambda _: pace_s * rng.lognormal(0, 0.2))


def with_early_beats(beats_s, every):
    moved_s = beats_s.copy()
    moved_s[1::every] -= 0.3 * np.diff(beats_s)[::every]
    return moved_s


def rhythms(beats_s, minutes):
    windows = (beats_s - 60 * minute for minute in minutes)
    return [rhythm_of(times_s[(times_s >= START_S) & (times_s < 60)]) for times_s in windows]


@pytest.mark.parametrize("pace_s", [0.45, 0.7, 1.1])
def test_fibrillation_is_irregular_at_any_rate(rng, pace_s):
    assert rhythm_of(fibrillation(rng, pace_s)) == Rhythm.IRREGULAR


def test_fibrillation_shows_within_two_minutes_and_is_forgotten_within_three(rng):
    steady_s, erratic_s = sinus(), fibrillation(rng)
    begun_s = np.append(steady_s[steady_s < -60], erratic_s[erratic_s > -60])
    ended_s = np.append(erratic_s[erratic_s < -120], steady_s[steady_s > -120])
    assert rhythm_of(begun_s) == Rhythm.IRREGULAR
    assert rhythm_of(ended_s) == Rhythm.REGULAR


@pytest.mark.parametrize("every", [2, 3, 4, 5])
def test_an_early_beat_in_every_five_or_fewer_is_irregular(every):
    assert rhythm_of(with_early_beats(sinus(), every)) == Rhythm.IRREGULAR


def test_an_early_beat_in_every_ten_is_regular():
    assert rhythm_of(with_early_beats(sinus(), 10)) == Rhythm.REGULAR


@pytest.mark.parametrize("rate_bpm", [50, 60, 71, 100])
@pytest.mark.parametrize(("jitter_s", "tick_s"), [(0, 0.004), (0, 0.01), (0.02, 0.01)])
def test_pacing_is_fixed_through_jitter_and_missed_beats(rng, rate_bpm, jitter_s, tick_s):
    beats_s = paced(rate_bpm)
    beats_s = np.round(rng.normal(beats_s, jitter_s) / tick_s) * tick_s
    assert rhythm_of(beats_s[rng.random(len(beats_s)) > 0.03]) == Rhythm.FIXED


def test_pacing_is_fixed_through_false_beats(rng):
    assert rhythm_of(np.sort(np.append(paced(70), rng.uniform(START_S, 60, 5)))) == Rhythm.FIXED


def test_flutter_conducted_two_to_one_is_fixed_though_it_drifts():
    assert rhythm_of(sinus(0.42, breathing=0, apnea=0.008)) == Rhythm.FIXED


def test_an_ill_heart_that_varies_by_a_hundredth_is_regular():
    assert rhythm_of(sinus(0.7, breathing=0.003, apnea=0.01)) == Rhythm.REGULAR


@pytest.mark.parametrize("pace_s", [0.65, 0.9, 1.2])
def test_the_swings_of_apnea_are_regular(pace_s):
    assert rhythm_of(sinus(pace_s, apnea=0.3)) == Rhythm.REGULAR


@pytest.mark.parametrize("pace_s", [0.8, 1.0, 1.3])
def test_strong_sinus_arrhythmia_is_regular(pace_s):
    assert rhythm_of(sinus(pace_s, breathing=0.15)) == Rhythm.REGULAR


@pytest.mark.parametrize("period_s", [3, 4, 6, 48])
def test_a_pure_sine_is_regular_even_if_it_cancels_over_a_span(period_s):
    assert rhythm_of(beats(lambda t: 1 + 0.03 * wave(t, period_s))) == Rhythm.REGULAR


def test_apnea_with_a_sixth_of_its_beats_missed_is_regular(rng):
    beats_s = sinus(apnea=0.25)
    assert rhythm_of(beats_s[rng.random(len(beats_s)) > 1 / 6]) == Rhythm.REGULAR


def test_a_strap_that_misses_every_third_beat_is_not_bigeminy():
    assert rhythm_of(np.delete(sinus(), slice(None, None, 3))) == Rhythm.REGULAR


def test_false_beats_are_not_early_beats():
    beats_s = sinus()
    assert rhythm_of(np.sort(np.append(beats_s, beats_s[::4] + 0.3))) == Rhythm.REGULAR


def test_gaps_change_no_rhythm(rng):
    whole = {
        Rhythm.REGULAR: sinus(),
        Rhythm.IRREGULAR: fibrillation(rng),
        Rhythm.FIXED: paced(70),
    }
    for rhythm, beats_s in whole.items():
        kept = (beats_s % 50 > 10) & (np.abs(beats_s + 90) > 30)
        assert rhythm_of(beats_s[kept]) == rhythm


@pytest.mark.parametrize("count", [0, 1, 2, 25])
def test_too_few_beats_say_nothing(rng, count):
    assert rhythm_of(fibrillation(rng)[:count]) is None


def test_a_first_minute_can_be_irregular_but_is_too_short_to_be_fixed(rng):
    erratic_s, paced_s = fibrillation(rng), paced(70)
    assert rhythm_of(erratic_s[erratic_s >= 0]) == Rhythm.IRREGULAR
    assert rhythm_of(paced_s[paced_s >= 0]) is None


def test_real_fibrillation_is_withheld_and_the_same_heart_in_sinus_rhythm_is_not(data):
    [record] = [record for record in afdb.read(data) if record.record == "08405"]
    found = np.array(rhythms(record.beats().times_s, range(len(record.labels))))
    assert np.mean(found[record.labels == "AFIB"] == Rhythm.IRREGULAR) > 0.9
    assert np.mean(found[record.labels == "N"] == Rhythm.REGULAR) > 0.85


def test_a_real_severe_night_with_many_missed_beats_stays_regular(data):
    [night] = [night for night in apnea_ecg.read_learning_set(data) if night.record == "a02"]
    found = rhythms(night.sources["qrs"]().times_s, np.flatnonzero(night.labels == 1))
    assert found.count(Rhythm.REGULAR) > 0.985 * len(found)
