"""A circuit for any goal on up to 8 wires: one fit where that is quick, or several put together.

The split is the block-ZXZ decomposition of Krol and Al-Ars, arXiv:2403.13692.
"""

import math
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from scipy.linalg import cossin, schur

from pl_nand.arguments import Array
from pl_nand.gates.multiplexor import walsh_transform
from pl_nand.gates.simulator import HADAMARD, pauli_exponentials
from pl_nand.methods.fitted.cz_circuit import CZCircuit, Local, Pair
from pl_nand.methods.fitted.descent import Goal
from pl_nand.methods.fitted.shortest import can_fit, enough_czs, fit_work, quick_fit, shortest_fit
from pl_nand.methods.fitted.spectral_evolution import (
    complement,
    diagonalizing,
    low_rank_completion,
    nearest_isometry,
)
from pl_nand.search import tuning
from pl_nand.search.request import Pairs

MAX_SYNTHESIS_WIRES = 8


def synthesize(
    goal: Goal, tolerance: float, coupling: Pairs | None = None, ceiling: float = math.inf
) -> CZCircuit | None:
    """Return a circuit below ``ceiling`` CZs, if one is found. Only one fit can keep a coupling."""
    num_wires, count = goal.shape
    if not count:
        return CZCircuit.of(num_wires, [])
    if can_fit(num_wires, count):
        if (
            num_wires > tuning.STRUCTURED_WIRES
            and tuning.PARAMETER_SHARE * enough_czs(goal) >= ceiling
        ):
            return None
        return shortest_fit(goal, tolerance, coupling, ceiling)
    if coupling is not None or num_wires > MAX_SYNTHESIS_WIRES:
        return None

    # The states that the goal leaves out stay as they are.
    size, leaf_wires = 2**num_wires, tuning.LEAF_WIRES[num_wires]
    used = goal.inputs.any(axis=1) | goal.outputs.any(axis=1) | (np.arange(size) < size // 2)
    unitary = np.eye(size, dtype=complex)
    inputs, outputs = (
        np.hstack([m[used], complement(m[used])]) for m in (goal.inputs, goal.outputs)
    )
    unitary[np.ix_(used, used)] = outputs @ inputs.conj().T
    split_czs = fewest_czs(num_wires, leaf_wires)
    found = _on_one_wire_fewer(unitary, used, tolerance, min(ceiling, split_czs))
    if found is not None or split_czs >= ceiling:
        return found
    is_free = goal.groups is not None and np.count_nonzero(goal.inputs) == count
    return split_and_fit(unitary, leaf_wires, tolerance, up_to_diagonal=is_free)


def usual_czs(num_wires: int) -> int:
    """Return a count that `synthesize` hardly ever exceeds."""
    if num_wires in tuning.LEAF_WIRES:
        return int(tuning.PARAMETER_EXCESS * fewest_czs(num_wires, tuning.LEAF_WIRES[num_wires]))
    return int(np.ceil(tuning.PARAMETER_EXCESS * (4**num_wires - 3 * num_wires - 1) / 4))


def synthesis_work(num_wires: int, num_columns: int) -> float:
    """Return about the work until `synthesize` has its first circuit."""
    is_one_fit = can_fit(num_wires, num_columns)
    return fit_work(num_wires, num_columns) if is_one_fit else tuning.SYNTHESIS_WORK[num_wires]


def _on_one_wire_fewer(
    unitary: Array, used: Array, tolerance: float, ceiling: float
) -> CZCircuit | None:
    """Return a unitary on all wires but the top one, and then a low-rank correction.

    That moves two states for each state in use that has the top wire at 1.
    """
    half, num_wires = len(unitary) // 2, len(unitary).bit_length() - 1
    if not can_fit(num_wires, 2 * int(used[half:].sum())):
        return None
    lower = nearest_isometry(unitary[:half, :half])
    reached = np.kron(np.eye(2), lower)[:, used]
    turn, phases = diagonalizing(*low_rank_completion(reached, unitary[:, used], tolerance / 4))
    ceiling -= 2 * enough_czs(turn) + 2 * half
    bulk = synthesize(Goal(np.eye(half), lower), tolerance / 4, ceiling=ceiling)
    if bulk is None or (basis := synthesize(turn, tolerance / 4)) is None:
        return None
    gates = [*bulk.gates(1), *basis.inverse().gates(), *diagonal_gates(phases), *basis.gates()]
    return CZCircuit.of(num_wires, gates)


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
    matrices = pauli_exponentials("X", walsh_transform(angles)[codes] / size)
    gates: list[Local | Pair] = []
    for matrix, change in zip(matrices, (codes ^ np.roll(codes, -1)).tolist(), strict=True):
        gates.append(Local(wire, matrix))
        if change:
            gates.append((wire + size.bit_length() - change.bit_length(), wire))
    return gates
