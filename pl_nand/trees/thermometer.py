"""Hops between the levels of a tree at four CNOTs each, whatever the depth and the branching.

The frame splits a node into two registers. The label names the strand and never changes: its bit
for a level is 1 where the strand's path takes the difference of two siblings, and 0 elsewhere. The
thermometer, on work wires, says where the walker is: its bit for height ``j`` is 1 if the walker
is at most ``j`` above the leaves. A hop then rotates one thermometer bit, and looks only at its two
neighbours and at one label bit, so no ladder is needed and hops can come in any order.

In a tree that is not binary, a level's digit is 0 below the walker, and else the child that its
path takes. A parent couples only to the even sum of its children, which is gathered in the digit 1.
"""

import itertools
import math
from collections.abc import Sequence

from pl_nand.ansatz.part import Step
from pl_nand.gates.circuit import (
    Angle,
    Control,
    Gate,
    cnot,
    conjugate,
    h,
    parameter,
    remapped,
    rotation,
    spelling,
    x,
    z,
)
from pl_nand.gates.gadgets import givens, logical_and, signed_swap, sum_to_one
from pl_nand.trees.frames import HopFrame
from pl_nand.trees.graph import Tree, digit_width


class Thermometer(HopFrame):
    """The walker's height on ``depth - 1`` work wires."""

    def __init__(self, graph: Tree):
        super().__init__(graph)
        depth = graph.depth
        self.num_ancillas, self.serves = depth - 1, depth > 1
        self._depth, self._heap = depth, graph.layout == "heap"
        # Read from the top down, a heap label marks its height as an in-order label does.
        self._bits = range(depth, -1, -1) if self._heap else range(depth + 1)
        self._marks = [self._bits[0], *range(depth + 1, 2 * depth)]

    def entry(self) -> list[Gate]:
        cleared = [self._clear(j) for j in range(1, self._depth)]
        aligned = _align(self._bits[1:], self._marks[:-1]) if self._heap else []
        return self._measure_height() + cleared + aligned

    def _measure_height(self) -> list[Gate]:
        """Fill the thermometer. Each bit between the ends then holds its label XOR its mark."""
        bits, marks = self._bits, self._marks
        gates: list[Gate] = []
        for j in range(1, self._depth):
            gates += [*logical_and((marks[j - 1], 0), (bits[j], 0), marks[j]), x(marks[j])]
            gates += sum_to_one(marks[j - 1], bits[j])
        return [*gates, *sum_to_one(marks[-1], bits[-1]), x(bits[-1])]

    def _clear(self, height: int) -> Gate:
        """Take the mark out of the label's bit, or put it back."""
        return cnot(self._marks[height], self._bits[height])

    def unit_hop(self, level: int, angle: Angle) -> list[Gate]:
        height = self._depth - level
        label = self._bits[level if self._heap else height + 1]
        below, above = self._marks[:height][-1:], self._marks[height + 1 :][:1]
        return thermometer_hop(self._marks[height], below, label, above, angle)

    def down_to(self, level: int) -> list[Control]:
        return [(self._marks[self._depth - level - 1], 0)]


class LateThermometer(Thermometer):
    """The same, but each label bit is cleared only from its own height's first hop to its last.

    Outside that span it tells the hop below both what the label and what the mark above would, so
    that hop takes three CNOTs. A heap label must be cleared before it is aligned.
    """

    def __init__(self, graph: Tree):
        super().__init__(graph)
        self.serves = graph.depth > 2 and not self._heap
        self._uncleared = set(range(1, self._depth))

    def entry(self) -> list[Gate]:
        return self._measure_height()

    def gates(self, steps: Sequence[Step]) -> list[Gate]:
        heights = [self._depth - hop.part.level for hop in steps]  # type: ignore[attr-defined]
        last = {height: position for position, height in enumerate(heights)}
        core: list[Gate] = []
        for position, (height, (part, index, share)) in enumerate(zip(heights, steps, strict=True)):
            if height in self._uncleared:
                self._uncleared.remove(height)
                core.append(self._clear(height))
            core += part.gates(self, parameter(index, share))
            if height and position == last[height]:
                self._uncleared.add(height)
                core.append(self._clear(height))
        return core

    def unit_hop(self, level: int, angle: Angle) -> list[Gate]:
        height = self._depth - level
        if height + 1 not in self._uncleared:
            return super().unit_hop(level, angle)
        target, merged = self._marks[height], self._bits[height + 1]
        if not height:
            return [rotation("X", target, angle, [(merged, 1)])]
        below, shares = self._marks[height - 1], (1, -1, -1, 1)
        return [
            *_alternating_rotations(
                target, [merged, below, merged], [angle * (s / 4) for s in shares]
            ),
            z(below),
        ]


def thermometer_hop(
    target: int, below: Sequence[int], label: int, above: Sequence[int], angle: Angle
) -> list[Gate]:
    """Rotate a thermometer's bit where below, label and above are 0, 0 and 1. An end has none."""
    # Only five of their eight patterns occur, so five rotations do. Flips that are left unpaired
    # meet a known target, and amount to the Z gates at the end.
    shares = {
        (True, True): (2, 1, -1, -1, -1),
        (True, False): (2, 0, -2),
        (False, True): (1, 1, 1, 1),
        (False, False): (2, 2),
    }[bool(above), bool(below)]
    turns = _alternating_rotations(
        target, [*above, *below, label, *below], [angle * (s / 4) for s in shares]
    )
    return [*turns, z(label), *[z(target)] * len(above)]


def _alternating_rotations(
    target: int, flips: Sequence[int], angles: Sequence[Angle]
) -> list[Gate]:
    """Return rotations about X, with a sign flip by one control between each two."""
    gates: list[Gate] = [rotation("Z", target, angles[0])]
    for control, angle in zip(flips, angles[1:], strict=True):
        gates.append(cnot(control, target))
        gates += [rotation("Z", target, angle)] if any(c for _, c in angle.terms) else []
    return conjugate([h(target)], gates)


def _align(slots: Sequence[int], marks: Sequence[int]) -> list[Gate]:
    """Shift a heap label by the walker's height, so that each level's bit has a fixed slot.

    One stage per binary digit of the height does it. A digit is the parity of the thermometer's
    zeros at multiples of its value, and one of the marks gathers those parities in turn.
    """
    strides = [1 << digit for digit in reversed(range(len(marks).bit_length()))]
    gates: list[Gate] = []
    parities: list[Gate] = []
    for stride in strides:
        flag = marks[strides[0] - 1]
        for mark in marks[stride - 1 :: 2 * stride]:
            added: list[Gate] = [x(flag)] if mark == flag else [cnot(mark, flag), x(flag)]
            gates, parities = gates + added, added + parities
        for empty, filled in zip(slots, slots[stride:], strict=False):
            gates += signed_swap(flag, empty, filled, negated=1)
    return gates + parities


class DigitFrame(HopFrame):
    """A hop rotates a digit between 0 and 1, where the next digit is 0 and the last one is not."""

    def __init__(self, graph: Tree):
        super().__init__(graph)
        widths = [0, *itertools.accumulate(map(digit_width, graph.children))]
        tops = [graph.num_wires - width for width in widths]
        self.digits = [range(0), *(range(b, a) for a, b in itertools.pairwise(tops)), range(0)]

    def entry(self) -> list[Gate]:
        gates: list[Gate] = []
        for count, qubits in zip(self.graph.children, self.digits[1:], strict=False):
            for child in range(count, 1, -1):
                angle = -math.atan(math.sqrt(count - child + 1))
                gates += remapped(
                    givens(child - 1, child, angle, len(qubits), top_first=True), qubits
                )
        return gates

    def unit_hop(self, level: int, angle: Angle) -> list[Gate]:
        above, (target, *higher), below = self.digits[level - 1 : level + 2]
        controls = spelling(0, [*below, *higher])
        gates: list[Gate] = [rotation("X", target, angle, controls)]
        if above:
            gates.append(rotation("X", target, -angle, [*controls, *spelling(0, above)]))
        return gates

    def down_to(self, level: int) -> list[Control]:
        return spelling(0, self.digits[level + 1])


class DigitThermometer(DigitFrame):
    """Each digit's lowest bit is made to say whether the walker has come down that far.

    One more bit, the label, says whether the digit is above 1, so that a strand starts there.
    """

    def __init__(self, graph: Tree):
        super().__init__(graph)
        self._labels, self._marking = [0], list[Gate]()
        spare = itertools.count(graph.num_wires)
        for low, label, *higher in self.digits[1:-1]:
            for qubit in higher:
                either = next(spare)
                self._marking += [*logical_and((label, 0), (qubit, 0), either), x(either)]
                label = either
            is_even = next(spare)
            self._marking += [*logical_and((label, 1), (low, 0), is_even), cnot(is_even, low)]
            self._labels.append(label)
        self.num_ancillas = next(spare) - graph.num_wires

    def entry(self) -> list[Gate]:
        return super().entry() + self._marking

    def unit_hop(self, level: int, angle: Angle) -> list[Gate]:
        above, own, below = self.digits[level - 1 : level + 2]
        return thermometer_hop(own[0], below[:1], self._labels[level], above[:1], angle)

    def down_to(self, level: int) -> list[Control]:
        return super().down_to(level)[:1]
