"""QAOA as a back end: models to circuits, circuits to a device, shots to samples."""

import time
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Literal

import dimod
import numpy as np

from qvrp_backends.backend import Backend, keeping_paid_samples
from qvrp_backends.description import Description
from qvrp_backends.meter import Meter
from qvrp_backends.models import Bits, Floats, no_samples, to_sampleset
from qvrp_backends.qaoa.angles import starting_angles, stretched
from qvrp_backends.qaoa.ansatz import Ansatz, Family
from qvrp_backends.qaoa.depth import best_layers
from qvrp_backends.qaoa.initial import initial_state
from qvrp_backends.qaoa.program import Device, Program
from qvrp_backends.qaoa.settings import QaoaSettings
from qvrp_backends.request import Request

_REHEARSED = 20  # the most qubits for which a simulation stands in for hardware in tuning
_MODELS_FOR_DEPTH = 4


class QaoaBackend(Backend):
    def __init__(
        self,
        description: Description,
        settings: QaoaSettings,
        device: Device,
        layers: int | Literal["best"],
    ) -> None:
        super().__init__(description.limited(device.qubits, settings))
        self._settings, self._device = settings, device
        self._layers = 1 if layers == "best" else layers  # of the latest circuit
        self._best_layers: dict[Family, int] = {}
        self._depth_seconds = 0.0
        self._tuner = self._transfer = None
        if settings.tune == "once":
            from qvrp_backends.qaoa.transfer import Transfer

            self._transfer = Transfer(settings, self._rehearse)
        elif settings.tune != "none":
            from qvrp_backends.qaoa.tuning import Tuner

            share = settings.alpha if settings.tune == "cvar" else 1.0
            self._tuner = Tuner(self._layers, settings.tune_steps, share)
        self._totals = dict.fromkeys(["circuits", "shots", "xy_circuits", "warm_circuits"], 0)
        depths = (
            [] if settings.method == "subspace" else ["depth", "two_qubit_gates", "two_qubit_depth"]
        )
        self._largest: dict[str, float] = dict.fromkeys(["qubits", *depths, "shot_seconds"], 0)
        self._worst: dict[str, float] = {}

    def usage(self) -> dict[str, Any]:
        device = {"device": self._device.name, "reps": self._layers} | self._device.usage()
        tuning = self._transfer.usage() if self._transfer else {}
        if self._best_layers:
            tuning["tuning_seconds"] = tuning.get("tuning_seconds", 0) + self._depth_seconds
        usage = super().usage() | device | self._totals | self._largest | self._worst | tuning
        if usage["circuits"] and not usage["shot_seconds"]:  # the device states no gate times
            del usage["shot_seconds"]
        return usage

    def _run(
        self, bqms: Sequence[dimod.BinaryQuadraticModel], request: Request
    ) -> list[dimod.SampleSet]:
        ansatzes: list[Ansatz] = []
        angles: list[Floats] = []
        programs: list[Program] = []
        rounds: list[list[Bits]] = []

        def draw(factors: Floats | float) -> list[Bits]:
            ramps = [ramp * factors for ramp in angles]
            programs[:] = _compiled(self._device, ansatzes, ramps, request)
            rounds.append(self._shots(programs, request))
            return rounds[-1]

        with keeping_paid_samples(rounds):
            for bqm, hints in zip(bqms, request.hints, strict=True):
                request.check_stop()
                start = initial_state(bqm, hints, self._settings)
                ansatzes.append(Ansatz.of(self._device.ising(bqm), start))
            for ansatz in ansatzes:
                request.check_stop()
                if self._settings.layers == "best":
                    self._layers = self._best_for(ansatz.family, ansatzes, request)
                angles.append(self._ramp(ansatz, self._layers))
            if self._transfer:
                angles = self._transfer.tuned(ansatzes, angles, request)
            if self._tuner:
                self._tuner.tune([ansatz.model for ansatz in ansatzes], draw)
            else:
                draw(1.0)
        if not rounds:
            return [no_samples(bqm) for bqm in bqms]
        answers = []
        for bqm, program, *shots in zip(bqms, programs, *rounds, strict=True):
            # The shots of a tuner's steps come from many states.
            exact = program.outcome.info(bqm) if program.outcome and not self._tuner else {}
            answers.append(to_sampleset(bqm, np.vstack(shots), info=program.info | exact))
        return answers

    def _ramp(self, ansatz: Ansatz, layers: int) -> Floats:
        return stretched(starting_angles(ansatz, layers), np.reshape(self._settings.ends, (2, 2)))

    def _best_for(self, family: Family, ansatzes: Sequence[Ansatz], request: Request) -> int:
        def compiled(ansatz: Ansatz, layers: int) -> Program:
            return self._device.compile(ansatz, self._ramp(ansatz, layers))

        if family not in self._best_layers:
            alike = [ansatz for ansatz in ansatzes if ansatz.family == family]
            began = time.perf_counter()
            self._best_layers[family] = best_layers(alike[:_MODELS_FOR_DEPTH], compiled, request)
            self._depth_seconds += time.perf_counter() - began
        return self._best_layers[family]

    def _shots(self, programs: Sequence[Program], request: Request) -> list[Bits]:
        shots = self._device.run(programs, request, self._meter)
        self._totals["circuits"] += sum(len(bits) > 0 for bits in shots)
        self._totals["shots"] += sum(map(len, shots))
        for program in programs:
            # Without hints a model gets the plain circuit, whatever the options say.
            self._totals["xy_circuits"] += bool(program.ansatz.start.groups)
            self._totals["warm_circuits"] += program.ansatz.start.biased
            for key, figure in program.figures.items():
                self._largest[key] = max(self._largest.get(key, 0), figure)
            if (share := program.info.get("fault_free")) is not None:
                self._worst["fault_free"] = min(share, self._worst.get("fault_free", 1))
        # Twirling rounds the shots up, and a comparison needs them equal.
        return [bits[: request.reads] for bits in shots]

    def _rehearse(
        self, ansatzes: Sequence[Ansatz], angles: Sequence[Floats], request: Request
    ) -> list[Bits]:
        """Shots for tuning, which are no samples: without noise or a bill where that can be."""
        if self.kind == "hardware" and ansatzes[0].model.size > _REHEARSED:
            return self._shots(_compiled(self._device, ansatzes, angles, request), request)
        programs = _compiled(self._simulator, ansatzes, angles, request)
        return self._simulator.run(programs, request, Meter(None, None))

    @cached_property
    def _simulator(self) -> Device:
        from qvrp_backends.qaoa.aer import AerDevice

        return AerDevice(self._settings)


def _compiled(
    device: Device, ansatzes: Sequence[Ansatz], angles: Sequence[Floats], request: Request
) -> list[Program]:
    programs = []
    for ansatz, ramp in zip(ansatzes, angles, strict=True):
        request.check_stop()
        programs.append(device.compile(ansatz, ramp))
    return programs
