"""The sampled pricer and separator of a run, and how often they get their turn."""

from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

from qvrp.pricing import Pricer
from qvrp.problem import Instance
from qvrp.problem.options import Options
from qvrp.runtime.backend_access import open_backend
from qvrp.runtime.stop import Stop
from qvrp.runtime.tally import Tally
from qvrp.separation import Separator

if TYPE_CHECKING:
    from qvrp_backends import Backend


class Samplers(ExitStack):
    """Closes the back ends that it started. One that the caller passed in stays open."""

    def __init__(self, options: Options) -> None:
        super().__init__()
        self.options = options
        self.pricer: Pricer | None = None
        self.separator: Separator | None = None
        self.pricing_backend: Backend | None = None
        self.separation_backend: Backend | None = None

    def start(
        self, instance: Instance, stop: Stop, pricing: Tally, separation: Tally, thrifty: bool
    ) -> None:
        options = self.options
        for_pricing, for_separation = (
            options.backend if spec is None else spec
            for spec in (options.pricing_backend, options.separation_backend)
        )
        self.pricing_backend = self.separation_backend = self._open(for_pricing)
        if for_separation != for_pricing:  # otherwise they share one, and with it one cap
            self.separation_backend = self._open(for_separation)

        if self.pricing_backend is not None:
            from qvrp.pricing.sampled import SampledPricer

            pricer = SampledPricer(self.pricing_backend, options, pricing, stop, thrifty=thrifty)
            pricer.check_fits(instance)
            self.pricer = pricer
        if self.separation_backend is not None and (thrifty or options.cuts != "none"):
            from qvrp.separation.sampled import SampledSeparator

            self.separator = SampledSeparator(
                self.separation_backend, options, separation, stop, thrifty=thrifty
            )

    def _open(self, spec: Any) -> "Backend | None":
        backend = open_backend(spec)
        if backend is not None and isinstance(spec, str):
            self.callback(backend.close)
        return backend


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
