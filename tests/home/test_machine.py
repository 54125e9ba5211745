"""What a home needs of its machine: a disk, an address, a certificate and a unit."""

import logging
import shutil
import socket
import subprocess
import sys
from datetime import timedelta
from types import SimpleNamespace

import pytest

from bedside.home import network
from bedside.home.certificate import certificate_for
from bedside.home.disk import disk_problem
from bedside.home.folder import HomeFolder
from bedside.home.options import Options
from bedside.home.phones import Phones
from bedside.home.terminal import Once
from bedside_proto.errors import InputError
from tests.cloud import EVENING
from tests.home.running import new_home

# A test can't fill a disk without the right to mount one, so its free space is stood in for.
FULL_DISK = (
    "import shutil, types; shutil.disk_usage = lambda _: types.SimpleNamespace(free=4096)\n"
    "from bedside.cli import main; main()"
)


def test_a_full_disk_at_the_start_gets_one_message():
    with new_home(command=(sys.executable, "-c", FULL_DISK)) as home:
        ended = home.terminal("home", "--port", 0)
    [line] = ended.stderr.splitlines()
    assert (ended.returncode, f"{home.state} is full" in line) == (2, True)


def test_a_disk_that_fills_is_named_once_and_its_effects_are_not(tmp_path, monkeypatch):
    once, said = Once(tmp_path), []
    for free_mb in (1000, 200, 200, 1, 1):
        monkeypatch.setattr(
            shutil, "disk_usage", lambda _, mb=free_mb: SimpleNamespace(free=mb * 1e6)
        )
        effects = ["the database is out of reach", "the spool fails"] if free_mb == 1 else []
        for message in filter(None, [*effects, disk_problem(tmp_path)]):
            if once.filter(record := logging.makeLogRecord({"msg": message})):
                said.append(record.getMessage())
    low, full = said
    assert ("under 300 MB left" in low, "is full, so" in full) == (True, True)


def test_phones_are_offered_the_private_address_that_leads_to_the_router(tmp_path, monkeypatch):
    """The interfaces are made up, and nothing listens on them."""
    found = {"lo": "127.0.0.1", "docker0": "172.17.0.1", "ppp0": "93.184.216.34"}
    up = SimpleNamespace(isup=True)
    monkeypatch.setattr(network.psutil, "net_if_stats", lambda: dict.fromkeys(found, up))
    monkeypatch.setattr(
        network.psutil,
        "net_if_addrs",
        lambda: {k: [SimpleNamespace(family=socket.AF_INET, address=v)] for k, v in found.items()},
    )
    monkeypatch.setattr(network, "_routed_interfaces", lambda: {"wlan0"})
    folder, options = HomeFolder(tmp_path), Options(8080, None, 8443, None)

    with folder.claim():
        Phones(folder, options).allow(True)
        phones = Phones(folder, options)  # as after a power cut, before the router is up
        phones.look()
        assert (phones.allowed, phones.listener) == (True, None)
        found |= {"eth0": "10.0.0.2", "wlan0": "192.168.1.20"}
        phones.look()
        assert phones.listener.url == "https://192.168.1.20:8443"


def test_a_remembered_file_that_was_edited_lets_no_phone_in_by_mistake(tmp_path):
    folder, options = HomeFolder(tmp_path), Options(8080, None, 8443, None)
    with folder.claim():
        (folder.path / "remembered.json").write_text('{"lan": "false"}')
        assert not Phones(folder, options).allowed
        (folder.path / "remembered.json").write_text('{"lan": tr')
        with pytest.raises(InputError, match="is damaged"):
            Phones(folder, options)


@pytest.mark.parametrize("address", ["0.0.0.0", "93.184.216.34", "bedside.example", ""])
def test_an_address_beyond_the_home_is_refused(address):
    with pytest.raises(InputError, match="not an address on a home network"):
        Options(8080, True, 8443, address)


def test_a_certificate_is_kept_until_near_its_end_and_its_signers_key_is_not(tmp_path):
    def issued(days):
        return certificate_for("192.168.1.20", tmp_path, EVENING + timedelta(days=days))

    first = issued(0)
    assert issued(700) == first
    assert issued(810).fingerprint != first.fingerprint
    [file] = tmp_path.iterdir()
    assert file.read_text().count("BEGIN PRIVATE KEY") == 1


def test_its_unit_passes_systemds_check_and_keeps_the_flags_and_settings(tmp_path):
    if not shutil.which("systemd-analyze"):
        pytest.skip("needs systemd-analyze")
    settings = {"XDG_CONFIG_HOME": str(tmp_path), "BEDSIDE_SMTP_PASSWORD": '100% "so"'}
    with new_home() as home:
        written = home.terminal("home", "--systemd", "--lan", "--port", 8090, **settings)
        assert not home.state.exists()
    unit = tmp_path / "systemd/user/bedside-home.service"
    assert (written.stdout, unit.stat().st_mode & 0o777) == (f"{unit}\n", 0o600)
    assert "enable-linger" in written.stderr
    text = unit.read_text()
    assert '"home" "--port" "8090" "--lan-port" "8443" "--lan"\n' in text
    assert f'Environment="BEDSIDE_STATE_DIR={home.state}"' in text
    assert r'Environment="BEDSIDE_SMTP_PASSWORD=100%% \"so\""' in text
    checked = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
    assert (checked.returncode, checked.stderr) == (0, "")
