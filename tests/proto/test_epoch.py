from dataclasses import replace

import numpy as np
import pytest
from google.protobuf.message import DecodeError
from hypothesis import given
from hypothesis import strategies as st

from bedside_proto.channels import is_loopback
from bedside_proto.epoch import (
    Breaths,
    EpochColumns,
    at_wire_precision,
    from_message,
    skim,
    to_message,
)
from bedside_proto.errors import InputError
from bedside_proto.spo2 import unpack_spo2
from bedside_proto.v1 import epoch_pb2
from tests.epochs import epoch


def full_epoch():
    waveform = np.sin(np.arange(6000, dtype=np.float32)) * 1.7
    waveform[10] = np.nan
    return epoch(
        3,
        beats_s=np.array([0.0, 0.81234567, 59.99999]),
        features={"sdnn": 41.123456789, "unknown": float("nan")},
        breaths=Breaths(np.array([-1.5]), np.array([4.0]), {"like": np.float32([0.5])}),
        waveform=waveform,
        spo2=np.array([96.04, np.nan, 100]),
    )


def test_the_wire_keeps_beats_to_a_tenth_of_a_millisecond_and_inside_their_minute():
    assert full_epoch().beats_s.tolist() == [0.0, 0.8123, 59.9999]


@given(st.lists(st.lists(st.integers(0, 599_999), unique=True, max_size=8).map(sorted), max_size=5))
def test_skimming_gives_exactly_the_beats_that_reading_gives(ticks):
    epochs = [
        replace(full_epoch(), index=index, beats_s=np.array(own) / 10_000)
        for index, own in enumerate(ticks)
    ]
    skimmed = skim([to_message(epoch).SerializeToString() for epoch in epochs])
    read = EpochColumns.of([at_wire_precision(epoch) for epoch in epochs])
    np.testing.assert_equal(skimmed[:-1], read[:-1])


def test_an_unknown_feature_or_sample_stays_unknown():
    sent = full_epoch()
    assert sent.features == {"sdnn": float(np.float32(41.123456789))}
    assert np.flatnonzero(np.isnan(sent.waveform)).tolist() == [10]
    assert sent.waveform[:10] == pytest.approx(np.sin(np.arange(10)) * 1.7, abs=1e-4)
    assert sent.breathing_rate_bpm is None


def test_the_wire_and_skimming_keep_oxygen_to_a_tenth_of_a_percent():
    sent = full_epoch()
    [skimmed] = skim([to_message(sent).SerializeToString()]).spo2
    np.testing.assert_equal([sent.spo2, unpack_spo2(skimmed)], [[96, np.nan, 100]] * 2)


def test_a_minute_with_no_reading_of_oxygen_is_sent_as_before():
    assert to_message(replace(epoch(), spo2=np.full(60, np.nan))) == to_message(epoch())


def test_a_second_trip_over_the_wire_changes_nothing():
    once = full_epoch()
    assert to_message(at_wire_precision(once)) == to_message(once)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda m: m.ClearField("run"), "run"),
        (lambda m: m.ClearField("start"), "start"),
        (lambda m: setattr(m.start, "seconds", 2**60), "start"),
        (lambda m: setattr(m, "index", 2**31), "index"),
        (lambda m: setattr(m, "sensor", 9), "sensor"),
        (lambda m: m.ClearField("state"), "state"),
        (lambda m: setattr(m, "duration_ms", 59_999), "only a run's last"),
        (lambda m: m.beat_ticks.append(0), "beats"),
        (lambda m: m.beat_ticks.append(1), "beats"),
        (lambda m: setattr(m, "heart_rate_bpm", float("nan")), "rates"),
        (lambda m: m.features.update(sdnn=float("inf")), "features"),
        (lambda m: m.breaths.lengths_ms.append(1), "breaths"),
        (lambda m: setattr(m.waveform, "counts", b"odd"), "waveform"),
        (lambda m: setattr(m, "spo2", b"odd"), "SpO2"),
        (lambda m: setattr(m, "spo2", b"\xc0\x03" * 61), "one a second"),
        (lambda m: setattr(m, "spo2", b"\xe9\x03"), "100.1%"),
    ],
)
def test_a_malformed_epoch_is_refused_by_the_name_of_its_fault(spoil, words):
    message = to_message(full_epoch())
    spoil(message)
    with pytest.raises(InputError, match=words):
        from_message(message)


@given(st.integers(0, 90), st.binary(min_size=1, max_size=4))
def test_a_damaged_message_is_refused_or_can_be_sent_on(place, damage):
    wire = bytearray(to_message(epoch(beats_s=np.arange(0.5, 20))).SerializeToString())
    wire[place : place + len(damage)] = damage
    try:
        read = from_message(epoch_pb2.Epoch.FromString(bytes(wire)))
    except (DecodeError, InputError):
        return
    assert at_wire_precision(read).beats_s.tolist() == read.beats_s.tolist()


def test_only_this_machine_counts_as_loopback():
    assert all(map(is_loopback, ["localhost", "127.0.0.1", "127.1.2.3", "[::1]"]))
    assert not any(map(is_loopback, ["", "0.0.0.0", "localhost.example", "127.0.0.1.example"]))
