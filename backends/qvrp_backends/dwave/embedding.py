"""Where on the chip each model goes. Embeddings are found once and kept.

Variables are numbered by position. A clique then serves every model of its size, whatever its
labels and edges, and disjoint cliques of the largest size in a batch serve it in one job.
"""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from dwave.embedding import EmbeddedStructure

from qvrp_backends.dwave.cliques import clique, largest_clique, trimmed, without_dead_crossings
from qvrp_backends.dwave.search import Edge, find_embedding
from qvrp_backends.dwave.settings import DWaveSettings
from qvrp_backends.errors import TooLargeError
from qvrp_backends.models import Ising
from qvrp_backends.request import Request

Placement = dict[int, EmbeddedStructure]
"""One job: the positions of its models in the batch, each with its region of the chip."""

_SPARSE_FROM, _SPARSE_DEGREE = 64, 8  # a smaller or denser model gains little over a clique


class Embedder:
    def __init__(self, graph: Any, settings: DWaveSettings) -> None:
        self.searches = 0
        self.seconds = 0.0
        self._graph = graph
        self._settings = settings
        self._cliques: dict[int, list[EmbeddedStructure]] = {}
        self._trimmed: dict[tuple[int, int, int], EmbeddedStructure] = {}
        self._full: set[int] = set()
        self._sparse: dict[int, tuple[set[Edge], EmbeddedStructure | None]] = {}

    def capacity(self) -> int:
        """The most variables that a model may have: with cliques, whatever its edges."""
        if self._settings.embedding == "minorminer":
            return len(self._graph)
        with self._searching():
            return largest_clique(without_dead_crossings(self._graph))

    def place(self, models: Sequence[Ising], request: Request) -> list[Placement]:
        jobs: list[Placement] = []
        dense = []
        for position, model in enumerate(models):
            region = self._sparse_region(model, request)
            if region is None:
                dense.append(position)
            else:
                jobs.append({position: region})
        dense.sort(key=lambda position: -models[position].size)
        while dense:
            size = models[dense[0]].size
            regions = self._clique_regions(size, len(dense), request)
            if not regions:
                raise TooLargeError(f"no clique of {size} variables fits this QPU")
            places = enumerate(dense[: len(regions)])
            jobs.append({at: self._fitted(size, k, models[at].size) for k, at in places})
            dense = dense[len(regions) :]
        return jobs

    def _clique_regions(self, size: int, count: int, request: Request) -> list[EmbeddedStructure]:
        """Up to ``count`` disjoint cliques; fewer once the chip is full."""
        regions = self._cliques.setdefault(size, [])
        if len(regions) < count and size not in self._full:
            with self._searching():
                free = without_dead_crossings(self._graph)
                free.remove_nodes_from(qubit for region in regions for qubit in _qubits(region))
                while len(regions) < count:
                    request.check_stop()
                    chains = clique(size, free)
                    if not chains:
                        self._full.add(size)
                        break
                    regions.append(self._region(chains))
                    free.remove_nodes_from(_qubits(chains))
        return regions[:count]

    def _fitted(self, size: int, number: int, needed: int) -> EmbeddedStructure:
        """A smaller model of a batch does without the qubits that only reach unused chains."""
        region, key = self._cliques[size][number], (size, number, needed)
        if needed < size and key not in self._trimmed:
            chains = {variable: region[variable] for variable in range(needed)}
            self._trimmed[key] = self._region(trimmed(chains, self._graph))
        return self._trimmed.get(key, region)

    def _sparse_region(self, model: Ising, request: Request) -> EmbeddedStructure | None:
        """An embedding by minorminer, or None where the model should take a clique."""
        forced = self._settings.embedding == "minorminer"
        sparse = model.size >= _SPARSE_FROM and 2 * len(model.first) <= _SPARSE_DEGREE * model.size
        if not (forced or (sparse and self._settings.embedding == "auto")):
            return None
        pairs = zip(model.first.tolist(), model.second.tolist(), strict=True)
        edges = {(min(pair), max(pair)) for pair in pairs}
        for _, region in self._sparse.values():
            if region is not None and _holds(region, model.size, edges):
                return region
        if self._sparse and not forced:
            return None  # the edges change from round to round, and a clique takes them all
        # With the earlier edges kept in, models that vary within one pattern soon need no search.
        earlier, _ = self._sparse.get(model.size, (set(), None))
        for wanted in [edges | earlier, edges] if earlier - edges else [edges]:
            with self._searching():
                seconds = self._settings.embedding_timeout
                chains = find_embedding(model.size, wanted, self._graph.edges, seconds, request)
            region = self._region(chains) if chains else None
            self._sparse[model.size] = (wanted, region)
            if region is not None or not forced:
                return region
        raise TooLargeError(
            f"minorminer could not embed {model.size} variables with {len(edges)} couplings in "
            f"{len(self._graph)} qubits within {seconds:g} s; use a smaller model or raise "
            "embedding_timeout"
        )

    def _region(self, chains: dict[int, Any]) -> EmbeddedStructure:
        return EmbeddedStructure(self._graph.subgraph(_qubits(chains)).edges, chains)

    @contextmanager
    def _searching(self) -> Iterator[None]:
        self.searches += 1
        start = time.perf_counter()
        try:
            yield
        finally:
            self.seconds += time.perf_counter() - start


def _qubits(chains: Any) -> list[int]:
    return [qubit for chain in chains.values() for qubit in chain]


def _holds(region: EmbeddedStructure, size: int, edges: set[Edge]) -> bool:
    return size <= len(region) and all(any(region.interaction_edges(*edge)) for edge in edges)
