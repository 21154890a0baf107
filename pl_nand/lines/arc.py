"""A stretch of a Gray code, and the exact walk along each of its two layers of edges."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pl_nand.gates.circuit import Angle, Control, Gate, cnot, rotation, spelling
from pl_nand.gates.gadgets import edge, fork
from pl_nand.graphs.graph import edge_matrix
from pl_nand.lines.graph import gray


@dataclass(frozen=True)
class Arc:
    """``length`` consecutive positions, from ``start``, on a Gray code that wraps around.

    Its edges fall into two layers that can each be exponentiated exactly: layer 0 joins an even
    position to the next, layer 1 an odd one.
    """

    num_bits: int
    start: int
    length: int
    closed: bool

    @property
    def last(self) -> int:
        return self.start + self.length - 1

    @property
    def closing_layer(self) -> int:
        """The layer that holds the edge from the last position back to the first."""
        return 0 if self.length % 2 else self.last % 2

    def state(self, position: int) -> int:
        return gray(position % (1 << self.num_bits))

    def layer_matrix(self, layer: int) -> sparse.csr_array:
        starts = np.arange((self.start + layer) % 2, self.length - 1, 2)
        matrix = edge_matrix(self.length, starts, starts + 1)
        if self.closed and layer == self.closing_layer:
            matrix += edge_matrix(self.length, [0], [self.length - 1])
        return matrix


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
