"""The two parts of glued trees and of trees that are not binary: the odd and the even levels."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pl_nand.ansatz.ansatz import Reduced
from pl_nand.ansatz.part import Degrees, Frame, Generator, Part, Space, one_step_each
from pl_nand.arguments import Array
from pl_nand.gates.circuit import Angle, Gate, phase, remapped, rotation
from pl_nand.graphs.graph import edge_matrix
from pl_nand.search.routes import encoded_parts, kind_parts, laplacian_parts
from pl_nand.trees.frames import HopFrame, LabelFrame, StrandFrame
from pl_nand.trees.glued_graph import GluedTrees
from pl_nand.trees.graph import Tree, has_edge_weights, level_matrix
from pl_nand.trees.strands import check_strand_depth, strand_weights
from pl_nand.trees.thermometer import DigitFrame, DigitThermometer, Thermometer


@kind_parts.register
def _of_a_tree(tree: Tree) -> Reduced | None:
    # A binary tree has routes of its own, with an angle for each hop.
    return _layers(tree) if tree.layout == "digits" else None


@laplacian_parts.register
def _of_a_laplacian(tree: Tree) -> Reduced | None:
    return (plain := _layers(tree)) and plain.with_degrees(_LevelDegrees())


@laplacian_parts.register
def _of_a_glued_laplacian(graph: GluedTrees) -> Reduced:
    return _of_glued_trees(graph).with_degrees(_GluedDegrees())


@encoded_parts.register
def _layers(tree: Tree) -> Reduced | None:
    if has_edge_weights(tree):
        return None
    check_strand_depth(tree)
    # The layer with fewer hops stands at both ends of a Strang step.
    layers = one_step_each([Levels(parity) for parity in range(tree.depth == 1, 2)])
    frames: tuple[type[Frame], ...] = (DigitFrame, DigitThermometer)
    if tree.layout != "digits":
        frames = (StrandFrame if tree.layout == "heap" else LabelFrame, Thermometer)
    return Reduced(tree, layers, frames=frames, spaces=_Strands.of, stretches=True)


@kind_parts.register
def _of_glued_trees(graph: GluedTrees) -> Reduced:
    check_strand_depth(graph.tree)
    layers, frames = (
        one_step_each([GluedLevels(0), GluedLevels(1)]),
        (_GluedFrame, _GluedThermometer),
    )
    return Reduced(graph, layers, frames=frames, spaces=_GluedStrands.of, stretches=True)


class _Strands(Space[Tree]):
    """One strand for each level that starts any, each with a row for every level."""

    def layer(self, parity: int) -> Array:
        return _hops(self.graph, parity)

    def adjacency(self) -> Array:
        return np.asarray(self.layer(0) + self.layer(1))

    def degrees(self) -> Array:
        return _on_strands(self.graph, _level_degrees(self.graph))


class _GluedStrands(Space[GluedTrees]):
    """The sum and the difference of two mirrored strands. To those, the glue is a potential."""

    def layer(self, parity: int) -> Array:
        graph, hops = self.graph, _hops(self.graph.tree, parity)
        glue = np.zeros(hops.shape[1:])
        glue[-1, -1] = graph.weight if parity != graph.depth % 2 else 0
        return np.concatenate([hops + glue, hops - glue])

    def adjacency(self) -> Array:
        return np.asarray(self.layer(0) + self.layer(1))

    def degrees(self) -> Array:
        tree = self.graph.tree
        return np.tile(_on_strands(tree, _level_degrees(tree, self.graph.weight)), (2, 1, 1))


@dataclass(frozen=True)
class Levels(Part):
    """The edges that lead down to the even levels (``parity`` 0) or to the odd ones (1)."""

    parity: int

    disjoint_axis = "X"

    def gates(self, frame: HopFrame, angle: Angle) -> list[Gate]:
        tree, gates = frame.graph, list[Gate]()
        for level in _levels(tree, self.parity):
            gates += frame.hop(level, angle * math.sqrt(tree.children[level - 1]))
        return gates

    def matrix(self, graph: Tree) -> sparse.csr_array:
        no_edges = edge_matrix(graph.count_nodes(), [], [])
        return sum((level_matrix(graph, level) for level in _levels(graph, self.parity)), no_edges)

    def generator(self, space: Space) -> Generator | None:
        if isinstance(space, _Strands | _GluedStrands):
            return Generator.of(space.layer(self.parity))
        return super().generator(space)


class _GluedFrame(Frame[GluedTrees]):
    """A frame for one tree. Its gates leave the side alone, and so serve both."""

    inner: type[HopFrame] = LabelFrame

    def __init__(self, graph: GluedTrees):
        super().__init__(graph)
        self.tree, self.side = self.inner(graph.tree), graph.depth + 1
        self.num_ancillas, self.serves = self.tree.num_ancillas, self.tree.serves
        self.qubits = [
            qubit for qubit in range(graph.num_wires + self.num_ancillas) if qubit != self.side
        ]

    def entry(self) -> list[Gate]:
        return remapped(self.tree.entry(), self.qubits)


class _GluedThermometer(_GluedFrame):
    inner = Thermometer


@dataclass(frozen=True)
class GluedLevels(Levels):
    """The same on both sides. The glue joins the layer that does not reach the leaves."""

    def gates(self, frame: _GluedFrame, angle: Angle) -> list[Gate]:  # type: ignore[override]
        graph, gates = frame.graph, remapped(super().gates(frame.tree, angle), frame.qubits)
        if self.parity != graph.depth % 2:
            gates.append(rotation("X", frame.side, angle * graph.weight, [(0, 1)]))
        return gates

    def matrix(self, graph: GluedTrees) -> sparse.csr_array:  # type: ignore[override]
        both = sparse.csr_array(sparse.block_diag([super().matrix(graph.tree)] * 2))
        return both + graph.glue() if self.parity != graph.depth % 2 else both


@dataclass(frozen=True)
class _LevelDegrees(Degrees):
    """The leaves' degree on all nodes, and each change of it on the levels above."""

    def gates(self, frame: HopFrame, angle: Angle, glue: float = 0.0) -> list[Gate]:
        degrees = _level_degrees(frame.graph, glue).tolist()
        gates = phase(angle * (degrees[-1] / 2), [])
        for level, (own, below) in enumerate(itertools.pairwise(degrees)):
            if own != below:
                gates += phase(angle * ((own - below) / 2), frame.down_to(level))
        return gates


@dataclass(frozen=True)
class _GluedDegrees(Degrees):
    def gates(self, frame: _GluedFrame, angle: Angle) -> list[Gate]:
        return remapped(_LevelDegrees().gates(frame.tree, angle, frame.graph.weight), frame.qubits)


def _level_degrees(tree: Tree, glue: float = 0.0) -> Array:
    weights = strand_weights(tree)
    return np.asarray(np.append(0, weights) + np.append(weights * tree.children, glue))


def _on_strands(tree: Tree, values: Array) -> Array:
    """Return one value for each level, as a diagonal matrix on each strand."""
    return np.array([np.diag(values * (np.arange(len(values)) >= top)) for top in _tops(tree)])


def _tops(tree: Tree) -> Array:
    return np.flatnonzero(np.array([2, *tree.children]) > 1)


def _levels(tree: Tree, parity: int) -> range:
    return range(2 - parity, tree.depth + 1, 2)


def _hops(tree: Tree, parity: int) -> Array:
    tops = _tops(tree)
    couplings, size = strand_weights(tree) * np.sqrt(tree.children), tree.depth + 1
    hops = np.zeros((len(tops), size, size))
    for level in _levels(tree, parity):
        hops[tops < level, level - 1, level] = couplings[level - 1]
    return np.asarray(hops + hops.swapaxes(1, 2))
