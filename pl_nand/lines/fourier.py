"""The exact walks on a loop of ``2**n`` nodes and on a line of ``2**n - 1``."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from pl_nand.ansatz.ansatz import ProductFormula
from pl_nand.ansatz.part import Frame, Step, Whole
from pl_nand.ansatz.space import Space
from pl_nand.arguments import Array, Weight
from pl_nand.gates.arithmetic import fourier_frame, increment
from pl_nand.gates.circuit import Angle, Gate, Rotation, cnot, h, inverse, phase, x
from pl_nand.lines.arc import binary_to_gray
from pl_nand.lines.graph import Chain, Loop
from pl_nand.templates.exact_walk import exact_formula

MAX_FOURIER_QUBITS = 20


class FourierFrame(Frame[Chain]):
    def entry(self) -> list[Gate]:
        to_binary = inverse(binary_to_gray(self.graph.num_wires)) * (self.graph.layout == "gray")
        return [*to_binary, *fourier_frame(range(self.graph.num_wires))]


class PlaneWaves(Space):
    """The loop's eigenvectors, each a subspace of its own."""

    def adjacency(self) -> Array:
        return 2 * np.cos(self._frequencies())

    def embedding(self) -> Array:
        size = self.graph.count_nodes()
        return np.asarray(np.exp(1j * self._frequencies() * np.arange(size)) / np.sqrt(size))

    def _frequencies(self) -> Array:
        size = self.graph.count_nodes()
        return np.asarray(2 * np.pi * np.arange(size)[:, None, None] / size)


@dataclass(frozen=True)
class WholeLoop(Whole):
    """All edges at once."""

    def gates(self, frame: FourierFrame, angle: Angle) -> list[Gate]:
        return [loop_phases(frame.graph.num_wires + frame.num_ancillas, angle)]


class MirrorFrame(FourierFrame):
    """A line of ``2**n - 1`` nodes as the odd half of a loop of ``2**(n+1)``, on one work wire.

    Node ``j`` becomes the difference of the loop's nodes ``j + 1`` and ``-(j + 1)``.
    """

    num_ancillas = 1

    def entry(self) -> list[Gate]:
        side = self.graph.num_wires
        step_up = increment(range(side), [(side, 0)])
        return [x(side), *_mirror(self.graph), *step_up, *fourier_frame(range(side + 1))]


class EvenFrame(FourierFrame):
    """The Laplacian of a line of ``2**n`` nodes as the even half of such a loop, less 2."""

    num_ancillas = 1

    def entry(self) -> list[Gate]:
        return [
            *_mirror(cast(Chain, self.graph.unmodified)),
            *fourier_frame(range(self.graph.num_wires + 1)),
        ]


class CosineWaves(PlaneWaves):
    """That Laplacian's eigenvectors."""

    def adjacency(self) -> Array:
        return super().adjacency() - 2

    def embedding(self) -> Array:
        waves = np.cos(self._frequencies() * (np.arange(self.graph.count_nodes()) + 0.5))
        return np.asarray(waves / np.linalg.norm(waves, axis=2, keepdims=True))

    def _frequencies(self) -> Array:
        return super()._frequencies() / 2


@dataclass(frozen=True)
class WholeLaplacian(WholeLoop):
    def gates(self, frame: FourierFrame, angle: Angle) -> list[Gate]:
        return super().gates(frame, angle) + phase(angle, [])


class StandingWaves(PlaneWaves):
    """The line's eigenvectors."""

    def embedding(self) -> Array:
        size = self.graph.count_nodes()
        return np.asarray(
            np.sin(self._frequencies() * np.arange(1, size + 1)) * np.sqrt(2 / (size + 1))
        )

    def _frequencies(self) -> Array:
        size = self.graph.count_nodes()
        return np.asarray(np.pi * np.arange(1, size + 1)[:, None, None] / (size + 1))


def mirror_ansatz(graph: Chain) -> ProductFormula:
    return ProductFormula(
        graph, (Step(WholeLoop(), 0),), frames=(MirrorFrame,), spaces=StandingWaves.of
    )


def laplacian_ansatz(line: Chain) -> ProductFormula:
    steps = (Step(WholeLaplacian(), 0),)
    return ProductFormula(line.laplacian(), steps, frames=(EvenFrame,), spaces=CosineWaves.of)


def _mirror(line: Chain) -> list[Gate]:
    """Split the walker by the work wire, and reflect the half in which that is 1."""
    side = line.num_wires
    if line.layout == "gray":
        return [h(side), *inverse(binary_to_gray(side + 1))]
    return [h(side), *(cnot(side, qubit) for qubit in range(side))]


def fourier_ansatz(graph: Chain) -> ProductFormula:
    return ProductFormula(
        graph, (Step(WholeLoop(), 0),), frames=(FourierFrame,), spaces=PlaneWaves.of
    )


@exact_formula.register
def _with_one_weight(graph: Loop) -> ProductFormula | None:
    fits = graph.num_nodes == 2**graph.num_wires <= 2**MAX_FOURIER_QUBITS
    if not fits or len(graph.cycle) > 1:
        return None
    steps = (Step(_WeightedLoop(), 0),)
    return ProductFormula(graph, steps, frames=(FourierFrame,), spaces=_WeightedWaves.of)


@dataclass(frozen=True)
class _WeightedLoop(Whole):
    def gates(self, frame: FourierFrame, angle: Angle) -> list[Gate]:
        return [loop_phases(frame.graph.num_wires, angle, frame.graph.weight(0))]


class _WeightedWaves(PlaneWaves):
    graph: Loop

    def adjacency(self) -> Array:
        return np.asarray(2 * (self.graph.weight(0) * np.exp(1j * self._frequencies())).real)


def loop_phases(num_qubits: int, angle: Angle, weight: Weight = 1.0) -> Rotation:
    """Return the walk in the Fourier frame. The frequency's top bit negates the energy."""
    frequencies = np.pi * np.linspace(0, 1, 2 ** (num_qubits - 1), endpoint=False)
    energies = 2 * abs(weight) * np.cos(frequencies - np.angle(weight))
    angles = tuple(angle * energy for energy in energies.tolist())
    return Rotation("Z", 0, angles, selectors=tuple(range(num_qubits - 1, 0, -1)))
