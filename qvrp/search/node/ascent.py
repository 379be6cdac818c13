"""The root's first phase: column generation on the soft master, until its duals are good.

From poor duals the LP needs many rounds under windows or with a fleet, and slow ones on large
instances.
"""

import numpy as np

from qvrp.master.soft import SoftMaster
from qvrp.pricing import Pricer
from qvrp.runtime.tally import Role
from qvrp.search.node.columns import ColumnGenerator
from qvrp.search.node.early_bounds import EarlyBounds
from qvrp.search.node.pricers import heuristic_pricers
from qvrp.search.node.relaxation import Relaxation
from qvrp.search.state.first_bounds import fewest_routes
from qvrp.search.state.tuning import Tuning

# In typical steps. The heat falls whenever the duals have settled.
_HEATS = 0.25 * 0.78 ** np.arange(10)
_THOROUGH_FROM = 0.17  # this heat down, the best heuristic prices
_CALM = 8  # the duals have settled if no route is so many heats below 0,
_SLOW = 0.3  # and their value has risen by less than this many for each route
_FIRST_ROUNDS, _LATER_ROUNDS = 40, 10  # at most, at one heat
_KEPT = 30  # routes for each customer

# From this size on, the LP may not converge in a user's time, and the bound must not wait for it.
_LARGE = 200
_EXACT_ROUNDS = 6


def ascend(
    relaxation: Relaxation, generator: ColumnGenerator, bounds: EarlyBounds, tuning: Tuning
) -> None:
    """Leaves the relaxation a master with the best routes found, and the duals to start from."""
    network, node = relaxation.network, relaxation.node
    soft, routes, most = (
        SoftMaster(network, node.contents),
        fewest_routes(network),
        _KEPT * network.customers,
    )

    def round_of(role: Role, pricer: Pricer, heat: float) -> tuple[float, float]:
        """The least reduced cost found, and what the duals then gained."""
        found, _ = generator.ask(relaxation, role, pricer, soft.duals)
        floor, before = soft.add(found, most), soft.value
        for exact in bounds.if_due(relaxation, soft.duals, floor) if role != "exact" else ():
            soft.add(exact, most)
        relaxation.labeler.work += soft.settle(heat, radius=heat)
        relaxation.on_work(relaxation.take_work())
        return floor, soft.value - before

    pricers = heuristic_pricers(relaxation, tuning, network.customers)
    for share in _HEATS.tolist():
        heat = share * relaxation.typical_step
        for _ in range(_FIRST_ROUNDS if share == _HEATS[0] else _LATER_ROUNDS):
            floor, gain = round_of("heuristic", pricers[-(share < _THOROUGH_FROM)], heat)
            if relaxation.pruned or (floor > -_CALM * heat and gain < _SLOW * routes * heat):
                break
    if network.customers >= _LARGE:
        exact = generator.exact_pricer(relaxation, network.customers)
        for _ in range(_EXACT_ROUNDS):
            floor, _ = round_of("exact", exact, 3 * heat)
            if floor > -_CALM * 3 * heat:
                break
        bounds.draw(relaxation, soft.duals, floor / 2)
    best = np.argsort(soft.reduced_costs(), kind="stable")[: 3 * network.customers]
    relaxation.master = relaxation.new_master(node.contents._replace(duals=soft.duals))
    relaxation.master.add_columns(soft.columns[best])
