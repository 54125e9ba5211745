import ssl

import httpx
import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict

from bedside.local.processes import free_port
from bedside_proto.errors import InputError
from bedside_services.portal.settings import PortalSettings
from tests.certificates import make_certificate
from tests.cloud import enrol, query, wait_for
from tests.services.portal.households import PASSWORD, raise_alert, read, send, submit


def client_of(url, **options):
    return httpx.Client(base_url=url, timeout=60, trust_env=False, **options)


def test_with_a_certificate_it_serves_tls_and_locks_its_cookie_to_the_site(serve, carer, tmp_path):
    cert, key = make_certificate(tmp_path)
    portal = serve("portal", tls_cert_file=cert, tls_key_file=key)
    trust = ssl.create_default_context(cafile=cert)
    with client_of(f"https://{portal.address}", verify=trust) as client:
        headers = submit(client, "/sign-in", login="carer", password=PASSWORD).headers
        assert headers["set-cookie"].startswith("__Host-bedside=")
        assert {"HttpOnly", "Secure", "SameSite=lax"} <= set(headers["set-cookie"].split("; "))
        assert "max-age" in headers["strict-transport-security"]
        read(client, "/")


def test_it_outlasts_its_database_and_keeps_secrets_out_of_logs_and_metrics(
    serve, postgres, database, carer
):
    bed, _ = enrol(database, "private-bed")
    link = send(database, raise_alert(database, bed))
    metrics_port = free_port()
    portal = serve("portal", metrics_port=metrics_port, log_level="debug")
    name = conninfo_to_dict(database.url)["dbname"]
    with (
        client_of(f"http://{portal.address}") as client,
        psycopg.connect(postgres, autocommit=True) as admin,
    ):
        for claimed in ("198.51.100.1", "198.51.100.2"):
            client.headers["x-forwarded-for"] = claimed
            submit(client, "/sign-in", login="carer", password=PASSWORD)
        # No proxy is trusted, so both were counted against the one true address.
        assert query(database, "SELECT count(*) FROM sign_in_attempts") == [(3,)]

        admin.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
        admin.execute(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = %s", [name]
        )
        response = client.get(link)
        assert (response.status_code, "Back in a moment" in response.text) == (503, True)
        admin.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")
        wait_for(lambda: client.get(link).status_code == 200, "the portal to recover")
        metrics = client.get(f"http://127.0.0.1:{metrics_port}/metrics").text
    assert 'route="/ack/{token}",status="200"' in metrics
    assert portal.stop() == 0
    for secret in (PASSWORD, link[5:], "private-bed"):
        assert secret not in portal.log.read_text() + metrics


@pytest.mark.parametrize("url", ["bedside.example.org", "https://example.org/portal", "ftp://a"])
def test_the_public_url_must_be_a_sites_root(monkeypatch, url):
    monkeypatch.setenv("BEDSIDE_PUBLIC_URL", url)
    with pytest.raises(InputError, match=r"BEDSIDE_PUBLIC_URL.*no path"):
        PortalSettings.from_environment()


def test_a_plaintext_public_url_off_this_machine_must_be_asked_for():
    url = "http://bedside.example.org"
    PortalSettings(public_url=url, allow_plaintext=True).check()
    with pytest.raises(InputError, match="BEDSIDE_ALLOW_PLAINTEXT"):
        PortalSettings(public_url=url).check()
