"""Dual smoothing: price at a running mean of the duals, which swing far less than they do."""

from qvrp.problem.arrays import Floats


class Smoother:
    """Each miss, when the mean finds nothing that helps the master, weakens the smoothing."""

    def __init__(self, weight: float, centre: Floats | None) -> None:
        self._weight = weight
        self._centre = centre

    def smooth(self, duals: Floats) -> Floats:
        """The duals to price at; ``duals`` itself when there is nothing to smooth."""
        if self._centre is None or self._weight < 0.15:
            self._centre = duals
        else:
            self._centre = self._weight * self._centre + (1 - self._weight) * duals
        return self._centre

    def missed(self) -> None:
        self._weight -= 0.25
