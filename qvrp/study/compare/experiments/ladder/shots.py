"""Draws shots until each QUBO has enough hits for an interval, or a cap is met."""

import time
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from qvrp.qubo.model import read_bits
from qvrp.study.compare.experiments.ladder.freezing import Frozen
from qvrp.study.compare.storage.records import Count, Outcome
from qvrp_backends import CapReachedError

if TYPE_CHECKING:
    from qvrp_backends import Backend

#: Without repair. The shot noise of one QUBO's rate is then about a fifth.
ENOUGH_HITS = 20

_GROWTH = 4  # of the total, from job to job
_MOST_JOBS = 8  # which binds only if a config string fixes the reads of a job


def draw_shots(
    backend: "Backend",
    qubos: Sequence[Frozen],
    shots: tuple[int, int],
    rng: np.random.Generator,
    time_limit: float,
) -> Outcome:
    """``shots`` are those of the first job and the most in all, for each QUBO.

    A spending cap or the time limit ends the drawing early. What is drawn by then still counts,
    provided that every QUBO had its turn.
    """
    (reads, most), reason = shots, ""
    totals = np.zeros((len(qubos), 3), np.int64)  # shots, hits, repaired hits
    deadline, spent = time.perf_counter() + time_limit, 0.0
    pending = list(range(len(qubos)))
    for _ in range(_MOST_JOBS):
        start, clock = time.perf_counter(), time.process_time()
        try:
            answers = backend.sample_batch(
                [qubos[index].qubo.bqm for index in pending],
                hints=[qubos[index].qubo.hints() for index in pending],
                seed=int(rng.integers(2**31)),
                num_reads=reads,
                stop=lambda: time.perf_counter() > deadline,
            )
        except CapReachedError as error:
            reason = str(error)
            break
        spent, end = spent + time.process_time() - clock, time.perf_counter()
        for index, answer in zip(pending, answers, strict=True):
            bits = read_bits(answer, list(qubos[index].qubo.bqm.variables))
            weights = answer.record.num_occurrences.astype(np.int64)
            totals[index] += weights.sum(), *(weights @ hit for hit in qubos[index].hits(bits))
        pending = [i for i in pending if totals[i, 1] < ENOUGH_HITS and totals[i, 0] < most]
        if not pending:
            break
        if end + (_GROWTH - 1) * (end - start) > deadline:
            reason = f"time limit of {time_limit:g} s"
            break
        drawn = int(totals[pending, 0].max())
        reads = min(max(reads, (_GROWTH - 1) * drawn), most - drawn)

    refusal = backend._meter.refusal  # a batch that the cap cut short raises nothing
    details = {"device": backend.usage()}
    if not totals[:, 0].all():
        if refusal or reason:
            return Outcome(status="capped" if refusal else "timeout", reason=refusal or reason)
        return Outcome(status="failed", reason="the back end returned no samples")
    counts = tuple(
        Count(
            qubo=one.digest,
            shots=taken,
            hits=hits,
            repaired_hits=repaired,
            cpu_seconds=spent / totals[:, 0].sum(),
        )
        for one, (taken, hits, repaired) in zip(qubos, totals.tolist(), strict=True)
    )
    reason = refusal or reason
    return Outcome(reason=reason and f"fewer shots: {reason}", counts=counts, details=details)
