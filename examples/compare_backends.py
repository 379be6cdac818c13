"""Set simulated annealing against simulated QAOA, on the same route selection QUBOs."""

from pathlib import Path

import qvrp

study = qvrp.compare(
    Path(__file__).with_name("waste.vrp"),
    backends=["neal", "qaoa:aer,mixer=xy"],
    experiments=["ladder"],  # the default adds the paper's experiments
    tasks=["selection"],
    sizes=[8, 12],
    out="waste-study",
)

for entry in study.ladder:
    bound = "under " if entry.missed else ""
    print(f"{entry.variables} variables, {entry.backend}: {bound}{entry.hit_rate:.2%} of shots hit")
for matchup in study.matchups:
    if matchup.measure == "hit_rate":
        print(
            f"{matchup.variables} variables, {matchup.first} against {matchup.second}: "
            f"{matchup.finding} (ratio {matchup.low:.3g} to {matchup.high:.3g})"
        )
print("The report is waste-study/report.html")
