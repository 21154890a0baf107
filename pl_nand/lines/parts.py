"""The parts of a line or a loop on a Gray code: layers of edges, and blocks of four nodes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pl_nand.ansatz.ansatz import ProductFormula
from pl_nand.ansatz.part import Frame, Generator, Part, Space, Step, one_step_each
from pl_nand.gates.circuit import (
    Angle,
    Control,
    Gate,
    Rotation,
    cnot,
    conjugate,
    rotation,
    spelling,
)
from pl_nand.gates.gadgets import edge, fork
from pl_nand.graphs.graph import edge_matrix
from pl_nand.limits import check_dense
from pl_nand.lines.graph import Arc, Chain, gray


def arc_layer(arc: Arc, layer: int, angle: Angle) -> list[Gate]:
    """Return the exact evolution along one of an arc's two layers."""
    size = 1 << arc.num_bits
    wraps = arc.start < 0 or (arc.closed and arc.length == size)
    if layer == 0:
        gates: list[Gate] = [rotation("X", 0, angle)]
    else:
        hops = odd_edges(range(arc.num_bits), wraps=wraps)
        gates = [rotation("X", target, angle, controls) for target, controls in hops]
    if arc.closed and arc.length == size:
        return gates

    def hop(left: int, right: int, sign: float) -> list[Gate]:
        return edge(arc.state(left), arc.state(right), angle * sign, arc.num_bits)

    for position in sorted({(arc.start - 1) % size, arc.last % size}):
        if position % 2 == layer and (wraps or position != size - 1):
            gates += hop(position, position + 1, -1)
    if not arc.closed or layer != arc.closing_layer:
        return gates
    if arc.length % 2 == 0:
        return gates + hop(arc.start, arc.last, 1)

    # One end of an odd loop already has an edge in this layer, so the closing edge forks from it.
    middle, partner, other = (arc.start, arc.start + 1, arc.last)
    if arc.start % 2:
        middle, partner, other = (arc.last, arc.last - 1, arc.start)
    ends = (arc.state(partner), arc.state(other))
    return gates + hop(middle, partner, -1) + fork(arc.state(middle), ends, angle, arc.num_bits)


def odd_edges(qubits: Sequence[int], *, wraps: bool) -> list[tuple[int, list[Control]]]:
    """Return the targets and controls of the steps from odd positions of a Gray code.

    Such a step flips the bit above the lowest 1. The step that wraps around flips the top bit.
    """
    hops = [
        (qubits[k + 1], [*spelling(0, qubits[:k]), (qubits[k], 1)]) for k in range(len(qubits) - 1)
    ]
    if wraps:
        hops[-1][1].pop()
    return hops


def binary_to_gray(num_qubits: int) -> list[Gate]:
    return [cnot(qubit + 1, qubit) for qubit in range(num_qubits - 1)]


class GrayFrame(Frame[Chain]):
    """The nodes as Gray codes."""

    def entry(self) -> list[Gate]:
        return binary_to_gray(self.graph.num_wires) if self.graph.layout == "binary" else []


@dataclass(frozen=True)
class Layer(Part):
    """The edges from the even nodes (``parity`` 0) or the odd ones (1) to the next."""

    parity: int

    def gates(self, frame: GrayFrame, angle: Angle) -> list[Gate]:
        return arc_layer(_arc(frame.graph), self.parity, angle)

    def matrix(self, graph: Chain) -> sparse.csr_array:
        return _arc(graph).layer_matrix(self.parity)


@dataclass(frozen=True)
class Within(Part):
    """Edges within the blocks: their ``outer`` or ``inner`` ones, or both ``mirror`` pairs."""

    role: str

    def gates(self, frame: GrayFrame, angle: Angle) -> list[Gate]:
        target, controls = {
            "outer": (0, []),
            "inner": (1, [(0, 1)]),
            "mirror": (1, []),
        }[self.role]
        return [rotation("X", target, angle, controls)]

    def matrix(self, graph: Chain) -> sparse.csr_array:
        patterns = {
            "outer": [(0, 2, 1)],
            "inner": [(1, 4, 1)],
            "mirror": [(1, 4, 1), (0, 4, 3)],
        }[self.role]
        return sum(_pairs(graph, *pattern) for pattern in patterns)


@dataclass(frozen=True)
class EndEdge(Part):
    """A line's first or last edge. Both take one angle, and on ``2**n`` nodes one rotation."""

    last: bool

    def gates(self, frame: GrayFrame, angle: Angle) -> list[Gate]:
        graph = frame.graph
        if not self.last:
            return [
                rotation("X", 0, angle, spelling(0, range(1, graph.num_wires - _is_full(graph))))
            ]
        controls = spelling(gray(graph.num_nodes - 1), [*block_qubits(graph), 1])
        return [] if _is_full(graph) else [rotation("X", 0, angle, controls)]

    def matrix(self, graph: Chain) -> sparse.csr_array:
        return _pairs(graph, (graph.num_nodes - 2) * self.last, graph.num_nodes, 1)


@dataclass(frozen=True)
class InterBlockLayer(Part):
    """The nearest pair of nodes across each boundary, and with a second angle the next nearest."""

    def gates(self, frame: GrayFrame, angle: Angle) -> list[Gate]:
        graph, angles = frame.graph, (angle, angle.after(1))
        gates = between_all_blocks(graph, *angles)
        if _is_full(graph):
            return gates
        cut = after_block(graph, graph.num_nodes // 4 - 1, -angles[0], -angles[1])
        return cut + gates + (_closing(graph, *angles) if graph.closed else [])

    def generator(self, space: Space[Chain]) -> Generator:
        near, far = _pairs(space.graph, 3, 4, 1), _pairs(space.graph, 2, 4, 3)
        return Generator.joined([Generator.of(near), Generator.of(far)], [0, 1])


def layer_ansatz(graph: Chain, num_layers: int, repeats: int = 1) -> ProductFormula:
    steps = one_step_each([Layer(k % 2) for k in range(num_layers)])
    return ProductFormula(
        graph, steps, repeats, frames=(GrayFrame,), stretches=True, period=graph.period
    )


def block_ansatz(graph: Chain, num_layers: int, repeats: int = 1) -> ProductFormula:
    within = [Within(role) for role in ("outer", "inner", "mirror", "outer")]
    # The end edges commute with this layer. Each stands on the side whose ladder it shares.
    crossing: list[tuple[Part, int]] = [(InterBlockLayer(), 0)]
    if not graph.closed:
        crossing = [(EndEdge(last=True), 2), *crossing, (EndEdge(last=False), 2)]
    steps, period = list(one_step_each(within)), 6 if graph.closed else 7
    for first in range(4, 4 + period * num_layers, period):
        steps += [Step(part, first + offset) for part, offset in crossing]
        steps += [Step(part, index) for index, part in enumerate(within, first + period - 4)]
    return ProductFormula(
        graph, tuple(steps), repeats, frames=(GrayFrame,), stretches=True, period=graph.period
    )


def between_all_blocks(graph: Chain, near: Angle, far: Angle) -> list[Gate]:
    """Return the inter-block layer on all the blocks that the wires have room for."""
    # The Gray code mirrors at each boundary, so bit 0 tells the near pair from the far.
    edges = odd_edges(range(1, graph.num_wires), wraps=graph.closed and _is_full(graph))
    return [Rotation("X", target, (near, far), tuple(controls), (0,)) for target, controls in edges]


def after_block(graph: Chain, block: int, near: Angle, far: Angle) -> list[Gate]:
    """Return that layer from one block to the next alone, if the wires have room for a next."""
    if 4 * (block + 1) == 2**graph.num_wires:
        return []
    state = gray(4 * block + 3)
    target = (state ^ gray(4 * block + 4)).bit_length() - 1
    others = [qubit for qubit in block_qubits(graph) if qubit != target]
    return [Rotation("X", target, (near, far), tuple(spelling(state, [*others, 1])), (0,))]


def block_qubits(graph: Chain) -> list[int]:
    """Return the qubits that number the blocks, in the order that keeps the ladder standing.

    The two that change on the way into the last block and out of it come last.
    """
    first = (graph.num_nodes - 1) // 4 * 4
    changing = (gray(first - 1) ^ gray(first)) | (gray(first + 3) ^ gray(first + 4))
    return sorted(range(2, graph.num_wires), key=lambda qubit: changing >> qubit & 1)


def _closing(graph: Chain, near: Angle, far: Angle) -> list[Gate]:
    """Return that layer from the last block to the first."""
    pivot, state = graph.num_wires - 1, gray(graph.num_nodes - 1)
    spread = [cnot(pivot, qubit) for qubit in range(1, pivot) if state >> qubit & 1]
    crossing = Rotation("X", pivot, (near, far), tuple(spelling(0, range(1, pivot))), (0,))
    return conjugate(spread, [crossing])


def _is_full(graph: Chain) -> bool:
    return bool(graph.num_nodes == 2**graph.num_wires)


def _arc(graph: Chain) -> Arc:
    return Arc(graph.num_wires, 0, graph.num_nodes, graph.closed)


def _pairs(graph: Chain, first: int, stride: int, span: int) -> sparse.csr_array:
    size = graph.num_nodes
    check_dense(graph, size)
    starts = np.arange(first, size if graph.closed else size - span, stride)
    return edge_matrix(size, starts, (starts + span) % size)
