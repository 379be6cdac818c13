"""The JSON form of a QUBO. It holds all that decoding needs, so no instance file is read again."""

import json
import math
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from qvrp.problem import PricingProblem, Route, SeparationProblem
from qvrp.problem.arrays import Bools
from qvrp.problem.frozen import explain
from qvrp.qubo import SEPARATION_MODELS, PricingQubo, SeparationQubo, pricing_qubo
from qvrp.qubo.model import read_bits
from qvrp.qubo.pricing.edits import Edit
from qvrp.qubo.pricing.moves import Moves
from qvrp.runtime.errors import InputError

if TYPE_CHECKING:
    import dimod

FORMAT_VERSION = 1


class Decoded(NamedTuple):
    """A route with its reduced cost, or a set with the slack of its rounded capacity cut.

    A negative value means an improving route or a violated cut.
    """

    customers: tuple[int, ...]
    value: float


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)


class _Variable(_Part):
    label: str
    meaning: str


class _Decoder(_Part):
    """What the model chose, and the subproblem does not tell.

    `moves` has a ``base`` route and an edit for each variable. In the separation models a customer
    is in S when all the variables that it ``needs`` are 1; one that is not listed never is.
    """

    base: Route = ()
    edits: tuple[tuple[int, int, Route], ...] = ()
    needs: dict[int, tuple[int, ...]] = {}


class StoredQubo(_Part):
    """An exported model. ``quadratic`` holds two positions in ``variables`` and a coefficient."""

    format: Literal["qvrp-qubo"]
    format_version: Literal[1]
    model: Literal["slots", "domain-wall", "moves", "fractional", "rounded"]
    instance: str
    variables: tuple[_Variable, ...]
    offset: float
    linear: tuple[float, ...]
    quadratic: tuple[tuple[int, int, float], ...]
    problem: dict[str, Any]
    decoder: _Decoder

    @classmethod
    def of(cls, qubo: PricingQubo | SeparationQubo, model: str, instance: str) -> Self:
        bqm = labelled(qubo.bqm)
        linear, quadratic, offset = bqm.to_numpy_vectors(list(bqm.variables), sort_indices=True)
        named = zip(bqm.variables, qubo.meanings(), strict=True)
        fields = {
            "format": "qvrp-qubo",
            "format_version": FORMAT_VERSION,
            "model": model,
            "instance": instance,
            "variables": [{"label": label, "meaning": meaning} for label, meaning in named],
            "offset": offset,
            "linear": linear.tolist(),
            "quadratic": list(zip(*(column.tolist() for column in quadratic), strict=True)),
            "problem": plain_fields(qubo.problem),
            "decoder": _decoder_of(qubo),
        }
        return cls.model_validate(fields)

    @model_validator(mode="after")
    def _check(self) -> Self:
        count = len(self.variables)
        if len(self.linear) != count or len({v.label for v in self.variables}) != count:
            raise ValueError("each variable needs a label of its own and one linear coefficient")
        if not all(0 <= i < count and 0 <= j < count and i != j for i, j, _ in self.quadratic):
            raise ValueError("a quadratic term must name two different variables")
        return self

    @cached_property
    def bqm(self) -> "dimod.BinaryQuadraticModel":
        import dimod

        labels = [variable.label for variable in self.variables]
        bqm = dimod.BinaryQuadraticModel("BINARY")
        bqm.add_linear_from(zip(labels, self.linear, strict=True))
        bqm.add_quadratic_from((labels[i], labels[j], bias) for i, j, bias in self.quadratic)
        bqm.offset = self.offset
        return bqm

    def decode(self, samples: Any) -> list[Decoded]:
        """The distinct feasible answers among the samples, scored exactly, the best first.

        Samples are a ``dimod.SampleSet``, dicts by label, or rows in the order of ``variables``.
        """
        return self._decode(self._bits(samples))

    def _bits(self, samples: Any) -> Bools:
        import dimod

        labels: list[Any] = [variable.label for variable in self.variables]
        try:
            values, found = dimod.as_samples(samples)
        except (TypeError, ValueError) as error:
            raise InputError(f"the samples cannot be read: {error}") from None
        if not np.isin(values, (-1, 0, 1)).all():
            raise InputError("the samples must hold bits (0, 1) or spins (-1, 1)")
        if len(values) and set(found) == set(range(len(found))):
            if len(found) != len(labels):
                raise InputError(f"a sample has {len(found)} values for {len(labels)} variables")
            labels = list(range(len(labels)))
        return read_bits((values, found), labels)

    def _decode(self, bits: Bools) -> list[Decoded]:
        if self.model in SEPARATION_MODELS:
            support = SeparationProblem(**self.problem)
            sets = np.zeros((len(bits), len(support.demands)), np.bool_)
            for customer, needed in self.decoder.needs.items():
                sets[:, customer] = bits[:, needed].all(axis=1)
            sets = np.unique(sets[sets.any(axis=1)], axis=0)
            answers = [tuple(np.flatnonzero(flags).tolist()) for flags in sets]
            values = 0.0 - support.violations(sets)
        else:
            problem = pricing_problem(self.problem)
            answers = self._pricing_model(problem).decode(bits)
            values = problem.reduced_costs(answers)
        found = map(Decoded, answers, values.tolist())
        return sorted((one for one in found if one.value < math.inf), key=lambda one: one[::-1])

    def _pricing_model(self, problem: PricingProblem) -> PricingQubo:
        if self.model == "moves":
            qubo: PricingQubo = Moves(
                problem, self.decoder.base, [Edit(*edit) for edit in self.decoder.edits]
            )
        else:
            qubo = pricing_qubo(self.model, problem)
        if len(qubo.meanings()) != len(self.variables):
            raise ValueError("the variables are not those of the problem")
        return qubo


def parse_qubo(text: str) -> StoredQubo:
    try:
        fields = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not JSON: {error}") from None
    if not isinstance(fields, dict) or fields.get("format") != "qvrp-qubo":
        raise InputError("this is not a QUBO that qvrp exported")
    if (version := fields.get("format_version")) != FORMAT_VERSION:
        raise InputError(f"the format version is {version!r}; this qvrp reads {FORMAT_VERSION}")
    try:
        stored = StoredQubo.model_validate(fields)
        # A file whose parts do not fit together fails here, and not after the sampling is paid for.
        stored.decode(np.ones((1, len(stored.variables)), np.int8))
    except ValidationError as error:
        raise InputError(explain(error)) from None
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:
        raise InputError(f"the problem or its decoder is damaged ({error})") from None
    return stored


def labelled(bqm: "dimod.BinaryQuadraticModel") -> "dimod.BinaryQuadraticModel":
    """A copy in which numbered variables have names, as LP files need."""
    names = {v: f"v_{v}" for v in bqm.variables if not isinstance(v, str)}
    return bqm.relabel_variables(names, inplace=False)


def plain_fields(problem: PricingProblem | SeparationProblem) -> dict[str, Any]:
    """The fields as strict JSON has them: a forbidden arc costs null; empty tables are left out."""
    fields = {name: value for name, value in problem.model_dump(mode="json").items() if value != []}
    if isinstance(problem, PricingProblem):
        costs = problem.arc_costs.astype(object)
        costs[~problem.allowed] = None
        fields["arc_costs"] = costs.tolist()
    return fields


def pricing_problem(fields: dict[str, Any]) -> PricingProblem:
    """Undoes ``plain_fields``."""
    costs = [[math.inf if cost is None else cost for cost in row] for row in fields["arc_costs"]]
    return PricingProblem(**fields | {"arc_costs": costs})


def _decoder_of(qubo: PricingQubo | SeparationQubo) -> _Decoder:
    if isinstance(qubo, Moves):
        return _Decoder(base=qubo.base, edits=tuple(qubo.edits))
    if isinstance(qubo, PricingQubo):
        return _Decoder()
    count = qubo.bqm.num_variables
    # The first row has every variable on, and each further row all but one.
    sets = np.array([qubo.decode(row[None])[0] for row in ~np.eye(count + 1, count, -1, np.bool_)])
    needs = {
        v: tuple(np.flatnonzero(~sets[1:, v]).tolist()) for v in np.flatnonzero(sets[0]).tolist()
    }
    return _Decoder(needs=needs)
