"""A circuit for any goal on up to 8 wires: one fit where that is quick, or several put together."""

import math

import numpy as np
from scipy.linalg import null_space

from pl_nand.arguments import Array
from pl_nand.methods.fitted.cz_circuit import CZCircuit, Pairs
from pl_nand.methods.fitted.eigenbasis import least_turn, nearest_isometry
from pl_nand.methods.fitted.goal import Goal
from pl_nand.methods.fitted.shortest import can_fit, enough_czs, shortest_fit
from pl_nand.methods.fitted.zxz import diagonal_gates, fewest_czs, split_and_fit

MAX_SYNTHESIS_WIRES = 8
_LEAF_WIRES = {6: 5, 7: 5, 8: 4}
_SMALL_WIRES = 3
_LUCK = 0.95


def synthesize(
    goal: Goal, tolerance: float, coupling: Pairs | None = None, ceiling: float = math.inf
) -> CZCircuit | None:
    """Return a circuit below ``ceiling`` CZs, if one is found. Only one fit can keep a coupling."""
    num_wires, count = goal.num_wires, goal.inputs.shape[1]
    if not count:
        return CZCircuit.of(num_wires, [])
    if can_fit(num_wires, count):
        # On more wires a fit takes long, and rarely gets far below the count of its angles.
        hopeless = num_wires > _SMALL_WIRES and _LUCK * enough_czs(goal) >= ceiling
        return None if hopeless else shortest_fit(goal, tolerance, coupling, ceiling)
    if coupling is not None or num_wires > MAX_SYNTHESIS_WIRES:
        return None
    if fewest_czs(num_wires, _LEAF_WIRES[num_wires]) >= ceiling:
        return None
    unitary = _completed(goal.outputs) @ _completed(goal.inputs).conj().T
    free = goal.groups is not None and np.count_nonzero(goal.inputs) == count
    return split_and_fit(unitary, _LEAF_WIRES[num_wires], tolerance, up_to_diagonal=free)


def synthesize_on_nodes(
    unitary: Array, num_wires: int, tolerance: float, ceiling: float = math.inf
) -> CZCircuit | None:
    """Return a circuit for a unitary on the first basis states, if they just pass a power of two.

    It is a unitary on one wire fewer, and then a turn of two states for each state beyond.
    """
    half, count = 2 ** (num_wires - 1), len(unitary)
    if count <= half or not can_fit(num_wires, 2 * (count - half)):
        return None
    lower = nearest_isometry(unitary[:half, :half])
    outputs = np.pad(unitary, [(0, 2 * half - count), (0, 0)])
    turn, phases = least_turn(np.kron(np.eye(2), lower)[:, :count], outputs, tolerance / 8)
    ceiling -= 2 * enough_czs(turn) + 2 * half
    bulk = synthesize(Goal(np.eye(half), lower), tolerance / 4, ceiling=ceiling)
    if bulk is None or (basis := synthesize(turn, tolerance / 4)) is None:
        return None
    gates = [*bulk.gates(1), *basis.inverse().gates(), *diagonal_gates(phases), *basis.gates()]
    return CZCircuit.of(num_wires, gates)


def _completed(columns: Array) -> Array:
    return np.hstack([columns, null_space(columns.conj().T)])
