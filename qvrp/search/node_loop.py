"""One node: solve the LP, price, separate, branch."""

from qvrp.master.lp import NumericalTrouble
from qvrp.search.branching import decisions_around, whole_routes
from qvrp.search.columns import drop_idle_columns, generate_columns
from qvrp.search.cutting import Cutter
from qvrp.search.diving import dive
from qvrp.search.node import Node
from qvrp.search.pseudo_costs import PseudoCosts
from qvrp.search.reduction import drop_forbidden_routes, reduce
from qvrp.search.relaxation import Relaxation
from qvrp.search.strong_branching import branch
from qvrp.stop import TooHard


def price_and_cut(relaxation: Relaxation) -> None:
    """Raise the node's bound until it is pruned or only branching will help."""
    cutter = Cutter(relaxation)
    while True:
        try:
            drop_forbidden_routes(relaxation)
            generate_columns(relaxation, exactly=False)
            if not relaxation.pruned and cutter.add_capacity_cuts():
                continue
            generate_columns(relaxation, exactly=True)
        except TooHard:
            cutter.back_off()
            continue
        relaxation.run.offer(whole_routes(relaxation.master))
        if relaxation.pruned:
            return
        if not (reduce(relaxation) or cutter.tighten() or dive(relaxation)):
            return


def children(relaxation: Relaxation, pseudo_costs: PseudoCosts) -> list[Node]:
    node, master = relaxation.node, relaxation.master
    if relaxation.pruned:
        return []
    if master.artificial:  # exact pricing has found nothing, and yet has not pruned the node
        raise NumericalTrouble
    drop_idle_columns(master, relaxation.run.tuning.columns_per_row, slack=1.0)
    master.keep(rows=~(master.rows.is_cut & master.slack_rows()))
    node.contents = master.contents()
    if (routes := whole_routes(master)) is not None:
        return [node.child(decision) for decision in decisions_around(routes, master.rows)]
    with relaxation.run.timing("strong branching"):
        return branch(relaxation, pseudo_costs)
