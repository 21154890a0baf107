"""Hops between the levels of a tree at four CNOTs each, whatever the depth.

The frame splits a node into two registers. The label names the strand and never changes: its bit
for a level is 1 where the strand's path takes the difference of two siblings, and 0 elsewhere. The
thermometer, on work wires, says where the walker is: its bit for height ``j`` is 1 if the walker
is at most ``j`` above the leaves. A hop then turns one thermometer bit, and looks only at its two
neighbours and at one label bit, so no ladder is needed and hops can come in any order.
"""

from collections.abc import Sequence

from pl_nand.gates.circuit import Angle, Gate, cnot, conjugate, h, rotation, x, z
from pl_nand.gates.gadgets import logical_and, signed_swap, sum_to_one


class Thermometer:
    """The frame and the hops for a tree of the given depth and layout."""

    def __init__(self, depth: int, layout: str):
        self.num_ancillas = depth - 1
        self._depth, self._heap = depth, layout == "heap"
        # Read from the top down, a heap label marks its height as an in-order label does.
        self._bits = range(depth, -1, -1) if self._heap else range(depth + 1)
        self._marks = [self._bits[0], *range(depth + 1, 2 * depth)]

    def frame(self) -> list[Gate]:
        bits, marks = self._bits, self._marks
        gates: list[Gate] = []
        for j in range(1, self._depth):
            gates += [*logical_and((marks[j - 1], 0), (bits[j], 0), marks[j]), x(marks[j])]
            gates += [*sum_to_one(marks[j - 1], bits[j]), cnot(marks[j], bits[j])]
        gates += [*sum_to_one(marks[-1], bits[-1]), x(bits[-1])]
        return gates + (_align(bits[1:], marks[:-1]) if self._heap else [])

    def hop(self, level: int, angle: Angle) -> list[Gate]:
        """Return the hop between ``level`` and the one above, within the frame."""
        height = self._depth - level
        label = self._bits[level if self._heap else height + 1]
        target = self._marks[height]
        below, above = self._marks[:height][-1:], self._marks[height + 1 :][:1]

        # The hop is on where below, label and above are 0, 0 and 1. Only five of their eight
        # patterns occur, so five turns suffice. Flips that are left unpaired meet a known target,
        # and amount to the Z gates at the end.
        flips = [*above, *below, label, *below]
        shares = {
            (True, True): (2, 1, -1, -1, -1),
            (True, False): (2, 0, -2),
            (False, True): (1, 1, 1, 1),
            (False, False): (2, 2),
        }[bool(above), bool(below)]
        turns: list[Gate] = [rotation("Z", target, angle * (shares[0] / 4))]
        for control, share in zip(flips, shares[1:], strict=True):
            turns.append(cnot(control, target))
            turns += [rotation("Z", target, angle * (share / 4))] if share else []
        return [*conjugate([h(target)], turns), z(label), *[z(target)] * len(above)]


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
