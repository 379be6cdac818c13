"""Looks up what the sentences, tables and figures of the ladder have in common."""

from collections import defaultdict

from qvrp.report.comparison.vocabulary import label
from qvrp.study.compare.analysis.ladder.matchups import Matchup
from qvrp.study.compare.analysis.ladder.standings import Standing
from qvrp.study.compare.analysis.result import Comparison
from qvrp.study.compare.design.ladder import BLIND
from qvrp.study.compare.design.settings import Subproblem

Place = tuple[Subproblem, int]


class Board:
    def __init__(self, comparison: Comparison) -> None:
        self.comparison = comparison
        self.rungs: dict[Place, list[Standing]] = defaultdict(list)
        for one in comparison.ladder:
            self.rungs[one.task, one.variables].append(one)
        self.tasks = list(dict.fromkeys(task for task, _ in self.rungs))
        self._kinds = {one.name: one.kind for own in comparison.methods.values() for one in own}
        self._matchups = {
            (one.task, one.variables, one.first, one.second): one
            for one in comparison.matchups
            if one.measure == "hit_rate"
        }

    def name(self, method: str) -> str:
        return label(method, self._kinds[method])

    def having(self, place: Place, role: str) -> list[Standing]:
        return [one for one in self.rungs[place] if one.role == role]

    def strongest(self, place: Place) -> Standing | None:
        return next((one for one in self.rungs[place] if one.strongest_control), None)

    def best_blind(self, place: Place) -> Standing | None:
        blind = [one for one in self.rungs[place] if one.backend in BLIND]
        return max(blind, key=lambda one: one.hit_rate, default=None)

    def foremost(self, place: Place) -> list[Standing]:
        """The back ends, the controls that matter most, and the classical method."""
        chosen = (self.strongest(place), self.best_blind(place))
        return [one for one in self.rungs[place] if one.role != "control" or one in chosen]

    def top(self, task: Subproblem) -> Place:
        """The highest of the rungs that most back ends reached, unless it has few QUBOs."""
        qubos = {place: own[0].qubos for place, own in self.rungs.items() if place[0] == task}
        places = [place for place, count in qubos.items() if 2 * count > max(qubos.values())]
        return max(places, key=lambda place: (len(self.having(place, "sampler")), place[1]))

    def matchup(self, place: Place, first: str, second: str) -> Matchup | None:
        """Without repair, and seen from ``first``."""
        if found := self._matchups.get((*place, second, first)):
            return reverse(found)
        return self._matchups.get((*place, first, second))


def reverse(one: Matchup) -> Matchup:
    changes = {
        "first": one.second,
        "second": one.first,
        "ratio": 1 / one.ratio,
        "low": one.high and 1 / one.high,
        "high": one.low and 1 / one.low,
        "finding": {"first": "second", "second": "first"}.get(one.finding, one.finding),
        "first_missed": one.second_missed,
        "second_missed": one.first_missed,
    }
    return one.model_copy(update=changes)


def side_of(one: Matchup) -> str:
    """The sign, if the ratio is a bound, because one side alone had no hit on some QUBO."""
    if bool(one.first_missed) == bool(one.second_missed):
        return ""
    return "<" if one.first_missed else ">"


def shot_time(one: Standing) -> float | None:
    """A simulator's time on this computer says nothing of the device that it stands for."""
    return one.shot_seconds or (one.cpu_seconds if one.kind == "classical" else None)


def time_to_target(one: Standing, shots: float | None) -> float | None:
    """Building the QUBO, and then so many shots."""
    seconds = shot_time(one)
    return (one.build_seconds or 0.0) + shots * seconds if shots and seconds else None
