import pytest


@pytest.fixture
def air():
    """Virtual Bluetooth behind bleak, as in `air.add(Strap()).stream()`."""
    from tests.bluetooth.air import Air  # bumble is slow to import

    with Air() as air:
        yield air
