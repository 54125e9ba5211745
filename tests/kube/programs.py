"""The programs that the deployment's tests run: from the PATH, or else from make install-tools."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PATH = os.pathsep.join(
    [os.environ["PATH"], str(ROOT / ".tools/kubernetes/bin"), str(ROOT / ".tools/deploy/bin")]
)


def find(tool):
    return shutil.which(tool, path=PATH) or pytest.skip(f"needs {tool}: see make check-deploy")


def run(tool, *arguments, check=True, env=None, **options):
    """Without a KUBECONFIG in `env` there is none, so no test can reach its user's cluster."""
    outside = {k: v for k, v in os.environ.items() if not k.startswith(("HELM_", "KUBE"))}
    environment = outside | {"PATH": PATH, "KUBECONFIG": os.devnull} | (env or {})
    command = [find(tool), *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, env=environment, **options)
    assert not (check and done.returncode), done.stdout + done.stderr
    return done
