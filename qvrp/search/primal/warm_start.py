"""Solutions from a local search, which runs on another core while the solver works.

The solver takes what the search had found after as much work as it has done itself, and waits for
that if need be. Its own news reach the search at an amount of work that the search may not yet have
passed. So the run depends on the seed alone, however the two are scheduled.
"""

import math
import threading
from collections import deque
from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

from qvrp.problem import Instance, Route
from qvrp.problem.arrays import renumbered, to_routes
from qvrp.problem.columns import Columns
from qvrp.problem.network import Network
from qvrp.problem.solution import route_faults
from qvrp.runtime.clock import Clock
from qvrp.runtime.cores import occupying
from qvrp.runtime.stop import Stop
from qvrp.search.primal.annealing.population import Population
from qvrp.search.primal.annealing.terrain import suits
from qvrp.search.state.incumbent import Incumbent
from qvrp.search.state.proof import Guide, Proof
from qvrp.search.state.settings import Settings

if TYPE_CHECKING:
    from qvrp.search.primal.pyvrp_process import PyVrp

#: The work so far, and perhaps better routes with their vehicles.
Report = tuple[int, list[Route] | None, list[int] | None]


class WarmStart:
    """With one thread, the search makes its moves when they are due."""

    def __init__(self, settings: Settings, proof: Proof, clock: Clock, stop: Stop) -> None:
        self._proof, self._incumbent, self._clock, self._stop = proof, proof.incumbent, clock, stop
        self._instance = settings.pooled
        self._tuning = tuning = settings.tuning
        network, seed = settings.network, settings.options.seed
        self._customers = customers = network.customers
        self._due: float = tuning.head_start * min(customers, tuning.head_start_customers)
        self._reports = self._search(network, seed)
        self._found: deque[tuple[int, Columns]] = deque()  # compact, since hundreds may wait
        self._advice: deque[tuple[float, Guide | Columns]] = deque()  # each past so much work
        self._told_guide: Guide | None = None
        self._told_cost, self._improved_at = math.inf, 0.0
        self._reached: float = -1
        self._news = threading.Condition()
        self._closed = False
        self._suited = suits(network)
        self._permitted = 0.0  # the search begins no stretch past this
        self._processes: list[PyVrp] = []
        self._thread: threading.Thread | None = None
        if settings.threads > 1:
            self._permitted = tuning.first_spell * customers**4 if self._suited else math.inf
            self._permitted += self._due
            self._thread = threading.Thread(target=self._read, args=(math.inf,), daemon=True)
            self._thread.start()

    def advance(self, work: int) -> None:
        """Account for the solver's work, and hand the incumbent what is due by now."""
        tuning = self._tuning
        with self._clock.timing("warm start"):
            self._advise()
            self._grant(work * self._pace())
            # On a large instance the solver's first steps are long, so routes come before them.
            first_wait = tuning.first_wait * self._customers**2
            while self._incumbent.cost == math.inf and self._due < first_wait:
                self._grant(tuning.search_lead * self._customers)

    def _pace(self) -> float:
        """The longer the incumbent has stood, the less of the gap is likely to be its fault. But
        with a wide gap the proof is far, and the routes are what a stopped run has to show."""
        tuning, cost = self._tuning, self._incumbent.cost
        gap = 1 - self._proof.lower_bound / cost if 0 < cost < math.inf else 1.0
        wide = tuning.wide_pace * min(gap / tuning.wide_gap, 1.0)
        hope = tuning.hope * self._customers**2 + tuning.earned_hope * self._improved_at
        pace = tuning.search_pace if self._thread else tuning.lone_pace
        hopeful = (hope / (hope + self._due - self._improved_at)) ** 2
        return max(pace * max(hopeful, wide), tuning.later_pace)

    def _advise(self) -> None:
        guide, cost = self._proof.guide, self._incumbent.cost
        if guide is not None and guide is not self._told_guide:
            self._advice.append((self._permitted, guide))
        if cost < self._told_cost:
            self._improved_at = self._due
            self._advice.append((self._permitted, self._incumbent.columns))
        self._told_guide, self._told_cost = guide, cost

    def _grant(self, work: float) -> None:
        """A thread may run ahead by what the solver's next step is likely to ask of it."""
        self._due += work
        lead = self._tuning.search_lead * self._customers + 2 * work if self._thread else 0
        with self._news:
            self._permitted = max(self._permitted, self._due + 1 + lead)
            self._news.notify_all()
        if self._thread is None:
            self._read(self._due)
        with self._news:
            while self._reached < self._due and not self._stop():
                self._news.wait(0.05)
        self.deliver(self._due)

    def deliver(self, work: float = math.inf) -> None:
        """Offer the best solution found with so much work, unless it was offered before."""
        due = []
        with self._news:
            while self._found and self._found[0][0] <= work:
                due.append(self._found.popleft())
        instance = self._incumbent.instance
        # PyVRP knows no limit on all types together, so its best may not be a solution.
        for _, found in reversed(due[-3:]):
            routes, vehicles = to_routes(found.table), found.types.tolist()
            if self._incumbent.offer(*_split(instance, routes, vehicles)):
                return

    def close(self) -> None:
        with self._news:
            self._closed = True
            self._news.notify_all()
        for process in self._processes:
            process.close()

    def _read(self, enough: float) -> None:
        last: Report | None = (-1, None, None)
        try:
            # One past what is due, since several reports can come with the same work.
            while last and self._reached < enough and not (self._closed or self._stop()):
                with occupying():
                    last = next(self._reports, None)
                if last:
                    work, routes, vehicles = last
                    with self._news:
                        if routes:
                            self._found.append((work, Columns.of(routes, vehicles or 0)))
                        self._reached = work - 1
                        self._news.notify_all()
                        self._news.wait_for(self._is_needed)
        finally:
            if not last or enough == math.inf:
                with self._news:
                    self._reached = math.inf
                    self._news.notify_all()

    def _is_needed(self) -> bool:
        return self._closed or self._thread is None or self._reached + 1 <= self._permitted

    def _due_advice(self) -> Iterator[Guide | Columns]:
        while self._advice and self._advice[0][0] < self._reached + 1:
            yield self._advice.popleft()[1]

    def _search(self, network: Network, seed: int) -> Iterator[Report]:
        work, solved = 0, False
        stretches = Population(network, seed, self._due_advice).search() if self._suited else ()
        for more, found in stretches:
            work, solved = work + more, solved or found is not None
            tours = found.tours if found else ()
            yield work, renumbered((r for r, _ in tours), network.offset), [k for _, k in tours]
            if not solved and work > self._tuning.patience * network.customers:
                break
        self._advice = deque(maxlen=0)  # PyVRP takes none
        if network.customers <= self._tuning.tiny_customers:
            yield (work := work + self._tuning.tiny_delay), None, None
        from qvrp.search.primal.pyvrp_process import PyVrp

        with self._news:
            if self._closed or self._stop():
                return
            self._processes.append(pyvrp := PyVrp())
        for more, routes, vehicles in pyvrp.search(self._instance, seed):
            yield work + more, routes, vehicles


def offer_single_routes(incumbent: Incumbent) -> None:
    """A route for each customer that must be served, by the first type left that can drive it."""
    instance, routes, vehicles = incumbent.instance, [], []
    left = [math.inf if v.count is None else v.count for v in instance.vehicle_types]
    for customer in instance.customer_nodes:
        if instance.optional[customer]:
            continue
        types = (k for k, count in enumerate(left) if count > 0)
        able = (k for k in types if not any(route_faults(instance, (customer,), k)))
        if (vehicle := next(able, None)) is None:
            return
        left[vehicle] -= 1
        routes.append((customer,))
        vehicles.append(vehicle)
    incumbent.offer(routes, vehicles)


def _split(
    instance: Instance, routes: list[Route], vehicles: list[int]
) -> tuple[list[Route], list[int]]:
    """PyVRP knows no least number of routes, so cut routes in two where that costs least."""
    distances, depots = instance.distances, [vehicle.depot for vehicle in instance.vehicle_types]
    while len(routes) < min(instance.min_vehicles, sum(map(len, routes))):
        _, index, place = min(
            (
                distances[a, depots[k]] + distances[depots[k], b] - min(distances[a, b], 1e300),
                index,
                place,
            )
            for index, (route, k) in enumerate(zip(routes, vehicles, strict=True))
            for place, (a, b) in enumerate(pairwise(route), 1)
        )
        routes[index : index + 1] = [routes[index][:place], routes[index][place:]]
        vehicles.insert(index, vehicles[index])
    return routes, vehicles
