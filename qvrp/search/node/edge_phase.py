"""Before any route is priced: a bound, capacity cuts and duals from the LP over edges."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from qvrp.master.edge_lp import EdgeLp
from qvrp.master.lp.interface import NumericalTrouble
from qvrp.master.rows import Rows
from qvrp.problem.network import Network
from qvrp.runtime.stop import Stop
from qvrp.search.node.data import Node
from qvrp.search.state.first_bounds import fewest_routes
from qvrp.search.state.proof import Proof
from qvrp.search.state.scale import Scale
from qvrp.separation.heuristics import cuts_of_flows

_WINDOW = 8  # rounds over which progress is judged


def start_from_edges(
    root: Node,
    network: Network,
    proof: Proof,
    least_gain: float,
    stop: Stop,
    on_work: Callable[[int], None],
) -> None:
    """Add cuts until some rounds together gain less than ``least_gain`` of the bound."""
    unit = Scale.of(proof.level, None, network.customers).lp_unit
    lp = EdgeLp(network, fewest_routes(network), proof.cutoff, unit, stop)
    bounds, rng = [-np.inf] * _WINDOW, np.random.default_rng(0)
    with suppress(NumericalTrouble):
        while not root.bound >= proof.cutoff:
            flows, bound = lp.solve()
            root.bound = max(root.bound, bound)
            proof.raise_bound(root.bound)
            bounds.append(max(bound, bounds[-1]))
            on_work(lp.work + 300 * len(flows) ** 2)
            lp.work = 0
            if bounds[-1] - bounds[-1 - _WINDOW] <= least_gain * abs(bound):
                break
            sets, needed = cuts_of_flows(flows, network.loads, network.capacity, rng, stop)
            if not len(sets) and lp.priced_out:
                break
            lp.add_cuts(sets, needed)
        rows, duals, prices = lp.for_master()
        known = root.contents.rows
        duals = np.concatenate([prices, np.zeros(len(known)), duals])
        root.contents = root.contents._replace(rows=Rows.stack([known, rows]), duals=duals)
