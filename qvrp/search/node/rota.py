"""Which vehicle types a round prices. In a mixed fleet most have no route to offer."""


class Rota:
    """A type that has found few routes sits out some rounds, while others find any."""

    def __init__(self, longest_rest: int, few: float) -> None:
        self._longest, self._few = longest_rest, few
        self._rests: dict[int, int] = {}  # how long each type's last one was
        self._left: dict[int, int] = {}

    def turns(self, vehicles: list[int], partial: bool) -> tuple[list[int], list[int]]:
        """The places of the types to price, and of those to price if the first find nothing."""
        self._left = {vehicle: left - 1 for vehicle, left in self._left.items() if left}
        resting = [k for k, vehicle in enumerate(vehicles) if partial and vehicle in self._left]
        return [k for k in range(len(vehicles)) if k not in resting], resting

    def learn(self, found: dict[int, int]) -> None:
        """From the number of routes of each type that was priced."""
        few = self._few * max(found.values(), default=0)
        for vehicle, routes in found.items():
            rest = min(self._rests.get(vehicle, 0) + 1, self._longest) * (routes < few)
            self._rests[vehicle] = self._left[vehicle] = rest
