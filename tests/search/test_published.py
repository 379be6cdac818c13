"""Published LP bounds (Wagner and Liers, Table 1) and optima (CVRPLIB)."""

import csv

import pytest

import qvrp

LP_BOUNDS = {
    "eil7": 114.000,
    "eil13": 264.000,
    "P-n16-k8": 441.000,
    "P-n19-k2": 204.286,
    "P-n20-k2": 212.000,
    "P-n22-k8": 589.667,
    "E-n22-k4": 373.708,
    "P-n23-k8": 521.536,
    "E-n30-k3": 484.097,
    "E-n31-k7": 376.818,  # as the file declares its matrix; the paper reads it as LOWER_COL
    "A-n32-k5": 758.432,
}


def find(instances, name):
    return qvrp.read(next(instances.rglob(f"{name}.vrp")))


@pytest.mark.parametrize("name", LP_BOUNDS)
def test_the_papers_lp_bounds(instances, name):
    result = qvrp.bound(find(instances, name), backend="none")
    assert result.status == "converged"
    assert result.lower_bound == pytest.approx(LP_BOUNDS[name], abs=5e-4)


@pytest.mark.parametrize(
    "name", ["A-n32-k5", "A-n37-k6", "B-n34-k5", "E-n13-k4", "E-n30-k3", "E-n31-k7", "P-n22-k8"]
)
def test_optima_with_a_free_fleet_and_with_exactly_k_routes(instances, name):
    with (instances / "optima.csv").open(newline="") as file:
        row = next(row for row in csv.DictReader(file) if row["instance"] == name)
    instance, routes = find(instances, name), int(row["k"])
    free = qvrp.solve(instance)
    assert (free.status, free.cost) == ("optimal", int(row["optimum_free_fleet"]))
    fixed = qvrp.solve(instance.replace(vehicles=routes, min_vehicles=routes))
    assert (fixed.status, fixed.cost) == ("optimal", int(row["optimum_exactly_k"]))
    assert len(fixed.routes) == routes
