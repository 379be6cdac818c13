"""The variables of a slot model that depend on who is visited, but not on the order."""

import numpy as np
from scipy import sparse

from qvrp.problem import PricingProblem, Route
from qvrp.problem.arrays import Bools, Floats
from qvrp.qubo.pricing.sizes import Loads, counter_bits, counter_weights


class Visits:
    """y_v for each customer, the load bits w_k, and for each cut z_S with its counter u_Sk.

    A cut pays its reward when the route visits *any* customer of S. No quadratic term in y and
    z_S alone says that, so a counter takes up the visits after the first:

        sum(y_v for v in S) = z_S + sum(weight_k * u_Sk),   and u_Sk only with z_S.

    ``equations`` act on ``(1, *variables)``. The first n are the y_v, from which the slots
    subtract their visits; the load and the cuts follow.
    """

    def __init__(self, problem: PricingProblem, loads: Loads) -> None:
        self._loads = loads
        customers = range(1, problem.customers + 1)
        self.variables = [(f"y_{v}", f"customer {v} is visited") for v in customers]
        self._rows = [{v: 1} for v in customers]
        self._cuts: list[tuple[Bools, float, int, dict[int, int]]] = []

        load = self._add_counter("w", "the load", loads.bit_weights)
        carried = {v: -int(loads.demands[v]) for v in customers}
        self._rows.append({0: loads.least} | load | carried)
        for members, reward in zip(problem.reward_sets, problem.rewards.tolist(), strict=True):
            self._add_cut(members, reward)

        entries = [(at, *term) for at, row in enumerate(self._rows) for term in row.items()]
        rows, columns, values = np.array(entries, np.int64).T
        shape = (len(self._rows), len(self.variables) + 1)
        self.equations = sparse.csr_array((values.astype(np.float64), (rows, columns)), shape)

    def energy(self, penalty: float, *, rewarded: bool) -> Floats:
        """The terms among these variables, as a quadratic form in ``(1, *variables)``."""
        form: Floats = penalty * (self.equations.T @ self.equations).toarray()
        for _, reward, flag, counter in self._cuts:
            form[0, flag] -= rewarded * reward
            form[0, list(counter)] += penalty
            form[flag, list(counter)] -= penalty
        return form

    def encode(self, route: Route) -> Bools:
        visited = np.isin(np.arange(len(self._loads.demands)), route)
        load = int(self._loads.demands[visited].sum()) - self._loads.least
        bits = [*visited[1:], *counter_bits(load, self._loads.bit_weights)]
        for members, _, _, counter in self._cuts:
            count = int((members & visited).sum())
            bits += [count > 0, *counter_bits(max(count - 1, 0), list(counter.values()))]
        return np.array(bits, np.bool_)

    def _add_cut(self, members: Bools, reward: float) -> None:
        number, customers = len(self._cuts), np.flatnonzero(members).tolist()
        self.variables.append((f"z_{number}", f"the route visits any of {customers}"))
        flag = len(self.variables)
        weights = counter_weights(self._loads.most_customers(members) - 1)
        counter = self._add_counter(f"u_{number}", f"the further visits to cut {number}", weights)
        self._rows.append({flag: 1} | counter | dict.fromkeys(customers, -1))
        self._cuts.append((members, reward, flag, counter))

    def _add_counter(self, name: str, what: str, weights: list[int]) -> dict[int, int]:
        """New bits; returns the weight of each by its column."""
        start = len(self.variables) + 1
        self.variables += [
            (f"{name}_{bit}", f"adds {weight} to {what}") for bit, weight in enumerate(weights)
        ]
        return dict(enumerate(weights, start))
