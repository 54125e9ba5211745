from datetime import UTC

import cbor2
import numpy as np
import pytest

from bedside_edge.recording import Bcg
from bedside_proto.errors import InputError
from tests.edge.sources.files.samples import START

UNIX_S = int(START.replace(tzinfo=UTC).timestamp())
LEFT, RIGHT = np.random.default_rng(0).integers(-(10**6), 10**6, (2, 60, 500))


def envelopes(left=LEFT, right=RIGHT, stamps_s=range(60), batch=1):
    records = [
        cbor2.dumps({"type": "capSense", "ts": UNIX_S + at_s, "left": {"out": 387}})
        + cbor2.dumps(
            {
                "type": "piezo-dual",
                "ts": UNIX_S + at_s,
                "freq": 500,
                "gain": 400,
                "left1": one.astype("<i4").tobytes(),
                "right1": other.astype("<i4").tobytes(),
            }
        )
        for at_s, one, other in zip(stamps_s, left, right, strict=False)
    ]
    return [
        cbor2.dumps({"seq": at, "data": b"".join(records[at : at + batch])})
        + cbor2.dumps({"seq": at, "data": b""})
        for at in range(0, len(records), batch)
    ]


@pytest.mark.parametrize("batch", [1, 7])
@pytest.mark.parametrize(("side", "samples"), [("left", LEFT), ("Right", RIGHT)])
def test_the_chosen_side_is_read(read, caplog, side, samples, batch):
    recording = read(b"".join(envelopes(batch=batch)), "0001.RAW", channel=side)
    assert (type(recording), recording.rate_hz) == (Bcg, 500)
    assert recording.start == START.replace(tzinfo=UTC)
    np.testing.assert_array_equal(recording.samples, samples.ravel())
    assert not caplog.text


@pytest.mark.parametrize(("left", "side"), [(LEFT, "left"), (LEFT // 50, "right")])
def test_without_a_choice_an_occupied_side_is_read_and_named(read, caplog, left, side):
    samples = read(b"".join(envelopes(left))).samples
    np.testing.assert_array_equal(samples, (LEFT if side == "left" else RIGHT).ravel())
    assert f"is read from the {side}. If you sleep on the" in caplog.text


def test_lost_samples_and_lost_or_damaged_records_keep_their_time(read, caplog):
    left, expected = LEFT.copy(), LEFT.astype(float)
    left[3, 9], expected[3, 9] = 2**31 - 1, np.nan
    expected[15:20] = expected[40] = np.nan
    parts = envelopes(left)
    parts[40] = parts[40][:900]
    content = b"".join(parts[:15] + parts[20:])[:-700]
    np.testing.assert_array_equal(read(content, channel="left").samples, expected[:-1].ravel())
    assert "has 1 damaged record(s)" in caplog.text


def test_stamps_that_waver_by_a_second_make_no_gap(read):
    stamps_s = [at_s + (at_s % 7 == 3) for at_s in range(60)]
    recording = read(b"".join(envelopes(stamps_s=stamps_s)), channel="left")
    assert recording.rate_hz == 500
    np.testing.assert_array_equal(recording.samples, LEFT.ravel())


def test_a_file_longer_than_one_block_is_read_whole(read):
    left = np.tile(LEFT, (10, 1))
    recording = read(b"".join(envelopes(left, left, range(600))), channel="left")
    np.testing.assert_array_equal(recording.samples, left.ravel())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"channel": "middle"}, "Pass --channel left or right"),
        ({"channel": "left2"}, "no piezo record of the sensor left2"),
        ({"signal": "ecg"}, "holds BCG, and no ECG"),
    ],
)
def test_what_a_pod_does_not_have_is_refused(read, options, message):
    with pytest.raises(InputError, match=message):
        read(b"".join(envelopes()), **options)
