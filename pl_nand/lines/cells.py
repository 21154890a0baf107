"""A line or a loop whose weights repeat, as cells that each hold one cycle of them."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pl_nand.ansatz.ansatz import ProductFormula
from pl_nand.ansatz.part import Degrees, Frame, Part, one_step_each
from pl_nand.gates.arithmetic import divide
from pl_nand.gates.circuit import Angle, Gate, inverse, phase, spelling
from pl_nand.gates.diagonal import parity_phases, walsh_terms
from pl_nand.gates.shifts import Shift, between_sites
from pl_nand.lines.graph import MAX_PERIOD, Chain
from pl_nand.lines.parts import binary_to_gray
from pl_nand.search.routes import encoded_parts, kind_parts, laplacian_parts


@kind_parts.register
def _of_a_chain(graph: Chain) -> ProductFormula | None:
    return None if alternates(graph) else _in_cells(graph)


@encoded_parts.register
def _in_cells(graph: Chain) -> ProductFormula | None:
    if len(graph.cycle) > MAX_PERIOD or graph.num_nodes <= 2 * _cell(graph):
        return None
    is_odd_loop = graph.closed and graph.num_nodes % 2
    parts = [_Edges(0), _Edges(None), _Edges(1)] if is_odd_loop else [_Edges(0), _Edges(1)]
    return ProductFormula(
        graph, one_step_each(parts), 1, (_Cells,), stretches=True, period=graph.period
    )


@laplacian_parts.register
def _of_a_laplacian(graph: Chain) -> ProductFormula | None:
    return (plain := _of_a_chain(graph)) and plain.with_degrees(_Degrees())


def alternates(graph: Chain) -> bool:
    """Whether the even edges have one real weight and the odd ones another, as layers need."""
    return len(graph.cycle) <= 2 and not np.iscomplexobj(graph.cycle)


class _Cells(Frame[Chain]):
    """Each node as its cell and its site there. The two can take one wire more than the node."""

    def __init__(self, graph: Chain):
        super().__init__(graph)
        self.size = _cell(graph)
        self.sites = range((self.size - 1).bit_length())
        self.cells = range(len(self.sites), len(self.sites) + (self.count(0) - 1).bit_length())
        self.num_ancillas = self.cells.stop - graph.num_wires

    def entry(self) -> list[Gate]:
        to_gray = binary_to_gray(self.graph.num_wires) if self.graph.layout == "gray" else []
        return inverse(to_gray) + divide(self.size, range(self.cells.stop))

    def count(self, site: int) -> int:
        """Return the cells that have a site. The last cell may be short."""
        return -((site - self.graph.num_nodes) // self.size)


@dataclass(frozen=True)
class _Edges(Part):
    """The edges from the even or the odd nodes, or else the one that closes an odd loop."""

    parity: int | None

    disjoint_axis = "X"

    def gates(self, frame: _Cells, angle: Angle) -> list[Gate]:
        graph, gates = frame.graph, list[Gate]()
        wraps = graph.closed and graph.num_nodes == frame.size << len(frame.cells)
        for site in () if self.parity is None else range(self.parity, frame.size, 2):
            step, end = divmod(site + 1, frame.size)
            shift = Shift(
                frame.cells, step, None if wraps else (frame.count(site), frame.count(end))
            )
            gates += between_sites((site, end), frame.sites, [shift], angle, graph.weight(site))
        if graph.closed and not wraps and self.parity == self._closing_parity(graph):
            cell, site = divmod(graph.num_nodes - 1, frame.size)
            ends, weight = (cell << len(frame.sites) | site, 0), graph.weight(graph.num_nodes - 1)
            gates += between_sites(ends, range(frame.cells.stop), [], angle, weight)
        return gates

    def matrix(self, graph: Chain) -> sparse.csr_array:
        edges = [] if self.parity is None else [*range(self.parity, graph.num_nodes - 1, 2)]
        if graph.closed and self.parity == self._closing_parity(graph):
            edges.append(graph.num_nodes - 1)
        return graph.edge_matrix(np.array(edges))

    @staticmethod
    def _closing_parity(graph: Chain) -> int | None:
        return None if graph.num_nodes % 2 else 1


@dataclass(frozen=True)
class _Degrees(Degrees):
    """The degree of each site in all cells, and then what differs at the two ends."""

    def gates(self, frame: _Cells, angle: Angle) -> list[Gate]:
        graph, usual = frame.graph, np.zeros(1 << len(frame.sites))
        usual[: frame.size] = [graph.degree(site or frame.size) for site in range(frame.size)]
        gates = parity_phases(walsh_terms(-usual), angle)
        for node in (0, graph.num_nodes - 1):
            cell, site = divmod(node, frame.size)
            if excess := graph.degree(node) - usual[site]:
                there = spelling(cell << len(frame.sites) | site, range(frame.cells.stop))
                gates += phase(angle * (excess / 2), there)
        return gates


def _cell(graph: Chain) -> int:
    return math.lcm(2, len(graph.cycle))
