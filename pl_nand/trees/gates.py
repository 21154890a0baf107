"""Hops between the levels of a tree, on the tree's own qubits."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from pl_nand.arguments import Array
from pl_nand.gates.circuit import Angle, Gate, Rotation, cnot, conjugate, flip, rotation, spelling
from pl_nand.gates.gadgets import signed_swap, sum_to_one


@lru_cache(maxsize=4)
def heap_frame(depth: int) -> tuple[Gate, ...]:
    """Take heap labels to the strand basis, where a state reads ``0..0 1..1 0 label``.

    The run of ones counts the steps down the strand. The swaps' signs fall on states whose moving
    bit is 0, which is part of the label, so they are constant along a strand.
    """
    gates: list[Gate] = []
    for level in range(depth, 0, -1):
        gates += sum_to_one(level, 0) + _raise_last_bit(level)
    return tuple(gates)


def inorder_frame(qubits: Sequence[int]) -> list[Gate]:
    """Take in-order labels to the mirror image of the heap's strand basis, ``label 0 1..1 0..0``.

    ``qubits`` run from the lowest bit up. Every bit above the lowest 1 is turned from + to 1.
    """
    gates: list[Gate] = []
    for k in reversed(range(1, len(qubits))):
        gates.append(rotation("Y", qubits[k], np.pi / 2))
        gates.append(rotation("Y", qubits[k], -np.pi / 2, spelling(0, qubits[:k])))
    return gates


def reverse_paths(depth: int) -> list[Gate]:
    """Reverse the path below each heap label's leading 1. Read backwards, that is in-order."""
    gates: list[Gate] = []
    for level in range(depth, 1, -1):
        at_level = [*spelling(0, range(depth, level, -1)), (level, 1)]
        for low in range(level // 2):
            high = level - 1 - low
            gates += conjugate([cnot(low, high)], flip(low, [*at_level, (high, 1)]))
    return gates


def heap_to_inorder(depth: int) -> list[Gate]:
    pairs = zip(range((depth + 1) // 2), range(depth, 0, -1), strict=False)
    return reverse_paths(depth) + [
        g for a, b in pairs for g in (cnot(a, b), cnot(b, a), cnot(a, b))
    ]


def strand_hop(qubits: Sequence[int], level: int, angle: Angle) -> Rotation:
    """Return the hop down to ``level`` in the strand basis. ``qubits[k]`` belongs to level k."""
    controls = [*spelling(0, qubits[:level:-1]), (qubits[level - 1], 1)]
    return rotation("X", qubits[level], angle, controls)


def inorder_hop(qubits: Sequence[int], level: int, angle: Angle) -> list[Gate]:
    """Return the hop down to ``level`` on in-order labels. ``qubits[k]`` belongs to level k."""
    gather = sum_to_one(qubits[level], qubits[level - 1])
    return conjugate(gather, [strand_hop(qubits, level, angle)])


def weighted_hop(
    depth: int, layout: str, weights: Array, angle: Angle
) -> tuple[list[Gate], Rotation]:
    """Return the gates that gather each two siblings by their weights, and then the hop to them."""
    level = len(weights).bit_length() - 1
    left, right = weights[::2], weights[1::2]
    if layout == "heap":
        qubits, parent, gather = range(depth + 1), range(level - 1), _raise_last_bit(level)
        # The swaps negate a left child once for each 0 in its parent's path.
        left = left * (-1.0) ** (level - 1 - np.bitwise_count(np.arange(len(left))).astype(int))
    else:
        qubits, parent, gather = range(depth, -1, -1), range(depth - level + 2, depth + 1), []
    turns = tuple(Angle(turn) for turn in (2 * np.arctan2(left, right)).tolist())
    gather.append(Rotation("Y", qubits[level - 1], turns, ((qubits[level], 1),), tuple(parent)))
    angles = tuple(angle * norm for norm in np.hypot(left, right).tolist())
    hop = strand_hop(qubits, level, angle)._replace(angles=angles, selectors=tuple(parent))
    return gather, hop


def _raise_last_bit(level: int) -> list[Gate]:
    """Move a node's last path bit up to just below the leading 1 at ``level``."""
    return [gate for k in range(level - 1) for gate in signed_swap(level, k, k + 1, negated=0)]
