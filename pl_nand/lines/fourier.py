"""The exact walk on a loop of ``2**n`` nodes in binary layout."""

from dataclasses import dataclass

import numpy as np

from pl_nand.arguments import Array
from pl_nand.gates.circuit import Angle, Gate, Rotation, h, rotation
from pl_nand.lines.graph import Chain
from pl_nand.walks.space import Generator, Space
from pl_nand.walks.walk import Frame, Part, Step, Walk

MAX_FOURIER_QUBITS = 20


class FourierFrame(Frame):
    def entry(self) -> list[Gate]:
        return fourier_frame(self.graph.num_wires)


class PlaneWaves(Space):
    """The loop's eigenvectors, each a subspace of its own."""

    def adjacency(self) -> Array:
        return 2 * np.cos(self._frequencies())

    def embedding(self) -> Array:
        size = self.graph.num_nodes
        return np.asarray(np.exp(1j * self._frequencies() * np.arange(size)) / np.sqrt(size))

    def _frequencies(self) -> Array:
        size = self.graph.num_nodes
        return np.asarray(2 * np.pi * np.arange(size)[:, None, None] / size)


@dataclass(frozen=True)
class WholeLoop(Part):
    """All edges at once."""

    def gates(self, frame: FourierFrame, angle: Angle) -> list[Gate]:
        return [loop_phases(frame.graph.num_wires, angle)]

    def generator(self, space: Space) -> Generator:
        return Generator.of(space.adjacency())


def fourier_walk(graph: Chain) -> Walk:
    return Walk(graph, (Step(WholeLoop(), 0),), frames=(FourierFrame,), spaces=_plane_waves)


def _plane_waves(graph: Chain) -> list[Space]:
    return [PlaneWaves(graph)]


def fourier_frame(num_qubits: int) -> list[Gate]:
    """Return the Fourier transform without its swaps: qubit 0 ends with the top bit."""
    gates: list[Gate] = []
    for target in reversed(range(num_qubits)):
        gates.append(h(target))
        gates += [
            rotation("P", target, np.pi / 2 ** (target - control), [(control, 1)])
            for control in range(target)
        ]
    return gates


def loop_phases(num_qubits: int, angle: Angle) -> Rotation:
    """Return the walk in the Fourier frame. The frequency's top bit negates the energy."""
    energies = 2 * np.cos(np.pi * np.linspace(0, 1, 2 ** (num_qubits - 1), endpoint=False))
    angles = tuple(angle * energy for energy in energies.tolist())
    return Rotation("Z", 0, angles, selectors=tuple(range(num_qubits - 1, 0, -1)))
