"""Exact evolutions along single edges."""

import numpy as np

from pl_nand.gates.circuit import Angle, Gate, cnot, conjugate, rotation, spelling


def edge(left: int, right: int, angle: Angle, num_qubits: int) -> list[Gate]:
    """Return the X rotation between two basis states that leaves all others alone."""
    return _two_level("X", left, right, angle, range(num_qubits))


def turn(
    source: int, destination: int, angle: float, num_qubits: int, *, top_first: bool = False
) -> list[Gate]:
    """Take ``|source>`` to ``cos(angle) |source> + sin(angle) |destination>``.

    With ``top_first``, the ladder starts at the top bit, which suits a run of nearby states.
    """
    qubits = range(num_qubits)[:: -1 if top_first else 1]
    return _two_level("Y", source, destination, Angle(2 * angle), qubits)


def fork(
    middle: int, ends: tuple[int, int], angle: Angle, num_qubits: int, *, sign: int = 1
) -> list[Gate]:
    """Evolve along two edges that meet in ``middle``. ``sign`` weighs the second."""
    gather = turn(*ends, -sign * np.pi / 4, num_qubits)
    return conjugate(gather, edge(middle, ends[0], angle * np.sqrt(2), num_qubits))


def _two_level(axis: str, first: int, second: int, angle: Angle, qubits: range) -> list[Gate]:
    # The highest differing bit is the pivot, which leaves the ladder on the low bits standing.
    *others, pivot = (qubit for qubit in sorted(qubits) if (first ^ second) >> qubit & 1)
    if first >> pivot & 1:
        first, angle = second, -angle if axis == "Y" else angle
    controls = spelling(first, (qubit for qubit in qubits if qubit != pivot))
    spread = [cnot(pivot, qubit) for qubit in others]
    return conjugate(spread, [rotation(axis, pivot, angle, controls)])
