"""Exact circuits for the parts of a `NandGraph`, and for its start states."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from math import comb
from typing import Any

import numpy as np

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
from pl_nand.gates.edges import arc_layer, binary_to_gray, edge, fork
from pl_nand.gates.fourier import fourier_frame, loop_phases
from pl_nand.gates.oracles import queried_rotation, rotation_oracles
from pl_nand.gates.trees import inorder_frame, inorder_hop, woven_circuit
from pl_nand.graphs.bits import bands_of
from pl_nand.graphs.nand import NandGraph, runway_arc, tree_levels


class NandGates:
    """The qubits of a `NandGraph` by role, and the evolution along each of its parts."""

    def __init__(self, graph: NandGraph):
        self._graph, self._arc = graph, runway_arc(graph)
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
        for level in tree_levels(self._graph, parity):
            # Above the leaves a hop asks for the leaf bit to be 0, which rules out the inputs.
            controls = self.in_tree if level == self._graph.depth else self.in_tree[:1]
            gates += controlled(inorder_hop(self.levels, level, angle * np.sqrt(2)), controls)
        return self.on_tree_labels(gates)

    def glue(self, angle: Angle) -> list[Gate]:
        used = {*range(self._arc.num_bits), *self.levels}
        return [rotation("X", self.region, angle, spelling(0, sorted(used)))]

    def oracles(self, angle: Angle, oracle: Callable[..., Any] | None) -> Iterator[list[Gate]]:
        """Yield the circuits for the input edges. A user's oracle takes one work wire."""
        *address, leaf = self.levels
        if oracle is None:
            forms = rotation_oracles(bands_of(self._graph.bits), 0, address, angle)
        else:
            forms = iter([queried_rotation(oracle, 0, address, self.region + 1, angle)])
        for gates in forms:
            yield self.on_tree_labels(controlled(gates, [(self.region, 1), (leaf, 1)]))

    def whole_loop(self, angle: Angle) -> list[Gate]:
        size = self._arc.num_bits
        frame = inverse(binary_to_gray(size)) + fourier_frame(size)
        return conjugate(frame, controlled([loop_phases(size, angle)], self._on_runway))

    def whole_tree(self, first_index: int) -> list[Gate]:
        """Return the paper's tree circuit, whose ρ and then θ begin at ``first_index``."""
        woven = woven_circuit(self.levels, first_index, first_index + comb(len(self.levels), 2))
        core = controlled(woven, self.in_tree)
        return self.on_tree_labels(conjugate(inorder_frame(self.levels[::-1]), core))

    def glue_and_cut(self, angle: Angle) -> list[Gate]:
        """Return the glue, with the cut that opens the whole loop to the runway's shape."""
        ends = self._arc.state(self._arc.start), self._arc.state(self._arc.last)
        if self._graph.shape == "tail":
            # This cut shares r = 0 with the glue, so the two make one path of three nodes.
            return fork(0, (1 << self.region, ends[1]), angle, self.region + 1, sign=-1)
        cut = [] if self._arc.closed else edge(*ends, -angle, self._arc.num_bits)
        return self.glue(angle) + controlled(cut, self._on_runway)

    def moving_packet(self, length: int) -> list[Gate]:
        """Prepare ``i**r`` on ``-length < r <= 0`` from the state 0."""
        qubits = range((length - 1).bit_length())
        phases = [rotation("P", qubit, -np.pi / 2 * 2**qubit) for qubit in qubits[:2]]
        return _uniform(length, qubits) + phases + _to_gray(qubits)

    def standing_wave(self, length: int, root_weight: float = 1.0) -> list[Gate]:
        """Prepare alternating signs on the root and on ``r = 1, 3, ...`` below ``length``."""
        count = length // 2
        qubits = range(1, 1 + (count - 1).bit_length())
        # The root is 0 below the top bit. What is not controlled leaves such a state alone.
        spread = [rotation("Y", 0, -np.pi), *_uniform(count, qubits)]
        signs = [rotation("P", qubit, np.pi) for qubit in qubits[:1]]
        split = rotation("Y", self.region, 2 * np.arctan2(root_weight, np.sqrt(count)))
        return [split, *controlled(spread, self._on_runway), *signs, *_to_gray([0, *qubits])]


def _uniform(count: int, qubits: Sequence[int]) -> list[Gate]:
    """Prepare the even superposition of the numbers below ``count`` on qubits, lowest first."""
    gates: list[Gate] = []
    prefix: list[Control] = []
    for position in reversed(range(len(qubits))):
        # Only the branch that has followed the largest number so far is split unevenly.
        half = 1 << position
        angle = 2 * np.arctan2(np.sqrt(max(count - half, 0)), np.sqrt(min(count, half)))
        gates.append(rotation("Y", qubits[position], np.pi / 2))
        if count != 2 * half:
            gates.append(rotation("Y", qubits[position], angle - np.pi / 2, prefix))
        if count > half:
            prefix, count = [*prefix, (qubits[position], 1)], count - half
        else:
            prefix = [*prefix, (qubits[position], 0)]
    return gates


def _to_gray(qubits: Sequence[int]) -> list[Gate]:
    return [gate for low, high in pairwise(qubits) for gate in flip(low, [(high, 1)])]
