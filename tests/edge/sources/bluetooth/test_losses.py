import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bedside_edge.sources.bluetooth.losses import LossMarker


def heart(mean_s):
    noise_s = np.random.default_rng(0).normal(0, 0.02, 900)
    return np.rint(1024 * (mean_s * (1 + 0.1 * np.sin(np.arange(900) / 8)) + noise_s)) / 1024


def packets(intervals_s, every_s):
    """With no `every_s`, a packet for each beat."""
    ends_s = intervals_s.cumsum()
    sent_s = np.arange(1, ends_s[-1] + every_s, every_s) if every_s else ends_s
    each = np.split(intervals_s, np.searchsorted(ends_s, sent_s[:-1], "right"))
    return list(zip(map(tuple, each), sent_s, strict=True))


def marked(sent):
    marker = LossMarker()
    return np.array([interval_s for packet in sent for interval_s in marker.push(*packet)])


every_strap = pytest.mark.parametrize("every_s", [0.5, 1, None])
every_heart = pytest.mark.parametrize("mean_s", [0.6, 1.0, 1.3])


@every_strap
@every_heart
def test_packets_that_are_held_up_and_come_together_make_no_gap(mean_s, every_s):
    sent = packets(heart(mean_s), every_s)
    late = [(each, max(at_s, at_s // 100 * 100 + 3 * (100 < at_s < 500))) for each, at_s in sent]
    assert marked(late).tolist() == heart(mean_s).tolist()


@every_strap
@every_heart
def test_each_lost_packet_makes_a_gap_about_as_long_as_its_beats(mean_s, every_s):
    sent = packets(heart(mean_s), every_s)
    lost = [n for n, (each, _) in enumerate(sent) if each][70:-9:70]
    kept = [packet for n, packet in enumerate(sent) if n not in lost]
    came_s = np.concatenate([each for each, _ in kept])
    gaps = marked(kept) > 1.5 * came_s
    assert gaps.sum() == len(lost)
    assert marked(kept)[~gaps].tolist() == came_s[~gaps].tolist()
    assert marked(kept).sum() == pytest.approx(heart(mean_s).sum(), abs=mean_s)


def test_an_interval_that_is_repeated_until_the_next_beat_counts_once():
    sent, last = [], ()
    for each, at_s in packets(heart(1.3), 0.5):
        sent.append((last := each or last, at_s))
    assert len(marked(sent)) == pytest.approx(900, rel=0.02)


@given(st.lists(st.tuples(st.lists(st.floats(1 / 1024, 64), max_size=3), st.floats(0, 7))))
def test_any_packets_at_any_times_give_no_more_intervals_than_came(steps):
    times_s = np.cumsum([step_s for _, step_s in steps])
    given_s = marked([(tuple(each), at_s) for (each, _), at_s in zip(steps, times_s, strict=True)])
    assert len(given_s) <= sum(len(each) for each, _ in steps)
    assert (np.isfinite(given_s) & (given_s > 0)).all()
