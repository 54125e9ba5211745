"""make-secrets.sh keeps what the cluster has, and replaces each secret in the manual's steps."""

import re
import shutil
import ssl

import pytest
from cryptography import x509

from bedside_edge.cloud import Cloud, UploadError
from bedside_edge.settings import Settings
from bedside_services.store.postgres.installation import reload_renewed_certificate
from tests.cloud import enrol, query, wait_for
from tests.deploy.chart import CHART, ROOT, parse, run
from tests.deploy.installation import CLIENTS

SCRIPT = ROOT / "deploy/make-secrets.sh"
AS_IN_0_1_0 = "deploy/make-secrets.sh ingest.example.org | kubectl apply --server-side -f -"
CERTIFICATE = {"bedside-tls/tls.crt", "bedside-tls/tls.key"}
SMTP, WEBHOOK = (f"bedside-alerting/BEDSIDE_{n}" for n in ("SMTP_PASSWORD", "WEBHOOK_SECRET"))
AWKWARD = """a "b" 'c' $HOME `d` \\n #=é """


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    """The folder that release 0.1.0's script made, and the Secrets that it printed."""
    folder = tmp_path_factory.mktemp("released")
    (folder / "bedside-secrets").mkdir()
    settings = f"BEDSIDE_WEBHOOK_SECRET={'w' * 20}\n# Mail\nBEDSIDE_SMTP_PASSWORD={AWKWARD}\n"
    (folder / "bedside-secrets/alerting.env").write_text(settings)
    script = ROOT / "tests/released/0.1.0-make-secrets.sh"
    printed = run("bash", script, "ingest.example.org", cwd=folder).stdout
    return folder / "bedside-secrets", printed


@pytest.fixture
def old(site, released):
    """An installation with release 0.1.0's Secrets and folder."""
    shutil.copytree(released[0], site.folder / "bedside-secrets")
    site.cluster.kubectl("apply", "--server-side", "--filename=-", input=released[1])
    return site


def changed_by(site, action, *arguments):
    before = site.secrets()
    action(*arguments)
    after = site.secrets()
    return {key for key in before | after if before.get(key) != after.get(key)}


def names(pem):
    certificate = x509.load_pem_x509_certificate(pem.encode())
    found = certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName)
    return {str(name.value) for name in found.value}


def edit(site, old, new, folder="bedside-secrets"):
    file = site.folder / folder / "alerting.env"
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))


def test_from_another_folder_it_changes_nothing_and_from_its_own_it_renews(old):
    elsewhere = AS_IN_0_1_0.replace("org |", "org bedside elsewhere |")
    assert old.secrets()[SMTP] == AWKWARD
    assert changed_by(old, old.shell, elsewhere) == set()
    assert (old.folder / "elsewhere/operator-token").read_text() == old.secrets()[
        "bedside/operator-token"
    ]
    assert (old.folder / "elsewhere/operator-token").stat().st_mode & 0o077 == 0

    done = old.shell(f"{SCRIPT} --renew --folder elsewhere", check=False)
    assert (done.returncode, "lacks the authority's key" in done.stderr) == (2, True)
    lost_key = f"{SCRIPT} --rotate ca --folder elsewhere"
    assert changed_by(old, old.shell, lost_key) == {"bedside-tls/ca.crt"}
    assert changed_by(old, old.shell, AS_IN_0_1_0.replace("ingest.", "new.")) == CERTIFICATE
    assert {"ingest.example.org", "new.example.org", "*.bedside.svc", "127.0.0.1"} <= names(
        old.secrets()["bedside-tls/tls.crt"]
    )


def test_a_folder_of_another_installation_replaces_nothing_and_loses_nothing(old):
    old.shell(f"{SCRIPT} --offline ingest.example.org bedside other")
    token, key = ((old.folder / "other" / n).read_text() for n in ("operator-token", "ca.key"))
    shutil.rmtree(old.folder / "other/.alerting.seen")  # as release 0.1.0 left it
    assert changed_by(old, old.shell, f"{SCRIPT} --apply --folder other") == set()
    assert [f.read_text() for f in old.folder.glob("other/operator-token.before-*")] == [token]
    assert (old.folder / "other/ca.key").read_text() == key


def test_each_secret_is_replaced_alone_and_restarts_just_its_readers(old):
    def follow(heading, *keys):
        before = old.cluster.templates()
        assert changed_by(old, old.follow, heading) == set(keys)
        return {name for name, pod in old.cluster.templates().items() if pod != before[name]}

    old.install()
    old.shell(f"{SCRIPT} --apply --folder colleague")
    assert follow("Renewing the certificate", *CERTIFICATE) == set()
    assert follow("The operator's token", "bedside/operator-token") == {"bedside-control"}
    assert follow("The webhook secret", WEBHOOK) == {"bedside-alerting"}
    edit(old, AWKWARD, "new")
    assert follow("Alerting's settings", SMTP) == {"bedside-alerting"}

    first = old.secrets()["bedside/postgres-password"]
    old.sql(f"ALTER ROLE bedside PASSWORD '{first}'")
    assert old.lets_in(first)
    assert follow("The database's password", "bedside/postgres-password") == CLIENTS
    assert old.lets_in(old.secrets()["bedside/postgres-password"])
    assert not old.lets_in(first)

    # Neither a line that is gone nor a colleague's stale copy changes anything.
    edit(old, "BEDSIDE_SMTP_PASSWORD=new", "")
    assert follow("Alerting's settings") == set()
    assert changed_by(old, old.shell, f"{SCRIPT} --apply --folder colleague") == set()
    edit(old, "BEDSIDE_SMTP_PASSWORD=new", "BEDSIDE_SMTP_PASSWORD=", "colleague")
    old.shell(f"{SCRIPT} --apply --folder colleague")
    assert old.secrets()[SMTP] == ""

    # A change that was only printed, or was cut short, is finished by the next run.
    edit(old, "BEDSIDE_SMTP_PASSWORD=new", "BEDSIDE_SMTP_PASSWORD=newer")
    assert "--apply" in old.shell(AS_IN_0_1_0).stderr
    assert old.secrets()[SMTP] == "newer"
    assert old.restarted_by(old.shell, f"{SCRIPT} --apply") == {"bedside-alerting"}

    (old.folder / "broken").touch()
    before = old.cluster.templates()
    done = old.shell(f"{SCRIPT} --rotate postgres-password", check=False)
    assert (done.returncode, old.cluster.templates()) == (2, before)
    (old.folder / "broken").unlink()
    assert old.restarted_by(old.shell, f"{SCRIPT} --apply") == CLIENTS
    assert old.lets_in(old.secrets()["bedside/postgres-password"])


def test_an_external_databases_url_is_kept_and_replaced(site):
    file = site.folder / "bedside-secrets/database-url"
    site.cluster.kubectl("create", "secret", "generic", "bedside", "--from-literal=database-url=a")
    site.shell(f"{SCRIPT} --apply 192.0.2.7")
    assert site.secrets()["bedside/database-url"] == "a"
    assert "192.0.2.7" in names(site.secrets()["bedside-tls/tls.crt"])
    site.cluster.helm(
        "install", "bedside", CHART, "--set=postgres.bundled=false,defaults.replicas=1"
    )
    file.write_text("b\n")
    assert site.restarted_by(site.follow, "The database's password", 1) == CLIENTS
    assert site.secrets()["bedside/database-url"] == "b"


def test_gateways_move_to_a_new_authority_with_no_gap(old, database, serve):
    def sync():
        """As the kubelet does for ingest's volume."""
        for name in ("tls.crt", "tls.key"):
            (old.folder / name).write_text(old.secrets()[f"bedside-tls/{name}"])

    def gets_through(ca_file):
        gateway = Cloud(Settings(server=ingest.address, token=token, ca_file=ca_file))
        try:
            return gateway.upload([]) == {}
        except UploadError as error:
            if "TLS" not in str(error):
                raise
            return False
        finally:
            gateway.close()

    def served():
        return ssl.get_server_certificate(("127.0.0.1", int(ingest.address.rpartition(":")[2])))

    heading, trusted = "Replacing the certificate authority", old.folder / "bedside-secrets/ca.crt"
    forgotten = shutil.copy(trusted, old.folder / "forgotten.crt")
    _, token = enrol(database)
    sync()
    files = {"tls_cert_file": old.folder / "tls.crt", "tls_key_file": old.folder / "tls.key"}
    ingest = serve("ingest", wait=False, **files)
    assert "--rotate ca." in old.shell(f"{SCRIPT} --rotate ca-switch", check=False).stderr
    assert changed_by(old, old.follow, heading, 0) == {"bedside-tls/ca.crt"}
    assert changed_by(old, old.follow, heading, 0) == set()
    assert "ca-switch first" in old.shell(f"{SCRIPT} --rotate ca-finish", check=False).stderr
    both = shutil.copy(trusted, old.folder / "both.crt")
    old.follow("Renewing the certificate")  # which stays with the old authority
    (old.folder / "bedside-secrets/ca.key").unlink()
    ingest.wait_until_ready()
    sync()
    assert (gets_through(forgotten), gets_through(both)) == (True, True)

    assert changed_by(old, old.follow, heading, 1) == CERTIFICATE
    sync()
    assert (gets_through(forgotten), gets_through(both)) == (False, True)

    assert changed_by(old, old.follow, heading, 2) == {"bedside-tls/ca.crt"}
    old.follow("Renewing the certificate")
    sync()
    assert trusted.read_text().count("BEGIN") == 1
    assert gets_through(both)
    assert gets_through(trusted)
    assert served() == old.secrets()["bedside-tls/tls.crt"]


def test_a_certificate_does_not_outlive_its_authority(tmp_path):
    authority = "req -x509 -newkey ed25519 -nodes -subj /CN=a -days 99 -keyout ca.key -out ca.crt"
    run("openssl", *authority.split(), cwd=tmp_path)
    assert len(parse(run("bash", SCRIPT, "ingest.example.org", "bedside", tmp_path))) == 3
    ca, own = (
        x509.load_pem_x509_certificate((tmp_path / name).read_bytes()).not_valid_after_utc
        for name in ("ca.crt", "tls.crt")
    )
    assert 0 <= (ca - own).days < 30


def test_postgres_is_told_to_reload_when_its_certificate_has_changed(database, serve):
    def loaded_at():
        return query(database, "SELECT pg_conf_load_time()")

    def reloads():
        with database.transaction() as conn:
            return reload_renewed_certificate(conn)

    [(folder,)] = query(database, "SHOW data_directory")
    assert not reloads()
    before = loaded_at()
    shutil.copy(__file__, f"{folder}/server.crt")
    serve("ingest", reload_database_certificate=True)
    wait_for(lambda: loaded_at() > before, "a reload")
    wait_for(lambda: not reloads(), "the reloads to end")


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ([], "Give the DNS name"),
        (["a.org:50051"], "without a port"),
        (["a.org,DNS:b.org"], "no DNS name"),
        (["--rotate", "everything"], "no secret everything"),
        (["--rotate", "ca", "--rotate", "operator-token"], "one secret at a time"),
        (["--renew"], "Without a cluster"),
        (["--force"], "no option --force"),
    ],
)
def test_wrong_arguments_are_named_and_nothing_is_printed(arguments, says, tmp_path):
    done = run("bash", SCRIPT, *arguments, cwd=tmp_path, check=False)
    assert (done.returncode, done.stdout, says in done.stderr) == (2, "", True)


def test_a_value_that_may_be_mistyped_is_named_but_not_shown(tmp_path):
    lines = ['QUOTED="hush"', "SPACED=hush ", "NOTED=hush # why", "PLAIN=hu#sh"]
    (tmp_path / "alerting.env").write_text("\r\n".join(lines))
    said = run("bash", SCRIPT, "a.org", "bedside", tmp_path).stderr
    assert re.findall(r"(\w+) has quotes", said) == ["NOTED", "QUOTED", "SPACED"]
    assert "hush" not in said


def test_a_cluster_that_cant_be_read_is_not_taken_for_an_empty_one(old):
    stranger = old.cluster.kubeconfig_of("default", old.folder / "kubeconfig")
    done = old.shell(f"KUBECONFIG={stranger} {SCRIPT} ingest.example.org bedside new", check=False)
    assert (done.returncode, done.stdout, "can't be read" in done.stderr) == (2, "", True)
