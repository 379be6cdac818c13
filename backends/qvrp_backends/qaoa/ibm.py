"""IBM hardware, through Qiskit Runtime. The noisy fakes take the same path."""

import math
import os
from collections.abc import Callable, Sequence
from typing import Any

import dimod
from qiskit import QuantumCircuit
from qiskit.transpiler import generate_preset_pass_manager
from qiskit_ibm_runtime import QiskitRuntimeService, Sampler
from qiskit_ibm_runtime.accounts import AccountNotFoundError
from qiskit_ibm_runtime.utils import validate_isa_circuits

from qvrp_backends.backend import Request
from qvrp_backends.errors import UnavailableError
from qvrp_backends.meter import Meter
from qvrp_backends.models import Bits, Ising
from qvrp_backends.qaoa.hamiltonian import to_ising
from qvrp_backends.qaoa.settings import TOKEN_REMEDY, QaoaSettings
from qvrp_backends.remote import CONNECT_SECONDS, connected, explain, run_job

_EXECUTIONS_PER_JOB = 10**7
# What a job is charged until IBM reports its usage: loading it, and a reset and run for each shot.
_JOB_SECONDS, _SHOT_SECONDS = 2.0, 0.00035


def connect(target: str, settings: QaoaSettings) -> "RuntimeDevice":
    """The named device, or for "ibm" the least busy one that is wide enough."""

    def find() -> RuntimeDevice:
        service = QiskitRuntimeService(name=settings.account)
        if target == "ibm":
            chip = service.least_busy(min_num_qubits=settings.variables, operational=True)
        else:
            chip = service.backend(target)
        if not chip.status().operational:
            raise UnavailableError(f"{target} is offline; qaoa:ibm picks a device that is not")
        return RuntimeDevice(chip, settings)

    try:
        return connected(find)
    except UnavailableError:
        raise
    except AccountNotFoundError:
        named = f" called {settings.account}" if settings.account else ""
        raise UnavailableError(f"no IBM Quantum token or account{named}: {TOKEN_REMEDY}") from None
    except Exception as error:
        raise UnavailableError(
            f"cannot reach qaoa:{target}: {explain(error)}. Check the device's name, the network "
            f"and the token: {TOKEN_REMEDY}"
        ) from None


class RuntimeDevice:
    def __init__(self, chip: Any, settings: QaoaSettings) -> None:
        # The transpiler's thread pool has no other switch, and would take every core.
        os.environ.setdefault("RAYON_NUM_THREADS", str(settings.threads))
        self.name: str = chip.name
        self.qubits: int | None = chip.num_qubits
        self._chip = chip
        self._timeout = settings.timeout
        self._passes = generate_preset_pass_manager(
            optimization_level=settings.optimization_level, backend=chip, seed_transpiler=0
        )

    def ising(self, bqm: dimod.BinaryQuadraticModel) -> Ising:
        return to_ising(bqm)

    def compile(self, circuit: QuantumCircuit) -> QuantumCircuit:
        """Classical bits keep their logical order, wherever the layout puts the qubits."""
        compiled = self._passes.run(circuit)
        validate_isa_circuits([compiled], self._chip.target)  # the sampler itself does not check
        return compiled

    def run(self, circuits: Sequence[QuantumCircuit], request: Request, meter: Meter) -> list[Bits]:
        step = _EXECUTIONS_PER_JOB // min(request.reads, _EXECUTIONS_PER_JOB)
        groups = (circuits[start : start + step] for start in range(0, len(circuits), step))
        return [bits for group in groups for bits in self._job(group, request, meter)]

    def _job(
        self, circuits: Sequence[QuantumCircuit], request: Request, meter: Meter
    ) -> list[Bits]:
        estimate = _JOB_SECONDS + _SHOT_SECONDS * request.reads * len(circuits)
        left = meter.admit(estimate)
        options = {} if left is None else {"max_execution_time": math.ceil(left)}
        sampler = Sampler(mode=self._chip, options=options)
        shots, billed = send(
            sampler, circuits, request.reads, self.name, self._timeout, request.stop
        )
        meter.settle(estimate, billed or estimate)  # usage reads 0 while it is pending
        return shots


def send(
    sampler: Any,
    circuits: Sequence[QuantumCircuit],
    reads: int,
    device: str,
    timeout: float,
    stop: Callable[[], bool] = lambda: False,
) -> tuple[list[Bits], float]:
    """One job: the shots of each circuit, and the seconds billed so far."""

    def collect(job: Any) -> tuple[list[Bits], float]:
        # Longer than our own wait: this only ends the polling of a job that was given up.
        job.wait_for_final_state(timeout=timeout + CONNECT_SECONDS)
        shots = [pub.data.meas.to_bool_array(order="little") for pub in job.result()]
        try:
            return shots, float(job.usage())
        except Exception:  # the shots are paid for, and worth more than the bill
            return shots, 0.0

    return run_job(
        lambda: sampler.run(circuits, shots=reads),
        collect,
        lambda job: job.in_final_state() or job.cancel(),
        device=device,
        timeout=timeout,
        stop=stop,
    )
