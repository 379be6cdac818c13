"""minorminer with a real time-out. Its own is soft, so it runs in a process that can be killed."""

from collections.abc import Iterable
from functools import partial

import minorminer

from qvrp_backends.child import call_in_child
from qvrp_backends.request import Request

Edge = tuple[int, int]

_SOFT_SHARE = 0.6  # minorminer is told of less time, so that it can hand back what it has


def find_embedding(
    size: int, edges: Iterable[Edge], couplers: Iterable[Edge], seconds: float, request: Request
) -> dict[int, list[int]]:
    """A chain for each variable below ``size``, or nothing if the search failed in the time."""
    source = [*sorted(edges), *((v, v) for v in range(size))]  # loops keep lone variables in
    search = partial(_search, source, list(couplers), seconds * _SOFT_SHARE)
    try:
        return call_in_child(search, "minorminer", request.stop, seconds)
    except TimeoutError:
        return {}


def _search(source: list[Edge], target: list[Edge], seconds: float) -> dict[int, list[int]]:
    options = {"random_seed": 0, "timeout": seconds, "chainlength_patience": 2}
    return dict(minorminer.find_embedding(source, target, **options))
