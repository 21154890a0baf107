"""Hops between the levels of a tree on its own wires, and the bases in which they are applied."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from pl_nand.ansatz.part import Frame
from pl_nand.arguments import Array
from pl_nand.gates.circuit import (
    Angle,
    Control,
    Gate,
    Rotation,
    cnot,
    conjugate,
    flip,
    remapped,
    rotation,
    spelling,
)
from pl_nand.gates.gadgets import signed_swap, sum_to_one
from pl_nand.trees.graph import Tree, level_weights
from pl_nand.trees.strands import strand_weights


class HopFrame(Frame[Tree]):
    """A frame for a tree. ``qubits[k]`` belongs to level ``k``."""

    def __init__(self, graph: Tree):
        super().__init__(graph)
        self.qubits = range(graph.num_wires)[:: 1 if graph.layout == "heap" else -1]

    def hop(self, level: int, angle: Angle) -> list[Gate]:
        """Return the hop between ``level`` and the one above."""
        return self.unit_hop(level, angle * float(strand_weights(self.graph)[level - 1]))

    def unit_hop(self, level: int, angle: Angle) -> list[Gate]:
        """Return that hop for a weight of 1."""
        raise NotImplementedError

    def down_to(self, level: int) -> list[Control]:
        """Return the controls that hold from the root down to a level above the leaves."""
        return spelling(0, self.qubits[:level:-1])


class StrandFrame(HopFrame):
    """The paper's basis, in which a state spells its strand and the steps taken down it."""

    def entry(self) -> list[Gate]:
        if self.graph.layout == "heap":
            return list(heap_frame(self.graph.depth))
        return inorder_frame(self.qubits[::-1])

    def unit_hop(self, level: int, angle: Angle) -> list[Gate]:
        return [strand_hop(self.qubits, level, angle)]


class LabelFrame(HopFrame):
    """In-order labels as they are. Each hop gathers the two children itself."""

    def unit_hop(self, level: int, angle: Angle) -> list[Gate]:
        return inorder_hop(self.qubits, level, angle)


class EdgeFrame(HopFrame):
    """For a tree with one weight per edge. Leaves meet only their parents, and stay gathered."""

    def entry(self) -> list[Gate]:
        return self._gathered(self.graph.depth, Angle())[0]

    def hop(self, level: int, angle: Angle) -> list[Gate]:
        gather, hop = self._gathered(level, angle * np.sqrt(0.5))
        return conjugate(gather * (level < self.graph.depth), hop)

    def _gathered(self, level: int, angle: Angle) -> tuple[list[Gate], list[Gate]]:
        tree = self.graph
        gather, hop = weighted_hop(tree.depth, tree.layout, level_weights(tree, level), angle)
        return gather, [hop]


class ReversedFrame(EdgeFrame):
    """The same for a heap that is turned into in-order once, in place of swaps at every hop."""

    def __init__(self, graph: Tree):
        super().__init__(Tree(graph.depth, layout="inorder", weights=graph.weights))
        self.serves, self._backwards = graph.layout == "heap", range(graph.depth, -1, -1)

    def entry(self) -> list[Gate]:
        return reverse_paths(self.graph.depth) + super().entry()

    def _gathered(self, level: int, angle: Angle) -> tuple[list[Gate], list[Gate]]:
        gather, hop = super()._gathered(level, angle)
        return remapped(gather, self._backwards), remapped(hop, self._backwards)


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
