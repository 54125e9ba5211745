import math
import struct

import pytest
from bumble.profiles.heart_rate_service import HeartRateService
from hypothesis import given, settings
from hypothesis import strategies as st

from bedside_edge.sources.bluetooth.packets import (
    MAX_PACKET_BYTES,
    HeartRate,
    parse_heart_rate,
    parse_oximetry,
)
from bedside_proto.errors import InputError

words = st.integers(0, 0xFFFF)
any_bytes = st.binary(max_size=24) | st.binary(min_size=500, max_size=520)


@settings(max_examples=500)
@given(any_bytes)
def test_any_bytes_give_a_heart_rate_or_an_input_error(packet):
    try:
        reading = parse_heart_rate(packet)
    except InputError:
        return
    assert len(reading.intervals_s) < len(packet) / 2 <= MAX_PACKET_BYTES / 2
    assert all(0 < interval_s < 64 for interval_s in reading.intervals_s)


@settings(max_examples=500)
@given(any_bytes)
def test_any_bytes_give_a_possible_saturation_or_none_or_an_input_error(packet):
    try:
        reading = parse_oximetry(packet)
    except InputError:
        return
    assert math.isnan(reading.spo2_percent) or 0 < reading.spo2_percent <= 100
    assert math.isnan(reading.pulse_bpm) or 0 < reading.pulse_bpm < math.inf


@given(words, st.none() | st.booleans(), st.none() | words, st.lists(st.integers(1, 0xFFFF)))
def test_what_another_stack_writes_is_read_back(rate_bpm, contact, energy, ticks):
    intervals_s = tuple(tick / 1024 for tick in ticks[:200])
    sent = HeartRateService.HeartRateMeasurement(rate_bpm, contact, energy, intervals_s or None)
    assert parse_heart_rate(bytes(sent)) == HeartRate(rate_bpm, contact, intervals_s)


def test_intervals_are_in_1024ths_of_a_second_and_padding_is_none():
    assert parse_heart_rate(bytes.fromhex("10 3C 0004 0003 0000")).intervals_s == (1, 0.75)
    assert parse_heart_rate(bytes.fromhex("00 3C 0004")).intervals_s == ()


@pytest.mark.parametrize("packet", ["", "00", "01 3C", "08 3C 00", "10 3C 00", "18 3C 0000 04"])
def test_a_heart_rate_packet_cut_short_is_refused(packet):
    with pytest.raises(InputError, match="heart-rate packet"):
        parse_heart_rate(bytes.fromhex(packet))


def oximetry(spo2, flags=0, measurement=0, sensor=0):
    fields = [b"\xff" * 4, b"\xff" * 4, struct.pack("<H", measurement)]
    fields += [sensor.to_bytes(3, "little"), b"\xff" * 2]
    present = [field for bit, field in enumerate(fields) if flags >> bit & 1]
    return struct.pack("<BHH", flags, spo2, 72) + b"".join(present)


@pytest.mark.parametrize(("word", "percent"), [(0x0061, 97), (0xF3C5, 96.5), (0x100A, 100)])
def test_a_saturation_has_a_signed_decimal_exponent(word, percent):
    reading = parse_oximetry(oximetry(word))
    assert (reading.spo2_percent, reading.pulse_bpm) == (percent, 72)


@pytest.mark.parametrize("word", [*range(0x07FE, 0x0803), 0, 101, 127, 255, 0x0F9F, 0xFFFF])
def test_a_special_or_impossible_saturation_is_no_reading(word):
    assert math.isnan(parse_oximetry(oximetry(word)).spo2_percent)


@pytest.mark.parametrize("flags", range(32))
def test_the_statuses_are_found_whichever_fields_come_before_them(flags):
    def percent(**statuses):
        return parse_oximetry(oximetry(95, flags, **statuses)).spo2_percent

    ongoing, invalid, low_perfusion, off_the_finger = 1 << 5, 1 << 15, 1 << 5, 1 << 11
    assert percent(measurement=ongoing, sensor=low_perfusion) == 95
    assert math.isnan(percent(measurement=invalid)) == bool(flags & 4)
    assert math.isnan(percent(sensor=off_the_finger)) == bool(flags & 8)
    with pytest.raises(InputError, match="pulse-oximeter packet"):
        parse_oximetry(oximetry(95, flags)[:-1])
