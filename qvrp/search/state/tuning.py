"""Which devices the search uses, and how much. Tests force them on and off; users get these.

Work is counted in comparisons of labels, a few nanoseconds each, and never read off a clock.
"""

from dataclasses import dataclass

from qvrp.problem import CutForm


@dataclass(frozen=True)
class Tuning:
    warm_start: bool = True
    heuristic_pricing: bool = True
    smoothing: float = 0.85
    routes_per_call: int = 60
    columns_per_row: int = 5  # the master drops idle columns past this many

    first_neighbours: int = 8
    most_neighbours: int = 14

    capacity_cuts: bool = True
    cut_form: CutForm = "edge"
    capacity_cuts_per_round: int = 30
    subset_row_cuts: bool = True
    subset_rows_per_round: int = 60
    least_progress: float = 0.02  # share of the gap; rounds that close less are tailing off
    tailing_rounds: int = 2
    comfortable_work: int = 250_000_000  # no more subset-row cuts once pricing takes this much
    rollback_work: int = 1_000_000_000  # and the last round is undone if it takes this much
    bounded_from_work: int = 5_000_000  # completion bounds pay from here on

    arc_fixing: bool = True
    most_paths: int = 1_500_000  # in one attempt at enumeration; 0 turns it off

    diving_steps: int = 60  # in one search for a better incumbent; 0 turns it off

    probed_candidates: int = 16  # by the LP alone; 1 turns strong branching off
    priced_candidates: int = 2  # by heuristic pricing too

    sampler_rounds: int = 20  # granted at the start
    sampler_share: float = 0.03  # of all later rounds
