"""Small circuits that spend as few CNOTs as we know how, two-level rotations among them."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from pl_nand.gates.circuit import (
    Angle,
    Control,
    Fixed,
    Gate,
    cnot,
    conjugate,
    h,
    rotation,
    spelling,
    x,
)

AND_CNOTS = 3


def logical_and(left: Control, right: Control, target: int) -> list[Gate]:
    """Write the AND of two controls onto a zeroed qubit, or erase it again."""
    turn, back = rotation("Y", target, np.pi / 4), rotation("Y", target, -np.pi / 4)
    outer, middle = cnot(right[0], target), cnot(left[0], target)
    negations = [x(qubit) for qubit, value in (left, right) if not value]
    return conjugate(negations, [turn, outer, turn, middle, back, outer, back])


def temporary_and(left: Control, right: Control, target: int) -> list[Gate]:
    """Return that AND as one gate, whose inverse a fault-tolerant machine does without T gates."""
    negations = [x(qubit) for qubit, value in (left, right) if not value]
    return [*negations, Fixed("AND", (left[0], right[0], target)), *negations[::-1]]


@lru_cache(maxsize=4096)
def and_gates(left: int, right: int, target: int) -> list[Gate]:
    """Return the CNOTs and rotations of a gate AND or UNAND on these qubits."""
    return logical_and((left, 1), (right, 1), target)


def sum_to_one(control: int, target: int) -> list[Gate]:
    """Exchange ``|+>`` and ``|1>`` on the target where the control is 1, with one CNOT."""
    return conjugate([rotation("Y", target, -np.pi / 4)], [cnot(control, target)])


def controlled_hadamard(control: int, target: int) -> list[Gate]:
    """Apply a Hadamard gate where the control is 1, with one CNOT."""
    return conjugate([rotation("Y", target, np.pi / 4)], [cnot(control, target)])


def signed_swap(control: int, left: int, right: int, *, negated: int) -> list[Gate]:
    """Swap two qubits where the control is 1, with four CNOTs.

    The price is a sign: where the control is 1 and both qubits equal ``negated``, the state is
    negated. After a quarter turn about XX, that signed swap is a product of one-qubit reflections.
    """
    sign = 1 if negated else -1
    quarter_turn: list[Gate] = [
        h(left),
        cnot(left, right),
        rotation("Z", left, -np.pi / 2),
        rotation("X", right, -np.pi / 2),
        h(left),
    ]
    tilts = [rotation("Z", qubit, -sign * np.pi / 4) for qubit in (left, right)]
    return conjugate([*quarter_turn, *tilts], [cnot(control, left), cnot(control, right)])


def plateaus(
    stops: Sequence[int], heights: Sequence[float], qubits: Sequence[int], *, by_signs: bool = False
) -> list[Gate]:
    """Prepare real amplitudes that are ``heights[k]`` up to ``stops[k]``, and 0 after the last.

    ``qubits`` run from the lowest bit up. Each is split evenly, except under the few prefixes
    whose numbers straddle a stop. With ``by_signs``, the first such prefix takes a sign flip in
    place of a rotation, which saves a CNOT with work wires and costs more without.
    """

    def amplitude(start: int, size: int) -> float:
        """The norm of a stretch, or its signed amplitude if it lies on one plateau."""
        spans = (min(stop, start + size) - max(low, start) for low, stop in pairwise([0, *stops]))
        parts = [h * math.sqrt(span) for h, span in zip(heights, spans, strict=True) if span > 0]
        return parts[0] if len(parts) == 1 and not is_split(start, size) else math.hypot(*parts)

    def is_split(start: int, size: int) -> bool:
        return any(start < stop < start + size for stop in stops)

    gates: list[Gate] = []
    for bit in reversed(range(len(qubits))):
        half, above, target = 1 << bit, range(len(qubits) - 1, bit, -1), qubits[bit]
        starts = sorted({stop - stop % (2 * half) for stop in stops if stop % (2 * half)})
        if not (by_signs and starts and above):
            gates.append(rotation("Y", target, math.pi / 2))
        for start in starts:
            angle = 2 * math.atan2(amplitude(start + half, half), amplitude(start, half))
            prefix = [(qubits[k], start >> k & 1) for k in above]
            if by_signs and above and start == starts[0]:
                # The flip reverses the first rotation.
                gates.append(rotation("Y", target, math.pi / 4 - angle / 2))
                gates.append(rotation("P", target, math.pi, prefix))
                gates.append(rotation("Y", target, math.pi / 4 + angle / 2))
            else:
                gates.append(rotation("Y", target, angle - math.pi / 2, prefix))
    return gates


def edge(left: int, right: int, angle: Angle, num_qubits: int) -> list[Gate]:
    """Return the X rotation between two basis states that leaves all others alone."""
    return _two_level("X", left, right, angle, range(num_qubits))


def givens(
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
    gather = givens(*ends, -sign * np.pi / 4, num_qubits)
    return conjugate(gather, edge(middle, ends[0], angle * np.sqrt(2), num_qubits))


def _two_level(axis: str, first: int, second: int, angle: Angle, qubits: range) -> list[Gate]:
    # The highest differing bit is the pivot, which leaves the ladder on the low bits standing.
    *others, pivot = (qubit for qubit in sorted(qubits) if (first ^ second) >> qubit & 1)
    if first >> pivot & 1:
        first, angle = second, -angle if axis == "Y" else angle
    controls = spelling(first, (qubit for qubit in qubits if qubit != pivot))
    spread = [cnot(pivot, qubit) for qubit in others]
    return conjugate(spread, [rotation(axis, pivot, angle, controls)])
