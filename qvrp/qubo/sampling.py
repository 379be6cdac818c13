"""The one door between the solver and a back end. Nothing that happens behind it stops a run."""

import logging
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from qvrp.problem.arrays import Bools
from qvrp.qubo.model import Qubo, read_bits
from qvrp.runtime.errors import InputError
from qvrp.runtime.stop import Stop
from qvrp.runtime.tally import Tally
from qvrp_backends import CapReachedError
from qvrp_backends.classical.bare import BareNeal

if TYPE_CHECKING:
    from qvrp.problem.options import Options
    from qvrp.runtime.backend_access import Sampler

Answers = TypeVar("Answers")
Model = TypeVar("Model", bound=Qubo[Any, Any])

#: Reads asked for each QUBO: of a batch of small ones, and of one that holds a whole subproblem.
READS = 100
WHOLE_MODEL_READS = 1000

# A thrifty call shares a processor with the search. A device's job costs about the same time
# whatever it holds, and jobs are capped, so it gets more.
_THRIFTY_READS = 24
_THRIFTY_BATCH = {"classical": 1, "simulated": 2, "hardware": 8}
_FIRST_BATCH = 8  # of a call without thrift; most rounds need no more

# What a fruitless call and a good one multiply the patience by, and the least share that is left.
_TIRING, _HEARTENING, _LEAST_SHARE = 1 / 4, 1.25, 1 / 64

_log = logging.getLogger("qvrp")


class Sampling:
    """Seeds, batches and counts the QUBOs of one kind of subproblem, and absorbs failures."""

    def __init__(
        self,
        backend: "Sampler",
        task: str,
        options: "Options",
        tally: Tally,
        stop: Stop,
        *,
        thrifty: bool,
    ) -> None:
        self.backend = backend
        self.rng = np.random.default_rng([options.seed, *task.encode()])
        self._task, self._tally, self._stop, self._thrifty = task, tally, stop, thrifty
        self._tires = options.heuristics == "off"
        self._shares: dict[int, float] = {}

    @property
    def active(self) -> bool:
        return self._tally.sampler_failure is None and not self._stop()

    @property
    def first_batch(self) -> int:
        return _THRIFTY_BATCH[self.backend.kind] if self._thrifty else _FIRST_BATCH

    def fits(self, variables: int) -> bool:
        return self.backend.max_variables is None or variables <= self.backend.max_variables

    def seed(self) -> int:
        return int(self.rng.integers(2**31))

    def batches(self, patience: int, kind: int = 0) -> Iterator[int]:
        """How many QUBOs each job holds while nothing is found: doubling, ``patience`` in all.

        Without thrift the sizes are the same for every back end, so that comparisons are fair.

        A tree without heuristics asks in vain at the end of each of its many rounds, and so does
        a fleet for its useless types. There, a call that uses up its patience leaves less of it to
        the next of its ``kind``, and one that the caller breaks off leaves more.
        """
        share = self._shares.get(kind, 1.0)
        self._shares[kind] = min(1.0, share * _HEARTENING)
        if self._tires or len(self._shares) > 1:
            patience = min(patience, max(_FIRST_BATCH, round(share * patience)))
        if self._thrifty:
            patience = self.first_batch
        size = _FIRST_BATCH
        while patience > 0 and self.active:
            yield min(size, patience)
            patience, size = patience - size, 2 * size
        self._shares[kind] = max(_LEAST_SHARE, share * _TIRING)

    def answers(self, qubos: Iterable[Qubo[Any, Answers]], *, whole: bool = False) -> list[Answers]:
        """Sample the QUBOs as one job and decode each. After a failure there are no answers."""
        return [qubo.decode(bits) for qubo, bits in self.draw(qubos, whole=whole)]

    def draw(self, qubos: Iterable[Model], *, whole: bool = False) -> list[tuple[Model, Bools]]:
        """Each QUBO that has variables, with its samples."""
        batch = []
        try:
            for qubo in qubos:
                if not self.active:
                    return []
                if self._size(qubo):
                    batch.append(qubo)
        except InputError as error:  # cuts can make a forced model outgrow its limit
            self._drop(str(error))
            return []
        if not batch:
            return []
        try:
            bits, count = self._sample(batch, self._reads(whole))
        except CapReachedError as error:
            self._drop(str(error))
            return []
        except Exception as error:  # foreign code may raise anything
            self._drop(f"{type(error).__name__}: {error}")
            return []
        self._tally.sampler_calls += len(batch)
        self._tally.samples += count
        self._tally.max_variables = max(self._tally.max_variables, *map(self._size, batch))
        return list(zip(batch, bits, strict=True))

    def _size(self, qubo: Qubo[Any, Any]) -> int:
        bare = isinstance(self.backend, BareNeal)
        return len(qubo.terms.linear if bare else qubo.bqm.variables)

    def _sample(self, batch: list[Model], reads: int) -> tuple[list[Bools], int]:
        """The samples of each QUBO, and the count of all with their repeats."""
        if isinstance(self.backend, BareNeal):
            terms = [qubo.terms[:2] for qubo in batch]
            bits = self.backend.sample_dense(terms, self.seed(), reads, self._stop)
            return bits, sum(map(len, bits))
        bqms, hints = [qubo.bqm for qubo in batch], [qubo.hints() for qubo in batch]
        samplesets = self.backend.sample_batch(
            bqms, seed=self.seed(), num_reads=reads, stop=self._stop, hints=hints
        )
        pairs = zip(bqms, samplesets, strict=True)
        bits = [read_bits(samples, bqm.variables) for bqm, samples in pairs]
        return bits, sum(int(samples.record["num_occurrences"].sum()) for samples in samplesets)

    def _reads(self, whole: bool) -> int:
        if self._thrifty:
            return _THRIFTY_READS if self.backend.kind == "classical" else READS
        return WHOLE_MODEL_READS if whole else READS

    def _drop(self, reason: str) -> None:
        if not self._stop():  # a job cancelled at the time limit is no fault of the back end
            self._tally.sampler_failure = reason
            _log.warning("%s goes on without %s: %s", self._task, self.backend.spec, reason)
