"""A virtual strap, through bleak and the recorder."""

from contextlib import closing

import numpy as np
import pytest

from bedside_edge.acquisition.source import SourceError
from bedside_edge.pipeline import recording_epochs
from bedside_edge.recording import Beats
from bedside_edge.sources.bluetooth import source
from bedside_edge.sources.bluetooth.link import Link
from bedside_edge.sources.bluetooth.strap import StrapSource
from bedside_proto.epoch import State
from tests.bluetooth.gateway import recording
from tests.bluetooth.peripherals import Strap, heart_rate
from tests.cloud import wait_for
from tests.edge.acquisition.test_live_samples import end_s, runs, start_s

BEATS_S = np.rint(np.cumsum([0, *(0.9 + 0.05 * np.sin(np.arange(330)))]) * 1024) / 1024


def beat_times_s(epochs):
    return np.concatenate([start_s(epoch) + epoch.beats_s for epoch in epochs])


def test_a_strap_gives_the_beats_and_heart_rates_of_its_file(air):
    strap = air.add(Strap())
    with recording(air, strap=strap.address.lower()) as gateway:
        air.play(strap.packets(BEATS_S))
    offline = list(recording_epochs(Beats(BEATS_S)))
    assert (runs(gateway.epochs), gateway.problem) == (1, None)
    for live, read in zip(gateway.epochs, offline, strict=True):
        assert live.beats_s == pytest.approx(read.beats_s)
        assert (live.state, live.heart_rate_bpm) == (State.OK, read.heart_rate_bpm)


@pytest.mark.parametrize("instead", [None, b"\x10", heart_rate([0.3], contact=False)])
def test_a_packet_that_is_lost_or_cut_or_off_the_skin_is_a_gap_and_time_is_kept(air, instead):
    strap, spoilt = air.add(Strap()), (50, 130, 131, 200)
    packets = [
        (s, strap, instead if s in spoilt else sent) for s, _, sent in strap.packets(BEATS_S)
    ]
    with recording(air, strap=strap.address) as gateway:
        air.play([packet for packet in packets if packet[2]])
    times_s = beat_times_s(gateway.epochs)
    assert times_s[:-1][np.diff(times_s) > 1.5] == pytest.approx([49, 129, 199], abs=1)
    assert times_s[-1] == pytest.approx(BEATS_S[-1], abs=0.5)


def test_a_strap_that_goes_out_of_range_is_reported_and_connected_again(air):
    strap = air.add(Strap())
    packets = strap.packets(BEATS_S)
    with recording(air, strap=strap.address) as gateway:
        air.play(packets[:100])
        strap.switch_off()
        wait_for(lambda: "has disconnected" in (gateway.problem or ""))
        air.set_clock(170)
        strap.switch_on()
        strap.wait_for_listener()
        air.play(packets[170:])
        wait_for(lambda: gateway.problem is None)
    assert list(map(start_s, gateway.epochs)) == pytest.approx([0, 60, 170, 230, 290], abs=1)
    assert end_s(gateway.epochs[-1]) == pytest.approx(BEATS_S[-1], abs=1)


def test_a_strap_that_sends_no_intervals_is_refused_with_that_reason(air):
    strap = air.add(Strap())
    with (
        pytest.raises(SourceError, match="a heart rate but no beat-to-beat intervals"),
        recording(air, strap=strap.address, once=True),
    ):
        air.play([(second, strap, heart_rate()) for second in range(20)])


def test_a_strap_that_has_sent_intervals_is_not_refused_for_a_lapse(air):
    strap = air.add(Strap())
    lapse = [(second, strap, heart_rate()) for second in range(31, 61)]
    packets = strap.packets(BEATS_S)
    with recording(air, strap=strap.address, once=True) as gateway:
        air.play(packets[:30] + lapse + packets[60:100])
    assert runs(gateway.epochs) == 2


@pytest.mark.parametrize(
    ("packet", "words"),
    [
        (heart_rate([0.5], contact=False), "Wet its electrodes"),
        (heart_rate(rate_bpm=0, contact=None), "Wet its electrodes"),
        (b"\x01", "don't follow the standard"),
    ],
)
def test_a_strap_that_gives_no_beats_says_why(air, packet, words):
    strap = air.add(Strap())
    with recording(air, strap=strap.address) as gateway:
        air.play([(second, strap, packet) for second in range(25)])
        wait_for(lambda: words in (gateway.problem or ""))
    assert not gateway.epochs


def test_a_strap_that_falls_silent_is_reported_and_connected_afresh(air):
    strap = air.add(Strap())
    with recording(air, strap=strap.address) as gateway:
        first = air.connections[strap.address]
        air.set_clock(40)
        wait_for(lambda: air.connections.get(strap.address, first) is not first)
        assert "sends nothing" in gateway.problem


def test_a_strap_that_is_long_away_is_sought_less_often_until_it_is_back(air, monkeypatch):
    rests_s, strap = [], StrapSource(air.add(Strap()).stream(every_s=0.01).address)

    def link_at_once(kind, address, rest_s):
        rests_s.append(rest_s)
        return Link(kind, address)

    monkeypatch.setattr(source, "Link", link_at_once)
    air.fault = EOFError()
    for _ in range(32):
        with pytest.raises(SourceError):
            list(strap.reads())
    air.fault = None
    for _ in range(2):
        with closing(strap.reads()) as reads:
            next(values for values, _ in reads if len(values))
    assert rests_s == [0] * 30 + [30] * 3 + [0]
