"""A back end as a study knows it, before any run starts it."""

from dataclasses import dataclass
from typing import Any

from qvrp.study.compare.storage.records import Kind
from qvrp.study.compare.storage.software import vendor


@dataclass(frozen=True)
class Sampler:
    """``source`` is a config string or the user's own object. ``name`` leaves out the cap.

    A control ``poses_as`` its back end's kind and limit where the solver acts on those.
    """

    name: str
    source: Any
    kind: Kind
    variables: int
    reads: int | None
    capped: bool
    limit: int | None
    poses_as: tuple[Kind, int | None] | None = None

    @property
    def account(self) -> str | None:
        """Back ends of one vendor and kind spend from one allowance. An object keeps its own."""
        shared = self.capped and isinstance(self.source, str)
        return f"{vendor(self.name)}-{self.kind}" if shared else None

    @property
    def stays_here(self) -> bool:
        """No worker gets an object or spends money: a lost worker's task would be run twice."""
        return self.capped or not isinstance(self.source, str)

    @property
    def is_control(self) -> bool:
        return vendor(self.name) == "random"
