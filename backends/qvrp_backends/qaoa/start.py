"""Starts QAOA safely from any thread."""

import sys
import threading
from concurrent.futures import Future
from importlib import import_module
from typing import TYPE_CHECKING

from qvrp_backends.description import Description
from qvrp_backends.qaoa.settings import QaoaSettings, layers_of

if TYPE_CHECKING:
    from qvrp_backends.backend import Backend


def start(description: Description, settings: QaoaSettings, target: str | None) -> "Backend":
    if layers_of(settings, target) == 0:
        from qvrp_backends.qaoa.initial import InitialStateBackend

        return InitialStateBackend(description, settings)
    if "qiskit" not in sys.modules and threading.current_thread() is not threading.main_thread():
        _load_qiskit_in_a_lasting_thread()
    from qvrp_backends.qaoa.backend import QaoaBackend

    return QaoaBackend(description, settings, target)


def _load_qiskit_in_a_lasting_thread() -> None:
    """Once the thread that loaded Qiskit 2.6 has ended, using it in a new one is a segfault."""
    loaded: Future[object] = Future()

    def load_and_stay() -> None:
        try:
            loaded.set_result(import_module("qiskit"))
        except BaseException as error:
            loaded.set_exception(error)
        else:
            threading.Event().wait()

    threading.Thread(target=load_and_stay, daemon=True, name="qvrp-qiskit").start()
    loaded.result()
