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


def needs_ascent(relaxation: Relaxation) -> bool:
    """Whether this is the untouched root of a large instance."""
    network, tuning = relaxation.network, relaxation.tuning
    rich = network.types_in_use > 1 or network.vehicles[0].timing is not None
    large = network.customers * (tuning.rich_weight if rich else 1) >= tuning.ascent_from
    return large and bool(tuning.heuristic_pricing) and not relaxation.node.spent


def ascend(relaxation: Relaxation, generator: ColumnGenerator, bounds: EarlyBounds) -> None:
    """Leaves the relaxation a master with the best routes found, and the duals to start from."""
    network, node, tuning = relaxation.network, relaxation.node, relaxation.tuning
    soft, routes = SoftMaster(network, node.contents), max(1, fewest_routes(network))
    most = tuning.soft_routes * network.customers
    reach = np.ones(len(soft.duals))  # a count's dual must keep up with all prices of a route
    reach[network.customers :] = network.customers / routes

    def round_of(role: Role, pricer: Pricer, heat: float) -> tuple[float, float]:
        """The least reduced cost found, and what the duals then gained."""
        found, _ = generator.ask(relaxation, role, pricer, soft.duals)
        floor, before = soft.add(found, most), soft.value
        for exact in bounds.if_due(relaxation, soft.duals, floor) if role != "exact" else ():
            soft.add(exact, most)
        relaxation.labeler.work += soft.settle(heat, radius=heat * reach)
        relaxation.on_work(relaxation.take_work())
        return floor, soft.value - before

    pricers = heuristic_pricers(relaxation, network.customers)
    shares = tuning.first_heat * tuning.cooling ** np.arange(tuning.heats)
    for turn, share in enumerate(shares.tolist()):
        heat = share * relaxation.typical_step
        pricer = pricers[-1] if share < tuning.thorough_heat else pricers[0]
        for _ in range(tuning.later_heat_rounds if turn else tuning.first_heat_rounds):
            floor, gain = round_of("heuristic", pricer, heat)
            calm, slow = floor > -tuning.calm_heats * heat, gain < tuning.slow_heats * routes * heat
            if relaxation.pruned or (calm and slow):
                break
    if network.customers >= tuning.ascent_from:
        exact, heat = (
            generator.exact_pricer(relaxation, network.customers),
            tuning.exact_heat * heat,
        )
        for _ in range(tuning.exact_heat_rounds):
            floor, _ = round_of("exact", exact, heat)
            if floor > -tuning.calm_heats * heat:
                break
        bounds.draw(relaxation, soft.duals, floor / 2)  # the last round has mended about half
    order = np.argsort(soft.reduced_costs(), kind="stable")
    best = order[: tuning.handed_routes * network.customers]
    relaxation.master = relaxation.new_master(node.contents._replace(duals=soft.duals))
    relaxation.master.add_columns(soft.columns[best])
