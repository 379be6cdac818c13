"""How hot loops are compiled."""

import logging
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

from numba import njit
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing. Without numba's runtime they count no references, which would
# otherwise cost more than the work itself and make two threads fight over the counters.
_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. The machine code is kept on disk where possible."""
    try:
        return _compiled(function, cache=True)
    except RuntimeError:  # no folder can be written to
        return _compiled(function)


def inlined(function: Function) -> Function:
    """Compile a step that only kernels call."""
    return _compiled(function, forceinline=True, no_cpython_wrapper=True)


def _compiled(function: Function, **options: Any) -> Function:
    return cast(Function, njit(**options, **_OPTIONS)(function))


@cache
def _say_compiling() -> None:
    logging.getLogger("qvrp").info("Compiling the solver's kernels; they are kept for later runs.")


class _CompileNotice(event.Listener):
    def on_start(self, compiling: Any) -> None:
        if compiling.data["dispatcher"].py_func.__module__.startswith("qvrp."):
            _say_compiling()

    def on_end(self, compiling: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())  # type: ignore[no-untyped-call]
