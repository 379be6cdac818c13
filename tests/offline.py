"""A fixture that hides a user's D-Wave and IBM accounts, so that no test can spend their money."""

import os
import socket
import sys

import pytest

_PREFIXES = ("DWAVE_", "QISKIT_IBM_", "IAM_URL", "HTTP_PROXY", "HTTPS_PROXY", "ALL_PROXY")


@pytest.fixture
def no_accounts(monkeypatch, tmp_path_factory):
    """Yields an empty home folder. A test that looks up any host but loopback fails."""
    home = tmp_path_factory.mktemp("home")
    for name in list(os.environ):
        if name.upper().startswith(_PREFIXES):
            monkeypatch.delenv(name)
    (home / "dwave.conf").touch()
    monkeypatch.setenv("DWAVE_CONFIG_FILE", str(home / "dwave.conf"))  # and so no other is read
    monkeypatch.setenv("DWAVE_CACHE_ENABLED", "false")
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(home))
    if accounts := sys.modules.get("qiskit_ibm_runtime.accounts.management"):  # read HOME already
        saved = str(home / ".qiskit" / "qiskit-ibm.json")
        monkeypatch.setattr(accounts, "_DEFAULT_ACCOUNT_CONFIG_JSON_FILE", saved)

    strays, look_up = [], socket.getaddrinfo

    def loopback_only(host, *arguments, **options):
        if host != "127.0.0.1":
            strays.append(host)
            raise OSError(f"tests must not reach {host}")
        return look_up(host, *arguments, **options)

    monkeypatch.setattr(socket, "getaddrinfo", loopback_only)
    yield home
    assert not strays
