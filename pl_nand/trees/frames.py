"""The bases in which a tree's hops are applied, on its own wires."""

import numpy as np

from pl_nand.ansatz.part import Frame
from pl_nand.gates.circuit import Angle, Control, Gate, conjugate, remapped, spelling
from pl_nand.trees.gates import (
    heap_frame,
    inorder_frame,
    inorder_hop,
    reverse_paths,
    strand_hop,
    weighted_hop,
)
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
