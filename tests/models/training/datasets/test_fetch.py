import hashlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from bedside_proto.errors import InputError
from tests.models.workshop import run

pytest.importorskip("httpx")
from bedside_models.training.datasets.fetch import fetch

FILES = {"a01.dat": bytes(range(256)) * 1000, "a01.hea": b"a01 1 100\n"}
UNWANTED = {"a01r.dat": b"x", "../a02.dat": b"x", "challenge/a03.hea": b"x"}


class Mirror(BaseHTTPRequestHandler):
    def do_GET(self):
        server, name = self.server, self.path.removeprefix("/apnea-ecg/1.0.0/")
        asked = self.headers.get("Range")
        server.asked.append((name, asked))
        if name not in server.files:
            return self.send_error(404)
        start = int(asked[6:-1]) if asked and server.ranges else 0
        body = server.files[name][start:]
        if not body:
            return self.send_error(416)
        self.send_response(206 if start else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        return self.wfile.write(body[: server.cut_at])

    def log_message(self, *_):
        pass


@pytest.fixture
def mirror(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    listed = (FILES | UNWANTED).items()
    sums = "".join(f"{hashlib.sha256(body).hexdigest()} {name}\n" for name, body in listed)
    with ThreadingHTTPServer(("127.0.0.1", 0), Mirror) as server:
        server.files = FILES | UNWANTED | {"SHA256SUMS.txt": sums.encode()}
        server.asked, server.ranges, server.cut_at = [], True, None
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


def fetched(mirror, folder):
    fetch("apnea-ecg", folder, mirror.url, lambda message: None)
    return {path.name: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_only_the_files_that_are_read_come_and_only_once(mirror, tmp_path):
    assert fetched(mirror, tmp_path) == FILES
    mirror.asked.clear()
    assert fetched(mirror, tmp_path) == FILES
    assert mirror.asked == [("SHA256SUMS.txt", None)]


def test_a_download_that_keeps_breaking_resumes_where_it_stopped(mirror, tmp_path):
    mirror.cut_at = 50_000
    with pytest.raises(InputError, match="again to resume"):
        fetched(mirror, tmp_path)
    assert not (tmp_path / "apnea-ecg/a01.dat").exists()
    assert fetched(mirror, tmp_path) == FILES
    ranges = [asked for name, asked in mirror.asked if name == "a01.dat"]
    assert ranges == [None, *(f"bytes={held}-" for held in range(50_000, 256_000, 50_000))]


@pytest.mark.parametrize("ranges", [True, False])
@pytest.mark.parametrize("part", [FILES["a01.dat"][:9], FILES["a01.dat"], b"?"], ids=len)
def test_whatever_was_left_behind_ends_as_the_right_file(mirror, tmp_path, part, ranges):
    mirror.ranges = ranges
    (tmp_path / "apnea-ecg").mkdir()
    (tmp_path / "apnea-ecg/a01.dat.part").write_bytes(part)
    (tmp_path / "apnea-ecg/a01.hea").write_bytes(b"damaged")
    assert fetched(mirror, tmp_path) == FILES


def test_a_file_that_fails_its_checksum_is_not_kept(mirror, tmp_path):
    mirror.files["a01.dat"] = b"something else"
    with pytest.raises(InputError, match=r"a01\.dat does not match its published checksum"):
        fetched(mirror, tmp_path)
    assert not list(tmp_path.rglob("a01*"))


def test_a_missing_file_is_named(mirror, tmp_path):
    del mirror.files["a01.hea"]
    with pytest.raises(InputError, match=r"a01\.hea answered 404"):
        fetched(mirror, tmp_path)


def test_the_command_shows_progress_and_says_where_hugcdn_goes(mirror, tmp_path):
    pytest.importorskip("torch")
    result = run("data", "fetch", "apnea-ecg", "--data", tmp_path, "--mirror", mirror.url)
    assert "2 files" in result.stdout
    assert "file 1 of 2" in result.stderr
    assert str(tmp_path / "hugcdn2014-oxi") in result.stderr
    with pytest.raises(InputError, match="Can't fetch 'shhs'"):
        run("data", "fetch", "shhs", "--data", tmp_path, "--mirror", mirror.url)
