"""Exact circuits for the parts of a `NandGraph`, and for its start states."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from pl_nand.ansatz.part import Frame
from pl_nand.formulas.oracles.bits import bands_of
from pl_nand.formulas.oracles.gates import (
    banded_rotation,
    multiplexed_rotation,
    queried_rotation,
    worth_multiplexing,
)
from pl_nand.formulas.runway.graph import NandGraph, runway_arc, tree_levels
from pl_nand.gates.arithmetic import fourier_frame
from pl_nand.gates.circuit import (
    Angle,
    Control,
    Gate,
    conjugate,
    controlled,
    flip,
    inverse,
    rotation,
    spelling,
    x,
)
from pl_nand.gates.gadgets import edge, fork, plateaus
from pl_nand.lines.fourier import loop_phases
from pl_nand.lines.parts import arc_layer, binary_to_gray
from pl_nand.trees.frames import StrandFrame, inorder_frame, inorder_hop
from pl_nand.trees.graph import Tree
from pl_nand.trees.parts import woven_steps


class NandFrame(Frame[NandGraph]):
    """The qubits of a `NandGraph` by role, and the evolution along each of its parts."""

    def __init__(self, graph: NandGraph):
        super().__init__(graph)
        self._arc = runway_arc(graph)
        self.region = graph.num_wires - 1
        self.levels = range(graph.depth + 1, 0, -1)
        self._on_runway: list[Control] = [(self.region, 0)]
        self.in_tree: list[Control] = [(self.region, 1), (0, 0)]

    def on_tree_labels(self, gates: Sequence[Gate]) -> list[Gate]:
        """Apply gates that expect in-order labels; the graph flips their top bit."""
        return conjugate([x(self.levels[0])], gates)

    def runway_layer(self, layer: int, angle: Angle) -> list[Gate]:
        return controlled(arc_layer(self._arc, layer, angle), self._on_runway)

    def tree_layer(self, parity: int, angle: Angle) -> list[Gate]:
        gates: list[Gate] = []
        for level in tree_levels(self.graph, parity):
            # Above the leaves a hop asks for the leaf bit to be 0, which rules out the inputs.
            controls = self.in_tree if level == self.graph.depth else self.in_tree[:1]
            gates += controlled(inorder_hop(self.levels, level, angle * np.sqrt(2)), controls)
        return self.on_tree_labels(gates)

    def glue(self, angle: Angle) -> list[Gate]:
        used = {*range(self._arc.num_bits), *self.levels}
        return [rotation("X", self.region, angle, spelling(0, sorted(used)))]

    def oracle(self, angle: Angle) -> list[Gate]:
        """Return the evolution along the input edges."""
        *address, leaf = self.levels
        at_leaves = [(self.region, 1), (leaf, 1)]
        return self.on_tree_labels(controlled(self._turn_inputs(address, angle), at_leaves))

    def _turn_inputs(self, address: Sequence[int], angle: Angle) -> list[Gate]:
        return banded_rotation(bands_of(self.graph.bits), 0, address, angle)

    def whole_loop(self, angle: Angle) -> list[Gate]:
        size = self._arc.num_bits
        frame = inverse(binary_to_gray(size)) + fourier_frame(range(size))
        return conjugate(frame, controlled([loop_phases(size, angle)], self._on_runway))

    def whole_tree(self, first_index: int) -> list[Gate]:
        """Return the paper's tree circuit, whose ρ and then θ begin at ``first_index``."""
        strands = StrandFrame(Tree(self.graph.depth, layout="inorder"))
        strands.qubits = self.levels
        steps = [s._replace(index=first_index + s.index) for s in woven_steps(self.graph.depth)]
        woven = strands.gates(steps)
        core = controlled(woven, self.in_tree)
        return self.on_tree_labels(conjugate(inorder_frame(self.levels[::-1]), core))

    def glue_and_cut(self, angle: Angle) -> list[Gate]:
        """Return the glue, with the cut that opens the whole loop to the runway's shape."""
        ends = self._arc.state(self._arc.start), self._arc.state(self._arc.last)
        if self.graph.shape == "tail":
            # This cut shares r = 0 with the glue, so the two make one path of three nodes.
            return fork(0, (1 << self.region, ends[1]), angle, self.region + 1, sign=-1)
        cut = [] if self._arc.closed else edge(*ends, -angle, self._arc.num_bits)
        return self.glue(angle) + controlled(cut, self._on_runway)

    def moving_packet(self, length: int) -> list[Gate]:
        """Prepare ``i**r`` on ``-length < r <= 0`` from the state 0."""
        qubits = range((length - 1).bit_length())
        phases = [rotation("P", qubit, -np.pi / 2 * 2**qubit) for qubit in qubits[:2]]
        return plateaus([length], [1], qubits) + phases + _to_gray(qubits)

    def standing_wave(self, length: int, root_weight: float = 1.0) -> list[Gate]:
        """Prepare alternating signs on the root and on ``r = 1, 3, ...`` below ``length``."""
        count = length // 2
        qubits = range(1, 1 + (count - 1).bit_length())
        # The root is 0 below the top bit. What is not controlled leaves such a state alone.
        spread = [rotation("Y", 0, -np.pi), *plateaus([count], [1], qubits)]
        signs = [rotation("P", qubit, np.pi) for qubit in qubits[:1]]
        split = rotation("Y", self.region, 2 * np.arctan2(root_weight, np.sqrt(count)))
        return [split, *controlled(spread, self._on_runway), *signs, *_to_gray([0, *qubits])]


class MultiplexedFrame(NandFrame):
    """The same with one multiplexor for the oracle, where that can beat the bands."""

    def __init__(self, graph: NandGraph):
        super().__init__(graph)
        self.serves = worth_multiplexing(bands_of(graph.bits), graph.depth)

    def _turn_inputs(self, address: Sequence[int], angle: Angle) -> list[Gate]:
        return multiplexed_rotation(bands_of(self.graph.bits), 0, address, angle)


class QueriedFrame(NandFrame):
    """The same with a user's oracle, which answers on one work wire."""

    num_ancillas = 1

    def _turn_inputs(self, address: Sequence[int], angle: Angle) -> list[Gate]:
        return queried_rotation(0, address, self.region + 1, angle)


def _to_gray(qubits: Sequence[int]) -> list[Gate]:
    return [gate for low, high in pairwise(qubits) for gate in flip(low, [(high, 1)])]
