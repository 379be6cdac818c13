"""What a reader found in a file, before the user's overrides make it an instance."""

from dataclasses import dataclass

import numpy as np

from qvrp.problem import MAX_NODES, Instance
from qvrp.problem.arrays import Floats, Ints
from qvrp.runtime.errors import InputError


@dataclass
class Draft:
    """The fields of ``Instance``, depot first. ``places`` say where each demand was written."""

    distances: Floats
    demands: Floats
    capacity: float | None = None
    vehicles: int | None = None
    min_vehicles: int = 0
    name: str = ""
    coordinates: Floats | None = None
    stop_names: tuple[str, ...] | None = None
    places: tuple[str, ...] = ()

    def to_instance(self) -> Instance:
        if self.capacity is None:
            raise InputError("the file states no vehicle capacity; give one with --capacity")
        self._check_demands(self.capacity)
        return Instance(**{name: value for name, value in vars(self).items() if name != "places"})

    def _check_demands(self, capacity: float) -> None:
        """``Instance`` checks the same, but cannot point into the file."""
        for node, (place, demand) in enumerate(zip(self.places, self.demands, strict=False)):
            who = f"customer {node}" if node else "the depot"
            if node == 0 and demand != 0:
                reason = "it must be 0"
            elif demand < 0:
                reason = "it must be 0 or more"
            elif float(f"{demand:.14g}") > capacity > 0 and demand > capacity:
                reason = f"that is above the capacity of {capacity:.15g}"
            else:
                continue
            raise InputError(f"{place}: {who} has demand {demand:.15g}; {reason}")


def depot_first(nodes: int, depot: int) -> Ints:
    """The file's nodes in the order of an instance."""
    return np.array([depot, *range(depot), *range(depot + 1, nodes)], np.int64)


def check_size(nodes: int, what: str) -> None:
    """Call this before anything of that size is allocated."""
    if nodes > MAX_NODES:
        raise InputError(f"{what}, above the limit of {MAX_NODES} nodes")
