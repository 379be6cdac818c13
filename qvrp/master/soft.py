"""The master without an LP: a route's value is exp(-reduced cost / heat), and duals are scaled
one by one until the values add up.

That maximises a smoothed dual function. Its duals are central where a basis's are extreme, and it
takes thousands of new routes at once. As the heat falls, they approach the LP's optimal ones.
"""

import numpy as np

from qvrp.master.duals import dual_value
from qvrp.master.restricted import Contents
from qvrp.master.rows import Rows
from qvrp.master.scaling import Incidence, Terms, collect, list_columns, scale
from qvrp.problem.arrays import Bools, Floats, Ints
from qvrp.problem.columns import Columns
from qvrp.problem.network import Network

_SWEEPS = 24  # over all duals between two pricings; new routes would undo more
_NEGLIGIBLE = 40  # heats; a route with such a reduced cost has no value to speak of
_FAINT = 12  # and from here it has none in a solution
_STEEPEST = 400  # heats below 0 that count, so that no sum overflows
_SORTING_SWEEPS = 20  # what setting the rows up costs


class SoftMaster:
    """Its rows are the customers', those that count routes, and capacity cuts, in that order.

    A cut counts the entries into its set. Scaling suits those, as a route has one or two.
    """

    def __init__(self, network: Network, contents: Contents) -> None:
        self._network, self._rows = network, contents.rows
        self.columns, self._costs = contents.columns, network.costs(contents.columns)
        self.duals = np.zeros(network.customers + len(self._rows))
        self.duals[: len(contents.duals)] = contents.duals
        self._first_cut = len(self.duals)
        self._place_cuts(np.zeros((0, network.customers + 1), np.bool_), np.zeros(0, np.int64))

    @property
    def value(self) -> float:
        plain, cuts = np.split(self.duals, [self._first_cut])
        return dual_value(self._network, self._rows, plain) + float(cuts @ self._needed)

    def stated(self) -> tuple[Rows, Floats]:
        """The rows and duals as the LP has them, where a cut counts the arcs inside its set."""
        plain, cuts = np.split(self.duals.copy(), [self._first_cut])
        sets, needed, cuts = self._sets[cuts > 0], self._needed[cuts > 0], cuts[cuts > 0]
        plain[: self._network.customers] += np.einsum("i,ij->j", cuts, sets[:, 1:])
        rows = Rows.entries(sets, needed, at_least=True, is_cut=True)
        return Rows.stack([self._rows, rows]), np.append(plain, -cuts)

    def reduced_costs(self, first: int = 0) -> Floats:
        columns, costs = self.columns[first:], self._costs[first:].copy()
        collect(self._terms, columns.table, columns.types, self.duals, costs)
        return costs

    def add(self, columns: Columns, most: int) -> float:
        """Returns their least reduced cost, or 0. Past ``most`` routes, the dearest give way."""
        if len(self.columns) > most:
            self.keep(np.argpartition(self.reduced_costs(), 3 * most // 4)[: 3 * most // 4])
        known = len(self.columns)
        self.columns = Columns.stack([self.columns, columns])
        self._costs = np.append(self._costs, self._network.costs(columns))
        return float(self.reduced_costs(known).min(initial=0.0))

    def keep(self, chosen: Bools | Ints) -> None:
        self.columns, self._costs = self.columns[chosen].trimmed(), self._costs[chosen]

    def drop_repeats(self) -> None:
        """Of the routes of one type through the same customers, the cheapest stays."""
        marks = np.random.default_rng(0).integers(2**40, size=self._network.customers + 1)
        marks[0] = 0
        keys = marks[self.columns.table].sum(axis=1) + self.columns.types
        order = np.argsort(self.reduced_costs(), kind="stable")
        self.keep(order[np.unique(keys[order], return_index=True)[1]])

    def add_cuts(self, sets: Bools, needed: Ints) -> None:
        """Those with no dual make way."""
        kept = self.duals[self._first_cut :] > 0
        plain, cuts = np.split(self.duals, [self._first_cut])
        self.duals = np.concatenate([plain, cuts[kept], np.zeros(len(sets))])
        self._place_cuts(np.vstack([self._sets[kept], sets]), np.append(self._needed[kept], needed))

    def support(self, heat: float) -> tuple[Columns, Floats]:
        """The routes that have a value to speak of, the greatest first, and their values."""
        costs = self.reduced_costs() / heat
        order = np.argsort(costs, kind="stable")[: np.count_nonzero(costs < _FAINT)]
        return self.columns[order], np.exp(-costs[order].clip(min=0))

    def settle(
        self, heat: float, radius: Floats | float, sweeps: int = _SWEEPS, pace: float = 1.0
    ) -> int:
        """Move each dual by at most ``radius``, and return the work."""
        customers, costs = self._network.customers, self.reduced_costs() / heat
        near, first = np.flatnonzero(costs < _NEGLIGIBLE), np.zeros(len(self.duals) + 2, np.int64)
        columns = self.columns[near]
        list_columns(self._terms, columns.table, columns.types, first, np.zeros(0, np.int32))
        listed = np.empty(first.cumsum(out=first)[-1], np.int32)
        if len(listed):
            list_columns(self._terms, columns.table, columns.types, first, listed)
        lower, upper = self.duals - radius, self.duals + radius
        at_least = np.append(self._rows.at_least, np.ones(len(self._needed), np.bool_))
        lower[customers:][at_least] = lower[customers:][at_least].clip(min=0)
        upper[customers:][~at_least] = upper[customers:][~at_least].clip(max=0)
        sides = np.concatenate([np.ones(customers), self._rows.sides, self._needed])
        self.duals, values = self.duals.copy(), np.exp(np.minimum(-costs[near], _STEEPEST))
        scale(
            Incidence(first[:-1], listed, sides, lower, upper),
            self.duals,
            values,
            heat,
            sweeps,
            pace,
        )
        return (_SORTING_SWEEPS + sweeps) * len(listed)

    def _place_cuts(self, sets: Bools, needed: Ints) -> None:
        self._sets, self._needed = sets, needed
        bits = np.packbits(np.pad(sets.T, ((0, 0), (0, -len(sets) % 64))), 1, bitorder="little")
        counted = self._rows.weights_of(np.arange(len(self._network.vehicles))) > 0
        words = np.frombuffer(bits.tobytes(), "<u8").reshape(len(bits), -(-len(sets) // 64))
        self._terms = Terms(np.ascontiguousarray(counted), words.astype(np.uint64))
