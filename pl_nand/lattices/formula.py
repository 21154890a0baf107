"""Product formulas on a lattice, and their error at any size."""

import math
from dataclasses import dataclass, replace
from typing import Self

from pl_nand.ansatz.ansatz import Reduced
from pl_nand.ansatz.lanczos import ALLOWANCE, sparse_error
from pl_nand.ansatz.part import in_turn
from pl_nand.ansatz.space import Space
from pl_nand.arguments import Array
from pl_nand.lattices.graph import Lattice
from pl_nand.lattices.parts import Bloch, CellFrame, WaveFrame, lattice_parts, periods
from pl_nand.limits import TooLarge
from pl_nand.search import tuning
from pl_nand.search.kinds import kind_parts

_MAX_BONDS, _DENSE_UP_TO, _LARGEST_BLOCK = 256, 256, 32
_JUDGED_NODES, _MAX_JUDGED_NODES = 2**13, 2**20


@kind_parts.register
def _of_a_lattice(graph: Lattice) -> Reduced | None:
    if not 0 < len(graph.bonds) <= _MAX_BONDS:
        return None
    steps = in_turn(lattice_parts(graph))
    return LatticeFormula(graph, steps, frames=(CellFrame, WaveFrame), spaces=_spaces)


@dataclass(frozen=True)
class LatticeFormula(Reduced):
    """A large lattice is trained on a small one with the same borders, and judged on a larger."""

    graph: Lattice

    def stand_in(self, time: float, at_least: int = 0) -> Self:
        if at_least:
            return self
        size = tuning.TRAINED_WAVES if _has_waves(self.graph) else tuning.TRAINED_NODES
        reach = self.graph.norm_bound() * abs(time) / self.repeats
        return replace(self, graph=_cut(self.graph, size, min(reach, tuning.TRAINED_REACH)))

    def error(self, angles: Array, time: float) -> float:
        graph = _cut(self.graph, _JUDGED_NODES, 4 * self.graph.norm_bound() * abs(time))
        if graph.count_nodes() > _MAX_JUDGED_NODES:
            raise TooLarge(
                self.graph, f"has over 2**20 nodes within a walker's reach at time {time:g}"
            )
        if _has_waves(graph) or graph.count_nodes() <= _DENSE_UP_TO:
            error = Reduced.error(replace(self, graph=graph), angles, time)
            return error if graph is self.graph else min(2, ALLOWANCE * error)
        matrices = {part: part.matrix(graph) for part in {step.part for step in self.steps}}
        factors = [(matrices[part], share * angles[k]) for part, k, share in self.steps]
        return min(2, ALLOWANCE * sparse_error(factors * self.repeats, graph.adjacency(), time))


def _spaces(graph: Lattice) -> list[Space]:
    return [Bloch(graph) if _has_waves(graph) else Space(graph)]


def _has_waves(graph: Lattice) -> bool:
    block = periods(graph)
    closes = all(size % period == 0 for size, period in zip(graph.shape, block, strict=True))
    return all(graph.periodic) and closes and math.prod(block) * graph.num_sites <= _LARGEST_BLOCK


def _cut(graph: Lattice, num_nodes: int, reach: float) -> Lattice:
    """Return the lattice with about so many nodes, but no axis shorter than a walker's reach.

    Each axis keeps its length modulo the parts' period, and so its borders and seams.
    """
    shape, cells = list(graph.shape), num_nodes / graph.num_sites
    shortest_first = sorted(range(len(shape)), key=shape.__getitem__)
    for done, axis in enumerate(shortest_first):
        longest_step = max(abs(bond.offset[axis]) for bond in graph.bonds)
        even_share = min(cells ** (1 / (len(shape) - done)), num_nodes ** (2 / 3) * 2)
        wanted = max(even_share, longest_step * (2 + reach / len(shape)) + 1)
        period = periods(graph)[axis]
        shape[axis] -= max(0, shape[axis] - math.ceil(wanted)) // period * period
        cells /= shape[axis]
    return graph if tuple(shape) == graph.shape else graph.resized(shape)
