"""States with little entanglement, prepared by small fits that overlap like stairs."""

import math

import numpy as np

from pl_nand.arguments import Array
from pl_nand.methods.fitted.cz_circuit import CZCircuit, Local, Pair
from pl_nand.methods.fitted.eigenbasis import nearest_isometry
from pl_nand.methods.fitted.goal import Goal
from pl_nand.methods.fitted.shortest import can_fit, enough_czs, shortest_fit
from pl_nand.search.request import Pairs


def staircase(
    columns: Array, tolerance: float, coupling: Pairs | None, ceiling: float, widest: int
) -> CZCircuit | None:
    """Return a circuit below ``ceiling`` CZs that takes the first basis states to some columns.

    Backwards, each stair is a fit on at most ``widest`` wires, and leaves the top one in ``|0>``.
    It costs what the entanglement with the wires below asks for. A coupling must hold the wires in
    a row.
    """
    num_wires, count = len(columns).bit_length() - 1, columns.shape[1]
    # What the stairs leave behind is orthogonal, so their errors add up in squares.
    share = tolerance / (2 * math.sqrt(num_wires * count))
    gates: list[Local | Pair] = []
    for top in range(num_wires):
        goal = _stair(columns, share, widest)
        if goal is None or ceiling <= 0 or enough_czs(goal) > 2 * ceiling + 2:
            return None
        stair = shortest_fit(goal, share, _among(coupling, top, goal.num_wires), ceiling)
        if stair is None:
            return None
        gates[:0], ceiling = stair.gates(top), ceiling - len(stair.pairs)
        if goal.groups is None:
            break
        undo = stair.apply(np.eye(len(goal.inputs), len(goal.inputs) // 2)).conj().T
        columns = (undo @ columns.reshape(len(goal.inputs), -1)).reshape(-1, count)
    return CZCircuit.of(num_wires, gates)


def _stair(columns: Array, tolerance: float, widest: int) -> Goal | None:
    """Return the goal on the fewest top wires of which the columns use at most half the states.

    If there is none, the goal is the columns themselves.
    """
    size, count = columns.shape
    for width in range(1, size.bit_length() - 1):
        vectors, weights, _ = np.linalg.svd(columns.reshape(2**width, -1), full_matrices=False)
        rank = int((np.sqrt(np.cumsum(weights[::-1] ** 2)) > tolerance).sum()) or 1
        if width > widest or not can_fit(width, min(rank, 2 ** (width - 1))):
            return None
        if rank <= 2 ** (width - 1):
            return Goal(np.eye(2**width, rank), vectors[:, :rank], np.zeros(rank, dtype=int))
    whole = Goal(np.eye(size, count), nearest_isometry(columns))
    return whole if whole.num_wires <= widest and can_fit(*whole.shape) else None


def _among(coupling: Pairs | None, top: int, width: int) -> Pairs | None:
    if coupling is None:
        return None
    return tuple((a - top, b - top) for a, b in coupling if top <= a and b < top + width)
