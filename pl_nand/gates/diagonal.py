"""Any diagonal, as one multiplexed rotation a qubit."""

from collections.abc import Sequence

import numpy as np

from pl_nand.arguments import Array
from pl_nand.gates.circuit import Angle, Gate, Rotation, phase


def diagonal(phases: Array, qubits: Sequence[int], first_index: int | None = None) -> list[Gate]:
    """Multiply each basis state of ``qubits``, lowest first, by ``exp(i * phases[state])``.

    With ``first_index``, a phase is a row of factors for the parameters from that index on.
    """

    def angles(values: Array) -> tuple[Angle, ...]:
        return (
            constant_angles(values) if first_index is None else linear_angles(values, first_index)
        )

    gates: list[Gate] = []
    for position, target in enumerate(qubits):
        low, high = phases[::2], phases[1::2]
        gates.append(Rotation("Z", target, angles(high - low), (), tuple(qubits[position + 1 :])))
        phases = (low + high) / 2
    return gates + phase(angles(phases)[0], [])


def constant_angles(values: Array) -> tuple[Angle, ...]:
    distinct, places = np.unique(values, return_inverse=True)
    return tuple(map([Angle(value) for value in distinct.tolist()].__getitem__, places.tolist()))


def linear_angles(factors: Array, first_index: int) -> tuple[Angle, ...]:
    """Return an angle for each row of factors."""
    return tuple(
        Angle(terms=tuple((index, c) for index, c in enumerate(row, first_index) if c))
        for row in np.atleast_2d(factors).tolist()
    )
