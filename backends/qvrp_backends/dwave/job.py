"""One problem on Leap, for a QPU or a hybrid solver. Its handle is the cloud client's future."""

import time
from typing import Any

from dwave.cloud.api import Problems
from dwave.cloud.api.exceptions import ResourceConflictError
from dwave.cloud.exceptions import RequestTimeout

from qvrp_backends.errors import DeviceError
from qvrp_backends.jobs import Job
from qvrp_backends.meter import billed_seconds

_ONGOING = ("PENDING", "IN_PROGRESS")
_ASKS, _PAUSE_SECONDS = 4, 0.25


class LeapJob(Job):
    def _id(self, handle: Any) -> str | None:
        return None if handle.id is None else str(handle.id)

    def _has_ended(self, handle: Any) -> bool:
        return bool(handle.done()) and handle.remote_status == "COMPLETED"

    def _collect(self, handle: Any) -> Any:
        samples = handle.sampleset
        samples.resolve()  # sample sets are lazy, and so are their errors
        return samples

    def _cancel(self, handle: Any) -> None:
        # Before the job has an id, the client would drop the request if it had already started.
        while handle.id is None and not handle.wait(0.02):
            pass
        if handle.id is None:
            try:
                handle.result()
            except Exception as error:
                if self._may_have_arrived(error):
                    raise
            self.charge(0.0)
            return
        while handle.remote_status is None:  # the client sets it just after the id
            time.sleep(0.001)
        status = handle.remote_status
        if status in _ONGOING:
            status = _delete(handle)
        if status == "CANCELLED":
            self.charge(0.0)

    def _bill(self, handle: Any) -> None:
        if self._has_ended(handle):
            result = handle.result()
            info = result["sampleset"].info if "sampleset" in result else result
            self.charge(billed_seconds(info) or self.seconds)

    def _may_have_arrived(self, error: BaseException) -> bool:
        status = getattr(error, "error_code", None) or 0
        return isinstance(error, OSError | RequestTimeout) or status >= 500


def _delete(handle: Any) -> str:
    """The future's own cancel() only queues this request, and not at all once polling failed."""
    with Problems.from_config(handle.solver.client.config) as problems:
        try:
            reply = problems.cancel_problem(handle.id)
        except ResourceConflictError:
            return "FINISHED"
        # A 202 reply has no status: the problem is in progress, and may yet be completed.
        status = reply.status.value if hasattr(reply, "status") else "IN_PROGRESS"
        for _ in range(_ASKS):
            if status in _ONGOING:
                time.sleep(_PAUSE_SECONDS)
                status = problems.get_problem_status(handle.id).status.value
    if status in _ONGOING:
        raise DeviceError("D-Wave took the request, but the job was already in progress")
    return str(status)
