"""From dimod's models to plain arrays, and from rows of bits back to dimod's sample sets."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    import dimod

Bits = NDArray[np.bool_]
Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Ising:
    """A model over spins ``s = 2x - 1``, numbered in the model's own order, without its offset."""

    fields: Floats
    first: NDArray[np.intp]
    second: NDArray[np.intp]
    couplings: Floats

    @classmethod
    def of(cls, bqm: "dimod.BinaryQuadraticModel") -> Self:
        linear, (first, second, quadratic), *_ = bqm.to_numpy_vectors(sort_labels=False)
        return cls._of_terms(linear, first, second, quadratic, bqm.vartype.name == "BINARY")

    @classmethod
    def of_dense(cls, linear: Floats, pairs: Floats) -> Self:
        """Of the energy ``linear @ x + x @ pairs @ x``, with its couplings in dimod's order."""
        both = np.tril(pairs + pairs.T, -1)
        first, second = np.nonzero(both)
        return cls._of_terms(linear + pairs.diagonal(), first, second, both[first, second], True)

    @classmethod
    def _of_terms(cls, linear: Any, first: Any, second: Any, quadratic: Any, binary: bool) -> Self:
        fields, couplings = np.array(linear, np.float64), np.array(quadratic, np.float64)
        used = couplings != 0
        first, second, couplings = first[used], second[used], couplings[used]
        if binary:
            fields, couplings = fields / 2, couplings / 4
            np.add.at(fields, first, couplings)
            np.add.at(fields, second, couplings)
        return cls(fields, first.astype(np.intp), second.astype(np.intp), couplings)

    @property
    def size(self) -> int:
        return len(self.fields)

    def matrix(self) -> Floats:
        """The couplings as a symmetric matrix."""
        matrix = np.zeros((self.size, self.size))
        matrix[self.first, self.second] = matrix[self.second, self.first] = self.couplings
        return matrix

    def divided(self, scale: float) -> Self:
        return type(self)(self.fields / scale, self.first, self.second, self.couplings / scale)

    def reversed(self, flips: Bits) -> Self:
        """The same energies, for states in which these spins are flipped."""
        signs = np.where(flips, -1.0, 1.0)
        couplings = self.couplings * signs[self.first] * signs[self.second]
        return type(self)(self.fields * signs, self.first, self.second, couplings)

    def energies(self, bits: Bits) -> Floats:
        spins = 2.0 * bits - 1.0
        pairs = spins[:, self.first] * spins[:, self.second]
        return np.asarray(spins @ self.fields + pairs @ self.couplings)

    def to_bqm(self) -> "dimod.BinaryQuadraticModel":
        import dimod

        quadratic = (self.first, self.second, self.couplings)
        return dimod.BinaryQuadraticModel.from_numpy_vectors(
            self.fields, quadratic, 0.0, dimod.SPIN
        )


def bits_of(samples: "dimod.SampleSet", variables: Any) -> Bits:
    """The rows of a sample set, with the columns in the order of ``variables``."""
    columns = [samples.variables.index(variable) for variable in variables]
    return np.asarray(samples.record.sample[:, columns] > 0)


def to_sampleset(
    bqm: "dimod.BinaryQuadraticModel", bits: ArrayLike, **vectors: Any
) -> "dimod.SampleSet":
    """Label rows of bits in the model's order and vartype, and score them with the model itself."""
    import dimod

    values = np.array(bits, np.int8)
    if bqm.vartype is dimod.SPIN:
        values = 2 * values - 1
    labelled = (values, bqm.variables)
    energy = bqm.energies(labelled) if values.size else np.full(len(values), float(bqm.offset))
    samples: dimod.SampleSet = dimod.SampleSet.from_samples(
        labelled, bqm.vartype, energy, sort_labels=False, **vectors
    )
    return samples


def no_samples(bqm: "dimod.BinaryQuadraticModel") -> "dimod.SampleSet":
    return to_sampleset(bqm, np.zeros((0, bqm.num_variables)))
