import os
import resource
from contextlib import contextmanager

import pytest


@pytest.fixture(autouse=True)
def _no_settings_from_outside(monkeypatch):
    for name in [name for name in os.environ if name.startswith("BEDSIDE_EDGE_")]:
        monkeypatch.delenv(name)


@pytest.fixture
def full_disk():
    """Within `with full_disk():`, the kernel fails this process's writes to files."""

    @contextmanager
    def filled():
        limits = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)

    return filled
