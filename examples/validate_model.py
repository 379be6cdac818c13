"""Check a QUBO model against CP-SAT, on subproblems from a real run."""

from collections import Counter
from pathlib import Path

import qvrp

instance = qvrp.read(Path(__file__).with_name("waste.vrp"))
validation = qvrp.validate(instance, models="moves", customers=6)

print("ok" if validation.ok else "not ok")
for (claim, verdict), count in Counter((c.claim, c.verdict) for c in validation.checks).items():
    print(f"{claim}: {verdict} on {count} subproblems")
