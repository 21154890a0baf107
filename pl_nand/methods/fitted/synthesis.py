"""A circuit for any goal on up to 8 wires: one fit where that is quick, or several put together."""

import math

import numpy as np

from pl_nand.arguments import Array
from pl_nand.methods.fitted.cz_circuit import CZCircuit
from pl_nand.methods.fitted.eigenbasis import (
    complement,
    diagonalizing,
    least_turn,
    nearest_isometry,
)
from pl_nand.methods.fitted.goal import Goal
from pl_nand.methods.fitted.shortest import can_fit, enough_czs, fit_work, shortest_fit
from pl_nand.methods.fitted.zxz import diagonal_gates, fewest_czs, split_and_fit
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
    """Return a unitary on all wires but the top one, and then a turn of a few states.

    The turn moves two states for each state in use that has the top wire at 1.
    """
    half, num_wires = len(unitary) // 2, len(unitary).bit_length() - 1
    if not can_fit(num_wires, 2 * int(used[half:].sum())):
        return None
    lower = nearest_isometry(unitary[:half, :half])
    reached = np.kron(np.eye(2), lower)[:, used]
    turn, phases = diagonalizing(*least_turn(reached, unitary[:, used], tolerance / 4))
    ceiling -= 2 * enough_czs(turn) + 2 * half
    bulk = synthesize(Goal(np.eye(half), lower), tolerance / 4, ceiling=ceiling)
    if bulk is None or (basis := synthesize(turn, tolerance / 4)) is None:
        return None
    gates = [*bulk.gates(1), *basis.inverse().gates(), *diagonal_gates(phases), *basis.gates()]
    return CZCircuit.of(num_wires, gates)
