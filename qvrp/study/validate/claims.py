"""The three claims of a model, put to the test on one subproblem."""

import math
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from qvrp.problem.arrays import Bools
from qvrp.stop import Stop, Stopped
from qvrp.study.validate.landscape import Landscape, Rows
from qvrp.study.validate.polynomial import exact_energies
from qvrp.study.validate.references import (
    Answer,
    AnyQubo,
    Problem,
    as_answers,
    is_overloaded,
    optimum,
    true_cost,
    typical_cost,
)
from qvrp.study.validate.result import Verdict

# As shares of a typical cost. The tolerance grows towards the coarsest only as far as the floats
# of the BQM require; a model that loses more digits than that is wrong.
_FINEST, _COARSEST = 1e-6, 1e-4


class Finding(NamedTuple):
    verdict: Verdict
    detail: str
    row: Bools | None = None


class _Encoding(NamedTuple):
    """A feasible row with its answer, the answer's true cost, and the declared soft term."""

    row: Bools
    answer: Answer
    cost: float
    soft: float


class Trial:
    """Each claim's method decides it, or raises Stopped. Later claims reuse earlier searches.

    Costs come from ``problem`` and never from the copy that the model holds.
    """

    def __init__(self, qubo: AnyQubo, problem: Problem, effort: float, stop: Stop) -> None:
        self.qubo, self._problem, self._stop = qubo, problem, stop
        linear, (_, _, quadratic), _ = qubo.bqm.to_numpy_vectors()
        noise = float(np.finfo(float).eps * (np.abs(linear).sum() + np.abs(quadratic).sum()))
        if not math.isfinite(noise + qubo.bqm.offset) or qubo.bqm.vartype.name != "BINARY":
            raise ValueError("its bqm must be BINARY and have finite coefficients")
        typical = typical_cost(problem)
        self.tolerance = min(max(_FINEST * typical, noise), _COARSEST * typical)
        self._landscape = Landscape(qubo, self.tolerance / 4, effort, stop)
        self._encodings: list[_Encoding] = []
        self._all_encodings = False
        self._ground: Rows | None = None
        self._optimum: Answer | None = None

    def energy(self) -> Finding:
        """Every feasible encoding has the energy of its true cost plus the soft term."""
        rows = self._landscape.feasible_rows()
        wrong = None
        for at in range(0, len(rows.bits), 256):
            batch = rows.bits[at : at + 256]
            encodings = self._read(batch)
            self._encodings += encodings
            for found, energy in zip(encodings, exact_energies(self.qubo.bqm, batch), strict=True):
                if wrong is None and not abs(energy - found.cost - found.soft) <= self.tolerance:
                    wrong = found
            if self._stop():
                break
        self._all_encodings = rows.complete and len(self._encodings) == len(rows.bits)
        if wrong is not None:
            truth = f"costs {wrong.cost:.10g}" if wrong.cost < math.inf else "is not allowed"
            soft = f", with a soft term of {wrong.soft:.10g}" if wrong.soft else ""
            return Finding(
                "refuted", f"it encodes {list(wrong.answer)}, which {truth}{soft}", wrong.row
            )
        count = f"{len(self._encodings):,} feasible encodings agree"
        if not self._all_encodings:
            return Finding("undecided", f"{count}, but there may be more")
        if not self._encodings:  # though every subproblem that is checked has an answer
            return Finding("refuted", "no row is a feasible encoding", self._zeros)
        soft_term = max(abs(found.soft) for found in self._encodings)
        declared = f"; soft term up to {soft_term:.4g}" if soft_term > self.tolerance else ""
        return Finding("proved", f"all {count}{declared}")

    def minimum(self) -> Finding:
        """Every ground state decodes to the optimum of the subproblem or of the neighbourhood."""
        if self._is_local:
            return self._local_minimum()
        best = self._best()
        target = true_cost(self._problem, best)
        ground = self._ground_states()
        for row in ground.bits:
            self._stop.check()
            cost = self._yield_of(row)
            if abs(cost - target) > self.tolerance and not cost == 0 < target:
                found = f"at best a cost of {cost:.10g}" if cost < math.inf else "nothing allowed"
                reference = f"{list(best)} costs {target:.10g}"
                return Finding("refuted", f"this ground state gives {found}; {reference}", row)
        return _for_all(ground, f"the optimum, {target:.10g}")

    def penalty(self) -> Finding:
        """No row that breaks a constraint has as little energy as the best feasible encoding."""
        ground = self._ground_states()
        for row in ground.bits:
            if not self._landscape.is_feasible(row):
                return Finding("refuted", "this ground state breaks a constraint", row)
        return _for_all(ground, "a feasible encoding")

    def _local_minimum(self) -> Finding:
        """A soft term shifts the optimum on purpose, so the reference includes it."""
        ground = self._ground_states()
        if not self._all_encodings:
            return Finding("undecided", "the neighbourhood could not be listed in full")
        listed = islice(self.qubo.neighbourhood() or (), self._landscape.most_rows + 1)
        covered = set(as_answers(self._problem, listed))
        if missing := covered - {found.answer for found in self._encodings}:
            return Finding("refuted", f"no feasible row encodes {list(min(missing))}", self._zeros)
        target = min((found.cost + found.soft for found in self._encodings), default=math.inf)
        values = {found.row.tobytes(): found.cost + found.soft for found in self._encodings}
        for row in ground.bits:
            if not values.get(row.tobytes(), math.inf) <= target + self.tolerance:
                detail = f"this ground state misses the least cost plus soft term, {target:.10g}"
                return Finding("refuted", detail, row)
        return _for_all(ground, f"the least cost plus soft term among {len(covered):,} answers")

    @cached_property
    def _is_local(self) -> bool:
        return self.qubo.neighbourhood() is not None

    @property
    def _zeros(self) -> Bools:
        return np.zeros(self.qubo.bqm.num_variables, np.bool_)

    def _decode(self, row: Bools) -> list[Answer]:
        return as_answers(self._problem, self.qubo.decode(row[None]))

    def _read(self, rows: Bools) -> list[_Encoding]:
        encodings = []
        for row, soft in zip(rows, np.asarray(self.qubo.soft(rows)).tolist(), strict=True):
            answer = next(iter(self._decode(row)), ())
            barred = not (soft or self._is_local) and is_overloaded(self._problem, answer)
            cost = math.inf if barred else true_cost(self._problem, answer)
            encodings.append(_Encoding(row, answer, cost, soft))
        return encodings

    def _yield_of(self, row: Bools) -> float:
        """The cost of the best answer that the solver would get from this sample."""
        answers = self._decode(row)
        if not answers and self._landscape.is_feasible(row):
            return 0.0  # the empty route, which rightly says that no route improves
        usable = (answer for answer in answers if not is_overloaded(self._problem, answer))
        return min((true_cost(self._problem, answer) for answer in usable), default=math.inf)

    def _best(self) -> Answer:
        if self._optimum is None:
            self._optimum = optimum(self._problem, self._stop)
        return self._optimum

    def _ground_states(self) -> Rows:
        if self._ground is None:
            self._ground = Rows(self._zeros[None][:0], complete=False)  # never searched twice
            self._ground = self._landscape.ground_states(self._start())
        if not len(self._ground.bits):
            raise Stopped
        return self._ground

    def _start(self) -> Bools:
        """The lowest row at hand. It only bounds the search, so it need not be trusted."""
        rows = [self._zeros]
        if self._encodings:
            rows.append(min(self._encodings, key=lambda found: found.cost + found.soft).row)
        if not (self._all_encodings or self._is_local):
            best, nodes = self._best(), range(len(self._problem.demands))
            answer = np.isin(nodes, best) if hasattr(self._problem, "routes") else best
            if (row := self.qubo.encode(answer)) is not None:  # type: ignore[arg-type]
                rows.append(np.asarray(row, np.bool_).ravel())
        return rows[int(np.argmin(exact_energies(self.qubo.bqm, np.array(rows))))]


def _for_all(ground: Rows, what: str) -> Finding:
    if not ground.complete:
        return Finding("undecided", f"one ground state gives {what}, but there may be others")
    count = len(ground.bits)
    subject = "the only ground state gives" if count == 1 else f"all {count:,} ground states give"
    return Finding("proved", f"{subject} {what}")
