"""Arithmetic on a register. Its qubits are listed from the lowest bit up."""

from collections.abc import Sequence

import numpy as np

from pl_nand.gates.circuit import Control, Gate, conjugate, flip, h, inverse, rotation, spelling


def fourier_frame(qubits: Sequence[int]) -> list[Gate]:
    """Return the Fourier transform without its swaps: the lowest qubit ends with the top bit."""
    gates: list[Gate] = []
    for target in reversed(range(len(qubits))):
        gates.append(h(qubits[target]))
        gates += [
            rotation("P", qubits[target], np.pi / 2 ** (target - control), [(qubits[control], 1)])
            # The next target comes first, so that its gates can begin while these go on.
            for control in reversed(range(target))
        ]
    return gates


def increment(qubits: Sequence[int], controls: Sequence[Control] = ()) -> list[Gate]:
    """Add 1, along one ladder."""
    return [
        gate
        for bit in reversed(range(len(qubits)))
        for gate in flip(qubits[bit], [*controls, *spelling(-1, qubits[:bit])])
    ]


def add(constant: int, qubits: Sequence[int], controls: Sequence[Control] = ()) -> list[Gate]:
    """Add a constant, as phases between two Fourier transforms."""
    return conjugate(fourier_frame(qubits), add_by_phases(constant, qubits, controls))


def add_by_phases(constant: int, qubits: Sequence[int], controls: Sequence[Control]) -> list[Gate]:
    """Add a constant within `fourier_frame`."""
    turns = [constant % (2 << bit) / (2 << bit) for bit in range(len(qubits))]
    return [
        rotation("P", q, 2 * np.pi * t, controls) for q, t in zip(qubits, turns, strict=True) if t
    ]


def add_by_carries(
    constant: int, qubits: Sequence[int], controls: Sequence[Control], waves: Sequence[int] = ()
) -> list[Gate]:
    """Add a constant in steps of ``±2**k``. ``waves`` are further bits, within `fourier_frame`."""
    gates: list[Gate] = []
    for bit in range(len(qubits)):
        if constant % 2:
            digit, rest = 2 - constant % 4, qubits[bit:]
            up = add_by_phases(1, waves, [*controls, *spelling(-1, rest)]) + increment(
                rest, controls
            )
            gates += up if digit == 1 else inverse(up)
            constant -= digit
        constant //= 2
    return gates + add_by_phases(constant, waves, controls)


def divide(divisor: int, qubits: Sequence[int]) -> list[Gate]:
    """Leave a number's remainder on the lowest qubits that can hold it, and its quotient above.

    The number must be small enough for that. This is long division, from the top bit down.
    """
    width = (divisor - 1).bit_length()
    gates: list[Gate] = []
    if (spare := 2**width - divisor) > 0:
        for low in reversed(range(len(qubits) - width)):
            *rest, digit = window = qubits[low : low + width + 1]
            gates += add(spare, window) + add(-spare, rest, [(digit, 0)])
    return gates
