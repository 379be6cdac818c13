"""The paper's pricing model, completed for cuts, branching and any costs."""

import numpy as np
from scipy import sparse

from qvrp.problem.arrays import Bools, Floats, Ints
from qvrp.qubo.pricing.slot_model import SlotModel
from qvrp_backends import Hints


class Slots(SlotModel):
    """x_vj says that slot j holds node v, the depot included. The energy is

        sum_j sum_uv c_uv x_uj x_v(j+1)  -  sum_S reward_S z_S
        + P sum_j (1 - sum_v x_vj)^2  +  P sum_v (y_v - sum_j x_vj)^2  +  P (load and cut terms)

    with the depot before the first slot and after the last. ``ArcCosts`` gives c, and ``Visits``
    the load and cut terms.
    """

    name = "slots"

    def indicators(self) -> sparse.csr_array:
        nodes = len(self.problem.demands)
        return sparse.eye_array(nodes, nodes + 1, k=1, format="csr")

    def slot_bits(self, nodes: Ints) -> Bools:
        return np.asarray(nodes[:, None] == np.arange(len(self.problem.demands)))

    def slot_variables(self, slot: int) -> list[tuple[str, str]]:
        return [
            (f"x_{v}_{slot}", f"slot {slot} holds {f'customer {v}' if v else 'the depot'}")
            for v in range(len(self.problem.demands))
        ]

    def hints(self) -> Hints:
        slots = map(self.slot_variables, range(1, self.slots + 1))
        return Hints(tuple(tuple(label for label, _ in slot) for slot in slots))

    def slot_equations(self) -> sparse.csr_array:
        one_node: Floats = np.array([[1.0, *[-1.0] * len(self.problem.demands)]])
        return sparse.csr_array(one_node)

    def slot_penalty(self, *, weighted: bool) -> Floats:
        one_node = self.slot_equations().toarray()
        return np.asarray((self.penalty if weighted else 1.0) * (one_node.T @ one_node))
