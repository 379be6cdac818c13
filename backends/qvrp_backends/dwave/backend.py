"""Quantum annealing as a back end: embed, anneal, unembed. The mock differs only in the middle."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

import dimod
import numpy as np
from dwave.embedding import EmbeddedStructure, chain_breaks, unembed_sampleset
from dwave.embedding.chain_strength import uniform_torque_compensation

from qvrp_backends.backend import Backend, keeping_paid_samples
from qvrp_backends.description import Description
from qvrp_backends.dwave.embedding import Embedder, Placement
from qvrp_backends.dwave.qpu import Chains, Qpu
from qvrp_backends.dwave.settings import DWaveSettings, is_mock
from qvrp_backends.models import Bits, Ising, bits_of, no_samples, to_sampleset
from qvrp_backends.request import Request


class DWaveBackend(Backend):
    def __init__(self, description: Description, settings: DWaveSettings, target: str | None):
        self._settings = settings
        self._qpu = _open_qpu(target, settings)
        self._embedder = Embedder(self._qpu.graph, settings)
        try:
            limit = description.max_variables or self._embedder.capacity()
            super().__init__(description.limited(limit, settings))
        except BaseException:
            self.close()
            raise
        self._physical_qubits = self._longest_chain = self._chains_read = self._chains_broken = 0
        self._model_qubits = 0  # of the largest model, where a job may hold many

    def close(self) -> None:
        self._qpu.close()

    def usage(self) -> dict[str, Any]:
        qubits = self._model_qubits
        return {
            **super().usage(),
            **self._qpu.usage(),
            "embedding_searches": self._embedder.searches,
            "embedding_seconds": self._embedder.seconds,
            "qubits": self._physical_qubits,
            "shot_seconds": self._qpu.shot_seconds(qubits) if qubits else 0.0,
            "longest_chain": self._longest_chain,
            "chain_break_fraction": self._chains_broken / max(1, self._chains_read),
        }

    def _run(
        self, bqms: Sequence[dimod.BinaryQuadraticModel], request: Request
    ) -> list[dimod.SampleSet]:
        models = [Ising.of(bqm) for bqm in bqms]
        rows: dict[int, list[Bits]] = {}
        qubits: dict[int, int] = {}
        gauges = min(request.reads, self._settings.spin_reversals) or 1
        with keeping_paid_samples(rows):
            for placement, gauge in product(self._embedder.place(models, request), range(gauges)):
                reads = request.reads // gauges + (gauge < request.reads % gauges)
                for position, bits in self._anneal(models, placement, reads, request):
                    rows.setdefault(position, []).append(request.rng.permutation(bits))
                    qubits[position] = sum(map(len, _chains(models[position], placement[position])))
        return [
            to_sampleset(bqm, np.vstack(rows[at]), info=self._qpu.info(qubits[at]))
            if at in rows
            else no_samples(bqm)
            for at, bqm in enumerate(bqms)
        ]

    def _anneal(
        self, models: Sequence[Ising], placement: Placement, reads: int, request: Request
    ) -> Iterator[tuple[int, Bits]]:
        """Signs are reversed for whole chains, whose couplings have no room to turn positive."""
        share = 0.5 if self._settings.spin_reversals else 0.0
        flips = {at: request.rng.random(models[at].size) < share for at in placement}
        sent = {at: models[at].reversed(flips[at]) for at in placement}
        chip = self._embed(sent, placement)
        chains = [chain for at in placement for chain in _chains(sent[at], placement[at])]
        for count in self._qpu.split_reads(chip.num_variables, reads):
            request.check_stop()
            answer = self._qpu.run(chip, chains, count, request, self._meter)
            for at, region in placement.items():
                yield at, self._unembed(answer, sent[at], region) ^ flips[at]

    def _embed(
        self, models: Mapping[int, Ising], placement: Placement
    ) -> dimod.BinaryQuadraticModel:
        chip = dimod.BinaryQuadraticModel(dimod.SPIN)
        for position, region in placement.items():
            model = models[position]
            bqm = model.to_bqm()
            if not len(model.couplings):
                strength = np.abs(model.fields).max() or 1.0
            elif self._settings.chain_strength:
                strength = self._settings.chain_strength * np.abs(model.couplings).max()
            else:
                strength = uniform_torque_compensation(bqm)
            embedded = region.embed_bqm(bqm, chain_strength=float(strength))
            self._qpu.fit_to_ranges(embedded)
            chip.update(embedded)
            self._model_qubits = max(self._model_qubits, embedded.num_variables)
            longest = max(map(len, _chains(model, region)))
            self._longest_chain = max(self._longest_chain, longest)
        self._physical_qubits = max(self._physical_qubits, chip.num_variables)
        return chip

    def _unembed(self, answer: dimod.SampleSet, model: Ising, region: EmbeddedStructure) -> Bits:
        """One row for each read that is kept."""
        bqm = model.to_bqm()
        chains = dict(enumerate(_chains(model, region)))
        # Counted here, because the unembedded samples no longer show discarded reads.
        broken = chain_breaks.broken_chains(answer, list(chains.values()))
        self._chains_broken += int(broken.sum(axis=1) @ answer.record.num_occurrences)
        self._chains_read += model.size * int(answer.record.num_occurrences.sum())
        method = chain_breaks.majority_vote
        if self._settings.chain_break == "discard":
            method = chain_breaks.discard
        elif self._settings.chain_break == "minimize-energy":
            method = chain_breaks.MinimizeEnergy(bqm, chains)
        samples = unembed_sampleset(answer, chains, bqm, chain_break_method=method)
        return np.repeat(bits_of(samples, chains), samples.record.num_occurrences, axis=0)


def _chains(model: Ising, region: EmbeddedStructure) -> Chains:
    return [region[variable] for variable in range(model.size)]


def _open_qpu(target: str | None, settings: DWaveSettings) -> Qpu:
    """The mock starts without dwave.system, which is slow to import."""
    if is_mock(target):
        from qvrp_backends.dwave.mock import MockQpu

        return MockQpu(settings)
    from qvrp_backends.dwave.leap import LeapQpu

    return LeapQpu(target, settings)
