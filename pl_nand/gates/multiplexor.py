"""One controlled or multiplexed rotation as CNOTs and one-qubit gates, without work wires.

A Gray code runs over the selectors and over groups of controls. Between two of its steps the
target is flipped by one selector or one group, and then rotated by a Walsh coefficient of the
angles. Every angle is linear in the parameters, so gradients survive at zero.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from pl_nand.arguments import Array
from pl_nand.gates.circuit import (
    Angle,
    Control,
    Gate,
    Rotation,
    cnot,
    conjugate,
    h,
    phase,
    rotation,
)

_HALF_TURNS = {(Angle(np.pi),), (Angle(-np.pi),)}


def expand(gate: Gate) -> list[Gate]:
    """Return gates without controls or selectors, and CNOTs, that equal ``gate``."""
    if not isinstance(gate, Rotation) or not (gate.controls or gate.selectors):
        return [gate]
    if gate.axis == "P":
        return _expand_phase(gate)
    if gate.axis == "X":
        return conjugate([h(gate.target)], expand(gate._replace(axis="Z")))
    return _gray_code(gate)


def expansion_cnots(gate: Rotation, num_controls: int) -> int:
    """Return the CNOTs that `expand` spends on ``gate`` if it has ``num_controls`` controls."""
    if gate.axis != "P":
        return _grouping(num_controls, len(gate.selectors))[0]
    if is_sign_flip(gate) and num_controls == 1:
        return 1
    return sum(_grouping(count, 0)[0] for count in range(1, num_controls + 1))


def is_sign_flip(gate: Rotation) -> bool:
    return gate.axis == "P" and gate.angles in _HALF_TURNS


def walsh_transform(values: Array) -> Array:
    """Return ``Σ values[m] * (-1)**parity(m & x)`` for each ``x``, along the first axis."""
    for bit in range(len(values).bit_length() - 1):
        low, high = values.reshape(-1, 2, values.size * 2**bit // len(values)).swapaxes(0, 1)
        values = np.stack([low + high, low - high], axis=1).reshape(values.shape)
    return values


def _expand_phase(gate: Rotation) -> list[Gate]:
    if is_sign_flip(gate) and len(gate.controls) == 1:
        ((control, value),) = gate.controls
        unconditional = [] if value else [gate._replace(controls=())]
        return [*conjugate([h(gate.target)], [cnot(control, gate.target)]), *unconditional]
    parts = [gate._replace(axis="Z"), *phase(gate.angles[0] * 0.5, gate.controls)]
    return [simple for part in parts for simple in expand(part)]


def _gray_code(gate: Rotation) -> list[Gate]:
    remaining = iter(gate.controls)
    sizes = _grouping(len(gate.controls), len(gate.selectors))[1]
    groups = [[next(remaining) for _ in range(size)] for size in sizes]
    digits = [[(qubit, 1)] for qubit in gate.selectors] + groups[::-1]

    # A lone control flips the target on 1, whatever value it asks for.
    active = sum(
        (group[0][1] if len(group) == 1 else 1) << position
        for position, group in enumerate(groups[::-1], start=len(gate.selectors))
    )
    coefficients = _walsh_coefficients(gate.angles, active, len(digits))

    gates: list[Gate] = []
    for count in range(1, len(coefficients) + 1):
        code = (count - 1) ^ ((count - 1) >> 1)
        if coefficients[code] != Angle():
            gates.append(rotation(gate.axis, gate.target, coefficients[code]))
        digit = min((count & -count).bit_length(), len(digits)) - 1
        gates += _flip(gate.target, digits[digit], undo=bool(code >> digit & 1))
    return gates


def _flip(target: int, group: Sequence[Control], *, undo: bool) -> list[Gate]:
    if len(group) == 1:
        return [cnot(group[0][0], target)]
    # A rotation by π is a NOT up to a phase, which one by -π takes back.
    return expand(rotation("X", target, -np.pi if undo else np.pi, group))


def _walsh_coefficients(angles: Sequence[Angle], offset: int, num_digits: int) -> list[Angle]:
    indices = sorted({index for angle in angles for index, _ in angle.terms})
    table = np.zeros((2**num_digits, 1 + len(indices)))
    for row, angle in enumerate(angles, start=offset):
        terms = dict(angle.terms)
        table[row] = [angle.constant, *(terms.get(index, 0.0) for index in indices)]
    table = walsh_transform(table) / len(table)
    return [
        Angle(constant, tuple((i, c) for i, c in zip(indices, terms, strict=True) if c))
        for constant, *terms in table.tolist()
    ]


@cache
def _grouping(num_controls: int, num_selectors: int, slot: int = 0) -> tuple[int, tuple[int, ...]]:
    """Return the least CNOTs and the group sizes for the Gray code's digits from ``slot`` on.

    The digits change 2, 2, 4, 8, ... times, so the large groups take the first slots.
    """
    if not num_controls:
        return sum(2 ** max(1, s) for s in range(slot, slot + num_selectors)), ()
    # One group of all controls, with nothing beside it, would be the same rotation again.
    largest = num_controls if slot or num_selectors else max(1, num_controls - 1)
    options = []
    for size in range(1, largest + 1):
        rest, sizes = _grouping(num_controls - size, num_selectors, slot + 1)
        flip_cnots = 1 if size == 1 else _grouping(size, 0)[0]
        options.append((2 ** max(1, slot) * flip_cnots + rest, (size, *sizes)))
    return min(options)
