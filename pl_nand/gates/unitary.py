"""Any unitary on a few qubits, exactly, by the quantum Shannon decomposition."""

import cmath
import math
from collections.abc import Sequence

import numpy as np
from scipy.linalg import cossin, schur

from pl_nand.arguments import Array
from pl_nand.gates.circuit import Gate, Rotation, phase, rotation
from pl_nand.gates.diagonal import constant_angles


def unitary_gates(matrix: Array, qubits: Sequence[int]) -> list[Gate]:
    """Return gates for a matrix whose rows count ``qubits`` from the lowest bit up."""
    gates, angle = _up_to_a_phase(matrix.astype(complex), qubits)
    return gates + phase(angle, []) * bool(angle)


def _up_to_a_phase(matrix: Array, qubits: Sequence[int]) -> tuple[list[Gate], float]:
    *others, top = qubits
    if not others:
        angle = cmath.phase(np.linalg.det(matrix)) / 2
        upper, lower = matrix[:, 0] * cmath.exp(-1j * angle)
        total, difference = -cmath.phase(upper), cmath.phase(lower)
        turns = total - difference, 2 * math.atan2(abs(lower), abs(upper)), total + difference
        return [rotation(a, top, t) for a, t in zip("ZYZ", turns, strict=True) if t], angle
    half = len(matrix) // 2
    after, halves, before = cossin(matrix, half, half, separate=True)
    (first, early), (last, late) = (_block_diagonal(a, b, qubits) for a, b in (before, after))
    middle = Rotation("Y", top, constant_angles(2 * halves), (), tuple(others))
    return [*first, middle, *last], early + late


def _block_diagonal(low: Array, high: Array, qubits: Sequence[int]) -> tuple[list[Gate], float]:
    """Return two unitaries, between which the top qubit chooses, as ``V D W`` and ``V D† W``."""
    *others, top = qubits
    triangle, basis = schur(low @ high.conj().T, output="complex")
    angles = np.angle(np.diag(triangle))
    first, early = _up_to_a_phase(np.exp(0.5j * angles)[:, None] * basis.conj().T @ high, others)
    last, late = _up_to_a_phase(basis, others)
    middle = Rotation("Z", top, constant_angles(-angles), (), tuple(others))
    return [*first, middle, *last], early + late
