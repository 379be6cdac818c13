"""Which IBM device runs the jobs, which instance pays for them, and whether they can run now."""

from contextlib import suppress
from typing import Any

from qvrp_backends.errors import UnavailableError

_FREE = ("free", "trial")
_CHOOSE = "set QISKIT_IBM_INSTANCE, or save the account with instance=, to choose one"


def choose(service: Any, target: str, qubits: int | None) -> Any:
    """The named device, or for "ibm" the least busy one that is wide enough and takes jobs."""
    allowed = _allowed_instances(service)
    failure: Exception = LookupError("the account has no instance")
    for instance in allowed or [""]:
        where = {"instance": instance} if instance else {}
        try:
            if target == "ibm":
                chip = service.least_busy(
                    min_num_qubits=qubits, filters=lambda chip: not _trouble(chip), **where
                )
            else:
                chip = service.backend(target, **where)
        except Exception as error:
            failure = error
            continue
        # least_busy ends by looking its choice up by name, in every instance.
        if instance and service.active_instance() not in allowed:
            chip = service.backend(chip.name, **where)
        if not (reason := obstacle(service, chip)):
            return chip
        failure = UnavailableError(reason)
    if allowed and not isinstance(failure, UnavailableError):
        raise LookupError(f"{failure} Only free instances were tried; {_CHOOSE}")
    raise failure


def obstacle(service: Any, chip: Any) -> str | None:
    """Why a job would only wait. The SDK merely warns of these. No answer is no obstacle."""
    with suppress(Exception):
        if trouble := _trouble(chip):
            return f"{chip.name} is {trouble}; qaoa:ibm picks a device that takes jobs"
    with suppress(Exception):
        if service.usage().get("usage_limit_reached"):
            return f"{payer(service)} has used up its time, so IBM would run no job; {_CHOOSE}"
    return None


def payer(service: Any) -> str:
    """The instance in use, by its name: a CRN holds the account's id."""
    with suppress(Exception):
        for instance in service.instances():
            if instance["crn"] == service.active_instance():
                pricing = instance.get("pricing_type", "unknown")
                return f"the instance {instance['name']} (plan {instance['plan']}, {pricing})"
    return "the account's instance"


def _allowed_instances(service: Any) -> list[str]:
    """The free instances, or nothing where the user has chosen or there is no choice to make."""
    account = service.active_account() or {}
    if account.get("instance") or account.get("plans_preference"):
        return []
    instances = service.instances()
    free = [entry["crn"] for entry in instances if entry.get("pricing_type") in _FREE]
    if not free and len(instances) > 1:
        names = ", ".join(entry["name"] for entry in instances)
        raise UnavailableError(f"none of the IBM instances {names} is free: {_CHOOSE}")
    return free if len(instances) > 1 else []


def _trouble(chip: Any) -> str | None:
    status = chip.status()
    if not status.operational:
        return "offline"
    return None if status.status_msg == "active" else f"not taking jobs ({status.status_msg})"
