"""Find routes and prove them optimal, with simulated annealing in the loop."""

from pathlib import Path

import qvrp

instance = qvrp.read(Path(__file__).with_name("waste.vrp"))
result = qvrp.solve(instance, backend="neal", time_limit=60)

print(f"{result.status}: cost {result.cost}, lower bound {result.lower_bound}")
for route in result.routes:
    print("depot", *route, "depot", sep=" - ")
print(f"{result.pricing.sampler_columns} columns came from {result.backend}")
