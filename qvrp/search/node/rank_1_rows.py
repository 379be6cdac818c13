"""Makes rows of rank-1 cuts, with the memory that the master's solution calls for."""

import numpy as np

from qvrp.master.restricted import Master
from qvrp.master.rows import Kind, Rows
from qvrp.problem.arrays import RouteTable
from qvrp.separation.rank_1 import Cuts, MemoryForm, least_memory


def add_rank_1(master: Master, cuts: Cuts, table: RouteTable, form: MemoryForm) -> None:
    """A cut with the same steps as an older one takes over its memory and its place."""
    rows, (count, nodes) = master.rows, cuts.steps.shape
    older = {
        (rows.steps[row].tobytes(), rows.wholes[row]): row
        for row in np.flatnonzero(
            (rows.kinds == Kind.RANK_1) & (rows.memories.any(axis=1) != (form == "edges"))
        )
    }
    kept = np.ones(len(rows) + count, np.bool_)
    memories, edges = np.full((count, nodes), form == "full"), []
    for index, (steps, whole) in enumerate(zip(cuts.steps, cuts.wholes.tolist(), strict=True)):
        known = np.zeros((nodes, nodes), np.bool_) if form == "edges" else memories[index][None]
        if (row := older.get((steps.tobytes(), whole))) is not None:
            kept[row], (one, other) = False, rows.edges[row].T
            if form == "edges":
                known[one, other] = known[other, one] = True
            else:
                known |= rows.memories[row]
        least_memory(table, steps, whole, known)
        if form == "edges":
            one, other = np.divmod(np.flatnonzero(known), nodes)
            edges.append(np.column_stack([one, other])[one < other])
    padded = np.zeros((count, max(map(len, edges), default=0), 2), np.int16)
    for place, listed in zip(padded, edges, strict=False):
        place[: len(listed)] = listed
    details = {"wholes": cuts.wholes, "memories": memories, "edges": padded}
    master.add_rows(
        Rows.of(Kind.RANK_1, cuts.steps, cuts.sides, at_least=False, is_cut=True, **details)
    )
    master.keep(rows=kept)
