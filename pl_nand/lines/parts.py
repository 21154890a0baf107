"""The walks on a line or a loop: layers of edges, and crossings between blocks of four nodes."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pl_nand.arguments import check_dense
from pl_nand.gates.circuit import Angle, Gate, Rotation, rotation, spelling
from pl_nand.lines.arc import Arc, arc_layer, binary_to_gray, odd_edges
from pl_nand.lines.graph import Chain
from pl_nand.walks.graph import edge_matrix
from pl_nand.walks.space import Generator, Space
from pl_nand.walks.walk import Frame, Part, Step, Walk, in_turn


class GrayFrame(Frame):
    """The nodes as Gray codes."""

    def entry(self) -> list[Gate]:
        return binary_to_gray(self.graph.num_wires) if self.graph.layout == "binary" else []


@dataclass(frozen=True)
class Layer(Part):
    """The edges from the even nodes (``parity`` 0) or the odd ones (1) to the next."""

    parity: int

    def gates(self, frame: GrayFrame, angle: Angle) -> list[Gate]:
        return arc_layer(_arc(frame.graph), self.parity, angle)

    def generator(self, space: Space) -> Generator:
        check_dense(space.graph, space.graph.num_nodes)
        return Generator.of(_arc(space.graph).layer_matrix(self.parity))


@dataclass(frozen=True)
class Within(Part):
    """Edges within the blocks: their ``outer`` or ``inner`` ones, or both ``mirror`` pairs.

    ``ends`` are the line's first and last edge.
    """

    role: str

    def gates(self, frame: GrayFrame, angle: Angle) -> list[Gate]:
        target, controls = {
            "outer": (0, []),
            "inner": (1, [(0, 1)]),
            "mirror": (1, []),
            "ends": (0, spelling(0, range(1, frame.graph.num_wires - 1))),
        }[self.role]
        return [rotation("X", target, angle, controls)]

    def generator(self, space: Space) -> Generator:
        patterns = {
            "outer": [(0, 2, 1)],
            "inner": [(1, 4, 1)],
            "mirror": [(1, 4, 1), (0, 4, 3)],
            "ends": [(0, space.graph.num_nodes - 2, 1)],
        }[self.role]
        return Generator.of(sum(_pairs(space.graph, *pattern) for pattern in patterns))


@dataclass(frozen=True)
class Crossing(Part):
    """The nearest pair of nodes across each boundary, and with a second angle the next nearest."""

    def gates(self, frame: GrayFrame, angle: Angle) -> list[Gate]:
        # The Gray code mirrors at each boundary, so bit 0 tells the near pair from the far.
        hops = odd_edges(range(1, frame.graph.num_wires), wraps=frame.graph.closed)
        angles = (angle, angle.after(1))
        return [Rotation("X", target, angles, tuple(controls), (0,)) for target, controls in hops]

    def generator(self, space: Space) -> Generator:
        near, far = _pairs(space.graph, 3, 4, 1), _pairs(space.graph, 2, 4, 3)
        return Generator.joined([Generator.of(near), Generator.of(far)], [0, 1])


def layer_walk(graph: Chain, num_layers: int, repeats: int = 1) -> Walk:
    steps = in_turn([Layer(k % 2) for k in range(num_layers)])
    return Walk(graph, steps, repeats, frames=(GrayFrame,), stretches=True)


def block_walk(graph: Chain, num_crossings: int, repeats: int = 1) -> Walk:
    within = [Within(role) for role in ("outer", "inner", "mirror", "outer")]
    crossing = [Crossing()] if graph.closed else [Crossing(), Within("ends")]
    steps, index = [], 0
    for part in [*within, *[*crossing, *within] * num_crossings]:
        steps.append(Step(part, index))
        index += 2 if part == Crossing() else 1
    return Walk(graph, tuple(steps), repeats, frames=(GrayFrame,), stretches=True)


def _arc(graph: Chain) -> Arc:
    return Arc(graph.num_wires, 0, graph.num_nodes, graph.closed)


def _pairs(graph: Chain, first: int, stride: int, span: int) -> sparse.csr_array:
    size = graph.num_nodes
    check_dense(graph, size)
    starts = np.arange(first, size if graph.closed else size - span, stride)
    return edge_matrix(size, starts, (starts + span) % size)
