"""minorminer with a real time-out. Its own is soft, so it runs in a process that can be killed."""

from collections.abc import Iterable
from functools import partial

import minorminer

from qvrp_backends.backend import Request
from qvrp_backends.child import call_in_child

Edge = tuple[int, int]

_SOFT_SHARE = 0.6  # minorminer is told of less time, so that it can hand back what it has


def find_embedding(
    size: int, edges: Iterable[Edge], couplers: Iterable[Edge], seconds: float, request: Request
) -> dict[int, list[int]]:
    """A chain for each variable below ``size``, or nothing if the search failed in the time."""
    search = partial(
        minorminer.find_embedding,
        [*sorted(edges), *((v, v) for v in range(size))],  # loops keep lone variables in
        list(couplers),
        random_seed=0,
        timeout=seconds * _SOFT_SHARE,
        chainlength_patience=2,
    )
    try:
        return dict(call_in_child(search, "minorminer", request.stop, seconds))
    except TimeoutError:
        return {}
