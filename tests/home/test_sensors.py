"""Choosing a sensor: boards on pseudo-terminals, and a virtual strap and oximeter."""

import sys
import termios
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from bedside.home.gateway import sensors
from bedside.home.gateway.monitor import Monitor
from bedside_edge.acquisition.clock import Instant
from bedside_edge.acquisition.source import Source
from bedside_edge.sources.simulator import Scenario, simulate
from bedside_proto.epoch import Sensor
from bedside_proto.errors import InputError
from tests.cloud import EVENING, enrol, wait_for
from tests.edge.sources.boards import wires
from tests.edge.sources.boards.terminal import Plugged
from tests.home.running import Visitor, new_home
from tests.pages import Page

COUNTS = 500 + np.arange(30_000) % 97
STRAP, OXIMETER = "C0:00:00:00:00:01", "C0:00:00:00:00:02"


class Played(Source):
    def __init__(self, sensor, samples, rate_hz):
        self.sensor, self._reads = sensor, samples.reshape(-1, rate_hz // 4)

    def reads(self):
        for number, values in enumerate(self._reads):
            yield values, Instant(number / 4, EVENING, trusted=True)


def look_at(samples, sensor=Sensor.ECG, rate_hz=200):
    monitor = Monitor(Played(sensor, samples, rate_hz), paced=True)
    passed = np.concatenate([values for values, _ in monitor.reads()])
    np.testing.assert_array_equal(passed, samples)
    return monitor.look()


@pytest.mark.parametrize("sensor", [Sensor.ECG, Sensor.BCG])
def test_a_good_sensor_shows_its_heart_rate_once_there_is_enough_of_it(sensor):
    night = simulate(Scenario(sensor=sensor, minutes=1, rate_hz=200, seed=2))
    early = look_at(night.recording().samples[:2000], sensor)
    assert (early.good, early.fixes, len(early.trace)) == (False, [], 1200)
    look = look_at(night.recording().samples, sensor)
    assert look.good
    heart_rate_bpm = 60 / np.diff(night.beats_s[night.beats_s > 30]).mean()
    assert float(look.facts["Heart rate"].split()[0]) == pytest.approx(heart_rate_bpm, abs=3)


@pytest.mark.parametrize(
    ("samples", "rate_hz", "words"),
    [
        (np.full(6000, 512.0), 200, "flat"),
        (np.full(6000, np.nan), 200, "bare skin"),
        (300 * np.sin(2 * np.pi * 50.02 * np.arange(6000) / 200), 200, "50 Hz mains"),
        (COUNTS[:1200] * 1.0, 40, "needs 100-1000 Hz"),
    ],
)
def test_a_bad_signal_is_told_what_to_fix(samples, rate_hz, words):
    look = look_at(samples, rate_hz=rate_hz)
    assert (look.good, words in " ".join(look.fixes)) == (False, True)


def test_ports_on_usb_come_first_under_names_that_outlast_a_restart(tmp_path, monkeypatch):
    (tmp_path / "usb-Arduino").symlink_to("/dev/ttyUSB7")
    built_in = SimpleNamespace(device="/dev/ttyS0", description="n/a", vid=None)
    usb = SimpleNamespace(device="/dev/ttyUSB7", description="Arduino Uno", vid=0x2341)
    monkeypatch.setattr(sensors, "comports", lambda: [built_in, usb])
    monkeypatch.setattr(sensors, "_BY_ID", tmp_path)
    assert [port.path for port in sensors.serial_ports()] == [
        f"{tmp_path}/usb-Arduino",
        "/dev/ttyS0",
    ]


def test_a_board_and_its_speed_are_found_by_listening(tmp_path):
    cases = [
        ("olimex 57600", wires.packets("olimex", COUNTS), {"speed": termios.B57600}),
        ("text 9600", wires.packets("text", COUNTS), {"speed": termios.B9600}),
        ("cyton 115200", wires.packets("cyton", COUNTS), {"commands": True}),
        ("bedside 115200", wires.packets("bedside", COUNTS), {}),
        ("Nothing comes", [], {"commands": False}),
        ("no known board", [b"\xff\x00"] * 30_000, {}),
    ]

    def found(number):
        _, packets, options = cases[number]
        with Plugged(tmp_path / f"tty{number}", packets, **options) as board:
            try:
                settings = sensors.sensor_settings(
                    {"source": f"port:{board.path}", "sensor": "ecg"}
                )
            except InputError as error:
                return str(error)
        return "{board} {baud}".format(**settings)

    with ThreadPoolExecutor(len(cases)) as pool:  # they spend their time listening
        for (words, *_), said in zip(cases, pool.map(found, range(len(cases))), strict=True):
            assert words in said


def test_two_beds_cannot_share_a_sensor(database):
    (one, _), (two, _) = enrol(database, "one"), enrol(database, "two")
    with database.transaction() as conn:
        sensors.choose_sensor(conn, one, {"strap": STRAP, "oximeter": OXIMETER}, EVENING)
        with pytest.raises(InputError, match="another bed"):
            sensors.choose_sensor(conn, two, {"oximeter": OXIMETER}, EVENING)


def test_a_bed_goes_from_the_simulated_mattress_to_bluetooth_to_a_board_and_is_erased(tmp_path):
    near = (sys.executable, "-m", "tests.bluetooth")
    options = {"start": datetime.now(UTC), "command": near, "cwd": Path(__file__).parents[2]}
    with new_home(**options) as home, Visitor(home.start()) as owner:

        def choose(**fields):
            return Page(owner.send_form(f"{setup}/sensor", **fields).text).text

        def signal_shows(*words):
            wait_for(lambda: all(w in owner.read(f"{setup}/signal").text for w in words), words)

        setup = owner.add_bed("Ana", source="simulated")
        home.play(5)
        home.clock.set(datetime.now(UTC))  # as real sensors go by

        found = Page(owner.send_form(f"{setup}/scan").text)
        assert all(name in found.text for name in ("Virtual strap", "Virtual oximeter"))
        assert f'value="strap:{STRAP}"' in found.html
        assert "Simulated" not in choose(source=f"strap:{STRAP}", oximeter=OXIMETER)
        assert home.query("SELECT FROM epochs UNION ALL SELECT FROM nights") == []
        signal_shows("The signal is good", "Heart rate", "a minute", "96%")

        assert "real recordings" in choose(source="simulated")
        assert "does not exist" in choose(source="other", port=f"{tmp_path}/no", sensor="ecg")
        with Plugged(tmp_path / "tty", wires.packets("text", COUNTS)) as board:
            choose(source="other", port=str(board.path), sensor="ecg")
            signal_shows("The last 6 seconds")
        signal_shows("Check the cable")

        assert home.terminal("bed", "erase", "ana", "--yes").returncode == 0
        wait_for(lambda: not list((home.state / "home/spools").iterdir()), "the spool to go")
        assert "Who sleeps here?" in owner.read("/setup").text
