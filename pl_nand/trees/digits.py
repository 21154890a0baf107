"""Hops between the levels of a tree in which each level's digit has wires of its own.

A digit is 0 below the walker, and else the child that its path takes. A parent couples only to the
even sum of its children, so each frame first gathers that sum into the digit 1.
"""

import itertools
import math

from pl_nand.gates.circuit import Angle, Control, Gate, cnot, remapped, rotation, spelling, x
from pl_nand.gates.gadgets import logical_and, turn
from pl_nand.trees.frames import HopFrame
from pl_nand.trees.graph import Tree, digit_width
from pl_nand.trees.thermometer import thermometer_hop


class DigitFrame(HopFrame):
    """A hop turns a digit between 0 and 1, where the next digit is 0 and the last one is not."""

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
                    turn(child - 1, child, angle, len(qubits), top_first=True), qubits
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
