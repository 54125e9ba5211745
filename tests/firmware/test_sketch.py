"""The sketch as Debian's AVR tools compile it, on a simulated chip, read by the real decoder."""

import subprocess
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from bedside_edge.pipeline import recording_epochs
from bedside_edge.recording import Bcg, Ecg
from bedside_edge.sources.boards import BOARDS
from bedside_edge.sources.simulator import Scenario, simulate
from bedside_proto.epoch import State

FIRMWARE = Path(__file__).parents[2] / "firmware"
SIMAVR = Path("/usr/include/simavr")
COUNTS_PER_MV = 32 * 1023 / 5000


@pytest.fixture(scope="module")
def board(tmp_path_factory):
    """`board(millivolts)` runs the sketch, with a value on A0 for each millisecond."""
    if not SIMAVR.is_dir() or not Path("/usr/share/arduino/hardware/arduino/avr").is_dir():
        pytest.skip("needs the system packages arduino-core-avr and libsimavr-dev")
    build = tmp_path_factory.mktemp("firmware")
    subprocess.run(["make", "-s", "-C", FIRMWARE, f"BUILD={build}"], check=True)
    uno = Path(__file__).with_name("uno.c")
    subprocess.run(["cc", f"-I{SIMAVR}", uno, "-lsimavr", "-o", build / "uno"], check=True)

    def run(millivolts, plus_off=0, minus_off=0):
        rows = np.column_stack(np.broadcast_arrays(millivolts, plus_off, minus_off)).astype(int)
        inputs = " ".join(map(str, rows.ravel())).encode()
        command = [build / "uno", build / "bedside.hex"]
        ran = subprocess.run(command, input=inputs, capture_output=True, check=True)
        decoder = BOARDS["bedside"].decoder(1)
        samples = decoder.decode(ran.stdout)
        return SimpleNamespace(
            samples=samples, stats=decoder.stats, sent=ran.stdout, baud=int(ran.stderr)
        )

    return run


def test_every_byte_is_part_of_a_frame_at_250_hz_and_the_gateway_s_baud_rate(board):
    ran = board(np.full(4020, 1650))
    assert (len(ran.samples), ran.stats.lost, ran.stats.skipped_bytes) == (1000, 0, 0)
    assert ran.baud == pytest.approx(BOARDS["bedside"].baud, rel=0.025)


def test_the_converter_s_whole_range_comes_through(board):
    levels_mv = np.array([0, 5, 1650, 2500, 5000])
    samples = board(np.repeat(levels_mv, 200)).samples
    assert samples[25::50] == pytest.approx(levels_mv * COUNTS_PER_MV, abs=32)


@pytest.mark.parametrize("pin", ["plus_off", "minus_off"])
def test_an_electrode_off_the_skin_gives_missing_samples_for_as_long(board, pin):
    ran = board(1650, **{pin: np.repeat([0, 1, 0], [402, 400, 402])})
    assert np.flatnonzero(np.isnan(ran.samples)).tolist() == list(range(100, 200))
    assert (ran.stats.leads_off, ran.stats.lost) == (100, 0)


def test_a_damaged_byte_costs_one_frame_and_the_counter_keeps_the_time(board):
    ran = board(np.linspace(0, 5000, 1020))
    damaged = bytearray(ran.sent)
    damaged[5 * 50 + 20] ^= 0x10
    expected = np.where(np.arange(250) // 10 == 5, np.nan, ran.samples)
    np.testing.assert_array_equal(BOARDS["bedside"].decoder(1).decode(bytes(damaged)), expected)


@pytest.mark.parametrize(("kind", "span_mv"), [(Ecg, 1000), (Bcg, 500)])
def test_a_sleeper_s_heart_rate_is_found_in_what_the_board_sends(board, kind, span_mv):
    night = simulate(Scenario(sensor=kind.sensor, minutes=1, rate_hz=1000, seed=2))
    signal = night.recording().samples[:20_000]
    ran = board(1650 + span_mv * (signal - np.median(signal)) / np.ptp(signal))
    [epoch] = recording_epochs(kind(ran.samples, 250))
    assert epoch.state is State.OK
    true_bpm = 60 / np.diff(night.beats_s[night.beats_s < 20]).mean()
    assert epoch.heart_rate_bpm == pytest.approx(true_bpm, abs=2)
