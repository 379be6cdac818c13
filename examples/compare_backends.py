"""Give simulated annealing, simulated QAOA and the random controls the same QUBOs."""

from pathlib import Path

import qvrp

study = qvrp.compare(
    Path(__file__).with_name("waste.vrp"),
    backends=["neal", "qaoa:aer"],
    experiments=["paired"],  # the default adds the paper's pricing and separation experiments
    paired_qubos=3,
    seeds=6,
    out="waste-study",
)

for summary in study.summaries:
    share = summary.estimates["optimal_share"]
    print(f"{summary.backend}: {share.mean:.0%} ± {share.margin:.0%} of the samples are optimal")
for verdict in study.verdicts:
    print(f"{verdict.measure}, {verdict.backend} against {verdict.control}: {verdict.finding}")
print("The report is waste-study/report.html")
