"""Exact evolutions along single edges, and along the two layers of a line."""

from collections.abc import Sequence

import numpy as np

from pl_nand.gates.circuit import Angle, Control, Gate, cnot, conjugate, rotation, spelling
from pl_nand.graphs.line import Arc


def edge(left: int, right: int, angle: Angle, num_qubits: int) -> list[Gate]:
    """Return the X rotation between two basis states that leaves all others alone."""
    return _two_level("X", left, right, angle, num_qubits)


def turn(source: int, destination: int, angle: float, num_qubits: int) -> list[Gate]:
    """Take ``|source>`` to ``cos(angle) |source> + sin(angle) |destination>``."""
    return _two_level("Y", source, destination, Angle(2 * angle), num_qubits)


def fork(
    middle: int, ends: tuple[int, int], angle: Angle, num_qubits: int, *, sign: int = 1
) -> list[Gate]:
    """Evolve along two edges that meet in ``middle``. ``sign`` weighs the second."""
    gather = turn(*ends, -sign * np.pi / 4, num_qubits)
    return conjugate(gather, edge(middle, ends[0], angle * np.sqrt(2), num_qubits))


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


def _two_level(axis: str, first: int, second: int, angle: Angle, num_qubits: int) -> list[Gate]:
    # The highest differing bit is the pivot, which leaves the ladder on the low bits standing.
    *others, pivot = (qubit for qubit in range(num_qubits) if (first ^ second) >> qubit & 1)
    if first >> pivot & 1:
        first, angle = second, -angle if axis == "Y" else angle
    controls = spelling(first, (qubit for qubit in range(num_qubits) if qubit != pivot))
    spread = [cnot(pivot, qubit) for qubit in others]
    return conjugate(spread, [rotation(axis, pivot, angle, controls)])
