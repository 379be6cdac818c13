"""The pricing model in domain-wall encoding: one variable fewer in each slot."""

import numpy as np
from scipy import sparse

from qvrp.problem.arrays import Bools, Floats, Ints
from qvrp.qubo.pricing.penalties import wall_weight
from qvrp.qubo.pricing.slot_model import SlotModel


class DomainWall(SlotModel):
    """s_vj says that slot j holds customer v or one with a higher number.

    A sound slot reads 1...10...0, and its node is the number of ones. The energy is that of
    `slots` with x_vj = s_vj - s_(v+1)j, where s_0j = 1 and s_(n+1)j = 0. A slot's x then always
    add up to 1, and the one-node constraint gives way to a chain: W sum_v s_(v+1)j (1 - s_vj).
    """

    name = "domain-wall"

    @property
    def wall_penalty(self) -> float:
        """W. A penalty that the user gave as a number weighs the walls too."""
        return wall_weight(self.penalty, self.arcs) if isinstance(self.rule, str) else self.penalty

    def indicators(self) -> sparse.csr_array:
        nodes = len(self.problem.demands)
        return sparse.eye_array(nodes, format="csr") - sparse.eye_array(nodes, k=1, format="csr")

    def slot_bits(self, nodes: Ints) -> Bools:
        return np.asarray(nodes[:, None] > np.arange(self.problem.customers))

    def slot_variables(self, slot: int) -> list[tuple[str, str]]:
        return [
            (f"s_{v}_{slot}", f"slot {slot} holds customer {v} or a later one")
            for v in range(1, len(self.problem.demands))
        ]

    def slot_penalty(self, *, weighted: bool) -> Floats:
        nodes = len(self.problem.demands)
        chain = np.eye(nodes) - np.eye(nodes, k=1)
        chain[0, 0] = 0.0
        # Among the constraints, a broken wall must outweigh the forbidden arcs that it counts
        # negatively: at most n + 2 of them.
        return np.asarray(chain * (self.wall_penalty if weighted else nodes + 2))
