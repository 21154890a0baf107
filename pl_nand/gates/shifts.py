"""The exact walk along the edges from ``(x, start)`` to ``(x + shift, end)``, for many ``x``.

One qubit, the *pivot*, tells the two ends of each edge apart. Where it shows the far end, the shift
is taken off. Both ends then differ in the pivot alone, and one rotation joins them all.
"""

import cmath
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from pl_nand.arguments import Weight
from pl_nand.gates.arithmetic import add_by_carries
from pl_nand.gates.circuit import Angle, Control, Gate, conjugate, flip, rotation, spelling

Cubes = list[tuple[list[Control], int]]
"""A set of numbers, as a signed sum of the sets on which some controls hold."""


class Shift(NamedTuple):
    """What the edges do to one coordinate.

    Attributes:
        qubits: The coordinate's bits, from the lowest up.
        waves: Its higher bits, if those are within a Fourier frame.
        ends: The coordinates below which the near end and the far end are nodes. None means that
            all values are, and that the shift wraps round.
    """

    qubits: Sequence[int]
    step: int
    ends: tuple[int, int] | None = None
    waves: Sequence[int] = ()


def between_sites(
    sites: tuple[int, int],
    qubits: Sequence[int],
    shifts: Sequence[Shift],
    angle: Angle,
    weight: Weight,
) -> list[Gate]:
    """Return the walk along edges between two different sites, which ``qubits`` hold."""
    start, end = sites
    bit = (start ^ end).bit_length() - 1
    far = [(qubits[bit], end >> bit & 1)]
    gather = [g for k in range(bit) if (start ^ end) >> k & 1 for g in flip(qubits[k], far)]
    gather += [gate for shift in shifts for gate in _taken_off(shift, far)]
    at_site = [(qubit, start >> k & 1) for k, qubit in enumerate(qubits) if k != bit]
    return _joined(gather, far[0], [[(at_site, 1)], *map(_cubes, shifts)], angle, weight)


def along_an_axis(
    parity: int, at_site: list[Control], shifts: Sequence[Shift], angle: Angle, weight: Weight
) -> list[Gate]:
    """Return the walk along every second edge between equal sites.

    The pivot is the lowest bit that the first of ``shifts`` changes. At the near ends it is
    ``parity``.
    """
    own, *others = shifts
    bit = lowest_bit(own.step)
    pivot, far = own.qubits[bit], [(own.qubits[bit], 1 - parity)]
    cubes = [
        ([control for control in controls if control[0] != pivot], sign)
        for controls, sign in _cubes(own)
        if far[0] not in controls
    ]
    if not cubes:
        return []
    carried = Shift(own.qubits[bit + 1 :], (own.step >> bit) + parity >> 1, waves=own.waves)
    gather = _taken_off(carried, far) if _only_start(own) is None else _taken_off(own, far, pivot)
    gather += [gate for shift in others for gate in _taken_off(shift, far)]
    return _joined(gather, far[0], [[(at_site, 1)], cubes, *map(_cubes, others)], angle, weight)


def lowest_bit(number: int) -> int:
    return (number & -number).bit_length() - 1


def _joined(
    gather: list[Gate], far: Control, conditions: Sequence[Cubes], angle: Angle, weight: Weight
) -> list[Gate]:
    (pivot, far_value), size = far, weight.real
    if weight.imag:
        size, twist = cmath.polar(weight)
        gather = [*gather, rotation("Z", pivot, twist if far_value else -twist)]
    turns = []
    for cubes in itertools.product(*conditions):
        controls = [control for own, _ in cubes for control in own]
        turns.append(
            rotation("X", pivot, angle * (size * math.prod(s for _, s in cubes)), controls)
        )
    return conjugate(gather, turns)


def _taken_off(shift: Shift, far: list[Control], pivot: int | None = None) -> list[Gate]:
    if (start := _only_start(shift)) is None:
        return add_by_carries(-shift.step, shift.qubits, far, shift.waves)
    changed = spelling(start ^ (start + shift.step), range(len(shift.qubits)))
    qubits = [shift.qubits[bit] for bit, differs in changed if differs]
    return [gate for qubit in qubits if qubit != pivot for gate in flip(qubit, far)]


def _starts(shift: Shift) -> range:
    """Return the near ends' coordinates."""
    near, far = shift.ends or (0, 0)
    return range(max(0, -shift.step), min(near, far - shift.step))


def _only_start(shift: Shift) -> int | None:
    """Return the near ends' one coordinate, if the edges are those that close a ring."""
    starts = _starts(shift)
    return starts.start if starts.stop == starts.start + 1 else None


def _cubes(shift: Shift) -> Cubes:
    """Return a set that holds the near ends, and else only pairs of states that are no nodes."""
    if shift.ends is None:
        return [([], 1)]
    (near, far), size, starts = shift.ends, 1 << len(shift.qubits), _starts(shift)
    wanted = interval(starts.start, starts.stop, shift.qubits)
    if shift.step and _only_start(shift) is not None:
        return wanted
    cuts = sorted({0, near, size, -shift.step % size, (far - shift.step) % size})
    all_but: Cubes = [([], 1)]
    for low, high in itertools.pairwise(cuts):
        if low not in starts and (low < near or (low + shift.step) % size < far):
            all_but += [(controls, -1) for controls, _ in interval(low, high, shift.qubits)]
    return min(all_but, wanted, key=lambda cubes: sum(len(own) + 1 for own, _ in cubes))


def interval(low: int, high: int, qubits: Sequence[int]) -> Cubes:
    """Return the numbers from ``low`` to below ``high``."""
    cubes: Cubes = []
    while low < high:
        width = min(lowest_bit(low | 1 << len(qubits)), (high - low).bit_length() - 1)
        cubes.append(([(qubits[k], low >> k & 1) for k in reversed(range(width, len(qubits)))], 1))
        low += 1 << width
    return cubes
