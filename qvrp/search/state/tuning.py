"""Which devices the search uses, and how hard each tries. Tests force them on and off.

This is the one home of the search's thresholds. None can make an answer wrong. *Work* is counted in
comparisons of labels, a few nanoseconds each, and never read off a clock. A *step* is about what it
costs to go on to a near customer. A *gap* is what a node's value lacks of the cutoff.
"""

from dataclasses import dataclass, replace
from typing import Literal, Self

from qvrp.problem.options import Options


@dataclass(frozen=True, repr=False, eq=False)
class Tuning:
    """Users get the defaults."""

    # Column generation

    # From the cheapest up: labels kept in a bucket, arcs at a customer, and the margin in steps.
    heuristic_pricing: tuple[tuple[int, int, float], ...] = ((3, 16, 0.7), (24, 50, 3.0))
    light_work: int = 1_500_000  # exact labeling that takes less needs no heuristic before it,
    dear_work: int = 5_000_000  # and one that takes more is worth two, also in strong branching
    call_work: int = 300_000  # what the arrays of one pricing call cost to set up,
    arc_work: int = 20  # and so much more for each arc
    routes_per_call: int = 250  # the dense master takes them at little cost
    routes_by_types: float = 0.7  # each type's share of them falls with this power of their number
    few_routes: float = 0.1  # of the most that any type has found; a type with fewer
    longest_rest: int = 4  # sits out up to so many rounds
    known_routes: int = 200  # of the master, for a sampler to start from
    relax_resources: bool = True  # ignore those that do not bind, until the LP oversteps them
    middle_shift: float = 0.12  # how fast labeling's middle moves away from the busier direction
    least_half: float = 0.1  # share of the buckets that each direction keeps

    box: float = 0.5  # how far a dual may stray from the best ones at first, in steps
    fence: float = 2.0  # in the tree, a box of this radius becomes the node's fence
    fenced_gain: float = 0.05  # if doubling it can close no more of the gap
    plain_rounds: int = 10  # smoothing would slow the usual convergence within so many
    smoothing: float = 0.7  # the weight of the best duals after those
    unsmoothing: float = 3.0  # each miss multiplies the weight of the master's duals by this,
    least_smoothing: float = 0.1  # until that of the best ones falls below this

    # A poor incumbent says nothing of what progress to expect, so a gap counts only up to a share
    # of the node's value.
    pricing_gap: float = 0.02
    proving_gap: float = 0.01
    cutting_gap: float = 0.03
    tailing_columns: float = 0.6  # share of the gap; a heuristic that can gain no more is done
    tailing_bound: float = 0.08  # and so is exact pricing once its bound lacks no more
    settled: float = 0.03  # of the gap; an exact round that gains no more has only a bound to add

    columns_per_row: int = 6  # what the master keeps when it drops idle columns
    spare_rows: int = 150  # counted too, or one round would fill a master that has few cuts,
    spare_rows_per_customer: float = 1.5  # but no more than this
    crowding: float = 1.5  # it drops them at so many times that size,
    stalled_crowding: float = 4.0  # or this while its value stands still, lest they cycle

    # The root before its first LP

    # From so many customers on, the LP may not converge in a user's time. The root then begins
    # without one, and draws a bound before it.
    ascent_from: int = 150
    rich_weight: int = 4  # with times or a fleet, it begins so from this much fewer
    first_heat: float = 0.25  # in steps
    cooling: float = 0.78  # whenever the duals have settled
    heats: int = 10
    thorough_heat: float = 0.17  # from here down, the best heuristic prices
    calm_heats: float = 8  # the duals have settled if no route is so many heats below 0,
    slow_heats: float = 0.3  # and their value has risen by less than this many for each route
    first_heat_rounds: int = 40  # at most, from the poor first duals
    later_heat_rounds: int = 10
    exact_heat_rounds: int = 6
    exact_heat: float = 3.0  # times the last heat, since exact pricing finds wilder routes
    soft_routes: int = 30  # kept for each customer
    handed_routes: int = 3  # for each customer, to the LP

    # From so many customers on, the root also has its cuts and its bounds before the LP.
    large_from: int = 250
    large_heat: float = 0.12  # the first, in steps
    exact_heats: float = 0.035  # from here down, labels of one resource are compared exactly
    cold_heat: float = 0.009  # from here down, each heat gives a bound,
    last_loss: float = 1e-4  # until one lacks only this share of the master's value,
    last_heat: float = 0.005  # or the heat is below this
    overstepping: float = 0.1  # share of the routes; more bring in a resource that was left out
    large_rounds: int = 7  # so many with little gain end a heat, and so do four times as many
    reach: float = 0.7  # heats that a price may move in a round;
    reach_growth: float = 1.4  # that grows while it keeps its direction,
    most_reach: float = 6.0  # up to so many times
    large_sweeps: int = 80
    large_pace: float = 0.2  # of a sweep's steps; with whole ones, long routes' values swing
    large_degree: int = 12  # arcs at a customer; twice as many with times
    label_slack: float = 0.2  # in heats
    label_margin: float = 1.0  # in steps
    # One round in so many looks at all arcs; more often if the last such found far better routes.
    all_arcs_turns: tuple[int, int] = (10, 3)
    tightening_turn: int = 3  # one round in so many adds cuts, and forbids cycles
    large_seeds: int = 20  # of the cut heuristics
    cyclic_routes: int = 8  # for each vehicle; the cycles of those of most value are forbidden
    large_neighbours: tuple[int, int] = (10, 8)  # at most: while a resource is left out, or else
    bound_pause: float = 2.0  # times the work of a bound, until the next
    bound_loss: float = 5e-4  # of a bound; if its floors cost more, it is tried with lower prices,
    bound_margin: float = 0.2  # and all of them fall by this share of the floor for each route
    wary_from: int = 2000  # customers; the first bound then starts low, as a second try takes long

    # A bound for a run that is stopped early is due after the most of three amounts of work.
    early_bound_work: int = 100_000_000
    early_bound_pricings: int = 12  # exact ones, so that these bounds take a small share
    early_bound_growth: float = 0.25  # of all work before the last
    early_bound_tries: int = 3
    overshoot: float = 1.15  # prices fall by this much more than the floor asks, to pass it at once
    flat_load: float = 0.25  # of the mean, so that light customers' prices fall too

    # Cuts

    least_progress: float = 0.02  # share of the gap; rounds that close less are tailing off
    idle_cuts: int = 10  # more are worth building the LP again without them

    capacity_cuts: bool = True
    cut_heuristics: bool = True  # or else the sampler alone finds them
    capacity_cuts_per_round: int = 30
    capacity_stalls: int = 3  # rounds without progress that end them
    falls_per_stall: int = 4  # a fall tells less: pricing has found what it had missed
    root_seeds: int = 40  # of the cut heuristics
    tree_seeds: int = 10
    seeded_routes: int = 10  # a seed takes longer with more routes, so past these fewer are tried,
    least_seed_share: float = 0.4  # down to this share

    first_neighbours: int = 8
    prize_neighbours: int = 2  # where prizes decide, a cycle's customers need not be near
    great_prize: float = 30  # steps; from here on a prize decides more than the way does
    most_neighbours: int = 14

    rank_1_cuts: bool = True
    rank_1_per_round: int = 60
    finer_steps: bool = True  # thirds, quarters and fifths beside halves
    cut_memory: Literal["auto", "nodes", "edges"] = "auto"
    long_route: int = 16  # customers; edges keep labeling lighter there, nodes need fewer rounds
    most_for_edges: int = 250  # customers; a memory of edges takes room for every arc
    tailing_rounds: int = 2
    hasty_work: int = 1_200_000  # under this pricing work the LP sets the pace, so that
    haste: float = 1.8  # rounds are this much larger, and must gain this much more
    comfortable_work: int = 100_000_000  # no more rank-1 cuts once pricing takes this much
    rollback_work: int = 600_000_000  # and the last round is undone if it takes this much

    # Arc fixing and enumeration

    arc_fixing: bool = True
    hopeless_gap: float = 0.08  # of the bound; a wider one fixes next to nothing,
    few_customers: int = 20  # unless there are fewer than these
    gap_shrinkage: float = 0.75  # of its gap must be left before an attempt is made again
    fixing_pricings: int = 10  # an attempt may take the work of so many exact pricings,
    fixing_share: float = 0.25  # and this share of the work on the way from the root,
    most_fixing_work: int = 1_200_000_000  # up to this
    most_paths: int = 1_500_000  # in one attempt at enumeration; 0 turns it off
    least_paths: int = 100_000  # granted at once,
    work_per_path: int = 2000  # and one more for so much work on the way from the root

    # Incumbents

    warm_start: bool = True
    head_start: int = 130_000  # of the local search before the first LP, for each customer,
    head_start_customers: int = 200  # up to so many
    first_wait: int = 2000  # for each pair of customers, while it has no solution at all
    patience: int = 1_000_000  # for each customer; then PyVRP takes over if there is no solution
    tiny_customers: int = 15  # so few are likely to be proved before PyVRP has loaded,
    tiny_delay: int = 50_000_000  # so it starts only after this much work
    search_pace: float = 1.0  # of the solver's work; with more, the solver would often wait
    lone_pace: float = 0.35  # with one thread, where the solver always waits
    later_pace: float = 0.05  # to which either falls while the incumbent stands,
    wide_pace: float = 0.3  # but to no less than this share of itself
    wide_gap: float = 0.02  # at this gap, and in proportion under it
    hope: int = 60_000  # for each pair of customers; so much in vain quarters the pace,
    earned_hope: float = 0.5  # with this share of the work until the last improvement
    search_lead: int = 70_000  # for each customer: how far a thread runs ahead of what is due,
    first_spell: float = 0.15  # but at first this times the fourth power of their number

    diving_steps: int = 40  # in one search for a better incumbent; 0 turns it off
    refusals: int = 2  # how often one dive may refuse the route that the master likes best,
    refusing_customers: int = 100  # up to so many; with more, the list lacks too many routes,
    dive_noise: float = 0.7  # and each route's value counts by a random share, from this up
    first_dive_work: int = 2_500_000_000  # a root that takes this long may wait for its incumbent,
    early_dive_gap: float = 0.012  # if its gap is under this share of its value
    early_dive_growth: int = 3  # of the work, from one such dive to the next
    dive_growth: int = 4  # of the tree, from one dive to the next
    dive_gap: float = 0.006  # of the bound, at most; routes are listed within half of the gap,
    dive_gap_shares: tuple[float, ...] = (1, 0.6, 0.35, 0.15, 0.05)  # or less until they are few
    dive_paths: int = 300_000
    dive_routes: int = 15_000
    dive_pricings: int = 6  # listing them may take the work of so many exact pricings,
    dive_work: int = 20_000_000  # and this much more

    chosen_routes: int = 3000  # of a pool, for price-and-branch
    choosing_effort: float = 20.0  # in CP-SAT's deterministic seconds

    # The tree, workers and samplers

    fleet_gap: float = 0.005  # of the bound; above it, route counts are branched on before cuts,
    fleet_fraction: float = 0.02  # if one is this far from a whole number
    probed_candidates: int = 60  # by the LP alone; 1 turns strong branching off
    solved_candidates: int = 16  # at most, for an LP that solves each to its end
    sampled_candidates: int = 6  # sets from the separation sampler, beside those
    set_appeal: float = 1.5  # a set is costlier to get around than an edge
    least_gain: float = 1e-3  # of the gap, so that a child with none leaves the other a say
    priced_candidates: int = 2  # by heuristic pricing too, where exact pricing is dear
    probing_rounds: int = 3  # of that pricing

    parallel_from_work: int = 25_000_000  # about what processes take to start
    small_proof: int = 8  # times that; a proof with less work does without them
    worker_megabytes: int = 64  # at least; with less, most nodes would be handed back
    long_proof: int = 40  # and one with more waits for them
    backlog: int = 3  # jobs for each worker, so that one long node does not idle the others

    sampler_rounds: int = 20  # granted at the start
    sampler_share: float = 0.03  # of all later rounds
    default_sampling: tuple[int, float] = (1, 0.02)  # both, if the user asks nothing of the sampler
    home_turn: int = 25  # for each worker; one node in so many stays at home, for the sampler

    # The whole search

    pooling: bool = True  # of vehicle types that are alike
    certified: bool = False  # every bound and reduction is noted, in a form that can be checked

    def under(self, options: Options) -> Self:
        """Without the devices that the options rule out."""
        tuning = replace(self, certified=options.certificate is not None)
        if options.exact_pricer == "cpsat":  # the reference must not lean on labeling for proofs
            tuning = replace(tuning, arc_fixing=False, diving_steps=0)
        if options.exact_pricer == "cpsat" or options.pricing_model not in ("auto", "moves"):
            tuning = replace(tuning, finer_steps=False, cut_memory="nodes")  # all that they model
        if options.samples_by_default:
            rounds, share = self.default_sampling
            tuning = replace(tuning, sampler_rounds=rounds, sampler_share=share)
        if options.heuristics == "off":
            tuning = replace(
                tuning,
                warm_start=False,
                heuristic_pricing=(),
                cut_heuristics=False,
                rank_1_cuts=False,
                diving_steps=0,
                priced_candidates=1,
                sampler_share=1.0,
                parallel_from_work=2**62,  # the sampler is in this process
            )
        return tuning
