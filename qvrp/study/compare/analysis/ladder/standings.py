"""Each method's hit rate on each rung, what a shot may cost, and how both grow with size."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, Literal

from qvrp.study.compare.analysis.ladder.hits import Scores, log_rate, log_ratio
from qvrp.study.compare.analysis.ladder.intervals import (
    Interval,
    Observation,
    geometric_mean,
    growth_factor,
)
from qvrp.study.compare.analysis.ladder.rungs import Rung
from qvrp.study.compare.analysis.statistics import shots_to_target
from qvrp.study.compare.design.settings import Subproblem
from qvrp.study.compare.storage.records import Kind, Method, Record

#: A rung on which more of the QUBOs had no hit shows the cap on shots, and not the method.
MOST_MISSED = 0.25


class Standing(Record):
    """One method on one rung. Rates are geometric means over the QUBOs, with 95 % intervals.

    If any QUBO was ``missed``, the rate and the break-even time are upper bounds, the shots to
    target are a lower bound, and the intervals are open. ``shots`` is None if the rates are exact.
    ``cpu_seconds`` are for one shot on this computer, or for one call of the classical method.
    ``build_seconds`` are for building the QUBO, which the break-even time leaves out.
    ``shot_seconds`` are for one shot by the timing data of ``shot_device``.
    """

    task: Subproblem
    variables: int
    backend: str
    role: Literal["sampler", "control", "classical"]
    kind: Kind
    model: str
    strongest_control: bool
    instances: int
    qubos: int
    shots: int | None
    missed: int
    hit_rate: float
    hit_rate_low: float | None
    hit_rate_high: float | None
    shots_to_target: float
    shots_to_target_low: float | None
    shots_to_target_high: float | None
    repaired_missed: int
    repaired_hit_rate: float
    repaired_hit_rate_low: float | None
    repaired_hit_rate_high: float | None
    repaired_shots_to_target: float
    cpu_seconds: float | None
    build_seconds: float | None
    break_even_seconds: float | None
    shot_seconds: float | None
    shot_device: str | None
    two_qubit_depth: int | None


class Growth(Record):
    """Each added variable multiplies the shots to target by ``factor``, within ``sizes``."""

    task: Subproblem
    backend: str
    sizes: tuple[int, ...]
    factor: float
    low: float | None
    high: float | None


def standings(rung: Rung, methods: Sequence[Method]) -> Iterator[Standing]:
    present = [method for method in methods if method.name in rung.runs]
    plain, repaired = rung.scores(repaired=False), rung.scores(repaired=True)
    strongest = strongest_of(
        {one.name: plain[one.name] for one in present if one.role == "control"}
    )
    rival = next((one.name for one in present if one.role == "classical"), None)
    to_beat, building = _seconds(rung, rival), _seconds(rung, rival, "build_seconds")
    for method in present:
        scores, mended = plain[method.name], repaired[method.name]
        classical = method.role == "classical"
        better = _rate(mended, certain=classical)
        rate = _rate(scores, certain=classical)
        if rate.value > better.value:  # only a bound can be, and the repaired rate is one too
            rate = Interval(better.value, None, better.high)
        shots = [hits.shots for hits in scores.values() if hits.shots]
        needed = shots_to_target(rate.value)
        yield Standing(
            task=rung.task,
            variables=rung.variables,
            backend=method.name,
            role="sampler" if method.role == "backend" else method.role,
            kind=method.kind,
            model=rung.runs[method.name][0].measures.model or "",
            strongest_control=method.name == strongest,
            instances=len(rung.runs[method.name]),
            qubos=len(scores),
            shots=sum(shots) or None,
            missed=_missed(scores),
            hit_rate=rate.value,
            hit_rate_low=rate.low,
            hit_rate_high=rate.high,
            shots_to_target=needed,
            shots_to_target_low=shots_to_target(rate.high) if rate.high else None,
            shots_to_target_high=shots_to_target(rate.low) if rate.low else None,
            repaired_missed=_missed(mended),
            repaired_hit_rate=better.value,
            repaired_hit_rate_low=better.low,
            repaired_hit_rate_high=better.high,
            repaired_shots_to_target=shots_to_target(better.value),
            cpu_seconds=_seconds(rung, method.name),
            build_seconds=None if classical else building,
            break_even_seconds=to_beat / needed if to_beat and not classical else None,
            **_device(rung, method.name),
        )


def growths(rungs: Sequence[Rung], methods: Sequence[Method]) -> Iterator[Growth]:
    climbs: dict[tuple[Subproblem, str], dict[int, list[Observation]]] = defaultdict(dict)
    classical = {method.name for method in methods if method.role == "classical"}
    for rung in rungs:
        for name, scores in rung.scores(repaired=False).items():
            if name not in classical and _missed(scores) <= MOST_MISSED * len(scores):
                climbs[rung.task, name][rung.variables] = [
                    Observation(hits.instance, math.log(shots_to_target(hits.rate)))
                    for hits in scores.values()
                ]
    for (task, name), climb in climbs.items():
        if len(climb) > 1:
            factor, low, high = growth_factor(climb)
            yield Growth(
                task=task, backend=name, sizes=tuple(climb), factor=factor, low=low, high=high
            )


def _rate(scores: Scores, *, certain: bool) -> Interval:
    if certain and not _missed(scores):
        return Interval(1.0, 1.0, 1.0)
    value, low, high = geometric_mean([log_rate(hits) for hits in scores.values()])
    return Interval(value, None if _missed(scores) else low, high and min(high, 1.0))


def _missed(scores: Scores) -> int:
    return sum(not hits.found for hits in scores.values())


def strongest_of(controls: dict[str, Scores]) -> str | None:
    """The one that is best on most QUBOs. By its rate, which may be a bound, it could be any."""

    def leads(name: str) -> tuple[int, float]:
        least = [
            min(log_ratio(hits, own[qubo]).value for own in controls.values() if qubo in own)
            for qubo, hits in controls[name].items()
        ]
        hit = (hits.found > 0 for hits in controls[name].values())
        wins = sum(flag and lead > -1e-9 for flag, lead in zip(hit, least, strict=True))
        return wins, round(sum(least), 9)

    return max(controls, key=leads, default=None)


def _seconds(rung: Rung, name: str | None, field: str = "cpu_seconds") -> float | None:
    timed = [
        Observation(instance, math.log(seconds))
        for instance, count in (rung.counts(name) if name else ())
        if (seconds := getattr(count, field))
    ]
    return geometric_mean(timed).value if timed else None


def _device(rung: Rung, name: str) -> dict[str, Any]:
    """The back end's own account, of the instance on which a shot took longest."""
    usages = [run.details.get("device", {}) for run in rung.runs[name]]
    slowest = max(usages, key=lambda usage: usage.get("shot_seconds") or 0.0)
    keys = ("shot_seconds", "shot_device", "two_qubit_depth")
    return {key: slowest.get(key) or None for key in keys}
