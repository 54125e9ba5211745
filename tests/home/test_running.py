"""One running home, from a second terminal, from a phone and from strangers."""

import asyncio
import hashlib
import re
import socket
import ssl
import stat

import httpx
import psutil
import pytest
from starlette.responses import PlainTextResponse

from bedside.home.network import OnlyFromHome, is_free
from bedside.local.processes import LOOPBACK, free_port
from tests.cloud import wait_for
from tests.home.running import Visitor, new_home
from tests.pages import Page
from tests.services.alerting.providers import Ntfy


@pytest.fixture(scope="module")
def home():
    with new_home() as home, Visitor(home.start()) as home.owner:
        home.owner.add_bed("Ana")
        yield home


def one_message(ended):
    assert (ended.returncode, ended.stdout) == (2, "")
    [line] = ended.stderr.splitlines()
    return line


def test_the_link_opens_the_set_up_and_works_once(home):
    assert "Who sleeps here?" in Page(home.owner.landed.text).text
    assert httpx.get(home.owner.link, trust_env=False).status_code == 410


def test_it_is_one_process_that_listens_only_on_loopback(home):
    process = psutil.Process(home.process.pid)
    listening = {c.laddr.ip for c in process.net_connections() if c.status == psutil.CONN_LISTEN}
    assert {address.removeprefix("::ffff:") for address in listening} == {LOOPBACK}
    assert is_free(LOOPBACK, home.lan_port)
    assert not process.children()
    assert stat.S_IMODE((home.state / "home/running.json").stat().st_mode) == 0o600


def test_the_operators_commands_need_nothing_exported(home):
    assert "Ana" in home.terminal("bed", "list").stdout
    assert "bed add" in home.terminal("audit").stdout
    elsewhere = home.terminal("bed", "list", BEDSIDE_CONTROL=f"{LOOPBACK}:{free_port()}")
    assert "Set BEDSIDE_OPERATOR_TOKEN" in elsewhere.stderr  # the home's is sent nowhere else


def test_a_caregiver_sees_the_bed_but_not_the_set_up(home):
    with Visitor(home.terminal("user", "add", "ben", "--bed", "ana").stdout.strip()) as ben:
        assert "Ana" in ben.read("/").text
        assert "/setup" not in ben.read("/").links
        for path in ("/beds", "/beds/ana", "/beds/ana/sensor", "/phones"):
            assert ben.get(f"/setup{path}").status_code == 404
            assert ben.send_form(f"/setup{path}", source="simulated").status_code == 404
        for path in ("", "/beds/ana/signal"):
            assert ben.get(f"/setup{path}").status_code == 404


def test_a_second_home_on_the_folder_is_told_where_the_first_is(home):
    message = one_message(home.terminal("home", "--port", home.port))
    assert f"already running in {home.state}, at {home.url}" in message
    assert home.owner.get("/").status_code == 200


def test_a_taken_port_gets_one_message(home):
    other = home.folder / "other"
    ended = home.terminal("home", "--port", home.port, BEDSIDE_STATE_DIR=str(other))
    assert f"Port {home.port} is taken" in one_message(ended)
    assert not (other / "postgres").exists()


@pytest.mark.parametrize(
    ("answers", "words"),
    [
        ({"name": " "}, "Say who sleeps there"),
        ({"name": "a\0b"}, "characters of text"),
        ({"time_zone": ""}, "Choose the time zone"),
        ({"time_zone": "Mars/Olympus"}, "no time zone"),
        ({"emergency_number": "the doctor"}, "must be digits"),
    ],
)
def test_a_wrong_answer_is_explained_and_adds_no_bed(home, answers, words):
    refused = home.owner.send_form("/setup/beds", **{"name": "Eva", "time_zone": "UTC"} | answers)
    assert (refused.status_code, words in Page(refused.text).text) == (400, True)
    assert "Eva" not in home.owner.read("/").text


def test_any_name_gives_a_bed_whose_answers_can_be_changed(home):
    paths = [home.owner.add_bed(name) for name in ("José <b>", "José B", "おばあちゃん")]
    assert [path.rpartition("/")[2] for path in paths] == ["jose-b", "jose-b-2", "bed"]
    page = Page(home.owner.send_form(paths[2], name="Oma", time_zone="Asia/Tokyo").text)
    assert all(words in page.text for words in ("José <b>", "Oma", "Asia/Tokyo"))


def test_a_page_that_names_another_site_is_refused(home):
    assert home.owner.get("/", headers={"Host": "rebound.example:8080"}).status_code == 421
    assert home.owner.get("/", headers={"Host": "localhost:9000"}).status_code == 200


@pytest.mark.parametrize(("caller", "status"), [("192.168.1.7", 200), ("93.184.216.34", 403)])
def test_a_caller_from_the_internet_is_refused(caller, status):
    """The caller's address is only a field of the request: nothing is dialled."""
    app = OnlyFromHome(PlainTextResponse(""), [LOOPBACK])
    transport = httpx.ASGITransport(app, client=(caller, 1))
    answer = asyncio.run(transport.handle_async_request(httpx.Request("GET", "http://127.0.0.1")))
    assert answer.status_code == status


def test_when_asked_a_phone_signs_in_over_tls_and_messages_lead_there(home):
    with socket.create_server((LOOPBACK, home.lan_port)):
        taken = Page(home.owner.send_form("/setup/phones", allow="yes").text)
    assert f"port {home.lan_port}" in taken.text
    assert not [link for link in taken.links if link.startswith("https")]
    wait_for(lambda: "point the phone's camera" in home.owner.read("/setup/phones").text)

    page = home.owner.read("/setup/phones")
    [link] = [link for link in page.links if link.startswith(home.lan_url)]
    shown = ssl.PEM_cert_to_DER_cert(ssl.get_server_certificate((LOOPBACK, home.lan_port)))
    assert hashlib.sha256(shown).digest().hex(" ").upper() in page.text
    with Visitor(link, home.owner.get("/setup/phones/bedside.crt").content) as phone:
        assert "This phone is signed in" in Page(phone.landed.text).text
        assert [(c.name, c.secure) for c in phone.cookies.jar] == [("__Host-bedside", True)]
        assert phone.get("/", headers={"Host": "rebound.example"}).status_code == 421
        phone.cookies.clear()
        assert phone.get(link).status_code == 410
        assert phone.get("/beds/ana").url.path == "/sign-in"

    with Ntfy() as ntfy:
        home.owner.add_contact("ana", ntfy.address())
        [trial] = wait_for(lambda: ntfy.messages, "the trial")
    assert re.search(r"https?://[^/]+", trial["message"])[0] == home.lan_url

    home.owner.send_form("/setup/phones", allow="no")
    assert is_free(LOOPBACK, home.lan_port)
