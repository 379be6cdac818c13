"""The connection to a Dask scheduler."""

import logging
from importlib import import_module
from typing import Any

from qvrp.runtime.errors import BackendError

_CONNECT_SECONDS = 10


def connect(address: str) -> Any:
    """A ``distributed.Client``."""
    try:
        dask: Any = import_module("distributed")
    except ImportError:
        raise BackendError('a cluster needs Dask: run pip install "qvrp[cluster]"') from None
    try:
        client = dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise BackendError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    if not client.nthreads():
        logging.getLogger("qvrp").warning("The cluster has no workers yet; waiting for one.")
    return client
