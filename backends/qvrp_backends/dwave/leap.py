"""A real QPU, through ``DWaveSampler`` and Ocean's usual config file and environment."""

from contextlib import suppress
from typing import Any

import dimod
from dwave.cloud.exceptions import SolverAuthenticationError, SolverNotFoundError
from dwave.system import DWaveSampler

from qvrp_backends.dwave.credentials import TOKEN_REMEDY, find_token
from qvrp_backends.dwave.job import LeapJob
from qvrp_backends.dwave.qpu import Chains, Qpu
from qvrp_backends.dwave.settings import DWaveSettings, solver_features
from qvrp_backends.errors import UnavailableError
from qvrp_backends.meter import Meter
from qvrp_backends.remote import connected, explain, in_background, result_within
from qvrp_backends.request import Request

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
        self,
        bqm: dimod.BinaryQuadraticModel,
        chains: Chains,
        reads: int,
        request: Request,
        meter: Meter,
    ) -> dimod.SampleSet:
        parameters = {"num_reads": reads, **self._anneal}
        estimate = self.seconds(bqm.num_variables, reads)
        meter.admit(estimate)
        job = LeapJob(self.name, meter, estimate, request.stop, self._token)
        # The sampler's own sample() hides the job's handle, which cancelling needs.
        samples: dimod.SampleSet = job.run(
            lambda label: self._solver.sample_bqm(bqm, label=label, **parameters), self._timeout
        )
        return samples

    def _connect(self, target: str | None, settings: DWaveSettings) -> Any:
        features = {**solver_features(target), "topology__type": settings.topology}
        wanted = {key: value for key, value in features.items() if value}
        # A solver given here replaces the one in the user's config, so give none unless asked.
        config = {"solver": {**wanted, "order_by": "-num_active_qubits"}} if wanted else {}
        try:
            return connected(lambda: DWaveSampler(profile=settings.profile, **config))
        except SolverAuthenticationError:
            reason = f"D-Wave refused the token: {TOKEN_REMEDY}"
        except SolverNotFoundError:
            which = (
                " ".join(filter(None, (target, settings.topology))) or "that fits Ocean's config"
            )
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
