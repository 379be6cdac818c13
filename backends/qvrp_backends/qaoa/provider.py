"""Any other Qiskit ``BackendV2``, through its own ``run``."""

import time
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import product
from typing import Any

from qvrp_backends.backend import keeping_paid_samples
from qvrp_backends.errors import DeviceError, Stopped
from qvrp_backends.jobs import Job
from qvrp_backends.meter import Meter
from qvrp_backends.models import Bits
from qvrp_backends.qaoa.device import ChipDevice
from qvrp_backends.qaoa.program import Program
from qvrp_backends.qaoa.settings import QaoaSettings
from qvrp_backends.qaoa.simulation import bits_of_counts
from qvrp_backends.request import Request

_ASKS, _PAUSE_SECONDS = 8, 0.25


class ProviderDevice(ChipDevice):
    def __init__(self, chip: Any, settings: QaoaSettings, simulated: bool) -> None:
        super().__init__(chip, settings)
        self._simulated = simulated

    def _send(self, programs: Sequence[Program], request: Request, meter: Meter) -> list[Bits]:
        """In as few jobs as the device's limits on circuits and shots allow."""
        step = self._chip.max_circuits or len(programs)
        jobs = -(-request.reads // self._most_shots(request.reads))
        shots = -(-request.reads // jobs)
        counts: dict[int, list[dict[str, int]]] = {}
        with keeping_paid_samples(counts):
            for start, _ in product(range(0, len(programs), step), range(jobs)):
                request.check_stop()
                answers = self._job(programs[start : start + step], shots, request, meter)
                for position, answer in enumerate(answers, start):
                    counts.setdefault(position, []).append(answer)
        # Counts have no order. Shuffled, any leading rows are a fair sample.
        return [
            request.rng.permutation(bits_of_counts(counts.get(at, []), program.ansatz.model.size))
            for at, program in enumerate(programs)
        ]

    def _most_shots(self, wanted: int) -> int:
        with suppress(Exception):  # Qiskit has no one place for it
            return int(self._chip.MAX_SHOTS)
        with suppress(Exception):
            _, most = self._chip.options.validator["shots"]
            return int(most)
        with suppress(Exception):
            return int(self._chip.configuration().max_shots) or wanted
        return wanted

    def _job(
        self, programs: Sequence[Program], shots: int, request: Request, meter: Meter
    ) -> list[dict[str, int]]:
        options = {"shots": shots}
        if hasattr(self._chip.options, "seed_simulator"):
            options["seed_simulator"] = request.seed()
        estimate = 0.0
        if not self._simulated:
            estimate = shots * sum(one.figures.get("shot_seconds", 0) for one in programs)
        meter.admit(estimate)
        job = _ProviderJob(self.name, meter, estimate, request.stop)
        send = partial(self._chip.run, [program.circuit for program in programs], **options)
        counts: list[dict[str, int]] = job.run(lambda _: send(), self._settings.timeout)
        if len(counts) != len(programs) or not all(counts):
            raise DeviceError(f"{job} ended without shots for each of {len(programs)} circuits")
        return counts


class _ProviderJob(Job):
    """Qiskit knows no bill, so a job costs the time that its result states, or that it took."""

    labelled = False

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._began = time.perf_counter()
        self._stated: float | None = None

    def _id(self, handle: Any) -> str | None:
        return str(handle.job_id())

    def _has_ended(self, handle: Any) -> bool:
        return bool(handle.in_final_state())

    def _collect(self, handle: Any) -> list[dict[str, int]]:
        result = handle.result()
        if not result.success:
            raise DeviceError(str(getattr(result, "status", None) or "no reason given"))
        self._stated = getattr(result, "time_taken", None)
        return [result.get_counts(position) for position in range(len(result.results))]

    def _cancel(self, handle: Any) -> None:
        with suppress(Exception):
            if self._has_ended(handle):
                return
        handle.cancel()
        for _ in range(_ASKS):
            if self._has_ended(handle):
                return
            time.sleep(_PAUSE_SECONDS)
        raise DeviceError("the device took the request, but the job has not ended")

    def _bill(self, handle: Any) -> None:
        self.charge(max(self.seconds, float(self._stated or time.perf_counter() - self._began)))

    def _may_have_arrived(self, error: BaseException) -> bool:
        return not isinstance(error, Stopped | TypeError | ValueError)
