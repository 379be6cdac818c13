"""What every QUBO model offers: a BQM, its decoder, and the claims that `validate` checks."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from qvrp.problem import PricingProblem, Route, SelectionProblem, SeparationProblem
from qvrp.problem.arrays import Bools, Floats
from qvrp.problem.selection import Choice
from qvrp.runtime.errors import InputError
from qvrp_backends import Hints

if TYPE_CHECKING:
    import dimod

Answer = TypeVar("Answer")
Answers = TypeVar("Answers")
Cell = TypeVar("Cell", bound=np.generic)

#: A customer is in a set when all the variables that it needs are 1. One not listed never is.
Needs = dict[int, list[int]]

#: What costs so many times more than the answer at hand stands for "forbidden" in a model.
#: Beside it, floats would lose the other costs.
BIG_M = 1e5

#: A penalty passes its proved bound by this share, so that rounding cannot undo the proof,
PENALTY_MARGIN = 0.01
#: and in `moves` and `window` by this share of a mean term, for where that bound is 0.
PENALTY_FLOOR = 0.25


class Terms(NamedTuple):
    """The energy ``offset + linear @ x + x @ pairs @ x``."""

    linear: Floats
    pairs: Floats
    offset: float

    @classmethod
    def of_form(cls, form: Floats) -> "Terms":
        """Of a quadratic form in ``(1, *x)``."""
        return cls(form[0, 1:] + form[1:, 0], form[1:, 1:], form[0, 0])


class Qubo(ABC, Generic[Answer, Answers]):
    """One subproblem as a binary quadratic model.

    ``bits`` always means a boolean array with one sample a row and one column for each of
    ``bqm.variables``, in that order. A model claims that

    - a row is a feasible encoding exactly when ``constraints()`` gives it no energy;
    - the energy of a feasible encoding is the true cost of its answer plus ``soft(row)``;
    - each answer of ``neighbourhood()`` has a feasible encoding, which ``encode`` returns;
    - no other row has as little energy as the best feasible encoding.
    """

    terms: Terms  # a model gives either these or its ``bqm``

    @cached_property
    def bqm(self) -> "dimod.BinaryQuadraticModel":
        return dense_bqm(*self.terms)

    @abstractmethod
    def decode(self, bits: Bools) -> Answers:
        """The distinct answers that the samples suggest, still to be scored by the problem.

        A feasible encoding gives the answer that it encodes. Other rows may be repaired or dropped.
        """

    @abstractmethod
    def encode(self, answer: Answer) -> Bools | None:
        """One feasible encoding of an answer, as a single row, or None if it has none."""

    def constraints(self) -> "dimod.BinaryQuadraticModel":
        """The unweighted penalty: whole coefficients, 0 if a row is feasible and else 1 or more."""
        import dimod

        return dimod.BinaryQuadraticModel(dict.fromkeys(self.bqm.variables, 0), {}, 0, "BINARY")

    def soft(self, bits: Bools) -> Floats:
        """By how much the energy of each feasible encoding is meant to exceed its true cost."""
        return np.zeros(len(bits))

    def neighbourhood(self) -> Iterator[Answer] | None:
        """The answers that the model covers, lazily, or None if it covers the whole subproblem."""
        return None

    def meanings(self) -> list[str]:
        """What each variable says when it is 1."""
        return [str(label) for label in self.bqm.variables]

    def hints(self) -> Hints:
        """Groups in which a feasible row has a single 1, and a first guess for each variable."""
        return Hints()

    def scores(self, bits: Bools, *, repair: bool = True) -> Floats:
        """The exact value of each row's best answer; infinite if it has none. Less is better.

        That is a route's reduced cost, the slack of a set's rounded cut, or a solution's cost.
        Without ``repair``, only a feasible encoding has an answer.
        """
        scores = np.full(len(bits), np.inf)
        counted = np.ones(len(bits), np.bool_)
        if not repair and bits.size:
            counted = self._constraints.energies((bits.view(np.int8), self.bqm.variables)) < 0.5
        if counted.any():
            scores[counted] = self._scores(bits[counted], repair)
        return scores

    @cached_property
    def _constraints(self) -> "dimod.BinaryQuadraticModel":
        return self.constraints()

    def _scores(self, bits: Bools, repair: bool) -> Floats:
        """A model overrides this where it can decode all rows at once."""
        rows, places = np.unique(bits, axis=0, return_inverse=True)
        values = [self._answer_scores(self.decode(row[None])).min(initial=np.inf) for row in rows]
        return np.array(values)[places.ravel()]

    @abstractmethod
    def _answer_scores(self, answers: Answers) -> Floats:
        """What ``scores`` counts for each answer."""

    def decode_samples(self, samples: Any) -> Answers:
        """Decode a ``dimod.SampleSet``, or anything that ``dimod.as_samples`` takes."""
        return self.decode(read_bits(samples, list(self.bqm.variables)))


class PricingQubo(Qubo[Route, list[Route]]):
    """An answer is an elementary route, and its true cost is its reduced cost.

    The empty route costs 0 and is never decoded. A model of a neighbourhood, or with a soft term,
    may also cover routes that are beyond a limit, at what they would otherwise cost.
    """

    problem: PricingProblem

    def _answer_scores(self, answers: list[Route]) -> Floats:
        return self.problem.reduced_costs(answers)


class SeparationQubo(Qubo[Bools, Bools]):
    """An answer is a customer set S, as a row of flags over all nodes; it may be empty.

    Its true cost is the slack of its fractional cut: the value of the routes that touch S, less
    D(S) / K. The rounded cut is violated when that slack is below ceil(D(S) / K) - D(S) / K.
    Only for `violation` is the true cost the slack of the rounded cut itself.
    """

    problem: SeparationProblem

    def _answer_scores(self, answers: Bools) -> Floats:
        return np.where(answers.any(axis=1), 0.0 - self.problem.violations(answers), np.inf)


class SelectionQubo(Qubo[Choice, list[Choice]]):
    """An answer is a solution, as the ascending places of its routes; its true cost is theirs."""

    problem: SelectionProblem

    def _answer_scores(self, answers: list[Choice]) -> Floats:
        return self.problem.true_costs(answers)


AnyQubo = PricingQubo | SeparationQubo | SelectionQubo


def needs_of(qubo: SeparationQubo) -> Needs:
    """Read off the decoder, for a model in which no variable takes a customer out of the set."""
    count = qubo.bqm.num_variables
    # The first row has every variable on, and each further row all but one.
    sets = np.array([qubo.decode(row[None])[0] for row in ~np.eye(count + 1, count, -1, np.bool_)])
    return {v: np.flatnonzero(~sets[1:, v]).tolist() for v in np.flatnonzero(sets[0]).tolist()}


def read_bits(samples: Any, labels: Sequence[Any]) -> Bools:
    """Samples of bits or spins, with the variables in any order, as columns for ``labels``."""
    import dimod

    if isinstance(samples, dimod.SampleSet) and samples.variables == labels:
        return np.asarray(samples.record["sample"] > 0)
    try:
        values, found = dimod.as_samples(samples)
        if not len(values):
            return np.zeros((0, len(labels)), np.bool_)
        column = {label: index for index, label in enumerate(found)}
        return np.asarray(values[:, [column[label] for label in labels]] > 0)
    except KeyError as error:
        raise InputError(f"the samples lack the variable {error.args[0]!r}") from None
    except (TypeError, ValueError) as error:
        raise InputError(f"the samples cannot be read: {error}") from None


def distinct_rows(rows: NDArray[Cell]) -> NDArray[Cell]:
    """Each row once, in the order of first appearance."""
    if not rows.size:
        return rows[:1]
    packed = np.ascontiguousarray(rows)
    distinct = dict.fromkeys(packed.view(f"V{packed[0].nbytes}").ravel().tolist())
    return np.frombuffer(bytearray().join(distinct), rows.dtype).reshape(len(distinct), -1)


def dense_bqm(linear: Floats, pairs: Floats, offset: float = 0.0) -> "dimod.BinaryQuadraticModel":
    """A BQM on 0..n-1 with the energy ``offset + linear @ x + x @ pairs @ x``."""
    import dimod

    bqm, couplings = dimod.BinaryQuadraticModel("BINARY"), np.array(pairs, np.float64)
    bqm.add_linear_from_array(linear + couplings.diagonal())
    couplings.flat[:: len(couplings) + 1] = 0.0
    bqm.add_quadratic_from_dense(couplings)
    bqm.offset = offset
    return bqm


def form_bqm(form: Floats) -> "dimod.BinaryQuadraticModel":
    """The same for a quadratic form in ``(1, *x)``."""
    return dense_bqm(*Terms.of_form(form))
