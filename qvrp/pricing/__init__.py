"""Pricers find routes of negative reduced cost. They are tried in order, the exact one last."""

from typing import NamedTuple, Protocol

from qvrp.problem import PricingProblem, Route


class Priced(NamedTuple):
    """Improving routes, the best first, and what the search proved.

    No route has a reduced cost below ``floor``, which is at most 0. Only a search that ran to its
    end has a floor.
    """

    routes: list[Route]
    floor: float | None = None


class Pricer(Protocol):
    def price(self, problem: PricingProblem) -> Priced: ...
