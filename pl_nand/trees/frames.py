"""The bases in which a tree's hops are applied, on its own wires."""

import numpy as np

from pl_nand.gates.circuit import Angle, Gate
from pl_nand.trees.gates import heap_frame, inorder_frame, inorder_hop, strand_hop, weighted_hop
from pl_nand.trees.graph import Tree, level_weights
from pl_nand.trees.strands import strand_weights
from pl_nand.walks.part import Frame


class HopFrame(Frame):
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
    """Labels as they are, for a tree with one weight per edge."""

    def hop(self, level: int, angle: Angle) -> list[Gate]:
        tree = self.graph
        return weighted_hop(
            tree.depth, tree.layout, level_weights(tree, level), angle * np.sqrt(0.5)
        )
