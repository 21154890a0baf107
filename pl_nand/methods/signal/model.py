"""Signal processing on each eigenvector: four amplitudes, for the signal qubit and the block."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pl_nand import effort
from pl_nand.ansatz.model import Model, repeated
from pl_nand.ansatz.part import Space, dagger
from pl_nand.ansatz.tangents import DenseTangents, Tangents
from pl_nand.arguments import Array
from pl_nand.gates.simulator import PAULIS
from pl_nand.methods.models import Vectors

_ONE, _Y, _Z = np.eye(2), PAULIS["Y"], PAULIS["Z"]
# The signal qubit starts in its first state. In that basis its Z is Y, and its Y is -Z.
_ABOUT_Z, _ABOUT_Y, _PHASE = np.kron(-_Y, _ONE), np.kron(_Z, _Z), np.eye(4)
_IS_ONE = np.kron(_ONE - _Y, _ONE) / 2


@dataclass(frozen=True, eq=False)
class Energies(Space):
    """Some energies, each a subspace of its own, and their eigenvectors if they are the graph's."""

    values: Array
    modes: Array | None = None

    def embedding(self) -> Array:
        assert self.modes is not None
        return self.modes.T[:, None]


class SignalModel(Model):
    """A column for each energy: the amplitude that stays, and three that leak to work wires.

    The angles are those of `signal_phases`, and last a global phase.
    """

    def __init__(self, space: Energies, cosines: Array, count: int, repeats: int, time: float):
        self.space, self.indices, self._repeats = space, np.arange(count), repeats
        self._cosines = np.clip(cosines, -1, 1)
        self._sines = np.sqrt((1 - self._cosines) * (1 + self._cosines))
        self.target = np.exp(1j * time * space.values)[:, None, None] * np.eye(4, 1)
        self.jacobian_entries = count * max(count, 16 * len(cosines))
        self.work = count * (3000 + len(cosines) * (30 + count // 50))

    def unitary(self, angles: Array) -> Array:
        effort.spend(len(angles) * (1000 + len(self._cosines)))
        *_, (_, once) = self._run(angles, 1 if self._repeats == 1 else 4, keep=False)
        return np.asarray(
            once if self._repeats == 1 else np.linalg.matrix_power(once, self._repeats)[..., :1]
        )

    def linearize(self, angles: Array) -> tuple[Array, Tangents]:
        *layers, (_, once) = self._run(angles, 4, keep=True)
        generators = np.array([dagger(before) @ own @ before for own, before in layers])
        whole, generators = repeated(once, generators, self._repeats)
        return whole[..., :1], DenseTangents(1j * whole @ generators[..., :1])

    def _run(self, angles: Array, columns: int, *, keep: bool) -> Iterator[tuple[Array, Array]]:
        """Yield each angle's generator with the product so far, if ``keep``, and last the whole."""
        states = np.repeat(np.eye(4, columns, dtype=complex)[..., None], len(self._cosines), axis=2)
        states, last = self._encoded_on_one(states), len(angles) - 1
        for place, angle in enumerate(angles):
            generator = _PHASE if place == last else _ABOUT_Y if place % 2 else _ABOUT_Z
            if keep:
                yield generator, states.transpose(2, 0, 1)
            states = _applied(np.cos(angle) * _PHASE + 1j * np.sin(angle) * generator, states)
            if place % 2 and place < last - 2:
                states = self._encoded(states)
        yield _PHASE, self._encoded_on_one(states).transpose(2, 0, 1)

    def _encoded(self, states: Array) -> Array:
        inside, outside, result = states[::2], states[1::2], np.empty_like(states)
        result[::2] = self._cosines * inside + self._sines * outside
        result[1::2] = self._sines * inside - self._cosines * outside
        return result

    def _encoded_on_one(self, states: Array) -> Array:
        return np.asarray(states + _applied(_IS_ONE, self._encoded(states) - states))


class OnAllNodes(Model):
    """The amplitudes that stay, as one diagonal matrix on all the eigenvectors."""

    def __init__(self, model: SignalModel):
        self._model, self.indices, self.work = model, model.indices, model.work
        self.space = Vectors(model.space.graph, model.space.embedding().swapaxes(0, 1))
        self.target = _diagonal(model.target)
        self.jacobian_entries = len(self.indices) * self.target.size

    def unitary(self, angles: Array) -> Array:
        return _diagonal(self._model.unitary(angles))

    def linearize(self, angles: Array) -> tuple[Array, Tangents]:
        columns, tangents = self._model.linearize(angles)
        return _diagonal(columns), DenseTangents(_diagonal(tangents.on(np.ones((1, 1)))))


def _diagonal(columns: Array) -> Array:
    return np.asarray(columns[..., None, :, 0, :] * np.eye(columns.shape[-3]))


def _applied(matrix: Array, states: Array) -> Array:
    return np.asarray((matrix @ states.reshape(4, -1)).reshape(states.shape))
