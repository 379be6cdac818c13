"""Back ends, with their errors turned into qvrp's."""

from typing import TYPE_CHECKING, Any

from qvrp.runtime.errors import BackendError, InputError

if TYPE_CHECKING:
    from qvrp_backends import Backend


def open_backend(spec: Any) -> "Backend | None":
    """The back end for a config string or a sampler, or None for "none"."""
    if isinstance(spec, str) and spec == "none":  # which need not load the package
        return None
    import qvrp_backends

    try:
        return qvrp_backends.get(spec)
    except qvrp_backends.SpecError as error:
        raise InputError(str(error)) from None
    except qvrp_backends.UnavailableError as error:
        raise BackendError(str(error)) from None
