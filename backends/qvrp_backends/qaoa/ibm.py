"""IBM hardware, through Qiskit Runtime."""

import logging
import math
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

from qiskit_ibm_runtime import Sampler
from qiskit_ibm_runtime.accounts import AccountNotFoundError
from qiskit_ibm_runtime.utils.default_session import set_cm_session

from qvrp_backends.errors import DeviceError, Stopped, UnavailableError
from qvrp_backends.meter import Meter
from qvrp_backends.models import Bits
from qvrp_backends.qaoa.ibm_account import choose, obstacle, open_service, payer, pinned
from qvrp_backends.qaoa.ibm_job import JOB_SECONDS, IbmJob, http_status
from qvrp_backends.qaoa.program import Program
from qvrp_backends.qaoa.settings import TOKEN_REMEDY, QaoaSettings
from qvrp_backends.qaoa.suppression import IbmChipDevice
from qvrp_backends.remote import connected, explain
from qvrp_backends.request import Request

_EXECUTIONS_PER_JOB = 10**7
# IBM's API description allows five submissions a minute.
_SUBMISSIONS, WINDOW_SECONDS = 5, 60.0
_TOO_MANY_REQUESTS = 429

_log = logging.getLogger("qvrp.backends")


def connect(target: str, settings: QaoaSettings) -> "RuntimeDevice":
    def find() -> RuntimeDevice:
        chip = choose(open_service(settings.account), target, settings.variables)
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
            f"cannot reach qaoa:{target}: {explain(error)}. Check the device's name, the instance, "
            f"the network and the token: {TOKEN_REMEDY}"
        ) from None


def adopt(chip: Any, settings: QaoaSettings) -> "RuntimeDevice":
    """For the user's own device object, whose instance pays."""

    def find() -> RuntimeDevice:
        own = pinned(chip)
        if reason := obstacle(own):
            raise UnavailableError(reason)
        return RuntimeDevice(own, settings)

    try:
        return connected(find)
    except Exception as error:
        raise UnavailableError(f"cannot use {chip.name}: {explain(error)}") from None


class RuntimeDevice(IbmChipDevice):
    def __init__(self, chip: Any, settings: QaoaSettings) -> None:
        super().__init__(chip, settings)
        self._notice: str | None = (
            f"jobs run on {self.name} and are billed to {payer(chip.service)}"
        )
        self._overhead = JOB_SECONDS  # of a job, beyond its shots: the most seen so far
        self._pace = _Pace()

    def _send(self, programs: Sequence[Program], request: Request, meter: Meter) -> list[Bits]:
        if self._notice:
            _log.warning("%s", self._notice)
            self._notice = None
        _, shots = self._twirled(request.reads)
        step = _EXECUTIONS_PER_JOB // min(shots, _EXECUTIONS_PER_JOB)
        groups = (programs[start : start + step] for start in range(0, len(programs), step))
        return [bits for group in groups for bits in self._job(group, request, meter)]

    def _job(self, programs: Sequence[Program], request: Request, meter: Meter) -> list[Bits]:
        circuits = [program.circuit for program in programs]
        each = sum(program.figures.get("shot_seconds", self._rest()) for program in programs)
        shooting = self._twirled(request.reads)[1] * each
        estimate = self._overhead + shooting
        left = meter.admit(estimate)
        limit = None if left is None else math.ceil(left)
        job = IbmJob(self.name, meter, estimate, request.stop, limit=limit, obstacle=self._obstacle)

        def submit(label: str) -> Any:
            if reason := self._obstacle():
                raise DeviceError(reason)
            options = {"max_execution_time": limit, "environment": {"job_tags": [label]}}
            # In this thread alone. The caller's `with Session` would put the job on its clock.
            set_cm_session(None)
            sampler = Sampler(mode=self._chip, options=self.sampler_options() | options)
            return self._pace.send(lambda: sampler.run(circuits, shots=request.reads), job)

        try:
            result = job.run(submit, self._settings.timeout)
        except DeviceError:
            job.wait_for_bill()
            raise
        job.wait_for_bill()
        self._overhead = max(self._overhead, job.seconds - shooting)
        shots = [pub.data.meas.to_bool_array(order="little") for pub in result or ()]
        if len(shots) != len(circuits):
            raise DeviceError(f"{job} ended with {len(shots)} results for {len(circuits)} circuits")
        return shots

    def _obstacle(self) -> str | None:
        return obstacle(self._chip)


class _Pace:
    """Sends at once until IBM says that it is too often, and within IBM's rate from then on."""

    def __init__(self) -> None:
        self._sent: deque[float] = deque(maxlen=_SUBMISSIONS)
        self._limited = False

    def send(self, submit: Callable[[], Any], job: IbmJob) -> Any:
        pause = 0.0
        while not job.given_up.wait(max(pause, self._until_free())) and not job.stop():
            try:
                handle = submit()
            except Exception as error:
                if http_status(error) != _TOO_MANY_REQUESTS:  # which the SDK does not retry
                    raise
                self._limited = True
                pause = min(max(2 * pause, WINDOW_SECONDS / 60), WINDOW_SECONDS / 2)
            else:
                self._sent.append(time.monotonic())
                return handle
        raise Stopped

    def _until_free(self) -> float:
        if not self._limited or len(self._sent) < _SUBMISSIONS:
            return 0.0
        return self._sent[0] + WINDOW_SECONDS - time.monotonic()
