"""A real Kubernetes control plane on loopback: etcd, the API server and the controllers."""

import json
import secrets
import ssl
import subprocess
from contextlib import ExitStack, suppress

import httpx

from bedside.local.processes import free_port
from tests.cloud import wait_for
from tests.kube.programs import find, run

# Not the node controllers, which would find that no kubelet reports and evict every pod.
_CONTROLLERS = (
    "cronjob,deployment,disruption,garbagecollector,horizontalpodautoscaling,job,namespace,"
    "persistentvolume-binder,pv-protection,pvc-protection,replicaset,serviceaccount,statefulset"
)


class ControlPlane:
    def __init__(self, folder):
        self.folder = folder
        self.url = f"https://127.0.0.1:{free_port()}"
        self._token = secrets.token_hex(16)
        self._ca_file = folder / "certificates/apiserver.crt"
        self._processes = {}
        self.kubeconfig = self.write_kubeconfig(folder / "kubeconfig", self._token)

    def __enter__(self):
        with ExitStack() as self._stack:
            self._start_api_server(self._start_etcd())
            self._start(
                "kube-controller-manager",
                f"--kubeconfig={self.kubeconfig}",
                f"--controllers={_CONTROLLERS}",
                "--secure-port=0",
                "--leader-elect=false",
                "--kube-api-qps=1000",
                "--kube-api-burst=1000",
                "--horizontal-pod-autoscaler-sync-period=1s",
                "--pvclaimbinder-sync-period=1s",
            )
            self._wait_for("/api/v1/namespaces/default/serviceaccounts/default")
            self._stack = self._stack.pop_all()
        return self

    def __exit__(self, *_):
        self._stack.close()

    def write_kubeconfig(self, file, token):
        cluster = {"server": self.url, "certificate-authority": str(self._ca_file)}
        config = {
            "apiVersion": "v1",
            "kind": "Config",
            "current-context": "test",
            "contexts": [{"name": "test", "context": {"cluster": "test", "user": "test"}}],
            "clusters": [{"name": "test", "cluster": cluster}],
            "users": [{"name": "test", "user": {"token": token}}],
        }
        file.write_text(json.dumps(config))
        file.chmod(0o600)
        return file

    def _start_etcd(self):
        clients, peers = (f"http://127.0.0.1:{free_port()}" for _ in range(2))
        self._start(
            "etcd",
            f"--data-dir={self.folder / 'etcd'}",
            f"--listen-client-urls={clients}",
            f"--advertise-client-urls={clients}",
            f"--listen-peer-urls={peers}",
            f"--initial-advertise-peer-urls={peers}",
            f"--initial-cluster=default={peers}",
            "--unsafe-no-fsync",
        )
        return clients

    def _start_api_server(self, etcd_url):
        key, tokens = self.folder / "accounts.key", self.folder / "tokens.csv"
        run("openssl", "ecparam", "-name", "prime256v1", "-genkey", "-noout", "-out", key)
        tokens.write_text(f"{self._token},admin,admin,system:masters\n")
        self._start(
            "kube-apiserver",
            f"--etcd-servers={etcd_url}",
            "--bind-address=127.0.0.1",
            "--advertise-address=127.0.0.1",
            "--endpoint-reconciler-type=none",
            f"--secure-port={httpx.URL(self.url).port}",
            f"--cert-dir={self._ca_file.parent}",
            f"--token-auth-file={tokens}",
            "--authorization-mode=RBAC",
            f"--service-account-key-file={key}",
            f"--service-account-signing-key-file={key}",
            f"--service-account-issuer={self.url}",
            "--service-cluster-ip-range=10.96.0.0/16",
            "--enable-priority-and-fairness=false",
        )
        written_last = self._ca_file.with_suffix(".key")
        wait_for(lambda: self._running() and written_last.exists(), "the API server's certificate")
        client = httpx.Client(
            base_url=self.url,
            headers={"Authorization": f"Bearer {self._token}"},
            verify=ssl.create_default_context(cafile=self._ca_file),
            trust_env=False,
            timeout=60,
        )
        self.api = self._stack.enter_context(client)
        self._wait_for("/readyz")

    def _start(self, program, *arguments):
        command = [find(program), *arguments]
        with (self.folder / f"{program}.log").open("w") as log:
            process = subprocess.Popen(command, stdout=log, stderr=log, env={})
        self._processes[program] = process
        self._stack.callback(process.wait)
        self._stack.callback(process.kill)

    def _running(self):
        for program, process in self._processes.items():
            assert process.poll() is None, (self.folder / f"{program}.log").read_text()[-2000:]
        return True

    def _wait_for(self, path):
        def answers():
            with suppress(httpx.TransportError):
                return self._running() and self.api.get(path).is_success

        wait_for(answers, path)
