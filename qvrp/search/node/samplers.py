"""The sampled pricer, separator and selector of a run, and how often they get their turn."""

from collections.abc import Mapping
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

from qvrp.pricing import Pricer
from qvrp.problem import Instance
from qvrp.problem.options import Options
from qvrp.runtime.backend_access import open_backend, open_default
from qvrp.runtime.stop import Stop
from qvrp.runtime.tally import Tally
from qvrp.selection import Selector

if TYPE_CHECKING:
    from qvrp.runtime.backend_access import Sampler
    from qvrp.separation.sampled import SampledSeparator


class Samplers(ExitStack):
    """Closes the back ends that it started. One that the caller passed in stays open."""

    def __init__(self, options: Options) -> None:
        super().__init__()
        self.options = options
        self.pricer: Pricer | None = None
        self.separator: SampledSeparator | None = None
        self.selector: Selector | None = None
        self.backends: dict[str, Sampler | None] = {}  # by subproblem

    def start(
        self, instance: Instance, tallies: Mapping[str, Tally], stop: Stop, solving: bool
    ) -> None:
        """For `solve`, or else for `bound`, which selects nothing and spares no sampling."""
        options = self.options
        tasks = ["pricing", "separation", "selection"][: 2 + solving]
        if solving and options.samples_by_default:
            self.backends = dict.fromkeys(tasks, open_default())
        else:
            self._open(tasks)
        thrifty = solving and options.heuristics == "on"
        if (backend := self.backends["pricing"]) is not None:
            from qvrp.pricing.sampled import SampledPricer

            pricer = SampledPricer(backend, options, tallies["pricing"], stop, thrifty=thrifty)
            pricer.check_fits(instance)
            self.pricer = pricer
        backend = self.backends["separation"]
        if backend is not None and (solving or options.cuts != "none"):
            from qvrp.separation.sampled import SampledSeparator

            tally = tallies["separation"]
            self.separator = SampledSeparator(backend, options, tally, stop, thrifty=thrifty)
        if (backend := self.backends.get("selection")) is not None:
            from qvrp.selection.sampled import SampledSelector

            tally = tallies["selection"]
            self.selector = SampledSelector(backend, options, tally, stop, thrifty=thrifty)

    def _open(self, tasks: list[str]) -> None:
        """Subproblems with the same back end share one, and with it one cap."""
        specs: list[Any] = []
        for task in tasks:
            own = getattr(self.options, f"{task}_backend")
            specs.append(spec := self.options.backend if own is None else own)
            if (first := tasks[specs.index(spec)]) != task:
                self.backends[task] = self.backends[first]
                continue
            backend = self.backends[task] = open_backend(spec)
            if backend is not None and isinstance(spec, str):
                self.callback(backend.close)


class Turns:
    """A sampler's budget, counted in rounds so that a seed repeats a run."""

    def __init__(self, granted: int, share: float) -> None:
        self._credit = float(granted)
        self._share = share

    def take(self) -> bool:
        self._credit += self._share
        if self._credit < 1:
            return False
        self._credit -= 1
        return True
