"""Which devices the search uses, and how much. Tests force them on and off; users get these.

Work is counted in comparisons of labels or sketches, a few nanoseconds each, and
never read off a clock.
"""

from dataclasses import dataclass, replace
from typing import Literal, Self

from qvrp.problem import CutForm
from qvrp.problem.options import Options


@dataclass(frozen=True)
class Tuning:
    warm_start: bool = True
    # From the cheapest up: labels kept in a bucket, arcs at a customer, and the margin in steps.
    heuristic_pricing: tuple[tuple[int, int, float], ...] = ((3, 16, 0.7), (24, 50, 3.0))
    relax_resources: bool = True  # ignore those that do not bind, until the LP oversteps them
    box: float = 0.5  # how far a dual may stray from the best ones at first, in steps
    tailing_columns: float = 0.6  # share of the gap; a heuristic that can gain no more is done
    tailing_bound: float = 0.08  # and so is exact pricing once its bound lacks no more
    routes_per_call: int = 250
    columns_per_row: int = 6  # the master drops idle columns past this many

    first_neighbours: int = 8
    most_neighbours: int = 14

    # Customers from which the root begins without an LP; a quarter as many with times or a fleet.
    ascent_from: int = 150

    capacity_cuts: bool = True
    cut_heuristics: bool = True  # or else the sampler alone finds them
    cut_form: CutForm = "edge"
    capacity_cuts_per_round: int = 30
    rank_1_cuts: bool = True
    rank_1_per_round: int = 60
    finer_steps: bool = True  # thirds, quarters and fifths beside halves
    cut_memory: Literal["auto", "nodes", "edges"] = "auto"
    least_progress: float = 0.02  # share of the gap; rounds that close less are tailing off
    tailing_rounds: int = 2
    comfortable_work: int = 100_000_000  # no more rank-1 cuts once pricing takes this much
    rollback_work: int = 600_000_000  # and the last round is undone if it takes this much

    arc_fixing: bool = True
    most_paths: int = 1_500_000  # in one attempt at enumeration; 0 turns it off

    rounding_share: float = 0.12  # of the root's work, for incumbents near its solutions
    diving_steps: int = 40  # in one search for a better incumbent; 0 turns it off

    fleet_gap: float = 0.005  # of the bound; above it, route counts are branched on before cuts
    probed_candidates: int = 60  # by the LP alone; 1 turns strong branching off
    priced_candidates: int = 2  # by heuristic pricing too,
    priced_from_work: int = 5_000_000  # where exact pricing takes this much

    parallel_from_work: int = 25_000_000  # about what processes take to start

    sampler_rounds: int = 20  # granted at the start
    sampler_share: float = 0.03  # of all later rounds

    def under(self, options: Options) -> Self:
        """Without the devices that the options rule out."""
        tuning = self
        if options.exact_pricer == "cpsat":  # the reference must not lean on labeling for proofs
            tuning = replace(tuning, arc_fixing=False, diving_steps=0)
        if options.exact_pricer == "cpsat" or options.pricing_model not in ("auto", "moves"):
            tuning = replace(tuning, finer_steps=False, cut_memory="nodes")  # all that they model
        if options.heuristics == "off":
            tuning = replace(
                tuning,
                warm_start=False,
                heuristic_pricing=(),
                cut_heuristics=False,
                rank_1_cuts=False,
                rounding_share=0.0,
                diving_steps=0,
                priced_candidates=1,
                sampler_share=1.0,
                parallel_from_work=2**62,  # the sampler is in this process
            )
        return tuning
