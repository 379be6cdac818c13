"""A real QPU, through ``DWaveSampler`` and Ocean's usual config file and environment."""

from contextlib import suppress
from typing import Any

import dimod
from dwave.cloud.api import Problems
from dwave.cloud.exceptions import SolverAuthenticationError, SolverNotFoundError
from dwave.system import DWaveSampler

from qvrp_backends.backend import Request
from qvrp_backends.dwave.credentials import TOKEN_REMEDY, find_token
from qvrp_backends.dwave.qpu import Qpu
from qvrp_backends.dwave.settings import DWaveSettings
from qvrp_backends.errors import UnavailableError
from qvrp_backends.meter import Meter
from qvrp_backends.remote import connected, explain, in_background, result_within, run_job

_CLOSE_SECONDS = 0.5


class LeapQpu(Qpu):
    def __init__(self, target: str | None, settings: DWaveSettings) -> None:
        self._timeout = settings.timeout
        self._token = find_token(settings.profile)
        self._sampler = self._connect(target, settings)
        try:
            super().__init__(self._sampler.solver, self._sampler.to_networkx_graph(), settings)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        # The client waits for its polls, and one for a job that never ends would hold it for ever.
        closing = in_background(lambda: self._sampler.client.close(wait=False))
        with suppress(Exception):
            result_within(closing, _CLOSE_SECONDS)

    def run(
        self, bqm: dimod.BinaryQuadraticModel, reads: int, request: Request, meter: Meter
    ) -> dimod.SampleSet:
        parameters: dict[str, Any] = {"num_reads": reads, "label": "qvrp"}
        if self._annealing_time:
            parameters["annealing_time"] = self._annealing_time
        estimate = self.seconds(bqm.num_variables, reads)
        meter.admit(estimate)
        # The sampler's own sample() hides the job's handle, which cancelling needs.
        samples = run_job(
            lambda: self._solver.sample_bqm(bqm, **parameters),
            _collect,
            _cancel,
            device=self.name,
            timeout=self._timeout,
            stop=request.stop,
            secret=self._token,
        )
        microseconds = samples.info.get("timing", {}).get("qpu_access_time")
        meter.settle(estimate, microseconds / 1e6 if microseconds else estimate)
        return samples

    def _connect(self, target: str | None, settings: DWaveSettings) -> Any:
        features = {"name": target, "topology__type": settings.topology}
        wanted = {key: value for key, value in features.items() if value}
        # A solver given here replaces the one in the user's config, so give none unless asked.
        config = {"solver": {**wanted, "order_by": "-num_active_qubits"}} if wanted else {}
        try:
            return connected(lambda: DWaveSampler(profile=settings.profile, **config))
        except SolverAuthenticationError:
            reason = f"D-Wave refused the token: {TOKEN_REMEDY}"
        except SolverNotFoundError:
            which = " ".join(wanted.values()) or "that fits Ocean's config"
            reason = (
                f"no D-Wave QPU {which} is online for this account; `dwave solvers --list` "
                "shows those that are"
            )
        except Exception as error:
            reason = (
                f"cannot reach D-Wave: {explain(error, self._token)}; check the network and "
                "the config with `dwave ping`"
            )
        raise UnavailableError(reason)


def _collect(job: Any) -> dimod.SampleSet:
    samples: dimod.SampleSet = job.sampleset
    samples.resolve()  # sample sets are lazy, and so are their errors
    return samples


def _cancel(job: Any) -> None:
    # Before the job has an id, the client would drop the request if it had already started.
    while job.id is None and not job.wait(0.02):
        pass
    if job.id is not None and job.remote_status in ("PENDING", "IN_PROGRESS"):
        # The job's own cancel() only queues this request, and not at all once polling has failed.
        with Problems.from_config(job.solver.client.config) as problems:
            problems.cancel_problem(job.id)
