"""Product formulas on a lattice, and their error at any size."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from pl_nand import limits
from pl_nand.ansatz.ansatz import Reduced
from pl_nand.ansatz.exact import light_cone
from pl_nand.ansatz.model import Model
from pl_nand.ansatz.part import in_turn
from pl_nand.ansatz.space import Space
from pl_nand.lattices.graph import Lattice
from pl_nand.lattices.parts import (
    Bloch,
    CellFrame,
    LatticeDegrees,
    WaveFrame,
    lattice_parts,
    periods,
)
from pl_nand.search import tuning
from pl_nand.search.kinds import kind_parts, laplacian_parts

_MAX_BONDS = 256
_CONE_TOLERANCE = 1e-4
"""A truncation need only be right to a share of the error, whatever the size of that."""

_LARGEST_BLOCK = 32
"""The nodes of a period, up to which Bloch's theorem is quicker than a sparse matrix."""


@kind_parts.register
def _of_a_lattice(graph: Lattice) -> Reduced | None:
    if not 0 < len(graph.bonds) <= _MAX_BONDS:
        return None
    steps = in_turn(lattice_parts(graph))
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
