"""One method on one rung of one instance."""

import time
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from qvrp.runtime.stop import Stop
from qvrp.runtime.supervisor import supervise
from qvrp.study.compare.design.ladder import CLASSICAL
from qvrp.study.compare.experiments.ladder.chance import count_chance
from qvrp.study.compare.experiments.ladder.classical import time_classical
from qvrp.study.compare.experiments.ladder.freezing import Frozen, thaw
from qvrp.study.compare.experiments.ladder.shots import draw_shots
from qvrp.study.compare.storage.records import Count, Identity, Measures, Outcome, rung_digest

if TYPE_CHECKING:
    from qvrp_backends import Backend


def run_rung(
    identity: Identity, items: Sequence[dict[str, Any]], backend: "Backend | None"
) -> Outcome:
    options, start = identity.options, time.perf_counter()
    qubos = [thaw(item, options) for item in items]
    # No two methods or rungs share their luck.
    label = f"{identity.backend} {identity.instance} {options['task']} {options['variables']}"
    rng = np.random.default_rng([identity.seed or 0, *label.encode(errors="replace")])
    if backend is not None:
        outcome = draw_shots(backend, qubos, options["shots"], rng, options["time_limit"])
    else:
        outcome = _without_back_end(identity, qubos, rng)
    seconds = time.perf_counter() - start
    measures = Measures(
        model=options["model"],
        variables=options["variables"],
        qubos=len(qubos),
        samples=sum(count.shots or 0 for count in outcome.counts) if backend else None,
        qubo_digest=rung_digest(items),
        method_seconds=seconds,
        seconds=seconds,
    )
    return outcome.model_copy(update={"measures": measures})


def _without_back_end(
    identity: Identity, qubos: Sequence[Frozen], rng: np.random.Generator
) -> Outcome:
    name, options, stop = identity.backend, identity.options, Stop()
    counts: list[Count] = []

    def count_all() -> None:
        for frozen in qubos:
            stop.check()
            if name in CLASSICAL.values():
                counts.append(time_classical(frozen, stop))
            elif count := count_chance(name, frozen, options["shots"][1], rng):
                counts.append(count)

    stopped = supervise(count_all, stop, options["time_limit"])
    if stopped == "interrupted":
        raise KeyboardInterrupt
    if stopped:
        return Outcome(status="timeout", reason=f"time limit of {options['time_limit']:g} s")
    return Outcome(counts=tuple(counts))
