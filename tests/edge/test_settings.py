import re
from pathlib import Path

import pytest

from bedside_edge.agent import Agent
from bedside_edge.settings import Settings, load_settings
from bedside_edge.sources.choice import make_source
from bedside_proto.errors import InputError
from tests.cloud import EVENING

ROOT = Path(__file__).parents[2]


@pytest.fixture
def config(tmp_path):
    def write(text):
        (tmp_path / "edge.toml").write_text(text)
        return tmp_path / "edge.toml"

    return write


def test_flags_override_variables_which_override_the_file(config, monkeypatch):
    file = config('port = "file"\nbaud = 9600\nwaveform = true\nsensor = "bcg"')
    monkeypatch.setenv("BEDSIDE_EDGE_PORT", "variable")
    monkeypatch.setenv("BEDSIDE_EDGE_BAUD", "19200")
    settings = load_settings(file, port="flag", baud=None, waveform=False)
    assert (settings.port, settings.baud, settings.sensor) == ("flag", 19200, "bcg")
    assert not settings.waveform


def test_a_choice_may_be_in_any_letter_case():
    settings = load_settings(sensor="ECG", board="Cyton", log_level="DEBUG")
    assert (settings.sensor, settings.board, settings.log_level) == ("ecg", "cyton", "debug")


def test_a_bluetooth_address_is_taken_as_any_system_writes_it():
    assert load_settings(strap=" a0-9e-1a-12-34-56 ").strap == "A0:9E:1A:12:34:56"
    on_macos = "243E23AE-4A99-406C-B317-18F1BD7B4CBE"
    assert load_settings(strap=on_macos.lower()).strap == on_macos


@pytest.mark.parametrize(
    ("given", "sensor"),
    [({}, "spo2"), ({"strap": "A0:9E:1A:12:34:57"}, "rr"), ({"port": "p", "sensor": "bcg"}, "bcg")],
)
def test_an_oximeter_is_the_source_only_where_there_is_no_other(given, sensor):
    assert make_source(load_settings(oximeter="A0:9E:1A:12:34:56", **given)).sensor == sensor


@pytest.mark.parametrize(("given", "lacks"), [("port", "sensor"), ("sensor", "port")])
def test_an_oximeter_does_not_hide_a_board_that_is_half_set(given, lacks):
    with pytest.raises(InputError, match=f"The {lacks} is not set"):
        make_source(load_settings(oximeter="A0:9E:1A:12:34:56", **{given: "bcg"}))


def test_paths_in_the_file_count_from_the_file(config, tmp_path):
    settings = load_settings(config('ca_file = "ca.pem"\nspool = "/var/spool.db"'))
    assert (settings.ca_file, settings.spool) == (tmp_path / "ca.pem", Path("/var/spool.db"))


def test_the_spool_goes_where_systemd_or_the_desktop_keeps_state(monkeypatch):
    monkeypatch.delenv("STATE_DIRECTORY", raising=False)
    monkeypatch.delenv("XDG_STATE_HOME", raising=False)
    assert load_settings().spool == Path.home() / ".local/state/bedside/spool.db"
    monkeypatch.setenv("STATE_DIRECTORY", "/var/lib/bedside")
    assert load_settings().spool == Path("/var/lib/bedside/spool.db")


@pytest.mark.parametrize("start", ["2026-01-10T23:00:00+01:00", '"2026-01-10T22:00:00Z"'])
def test_a_start_may_be_a_toml_time_or_text(config, start):
    assert load_settings(config(f"start = {start}")).start == EVENING


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("rate = 250", "Did you mean `rate_hz`"),
        ("port = /dev/ttyUSB0", "not valid TOML.*line 1"),
        ('server = "https://example.org"', "host:port"),
        ('server = "example.org:99999"', "host:port"),
        ('board = "uno"', "'uno'.*'cyton'"),
        ('sensor = "ecg"\nrate_hz = 5000', "5000 Hz.*100-1000"),
        ('sensor = "ecg"\nrate_hz = nan', "100-1000"),
        ('board = "olimex"\nchannel = 7', "has 6"),
        ('start = "2026-01-01T22:00:00"', "zone"),
        ('start = "0001-01-01T22:00:00Z"', "year 1"),
        ('tls = false\nca_file = "ca.pem"', "Remove one"),
        ('strap = "Polar H10"', "Bluetooth address.*edge scan"),
        ('strap = "A0:9E:1A:12:34:56"\nport = "p"', "Both strap and port"),
        ('strap = "A0:9E:1A:12:34:56"\nstart = 2026-01-01T22:00:00Z', "always live"),
        ('strap = "A0:9E:1A:12:34:56"\noximeter = "a0:9e:1a:12:34:56"', "same address"),
        ('oximeter = "A0:9E:1A:12:34:56"\nstart = 2026-01-01T22:00:00Z', "always live"),
        ("spool_days = 0", "greater than 0"),
    ],
)
def test_a_bad_setting_is_named_with_the_way_out(config, text, words):
    with pytest.raises(InputError, match=words):
        load_settings(config(text))


@pytest.mark.parametrize("line", ['"hunter2 x"', '["hunter2"]', "hunter2", '"hunter2"\nbaud = 1'])
def test_no_error_shows_the_token(config, line):
    with pytest.raises(InputError) as raised:
        load_settings(config(f"token = {line}"))
    assert "hunter2" not in str(raised.value)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.toml can't be read"):
        load_settings(tmp_path / "absent.toml")


@pytest.mark.parametrize("name", ["server", "token", "port", "sensor", "rate_hz"])
def test_the_agent_asks_for_what_it_needs(tmp_path, name):
    given = {"server": "127.0.0.1:1", "token": "t", "port": "p", "sensor": "ecg", "rate_hz": 100}
    settings = load_settings(**given | {name: None}, start=EVENING, spool=tmp_path / "spool.db")
    with pytest.raises(InputError, match=name.removesuffix("_hz")):
        Agent(settings).run(once=True)


def test_the_example_file_loads_with_every_line_switched_on(config):
    example = (ROOT / "deploy/gateway/edge.toml").read_text()
    settings = load_settings(config(re.sub(r"(?m)^# (?=\w+ = )", "", example)))
    assert settings.ca_file.name == "ca.pem"


def test_the_manual_lists_every_setting():
    manual = (ROOT / "docs/gateway.md").read_text()
    assert [name for name in Settings.model_fields if f"| `{name}` |" not in manual] == []
