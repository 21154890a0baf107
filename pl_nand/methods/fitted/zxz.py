"""Any unitary as multiplexed rotations between smaller unitaries, which are then fitted.

The split is the block-ZXZ decomposition of Krol and Al-Ars, arXiv:2403.13692.
"""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from scipy.linalg import cossin, hadamard, schur

from pl_nand.arguments import Array
from pl_nand.gates.simulator import HADAMARD, turns
from pl_nand.methods.fitted.cz_circuit import CZCircuit, Local, Pair
from pl_nand.methods.fitted.goal import Goal
from pl_nand.methods.fitted.shortest import quick_fit

_Piece: TypeAlias = list[Local | Pair] | Array
"""Gates that commute with any diagonal on the last wires, or a unitary on those wires: a leaf."""

_FINEST_LEAF = 3e-15


def split_and_fit(
    unitary: Array, leaf_wires: int, tolerance: float, *, up_to_diagonal: bool = False
) -> CZCircuit | None:
    """Return a circuit for a unitary, or for the unitary after some diagonal.

    Each leaf is fitted only up to a diagonal, which the leaf before it makes up for.
    """
    num_wires, identity = len(unitary).bit_length() - 1, np.eye(2**leaf_wires)
    share = max(tolerance / 4 ** (num_wires - leaf_wires), _FINEST_LEAF * leaf_wires)
    pieces, owed = list(_pieces(unitary, 0, len(identity))), np.ones(len(identity))
    backwards: list[list[Local | Pair]] = []
    while pieces:
        piece = pieces.pop()
        if isinstance(piece, list):
            backwards.append(piece)
            continue
        leaf = owed[:, None] * piece
        groups = np.arange(len(leaf)) if pieces or up_to_diagonal else None
        if (circuit := quick_fit(Goal(identity, leaf, groups), share)) is None:
            return None
        owed = np.exp(1j * np.angle(np.vecdot(circuit.apply(identity).T, leaf.T)))
        backwards.append(list(circuit.gates(num_wires - leaf_wires)))
    return CZCircuit.of(num_wires, (gate for gates in reversed(backwards) for gate in gates))


def fewest_czs(num_wires: int, leaf_wires: int) -> int:
    """Return the CZs that `split_and_fit` takes at least."""
    if num_wires == leaf_wires:
        return int(4**num_wires - 2**num_wires - 2 * num_wires) // 4
    return int(4 * fewest_czs(num_wires - 1, leaf_wires) + 3 * 2 ** (num_wires - 1) - 2)


def diagonal_gates(phases: Array) -> list[Local | Pair]:
    """Return the gates that multiply each basis state by ``exp(i * phase)``."""
    gates: list[Local | Pair] = []
    for wire in range(len(phases).bit_length() - 1):
        low, high = phases.reshape(2, -1)
        turn = Local(wire, HADAMARD)
        gates += [turn, *_multiplexed_x((low - high) / 2, wire), turn]
        phases = (low + high) / 2
    return [*gates, Local(0, np.exp(1j * phases[0]) * np.eye(2))]


def _pieces(unitary: Array, wire: int, leaf_size: int) -> Iterator[_Piece]:
    """Yield the pieces as they act, for a unitary on the wires from ``wire`` on."""
    if len(unitary) == leaf_size:
        yield unitary
        return
    half = len(unitary) // 2
    # The cosine-sine decomposition stays exact where blocks are singular, as those of walks are.
    (left_0, left_1), angles, (right_0, right_1) = cossin(unitary, half, half, separate=True)
    fourth, left_angles, after_middle = _demultiplexed(left_0, 1j * left_1)
    before_middle, right_angles, first = _demultiplexed(right_0, -1j * right_1)
    middle_0, middle_1 = (after_middle * np.exp(s * angles) @ before_middle for s in (-1j, 1j))

    # The middle takes in the CZ with which each outer multiplexor meets it.
    signs = np.repeat([1, -1], half // 2)
    third, middle_angles, second = _demultiplexed(middle_0, np.outer(signs, signs) * middle_1)
    turn = Local(wire, HADAMARD)
    yield from _pieces(first, wire + 1, leaf_size)
    yield [turn, *_multiplexed_x(right_angles, wire)[:-1]]
    yield from _pieces(second, wire + 1, leaf_size)
    yield [turn, *_multiplexed_x(middle_angles, wire), turn]
    yield from _pieces(third, wire + 1, leaf_size)
    yield [*_multiplexed_x(left_angles, wire)[-2::-1], turn]
    yield from _pieces(fourth, wire + 1, leaf_size)


def _demultiplexed(on_zero: Array, on_one: Array) -> tuple[Array, Array, Array]:
    """Return ``V``, ``angles`` and ``W``, for which the two are ``V exp(±i * angles) W``."""
    # Unlike eig, schur gives orthonormal vectors for equal eigenvalues.
    triangle, vectors = schur(on_zero @ on_one.conj().T, output="complex")
    angles = np.angle(np.diag(triangle)) / 2
    return vectors, angles, np.exp(1j * angles)[:, None] * (vectors.conj().T @ on_one)


def _multiplexed_x(angles: Array, wire: int) -> list[Local | Pair]:
    """Return ``exp(i * angles[k] * X)`` where the later wires spell ``k``.

    The last gate is a CZ with the next wire, if there is one.
    """
    size = len(angles)
    codes = np.arange(size) ^ np.arange(size) >> 1
    matrices = turns("X", (hadamard(size) @ angles)[codes] / size)
    gates: list[Local | Pair] = []
    for matrix, change in zip(matrices, (codes ^ np.roll(codes, -1)).tolist(), strict=True):
        gates.append(Local(wire, matrix))
        if change:
            gates.append((wire + size.bit_length() - change.bit_length(), wire))
    return gates
