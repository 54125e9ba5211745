import socket
import ssl
from contextlib import closing

import grpc
import pytest
from cryptography import x509
from fastapi import FastAPI
from grpc_health.v1.health_pb2 import HealthCheckRequest
from grpc_health.v1.health_pb2_grpc import HealthStub
from prometheus_client import REGISTRY

from bedside.local.processes import free_port
from bedside_edge.cloud import Cloud, UploadError
from bedside_edge.settings import Settings
from bedside_proto.channels import open_channel
from bedside_proto.errors import InputError
from bedside_services.runtime.lifecycle import Lifecycle, serving_probes
from bedside_services.runtime.rpc import serving
from bedside_services.runtime.settings import ServiceSettings
from bedside_services.runtime.web import serving_http
from benchmarks.authority import Authority, mount

OLD, NEW = Authority("old", days=20), Authority("new")


def grpc_server(settings, port):
    return serving(ServiceSettings(**settings), Lifecycle(), port, id, names=[], threads=2)


def http_server(settings, port):
    return serving_http(ServiceSettings(**settings), Lifecycle(), FastAPI(), port)


def shown(port):
    """The certificate that a new connection is shown, if it is valid."""
    context = ssl.create_default_context(cadata=OLD.pem.decode())
    context.verify_flags = ssl.VERIFY_DEFAULT
    context.set_alpn_protocols(["h2"])
    with (
        socket.create_connection(("127.0.0.1", port)) as plain,
        context.wrap_socket(plain, server_hostname="127.0.0.1") as secure,
    ):
        return ssl.DER_cert_to_PEM_cert(secure.getpeercert(binary_form=True)).encode()


def reported(file):
    return REGISTRY.get_sample_value("bedside_certificate_expiry_timestamp_seconds", {"file": file})


def expiry(pem):
    return x509.load_pem_x509_certificate(pem).not_valid_after_utc.timestamp()


@pytest.mark.parametrize("server", [grpc_server, http_server])
def test_a_server_shows_a_renewed_certificate_and_never_a_broken_one(server, tmp_path, caplog):
    port, expired, renewed, later = free_port(), OLD.issue(-1), OLD.issue(5), OLD.issue(9)
    with server(mount(tmp_path, expired), port):
        with pytest.raises(ssl.SSLCertVerificationError, match="expired"):
            shown(port)
        assert reported("certificate") == expiry(expired["tls.crt"])
        mount(tmp_path, renewed)
        assert shown(port) == renewed["tls.crt"]

        for broken, cause in [
            (later | {"tls.key": renewed["tls.key"]}, "another certificate's"),
            (later | {"tls.crt": later["tls.crt"][:300]}, "not whole"),
            (later | {"tls.crt": later["tls.crt"] + OLD.pem[:300]}, "not whole"),
            (later | {"tls.key": later["tls.key"][:100]}, "not whole"),
            (later | {"tls.key": b""}, "PEM"),
            ({}, "can't be read"),
        ]:
            caplog.clear()
            mount(tmp_path, broken)
            assert shown(port) == shown(port) == renewed["tls.crt"]
            assert reported("certificate") == expiry(renewed["tls.crt"])
            [warning] = [r for r in caplog.records if r.message == "kept the old certificate"]
            assert cause in warning.cause

        mount(tmp_path, later)
        assert reported("certificate") == expiry(later["tls.crt"])
        assert shown(port) == later["tls.crt"]
    assert reported("certificate") is None


@pytest.mark.parametrize("server", [grpc_server, http_server])
def test_a_mismatched_pair_is_refused_at_the_start(server, tmp_path):
    settings = mount(tmp_path, OLD.issue() | {"tls.key": OLD.issue()["tls.key"]})
    with pytest.raises(InputError, match="another certificate's"), server(settings, free_port()):
        pass


def test_the_authorities_expire_with_the_last_of_them(tmp_path):
    settings = mount(tmp_path, OLD.issue())
    with serving_probes(ServiceSettings(**settings), Lifecycle()):
        assert reported("ca") == expiry(OLD.pem)
        for authorities in (OLD.pem + NEW.pem, NEW.pem + OLD.pem, OLD.pem[:200]):
            mount(tmp_path, {"ca.crt": authorities})
            assert reported("ca") == expiry(NEW.pem)


def test_an_open_channel_follows_its_file_of_authorities(tmp_path):
    port = free_port()
    ca_file = mount(tmp_path / "client", {"ca.crt": OLD.pem})["tls_ca_file"]
    with (
        grpc_server(mount(tmp_path / "server", NEW.issue()), port),
        open_channel(f"127.0.0.1:{port}", ca_file=ca_file) as channel,
    ):
        check = HealthStub(channel).Check

        def trusts(files):
            mount(tmp_path / "client", files)
            return check.future(HealthCheckRequest(), timeout=60).code() == grpc.StatusCode.OK

        assert not trusts({"ca.crt": OLD.pem})
        assert trusts({"ca.crt": OLD.pem + NEW.pem})
        for unusable in ({"ca.crt": OLD.pem + NEW.pem[:200]}, {"ca.crt": b""}, {}):
            assert trusts(unusable)
        assert not trusts({"ca.crt": OLD.pem})


def test_a_gateway_outlasts_the_replacement_of_its_authorities(tmp_path):
    port, ca_file = free_port(), tmp_path / "ca.crt"
    ca_file.write_bytes(OLD.pem)
    settings = Settings(server=f"127.0.0.1:{port}", token="bed_1", ca_file=ca_file)
    with (
        grpc_server(mount(tmp_path / "server", NEW.issue()), port),
        closing(Cloud(settings)) as cloud,
    ):
        for authorities, outcome in [
            (OLD.pem, "TLS with"),
            (b"", "PEM form"),
            (OLD.pem + NEW.pem, "not Bedside's ingest"),  # so it was reached
        ]:
            ca_file.write_bytes(authorities)
            with pytest.raises(UploadError, match=outcome):
                cloud.upload([])
