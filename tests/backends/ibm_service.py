"""IBM's account service and job queue, played by a fake device and the real runtime Sampler."""

import os
import threading

from qiskit_aer import AerSimulator
from qiskit_ibm_runtime import Sampler
from qiskit_ibm_runtime.accounts import InvalidAccountError
from qiskit_ibm_runtime.exceptions import IBMRuntimeError, RuntimeJobFailureError
from qiskit_ibm_runtime.fake_provider import FakeManilaV2

TOKEN = "not-a-real-ibm-token"


class Service:
    """``fate`` is that of the next jobs: solved, endless, stubborn, rejected or failed."""

    def __init__(self):
        self.chip, self.fate = FakeManilaV2(), "solved"
        self.noisy = False  # a whole chip's noise takes a while to build for each job
        self.token, self.jobs, self.options = TOKEN, [], []

    def cancellations(self):
        return [job.cancelled.is_set() for job in self.jobs]

    def log_in(self, name):
        if (token := os.environ["QISKIT_IBM_TOKEN"]) != TOKEN:
            raise InvalidAccountError(f"Invalid API token {token}")
        return self

    def least_busy(self, **filters):
        return self.chip

    def backend(self, name):
        if name != "ibm_manila":
            raise LookupError("No backend matches the criteria.")
        return self.chip

    def sampler(self, mode, options):
        self.options.append(options)
        mode = mode if self.noisy else AerSimulator(max_parallel_threads=1)
        self._sampler = Sampler(mode=mode, options=options | {"simulator": {"seed_simulator": 1}})
        return self

    def run(self, circuits, shots):
        if self.fate == "rejected":
            raise IBMRuntimeError(f"Failed to run program: 403 for {TOKEN}")
        solved = self.fate == "solved"
        self.jobs.append(self._sampler.run(circuits, shots=shots) if solved else _Job(self.fate))
        self.circuits = circuits
        return self.jobs[-1]


class _Job:
    def __init__(self, fate):
        self._fate = fate
        self.cancelled = threading.Event()

    def in_final_state(self):
        return self._fate == "failed" or self.cancelled.is_set()

    def wait_for_final_state(self, timeout):
        if not self.in_final_state():
            self.cancelled.wait(timeout)

    def result(self):
        raise RuntimeJobFailureError("Unable to retrieve job result. Error code 1517")

    def cancel(self):
        if self._fate == "stubborn":
            raise IBMRuntimeError("Failed to cancel job: 503")
        self.cancelled.set()
