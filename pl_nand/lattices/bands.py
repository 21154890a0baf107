"""The exact walk on rings of ``2**n`` cells, as phases between two Fourier transforms."""

from dataclasses import dataclass

import numpy as np

from pl_nand.ansatz.ansatz import Reduced
from pl_nand.ansatz.part import Frame, Step, Whole
from pl_nand.ansatz.space import Space
from pl_nand.arguments import Array
from pl_nand.gates.arithmetic import fourier_frame
from pl_nand.gates.circuit import Angle, Gate, Rotation, conjugate
from pl_nand.gates.diagonal import constant_angles
from pl_nand.gates.walsh import parity_phases, walsh_terms
from pl_nand.lattices.graph import Lattice
from pl_nand.lattices.parts import is_full_ring
from pl_nand.search.formulas import Exact
from pl_nand.search.kinds import kind_routes
from pl_nand.search.request import Request
from pl_nand.search.routes import Route
from pl_nand.templates.exact_walk import exact_formula

MAX_BAND_WIRES = 20


@kind_routes.register
def _routes(graph: Lattice, request: Request) -> list[Route]:
    return [Exact(graph, least_cnots=graph.count_nodes() // 4)] if exact_formula(graph) else []


@exact_formula.register
def _of_a_lattice(graph: Lattice) -> Reduced | None:
    are_rings = all(is_full_ring(graph, axis) for axis in range(len(graph.shape)))
    if not are_rings or graph.num_sites > 2 or not 2 <= graph.count_nodes() <= 2**MAX_BAND_WIRES:
        return None
    return Reduced(graph, (Step(_Bands(), 0),), frames=(_FourierFrame,), spaces=_Waves.of)


class _FourierFrame(Frame[Lattice]):
    def entry(self) -> list[Gate]:
        return [gate for qubits in self.graph.registers[:-1] for gate in fourier_frame(qubits)]


class _Waves(Space[Lattice]):
    """The cell's matrix at each wave vector, in the order of the frame's basis states."""

    def adjacency(self) -> Array:
        graph = self.graph
        vectors = np.meshgrid(*map(_frequencies, graph.shape), indexing="ij")
        half = np.zeros((vectors[0].size, graph.num_sites, graph.num_sites), dtype=complex)
        for bond in graph.bonds:
            turns = np.tensordot(bond.offset, vectors, 1).ravel()
            own = bond.weight / 2 if bond.is_energy else bond.weight
            half[:, bond.start, bond.end] += own * np.exp(-2j * np.pi * turns)
        return np.asarray(half + half.conj().swapaxes(1, 2))


@dataclass(frozen=True)
class _Bands(Whole):
    def gates(self, frame: _FourierFrame, angle: Angle) -> list[Gate]:
        cells = _Waves(frame.graph).adjacency()
        if frame.graph.num_sites == 1:
            return parity_phases(walsh_terms(cells[:, 0, 0].real), angle)
        mean, mass = (cells[:, 0, 0] + [[1], [-1]] * cells[:, 1, 1]).real / 2
        gap, selectors = np.hypot(mass, abs(cells[:, 0, 1])), tuple(range(1, frame.graph.num_wires))
        to_bands = [
            Rotation("Z", 0, constant_angles(np.angle(cells[:, 0, 1])), (), selectors),
            Rotation(
                "Y", 0, constant_angles(-np.arctan2(abs(cells[:, 0, 1]), mass)), (), selectors
            ),
        ]
        energies = np.column_stack([mean + gap, mean - gap]).ravel()
        return conjugate(to_bands, parity_phases(walsh_terms(energies), angle))


def _frequencies(size: int) -> Array:
    """Return the turns a step that each basis state stands for. The frame reverses their bits."""
    turns = np.zeros(1)
    while len(turns) < size:
        turns = np.concatenate([turns, turns + 0.5 / len(turns)])
    return turns
