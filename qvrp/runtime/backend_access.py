"""Back ends, with their errors turned into qvrp's."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from qvrp.runtime.errors import BackendError, InputError

if TYPE_CHECKING:
    from qvrp_backends import Backend
    from qvrp_backends.classical.bare import BareNeal

    Sampler = Backend | BareNeal


def open_backend(spec: Any) -> "Backend | None":
    """The back end for a config string or a sampler, or None for "none"."""
    if isinstance(spec, str) and spec == "none":  # which need not load the package
        return None
    with _translated():
        from qvrp_backends import get

        return get(spec)


def open_default() -> "BareNeal":
    with _translated():
        from qvrp_backends.classical.bare import BareNeal

        return BareNeal()


@contextmanager
def _translated() -> Iterator[None]:
    import qvrp_backends

    try:
        yield
    except qvrp_backends.SpecError as error:
        raise InputError(str(error)) from None
    except qvrp_backends.UnavailableError as error:
        raise BackendError(str(error)) from None
