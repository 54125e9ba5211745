"""A virtual oximeter through bleak and the recorder: alone, and beside a strap."""

from itertools import pairwise

import numpy as np
import pytest

from bedside_edge.pipeline import recording_epochs
from bedside_edge.recording import Spo2
from bedside_proto.epoch import Sensor, State
from tests.bluetooth.gateway import recording
from tests.bluetooth.peripherals import Oximeter, Strap, oximetry
from tests.cloud import wait_for
from tests.edge.acquisition.test_live_samples import end_s, runs, start_s

SPO2 = (94 + 3 * np.sin(np.arange(600) / 9)).round(1)
BEATS_S = np.cumsum([0, *(0.9 + 0.05 * np.sin(np.arange(664)))])


def by_second(epochs):
    """The saturation that was recorded for each second of the night."""
    for before, after in pairwise(epochs):
        assert end_s(before) <= start_s(after) + 0.002, "minutes overlap"
    spo2 = np.full(len(SPO2) + 60, np.nan)
    for epoch in epochs:
        if epoch.spo2 is not None:
            spo2[round(start_s(epoch)) :][: len(epoch.spo2)] = epoch.spo2
    return spo2[: len(SPO2)]


def gaps(spo2):
    return np.flatnonzero(np.isnan(spo2)).tolist()


def away(air, peripheral, packets, first_s, back_s):
    """Play the packets, with the peripheral out of range for a while."""
    air.play([packet for packet in packets if packet[0] < first_s])
    peripheral.switch_off()
    air.play([packet for packet in packets if first_s <= packet[0] < back_s])
    peripheral.switch_on()
    peripheral.wait_for_listener()
    air.play([packet for packet in packets if back_s <= packet[0]])


@pytest.mark.parametrize("every_s", [0.5, 1, 4])
def test_an_oximeter_alone_gives_the_epochs_of_its_file(air, every_s):
    oximeter, sent = air.add(Oximeter()), SPO2[(np.arange(0, 200, every_s)).astype(int)]
    with recording(air, oximeter=oximeter.address) as gateway:
        air.play(oximeter.packets(sent, every_s))
        air.set_clock(200)
    offline = list(recording_epochs(Spo2(sent, 1 / every_s)))
    assert (runs(gateway.epochs), start_s(gateway.epochs[0])) == (1, 0)
    for live, read in zip(gateway.epochs, offline, strict=True):
        assert (live.sensor, live.state, live.last) == (Sensor.SPO2, State.OK, read.last)
        assert live.spo2.tolist() == read.spo2.tolist()


def test_lost_and_damaged_packets_and_those_with_no_reading_are_gaps(air):
    oximeter = air.add(Oximeter())
    instead = {20: None, 50: None, 51: None, 70: b"\x00\x60", 90: oximetry(np.nan)}
    packets = [(s, oximeter, instead.get(s, sent)) for s, _, sent in oximeter.packets(SPO2[:121])]
    with recording(air, oximeter=oximeter.address) as gateway:
        air.play([packet for packet in packets if packet[2]])
    spo2 = by_second(gateway.epochs)[:120]
    assert gaps(spo2) == list(instead)
    assert np.nanmax(abs(spo2 - SPO2[:120])) == 0


def test_an_oximeter_off_the_finger_says_so_and_records_no_empty_hours(air):
    oximeter = air.add(Oximeter())
    with recording(air, oximeter=oximeter.address) as gateway:
        air.play(oximeter.packets([*SPO2[:70], *[np.nan] * 400]))
        wait_for(lambda: "warm finger" in (gateway.problem or "") and len(gateway.epochs) == 2)
    assert [epoch.last for epoch in gateway.epochs] == [False, True]


@pytest.mark.parametrize("back_s", [215, 420])
def test_oxygen_is_recorded_while_the_strap_is_away(air, back_s):
    strap, oximeter = air.add(Strap()), air.add(Oximeter())
    with recording(air, strap=strap.address, oximeter=oximeter.address) as gateway:
        away(air, strap, strap.packets(BEATS_S) + oximeter.packets(SPO2), 200, back_s)
    spo2 = by_second(gateway.epochs)
    assert len(gaps(spo2)) <= 3  # a second that is shared by two runs
    assert np.nanmax(abs(spo2 - SPO2)) == 0
    for epoch in gateway.epochs:
        without_strap = 198 < start_s(epoch) < back_s - 3
        assert (epoch.sensor, epoch.state is State.NO_SIGNAL) == (Sensor.RR, without_strap)


def test_beats_are_recorded_in_one_run_while_the_oximeter_is_away(air):
    strap, oximeter = air.add(Strap()), air.add(Oximeter())
    with recording(air, strap=strap.address, oximeter=oximeter.address) as gateway:
        away(air, oximeter, strap.packets(BEATS_S) + oximeter.packets(SPO2), 200, 420)
        wait_for(lambda: gateway.oximeter_problem is None)
    assert runs(gateway.epochs) == 1
    assert {epoch.state for epoch in gateway.epochs} == {State.OK}
    missing = set(gaps(by_second(gateway.epochs)[:597]))
    assert set(range(200, 420)) <= missing <= set(range(199, 420))
