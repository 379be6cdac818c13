"""What never changes during a run."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from qvrp.pricing.directions import Resources
from qvrp.problem import Instance
from qvrp.problem.arrays import Bools
from qvrp.problem.network import Network
from qvrp.problem.options import Options
from qvrp.problem.pooling import first_alike, pooled
from qvrp.runtime.cores import usable_cores
from qvrp.runtime.stop import Stop
from qvrp.search.state.incumbent import Incumbent
from qvrp.search.state.tuning import Tuning

if TYPE_CHECKING:
    from qvrp.pricing.compact.lanes import Lanes


@dataclass(frozen=True)
class Settings:
    instance: Instance
    options: Options
    tuning: Tuning = field(default_factory=Tuning)

    @cached_property
    def firsts(self) -> tuple[int, ...]:
        """For each vehicle type, the one that stands for it in the search."""
        own = tuple(range(len(self.instance.vehicle_types)))
        return first_alike(self.instance) if self.tuning.pooling and len(own) > 1 else own

    @cached_property
    def pooled(self) -> Instance:
        return pooled(self.instance, self.firsts)

    @cached_property
    def network(self) -> Network:
        return Network.of(self.pooled)

    def build_network(self, stop: Stop) -> Network:
        """That takes seconds with many types, so a run does it where it can be stopped."""
        network = vars(self)["network"] = Network.of(self.pooled, stop.check)
        return network

    def resources(self, vehicle: int) -> Resources:
        if vehicle not in self._resources:
            self._resources[vehicle] = Resources(self.network.pricing_problem(vehicle))
        return self._resources[vehicle]

    @cached_property
    def _resources(self) -> dict[int, Resources]:
        return {}

    @cached_property
    def lanes(self) -> "list[Lanes] | None":
        """For each vehicle type, if the root is to begin with compact labeling."""
        network, tuning = self.network, self.tuning
        wanted = tuning.heuristic_pricing and self.options.exact_pricer == "labeling"
        if network.customers < tuning.large_from or not wanted:
            return None
        from qvrp.pricing.compact.lanes import Lanes

        found = [Lanes.of(network.pricing_problem(k)) for k in range(len(network.vehicles))]
        return None if None in found else list(filter(None, found))

    @cached_property
    def remembered(self) -> Bools:
        """The customers that a checker must never forget, to price over no more than labeling."""
        remembered = np.zeros(self.network.customers + 1, np.bool_)
        for index, vehicle in enumerate(self.network.vehicles):
            if vehicle.count and vehicle.drives:
                resources = self.resources(index)
                remembered |= resources.remembered
                remembered |= resources.weightless & ~resources.weightless[1:].all()
        return remembered

    def new_incumbent(self) -> Incumbent:
        return Incumbent(self.instance, self.firsts, self.tuning.certified)

    @cached_property
    def threads(self) -> int:
        return self.options.threads or usable_cores()

    @property
    def workers(self) -> int:
        """How many processes share the memory limit in the tree."""
        return min(self.threads, self.options.memory_limit // self.tuning.worker_megabytes)
