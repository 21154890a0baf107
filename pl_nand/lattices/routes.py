"""The circuits that a lattice offers: product formulas, and its exact bands."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from pl_nand import limits
from pl_nand.ansatz.ansatz import Reduced
from pl_nand.ansatz.exact import light_cone
from pl_nand.ansatz.model import Model
from pl_nand.ansatz.part import Frame, Space, Step, Whole, one_step_each
from pl_nand.arguments import Array
from pl_nand.gates.arithmetic import fourier_frame
from pl_nand.gates.circuit import Angle, Gate, Rotation, conjugate
from pl_nand.gates.diagonal import constant_angles, parity_phases, walsh_terms
from pl_nand.lattices.graph import Lattice
from pl_nand.lattices.parts import (
    Bloch,
    CellFrame,
    LatticeDegrees,
    WaveFrame,
    is_full_ring,
    lattice_parts,
    periods,
)
from pl_nand.search import tuning
from pl_nand.search.formulas import Exact
from pl_nand.search.request import Request
from pl_nand.search.routes import Route, kind_parts, kind_routes, laplacian_parts
from pl_nand.templates.exact_walk import exact_formula

_MAX_BONDS = 256
_CONE_TOLERANCE = 1e-4
"""A truncation need only be right to a share of the error, whatever the size of that."""

_LARGEST_BLOCK = 32
"""The nodes of a period, up to which Bloch's theorem is quicker than a sparse matrix."""


@kind_parts.register
def _of_a_lattice(graph: Lattice) -> Reduced | None:
    if not 0 < len(graph.bonds) <= _MAX_BONDS:
        return None
    steps = one_step_each(lattice_parts(graph))
    return LatticeFormula(graph, steps, frames=(CellFrame, WaveFrame), spaces=_spaces)


@laplacian_parts.register
def _of_a_laplacian(graph: Lattice) -> Reduced | None:
    return (plain := _of_a_lattice(graph)) and plain.with_degrees(LatticeDegrees())


@dataclass(frozen=True)
class LatticeFormula(Reduced):
    """A large lattice is trained on a small one with the same borders, and judged on a larger."""

    def exact_models(self, time: float) -> list[Model]:
        most = 4 * limits.TRUNCATED_LATTICE if _has_waves(self.kind) else limits.EXACT_NODES
        return self.models(time) if self.graph.count_nodes() <= most else []

    def truncated(self, time: float, at_least: int = 0) -> Self:
        if at_least:
            return self
        graph = self.kind
        size = tuning.TRAINED_WAVES if _has_waves(graph) else tuning.TRAINED_NODES
        span = min(graph.norm_bound() * abs(time) / self.repeats, tuning.TRAINED_SPAN)
        lengths = [hop * (2 + span / len(graph.shape)) + 1 for hop in _longest_hops(graph)]
        return self.on(_cut(graph, size, lengths))

    def truncations(self, time: float) -> list[Self]:
        graph, cones = self.kind, []
        for axis, hop in enumerate(_longest_hops(graph)):
            cones.append(2 * light_cone(_norm_along(graph, axis) * time, _CONE_TOLERANCE, hop))
        full = _cut(graph, limits.TRUNCATED_LATTICE, cones)
        if full is graph:
            return [self]
        halves = [n if n == own else n / 2 for n, own in zip(full.shape, graph.shape, strict=True)]
        return [self.on(own) for own in (full, _cut(graph, 1, halves))]


def _spaces(graph: Lattice) -> list[Space]:
    return [Bloch(graph) if _has_waves(graph) else Space(graph)]


def _has_waves(graph: Lattice) -> bool:
    block = periods(graph)
    closes = all(size % period == 0 for size, period in zip(graph.shape, block, strict=True))
    return all(graph.periodic) and closes and math.prod(block) * graph.num_sites <= _LARGEST_BLOCK


def _longest_hops(graph: Lattice) -> list[int]:
    return [max(map(abs, steps)) for steps in zip(*(b.offset for b in graph.bonds), strict=True)]


def _norm_along(graph: Lattice, axis: int) -> float:
    """Return a bound on the norm of the edges that lead along an axis."""
    sums = np.zeros(graph.num_sites)
    for bond in graph.bonds:
        np.add.at(sums, [bond.start, bond.end], abs(bond.weight) * bool(bond.offset[axis]))
    return float(sums.max())


def _cut(graph: Lattice, num_nodes: int, least: Sequence[float]) -> Lattice:
    """Return the lattice with about so many nodes, but with at least the given lengths.

    Each axis keeps its length modulo the parts' period, and so its borders and seams.
    """
    shape, cells = list(graph.shape), num_nodes / graph.num_sites
    shortest_first = sorted(range(len(shape)), key=shape.__getitem__)
    for done, axis in enumerate(shortest_first):
        even_share = min(cells ** (1 / (len(shape) - done)), num_nodes ** (2 / 3) * 2)
        # Around a ring that is shorter than two hops, different bonds would fall together.
        wanted = max(even_share, least[axis], 2 * _longest_hops(graph)[axis] + 1)
        period = periods(graph)[axis]
        shape[axis] -= max(0, shape[axis] - math.ceil(wanted)) // period * period
        cells /= shape[axis]
    return graph if tuple(shape) == graph.shape else graph.resized(shape)


MAX_BAND_WIRES = 20


@kind_routes.register
def _routes(graph: Lattice, request: Request) -> list[Route]:
    return [Exact(graph, least_cnots=graph.count_nodes() // 4)] if exact_formula(graph) else []


@exact_formula.register
def _of_full_rings(graph: Lattice) -> Reduced | None:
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
