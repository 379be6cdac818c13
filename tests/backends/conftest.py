from contextlib import ExitStack, closing

import pytest

import qvrp_backends
from tests.offline import no_accounts  # noqa: F401


@pytest.fixture(autouse=True)
def home(no_accounts):  # noqa: F811
    return no_accounts


@pytest.fixture
def start():
    """Starts back ends, and closes them after the test."""
    with ExitStack() as stack:
        yield lambda spec, **more: stack.enter_context(closing(qvrp_backends.get(spec, **more)))


@pytest.fixture
def leap(home, monkeypatch):
    """A stand-in for D-Wave's service, with Ocean's environment pointed at it."""
    from tests.backends.leap_server import TOKEN, LeapServer

    with LeapServer() as server:
        monkeypatch.setenv("DWAVE_API_TOKEN", TOKEN)
        for service in ("API", "LEAP_API", "METADATA_API"):
            monkeypatch.setenv(f"DWAVE_{service}_ENDPOINT", server.url)
        yield server


@pytest.fixture
def ibm(home, monkeypatch):
    """A stand-in for IBM's API, whose devices are fakes."""
    from tests.backends.ibm_service import Service

    return Service(monkeypatch)
