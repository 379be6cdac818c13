"""The QUBO of one round on an instance, and its size."""

from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict

from qvrp.problem import Instance, PricingProblem
from qvrp.qubo import PRICING_MODELS, PricingQubo, SeparationQubo, pricing_qubo, separation_qubo
from qvrp.qubo.pricing.blocks import Census
from qvrp.qubo.pricing.penalties import Penalty
from qvrp.qubo.pricing.slot_model import SlotModel
from qvrp.runtime.errors import InputError


class QuboSize(BaseModel):
    """Coefficients are given by magnitude, and zeros do not count. Only slot models have one P."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    instance: str
    customers: int
    variables: int
    couplings: int
    density: float
    smallest_coefficient: float
    largest_coefficient: float
    penalty: float | None


def qubo_of_round(
    instance: Instance,
    model: str,
    *,
    number: int,
    variables: int | None,
    penalty: Penalty,
    seed: int,
    time_limit: float,
) -> PricingQubo | SeparationQubo:
    """The model of the pricing or separation round ``number``, from 1, of a classical run."""
    if model not in PRICING_MODELS:
        support = _recorded(instance, "separation", number, seed, time_limit)
        return separation_qubo(model, support, variables=variables, seed=seed)
    if number == 1:
        problem = first_round(instance)
    else:
        problem = _recorded(instance, "pricing", number, seed, time_limit).problem
    return pricing_qubo(model, problem, variables=variables, seed=seed, penalty=penalty)


def first_round(instance: Instance) -> PricingProblem:
    """With single-customer routes alone, each price is a round trip, and no LP is needed."""
    prices = instance.distances[0] + instance.distances[:, 0]
    arc_costs = instance.distances - (prices[:, None] + prices) / 2
    np.fill_diagonal(arc_costs, np.inf)
    loads = {"demands": instance.loads, "capacity": instance.load_limit}
    return PricingProblem.model_validate({"arc_costs": arc_costs, "prices": prices, **loads})


def size_of(qubo: PricingQubo | SeparationQubo, name: str) -> QuboSize:
    """Slot models are counted without being built."""
    census = qubo.census() if isinstance(qubo, SlotModel) else Census.of_bqm(qubo.bqm)
    return QuboSize(
        instance=name,
        customers=qubo.problem.customers,
        variables=census.variables,
        couplings=census.couplings,
        density=census.density,
        smallest_coefficient=census.smallest,
        largest_coefficient=census.largest,
        penalty=qubo.penalty if isinstance(qubo, SlotModel) else None,
    )


def _recorded(instance: Instance, kind: str, number: int, seed: int, time_limit: float) -> Any:
    from qvrp.search.subproblems import record

    run = record(
        instance,
        seed=seed,
        cuts=True,
        time_limit=time_limit,
        enough=lambda so_far: len(getattr(so_far, kind)) >= number,
    )
    rounds = getattr(run, kind)
    if number > len(rounds):
        raise InputError(f"there is no {kind} round {number}: the run had {len(rounds)}")
    return rounds[number - 1]
