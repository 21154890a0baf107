"""A lattice as matchings: one for a hopping between two sites, two or three for any other."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pl_nand.ansatz.part import Degrees, Frame, Generator, Part, Space
from pl_nand.arguments import Array
from pl_nand.gates.arithmetic import fourier_frame
from pl_nand.gates.circuit import Angle, Control, Gate, phase, spelling
from pl_nand.gates.diagonal import parity_phases, walsh_terms
from pl_nand.gates.shifts import Cubes, Shift, along_an_axis, between_sites, interval, lowest_bit
from pl_nand.graphs.graph import edge_matrix
from pl_nand.lattices.graph import Lattice
from pl_nand.lattices.hoppings import Hopping

SEAM = 2
"""Stands for a parity, on the edges that close a ring around which parities do not alternate."""


class CellFrame(Frame[Lattice]):
    """The coordinates as they are."""

    def shifts(self, axis: int, step: int) -> list[Shift]:
        """Return a step along an axis: without wrapping round, and then with."""
        graph = self.graph
        qubits, size = graph.registers[axis], graph.shape[axis]
        if not step or is_full_ring(graph, axis):
            return [Shift(qubits, step)]
        steps = [step, step - size if step > 0 else step + size] if graph.periodic[axis] else [step]
        return [Shift(qubits, own, (size, size)) for own in steps]


class WaveFrame(CellFrame):
    """Plane waves along each ring of ``2**n`` cells, on which a step is a phase for each bit."""

    def __init__(self, graph: Lattice):
        super().__init__(graph)
        self._waves = [
            qubits[lowest_bit(period) :] if is_full_ring(graph, axis) else range(0)
            for axis, (qubits, period) in enumerate(
                zip(graph.registers, periods(graph), strict=False)
            )
        ]
        self.serves = any(self._waves)

    def entry(self) -> list[Gate]:
        return [gate for waves in self._waves for gate in fourier_frame(waves)]

    def shifts(self, axis: int, step: int) -> list[Shift]:
        qubits, waves = self.graph.registers[axis], self._waves[axis]
        if not waves:
            return super().shifts(axis, step)
        return [Shift(qubits[: len(qubits) - len(waves)], step, waves=waves)]


@dataclass(frozen=True)
class Bloch(Space[Lattice]):
    """One subspace for each wave vector, on the smallest block of cells with which parts repeat."""

    def waves(self, bond: Hopping, parity: int | None = None) -> Array:
        """Return a bond's matrix, or that of its edges of one parity, at each wave vector."""
        block, sites = periods(self.graph), self.graph.num_sites
        counts = np.array(self.graph.shape) // block
        vectors = 2 * np.pi * np.indices(counts).reshape(len(counts), -1).T / counts
        starts, ends = bond.cells(block, self.graph.periodic)
        if parity is not None:
            starts, ends = (cells[:, _parities(bond, starts) == parity] for cells in (starts, ends))
        rows = np.ravel_multi_index(starts, block) * sites + bond.start
        columns = np.ravel_multi_index(ends, block, mode="wrap") * sites + bond.end
        half = np.zeros((len(vectors), *[np.prod(block) * sites] * 2), dtype=complex)
        half[:, rows, columns] = bond.weight * np.exp(1j * vectors @ (ends.T // block).T)
        return half if bond.is_energy else half + half.conj().swapaxes(1, 2)

    def adjacency(self) -> Array:
        return np.asarray(sum(map(self.waves, self.graph.bonds)))

    def degrees(self) -> Array:
        sites = np.zeros(self.graph.num_sites)
        for way, size in _ways(self.graph):
            sites[way.start] += size
        block, waves = math.prod(periods(self.graph)), math.prod(self.graph.shape)
        return np.tile(np.diag(np.tile(sites, block)), (waves // block, 1, 1))


@dataclass(frozen=True)
class Bonds(Part):
    """Bonds that commute. One between equal sites stands here with its edges of one parity."""

    members: tuple[tuple[Hopping, int | None], ...]

    disjoint_axis = "X"

    def gates(self, frame: CellFrame, angle: Angle) -> list[Gate]:
        energies = np.zeros(1 << len(frame.graph.registers[-1]))
        gates: list[Gate] = []
        for bond, parity in self.members:
            if bond.is_energy:
                energies[bond.start] = bond.weight.real
            else:
                gates += _bond_gates(frame, bond, parity, angle)
        return gates + parity_phases(walsh_terms(energies), angle)

    def matrix(self, graph: Lattice) -> sparse.csr_array:
        total = edge_matrix(graph.count_nodes(), [], [])
        for bond, parity in self.members:
            starts, ends = bond.cells(graph.shape, graph.periodic)
            if parity is not None:
                own, axis = _parities(bond, starts), _pivot_axis(bond)
                if has_seam(graph, bond):
                    own[ends[axis] // graph.shape[axis] != 0] = SEAM
                starts, ends = starts[:, own == parity], ends[:, own == parity]
            total += graph.bond_matrix(bond, starts, ends)
        return total

    def generator(self, space: Space) -> Generator | None:
        if isinstance(space, Bloch):
            return Generator.of(np.sum([space.waves(*member) for member in self.members], axis=0))
        return super().generator(space)


@dataclass(frozen=True)
class LatticeDegrees(Degrees):
    """Each edge counts for its site in every cell, less the cells where it would cross a border."""

    def gates(self, frame: CellFrame, angle: Angle) -> list[Gate]:
        graph, degrees = frame.graph, defaultdict[tuple[Control, ...], float](float)
        for way, size in _ways(graph):
            conditions: list[Cubes] = [[(spelling(way.start, graph.registers[-1]), 1)]]
            for axis in np.flatnonzero(np.logical_not(graph.periodic)):
                step, length = way.offset[axis], graph.shape[axis]
                border = (0, -step) if step < 0 else (length - step, length)
                outside = interval(*border, graph.registers[axis])
                conditions.append([([], 1), *((controls, -1) for controls, _ in outside)])
            for cubes in itertools.product(*conditions):
                controls = tuple(control for own, _ in cubes[::-1] for control in own)
                degrees[controls] += size * math.prod(sign for _, sign in cubes)
        each = sorted(degrees.items())
        return [gate for where, own in each if own for gate in phase(angle * (own / 2), where)]


def lattice_parts(graph: Lattice) -> list[Bonds]:
    """Return the parts. The two that shift the most come first and last, once a Strang step."""
    groups: list[list[tuple[Hopping, int | None]]] = []
    for bond in sorted(graph.bonds, key=lambda bond: (np.count_nonzero(bond.offset), bond[:3])):
        is_chain = bond.start == bond.end and not bond.is_energy
        for parity in range(2 + has_seam(graph, bond)) if is_chain else [None]:
            apart = (g for g in groups if all(_are_apart(bond, other) for other, _ in g))
            if (group := next(apart, None)) is None:
                groups.append(group := [])
            group.append((bond, parity))
    groups.sort(key=lambda group: sum(_axes_shifted(*member) for member in group))
    return [Bonds(tuple(group)) for group in groups[-2:-1] + groups[:-2] + groups[-1:]]


def periods(graph: Lattice) -> tuple[int, ...]:
    """Return for each axis the cells after which all the parts repeat."""
    found = [1] * len(graph.shape)
    for bond in graph.bonds:
        if bond.start == bond.end and not bond.is_energy:
            axis = _pivot_axis(bond)
            found[axis] = max(found[axis], 2 << lowest_bit(bond.offset[axis]))
    return tuple(found)


def is_full_ring(graph: Lattice, axis: int) -> bool:
    return graph.periodic[axis] and graph.shape[axis].bit_count() == 1


def has_seam(graph: Lattice, bond: Hopping) -> bool:
    axis = _pivot_axis(bond)
    return graph.periodic[axis] and graph.shape[axis] % (2 << lowest_bit(bond.offset[axis])) != 0


def _bond_gates(frame: CellFrame, bond: Hopping, parity: int | None, angle: Angle) -> list[Gate]:
    graph, gates = frame.graph, list[Gate]()
    options = [frame.shifts(axis, step) for axis, step in enumerate(bond.offset)]
    if parity is None:
        for shifts in itertools.product(*options):
            gates += between_sites(bond[:2], graph.registers[-1], shifts, angle, bond.weight)
        return gates
    own, at_site = options.pop(_pivot_axis(bond)), spelling(bond.start, graph.registers[-1])
    if has_seam(graph, bond):
        own = own[1:] if parity == SEAM else own[:1]
    for shifts in itertools.product(own, *options):
        for each in (0, 1) if parity == SEAM else (parity,):
            gates += along_an_axis(each, at_site, shifts, angle, bond.weight)
    return gates


def _pivot_axis(bond: Hopping) -> int:
    return next(axis for axis, step in enumerate(bond.offset) if step)


def _parities(bond: Hopping, cells: Array) -> Array:
    axis = _pivot_axis(bond)
    return np.asarray(cells[axis] >> lowest_bit(bond.offset[axis]) & 1)


def _are_apart(bond: Hopping, other: Hopping) -> bool:
    return not {bond.start, bond.end} & {other.start, other.end}


def _axes_shifted(bond: Hopping, parity: int | None) -> int:
    # From the even cells, a step of 1 changes only the pivot.
    is_free = parity == 0 and bond.offset[_pivot_axis(bond)] == 1
    return int(np.count_nonzero(bond.offset)) - is_free


def _ways(graph: Lattice) -> Iterator[tuple[Hopping, float]]:
    """Yield each bond in both directions, with what it adds to the degree where it starts."""
    for bond, weight in graph.edge_weights().items():
        for way in (bond, bond.backwards()):
            yield way, abs(weight) if graph.is_complex else weight.real
