"""What the builder of a model knows beyond its biases."""

from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Hints:
    """A back end that has no use for these ignores them, so the model must stand without them.

    ``one_hot`` lists disjoint groups of variables, of each of which a useful sample sets exactly
    one. ``start`` gives variables a probability of being 1; the others count as fair coins.
    """

    one_hot: tuple[tuple[Hashable, ...], ...] = ()
    start: Mapping[Hashable, float] = field(default_factory=dict)

    def check(self, variables: Collection[Hashable]) -> None:
        """Raise ValueError unless these can be the hints of a model with such variables."""
        grouped = [label for group in self.one_hot for label in group]
        for label in (*grouped, *self.start):
            if label not in variables:
                raise ValueError(f"a hint names {label!r}, which is no variable of its model")
        if not all(self.one_hot) or len(set(grouped)) < len(grouped):
            raise ValueError("one-hot groups must not be empty, nor share a variable")
        for label, chance in self.start.items():
            if not 0 <= chance <= 1:
                raise ValueError(f"the start of {label!r} must be from 0 to 1, not {chance}")
