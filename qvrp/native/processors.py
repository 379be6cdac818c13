"""The processors that machine code is made for, and the linking of it into this process."""

import hashlib
import logging
import os
from functools import cache
from typing import Any, NamedTuple

PLAIN_NUMBA = "numba"

# The levels of the x86-64 psABI that a wheel holds, best first, with the features that each needs.
_LEVELS = {
    "x86-64-v3": "avx avx2 bmi bmi2 cx16 f16c fma lzcnt movbe popcnt sahf sse3 sse4.1 sse4.2 ssse3",
    "x86-64": "",
}
_engines: list[Any] = []  # the code lives as long as its engine


class Processor(NamedTuple):
    model: str
    features: str = ""  # beyond those of the model, or taken from them

    @property
    def label(self) -> str:
        exact = self.features and "-" + hashlib.sha256(self.features.encode()).hexdigest()[:8]
        return self.model + exact


def choice() -> str:
    return os.environ.get("QVRP_KERNELS", "")


def portable() -> list[Processor]:
    """The last runs on every machine of this architecture."""
    on_x86 = _llvm().get_process_triple().startswith("x86_64")
    return [Processor(model) for model in (_LEVELS if on_x86 else ["generic"])]


def usable() -> list[Processor]:
    """Those whose code runs here, best first."""
    host = _host()
    present = {feature[1:] for feature in host.features.split(",") if feature.startswith("+")}
    levels = [level for level in portable() if present >= set(_LEVELS.get(level.model, "").split())]
    if Processor(choice()) in levels:
        return [Processor(choice())]
    if choice() not in ("", PLAIN_NUMBA):
        _object_to(choice(), ", ".join(level.model for level in levels))
    return [host, *levels]


@cache
def _object_to(chosen: str, known: str) -> None:
    message = "QVRP_KERNELS=%s is ignored; here it can be %s or %s."
    logging.getLogger("qvrp").warning(message, chosen, known, PLAIN_NUMBA)


def target_machine(processor: Processor) -> Any:
    target = _llvm().Target.from_triple(_llvm().get_process_triple())
    return target.create_target_machine(*processor, 3, "pic", "jitdefault", jit=True)


def link(symbol: str, code: bytes) -> int:
    """The address of a function in an object file."""
    llvm = _llvm()
    empty = llvm.parse_assembly("")
    engine = llvm.create_mcjit_compiler(empty, target_machine(portable()[-1]))
    engine.remove_module(empty)  # compiling even that would take longer than all the rest
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _engines.append(engine)
    return int(engine.get_function_address(symbol))


@cache
def _host() -> Processor:
    try:
        return Processor(_llvm().get_host_cpu_name(), _llvm().get_host_cpu_features().flatten())
    except RuntimeError:  # LLVM cannot tell the features on every system
        return Processor(_llvm().get_host_cpu_name())


@cache
def _llvm() -> Any:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm
