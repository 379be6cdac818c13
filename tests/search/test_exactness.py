"""The whole solver against exhaustive search and CP-SAT, with each device forced on in turn."""

from collections import Counter
from functools import cache

import pytest

from benchmarks import cpsat_model
from qvrp.problem.options import Options
from qvrp.problem.solution import faults
from qvrp.search.api import run_solve
from qvrp.search.state.tuning import Tuning
from tests.oracles import exhaustive_optimum, plane_instance, random_instance
from tests.rich import full_instance, rich_instance, rich_optimum

BARE = {
    "warm_start": False,
    "heuristic_pricing": (),
    "box": float("inf"),
    "first_neighbours": 1,
    "most_neighbours": 1,
    "capacity_cuts": False,
    "rank_1_cuts": False,
    "arc_fixing": False,
    "diving_steps": 0,
    "probed_candidates": 1,
}
CUTTING = BARE | {"rank_1_cuts": True, "least_progress": 1e-9}
FENCED = {"box": 0.02, "fence": 0.02, "fenced_gain": 10.0, "probed_candidates": 4}
SAMPLING = {"warm_start": False, "default_sampling": (20, 0.03)}

# Four customers without demand: with cuts and no neighbourhoods, labeling takes a minute.
CRAWLING = 19007
LARGE = {"warm_start": False, "ascent_from": 0, "large_from": 0, "first_neighbours": 2}
LARGE |= {"large_degree": 1, "large_rounds": 2, "cooling": 0.4}

# Name: the devices, the options, the number of instances, and a part of the solver that must run.
SETTINGS = {
    "branching alone": (BARE, {}, 120, "strong branching"),
    "edge cuts": (BARE | {"capacity_cuts": True}, {}, 40, "heuristic separation"),
    "growing neighbourhoods": (BARE | {"most_neighbours": 9}, {}, 40, "exact pricing"),
    "rank-1 cuts": (CUTTING, {}, 40, "rank-1 separation"),
    "edge memory": (CUTTING | {"cut_memory": "edges"}, {}, 40, "rank-1 separation"),
    "ascent": (BARE | {"ascent_from": 0, "heuristic_pricing": ((2, 4, 1),)}, {}, 20, "dual ascent"),
    "boxes": (BARE | {"box": 0.05}, {"lp": "glop"}, 20, "master LP"),
    "rollback": (CUTTING | {"rollback_work": 1}, {}, 40, "rank-1 separation"),
    "arc fixing": (BARE | {"arc_fixing": True, "most_paths": 0}, {}, 40, "arc fixing"),
    "enumeration": (BARE | {"arc_fixing": True}, {}, 60, "enumeration"),
    "diving": (BARE | {"diving_steps": 20}, {}, 40, "diving"),
    "strong branching": (BARE | {"probed_candidates": 6}, {}, 30, "strong branching"),
    "dropping": (
        BARE | {"heuristic_pricing": ((1, 3, 0.5),), "columns_per_row": 1},
        {},
        40,
        "heuristic pricing",
    ),
    "glop": (BARE | {"probed_candidates": 4}, {"lp": "glop"}, 40, "strong branching"),
    "cpsat": (CUTTING | {"first_neighbours": 9}, {"exact_pricer": "cpsat"}, 8, "exact pricing"),
    "everything, sampled": (SAMPLING, {"backend": "neal"}, 30, "sampler pricing"),
    "heuristics off": ({}, {"backend": "neal", "heuristics": "off"}, 12, "sampler pricing"),
    "defaults": ({}, {}, 15, "warm start"),
    "highs": (CUTTING | {"probed_candidates": 4}, {"lp": "highs"}, 30, "strong branching"),
    "large root": (LARGE, {}, 30, "dual ascent"),
    "fences": (CUTTING | FENCED, {}, 40, "strong branching"),
}


def agree(instance, result, oracle=exhaustive_optimum):
    optimum = oracle(instance)
    if optimum is None:
        assert (result.status, result.routes) == ("infeasible", ())
        assert result.infeasibility
        return
    assert result.status == "optimal"
    assert not faults(instance, result.routes, result.route_vehicles)
    assert result.cost == pytest.approx(optimum, rel=0 if instance.integer_costs else 1e-7, abs=0)
    assert all(moment.lower_bound <= optimum * (1 + 1e-12) for moment in result.history)


@pytest.mark.parametrize(
    ("draw", "oracle"),
    [
        (random_instance, exhaustive_optimum),
        (rich_instance, rich_optimum),
        (full_instance, rich_optimum),
    ],
    ids=["plain", "rich", "full"],
)
@pytest.mark.parametrize("name", SETTINGS)
@pytest.mark.parametrize("share", [0.4, pytest.param(1.5, marks=pytest.mark.slow)])
def test_solve_agrees_with_exhaustive_search(name, draw, oracle, share):
    devices, options, count, part = SETTINGS[name]
    first = 1000 * list(SETTINGS).index(name) + 500 * (share > 1)
    parts = Counter()
    for seed in range(first, first + 400):  # few of these instances get past their root
        if parts[part] and seed - first >= share * count:
            break
        if (seed, draw) == (CRAWLING, random_instance):
            continue
        instance = draw(seed)
        result = run_solve(instance, Options(**{"backend": "none"} | options), Tuning(**devices))
        try:
            agree(instance, result, oracle)
        except AssertionError as error:
            error.add_note(f"seed {seed}")
            raise
        parts.update(list(result.seconds_by_part))
    assert parts[part]


@pytest.mark.slow
def test_solve_agrees_where_labeling_crawls():
    instance, (devices, options, *_) = random_instance(CRAWLING), SETTINGS["highs"]
    agree(instance, run_solve(instance, Options(backend="none", **options), Tuning(**devices)))


@cache
def solved_by_cpsat(seed):
    instance = plane_instance(seed, customers=12, stops=4)
    answer = cpsat_model.solve(instance, seconds=600)
    assert answer["status"] == "optimal"
    return instance, answer["cost"]


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in SETTINGS if name != "cpsat"])
def test_solve_agrees_with_the_direct_cpsat_model(name):
    devices, options, *_ = SETTINGS[name]
    for instance, optimum in map(solved_by_cpsat, range(3)):
        result = run_solve(instance, Options(**{"backend": "none"} | options), Tuning(**devices))
        assert (result.status, result.cost) == ("optimal", optimum)
