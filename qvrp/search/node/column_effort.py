"""How hard column generation tries: which pricer is next, when it is done, and what to keep."""

import numpy as np

from qvrp.pricing import Pricer
from qvrp.runtime.tally import Role
from qvrp.search.node.pricers import heuristic_pricers
from qvrp.search.node.relaxation import Relaxation
from qvrp.search.node.smoothing import Smoother


class Escalation:
    """The pricers from the cheapest up. Each has its turn until it is spent."""

    def __init__(self, relaxation: Relaxation, exact: Pricer, exactly: bool) -> None:
        """Unless it is to end ``exactly``, the exact pricer only stands in for heuristics, or
        tries to prune."""
        self._relaxation, node = relaxation, relaxation.node
        self._pricers: list[tuple[Role, Pricer]] = []
        if node.pool is None and not relaxation.is_light:
            self._pricers += [("heuristic", pricer) for pricer in heuristic_pricers(relaxation)]
        self._exactly = exactly or not self._pricers
        self._pricers.append(("exact", exact))
        self._place = 0

    def turn(self) -> tuple[Role, Pricer] | None:
        """None once all are spent. Later heuristics take part only where exact pricing is dear."""
        relaxation = self._relaxation
        while self._place < len(self._pricers):
            role, pricer = self._pricers[self._place]
            if role == "exact":
                return (role, pricer) if self._exactly or relaxation.gap < 0 else None
            if self._place == 0 or relaxation.is_dear:
                return role, pricer
            self._place += 1
        return None

    def go_past(self, smoother: Smoother) -> None:
        """The pricer is spent. The box gives way first, unless its duals may prune the node."""
        may_prune = self._relaxation.gap < 0 and self._place < len(self._pricers) - 1
        if not may_prune and smoother.loosen():
            self._relaxation.solve()
        else:
            self._place += 1

    def spare_exact_pricer(self) -> None:
        """Its routes have moved the duals. If it is dear, the best heuristic tries again first."""
        if self._place > 0 and self._relaxation.is_dear:
            self._place -= 1


def has_tailed_off(relaxation: Relaxation, shortfall: float, gap: float) -> bool:
    """Whether a heuristic that can lower the master by ``shortfall`` is done."""
    return shortfall < relaxation.tuning.tailing_columns * abs(gap)


def has_settled(relaxation: Relaxation, gain: float, gap: float) -> bool:
    """Whether further exact rounds would raise the bound, and hardly move the master."""
    return gain < relaxation.tuning.settled * gap and not relaxation.master.pressing


def is_nearly_proved(relaxation: Relaxation) -> bool:
    """Whether the bound lacks only a small share of the gap to the master's value."""
    master, priced, tuning = relaxation.master, relaxation.priced, relaxation.tuning
    if priced is None or master.pressing:
        return False
    gap = min(relaxation.gap, tuning.proving_gap * priced.bound)
    return master.objective - priced.bound < tuning.tailing_bound * gap


def drop_idle_columns(relaxation: Relaxation, crowding: float) -> bool:
    """Once the master is ``crowding`` times too large, keep the columns of least reduced cost."""
    master, tuning = relaxation.master, relaxation.tuning
    spare = min(int(tuning.spare_rows_per_customer * master.network.customers), tuning.spare_rows)
    wanted = tuning.columns_per_row * (master.matrix.shape[1] + spare)
    if len(master.columns) <= crowding * wanted or master.artificial:
        return False
    costs = master.reduced_costs()
    master.keep(columns=costs <= max(np.partition(costs, wanted)[wanted], master.noise))
    return True
