"""Running counts of what pricing and separation did. Results hold frozen copies."""

from dataclasses import dataclass


@dataclass
class Tally:
    """The counts of one kind of subproblem. ``found`` means columns or cuts that the LP took."""

    exact_calls: int = 0
    exact_seconds: float = 0.0
    heuristic_calls: int = 0
    heuristic_found: int = 0
    heuristic_seconds: float = 0.0
    sampler_rounds: int = 0
    sampler_found: int = 0
    sampler_seconds: float = 0.0

    # The rest is kept by the sampled pricer or separator, which alone sees the QUBOs.
    model: str | None = None
    sampler_calls: int = 0
    samples: int = 0
    max_variables: int = 0
    sampler_failure: str | None = None
