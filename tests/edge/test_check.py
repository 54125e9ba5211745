import termios
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from bedside_edge.check import Capture, Findings, check, examine
from bedside_edge.settings import load_settings
from bedside_edge.sources.boards.port import Port
from bedside_edge.sources.boards.rate import Arrival, is_paced
from bedside_edge.sources.boards.text import TextDecoder
from bedside_edge.sources.simulator import Scenario, simulate
from bedside_proto.epoch import Sensor
from bedside_proto.errors import InputError
from tests.edge.sources.boards import wires
from tests.edge.sources.boards.terminal import Plugged

COUNTS = 500 + np.arange(15_000) % 97
TIMES_S = np.arange(30 * 200) / 200


def examined(samples, rate_hz=200, sensor=Sensor.ECG, baud=None, line=wires.text):
    """What the check makes of these samples as text lines, without the wait."""
    chunks = [b"".join(line(v, 0) for v in part) for part in samples.reshape(-1, rate_hz // 4)]
    decoder, findings = TextDecoder(), Findings()
    reads = [decoder.decode(chunk) for chunk in chunks]
    arrivals = [Arrival(read, at / 4, is_paced(read)) for at, read in enumerate(reads)]
    examine(
        Capture(b"".join(chunks), arrivals, decoder.stats),
        load_settings(baud=baud),
        sensor,
        findings,
    )
    return findings


def sleeper(sensor=Sensor.ECG):
    night = simulate(Scenario(sensor=sensor, minutes=1, rate_hz=200, seed=2))
    return night.recording().samples[: len(TIMES_S)], night.beats_s[night.beats_s < 30]


@pytest.mark.parametrize("sensor", [Sensor.ECG, Sensor.BCG])
def test_a_good_sensor_shows_its_rate_heart_rate_and_quality(sensor):
    samples, beats_s = sleeper(sensor)
    findings = examined(samples, sensor=sensor)
    assert findings.fixes == []
    assert (findings.facts["Rate"], findings.facts["Quality"]) == ("200.0 Hz, measured", "ok")
    heart_rate_bpm = float(findings.facts["Heart rate"].split()[0])
    assert heart_rate_bpm == pytest.approx(60 / np.diff(beats_s).mean(), abs=3)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda x: np.full_like(x, 512), "flat"),
        (lambda x: np.full_like(x, np.nan), "leads are off"),
        (lambda x: np.minimum(x, np.percentile(x, 80)), "Lower the gain"),
        (lambda x: 300 * np.sin(2 * np.pi * 50.02 * TIMES_S), "50 Hz mains"),
        (lambda x: 300 * np.sin(2 * np.pi * 59.98 * TIMES_S), "60 Hz mains"),
        (lambda x: np.random.default_rng(0).normal(500, 50, len(x)), "electrodes|contact"),
    ],
)
def test_a_bad_signal_gets_its_remedy(spoil, words):
    fixes = " ".join(examined(spoil(sleeper()[0])).fixes)
    assert any(word in fixes for word in words.split("|"))


def test_a_slow_board_is_told_the_rate_that_it_needs():
    assert "ECG needs 100-1000 Hz" in examined(COUNTS[:1200], rate_hz=40).fixes[0]


def test_a_sketch_that_fills_its_line_is_told_to_use_a_timer():
    assert "on a timer" in examined(COUNTS[:5760], rate_hz=192, baud=9600).fixes[0]


def test_a_lossy_link_is_noticed():
    findings = examined(
        COUNTS[:6000], line=lambda v, n: b"5?\n" if v % 40 == 1 else wires.text(v, n)
    )
    assert "lost on the way" in findings.fixes[0]


def test_each_miswired_port_gets_its_remedy(tmp_path):
    text = wires.packets("text", COUNTS)
    cases = [
        ("The port is silent", [], {}, {}),
        ("--board olimex", wires.packets("olimex", COUNTS), {}, {}),
        ("--board text --baud 9600", text, {"speed": termios.B9600}, {}),
        ("no column 2", text, {}, {"channel": 2}),
        ("over 256 bytes", [b"512 "] * 15_000, {}, {}),
        ("'Heart rate is 60'", [b"Heart rate is 60\n"] * 15_000, {}, {}),
        ("no known board", [b"\xff\x00"] * 15_000, {}, {}),
    ]

    def first_fix(number):
        _, packets, board, settings = cases[number]
        with Plugged(tmp_path / f"tty{number}", packets, **board) as plugged:
            settings = load_settings(port=str(plugged.path), sensor="ecg", **settings)
            return check(settings, seconds=2, on_open=lambda: None).fixes[0]

    with ThreadPoolExecutor(len(cases)) as pool:  # they spend their time listening
        for (words, *_), fix in zip(cases, pool.map(first_fix, range(len(cases))), strict=True):
            assert words in fix


def test_a_cyton_is_reset_started_measured_and_stopped(tmp_path):
    with Plugged(tmp_path / "tty", wires.packets("cyton", COUNTS), commands=True) as plugged:
        settings = load_settings(port=str(plugged.path), sensor="ecg", board="cyton")
        findings = check(settings, seconds=3, on_open=lambda: None)
    assert plugged.heard == b"svbs"
    assert float(findings.facts["Rate"].split()[0]) == pytest.approx(250, rel=0.1)


def test_a_port_that_cannot_be_opened_says_why(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        Port(str(tmp_path / "tty"), 9600)
    (tmp_path / "night.csv").write_text("1\n")
    with pytest.raises(InputError, match="not a serial port"):
        Port(str(tmp_path / "night.csv"), 9600)
    with (
        Plugged(tmp_path / "tty", []) as plugged,
        Port(str(plugged.path), 9600),
        pytest.raises(InputError, match="Another program"),
    ):
        Port(str(plugged.path), 9600)
