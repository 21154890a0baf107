"""The walk on a `NandGraph` as layers of its parts, and step sizes for them."""

import itertools
import math
from dataclasses import dataclass
from functools import lru_cache
from math import comb

import numpy as np
from scipy import sparse

from pl_nand.ansatz.ansatz import ProductFormula
from pl_nand.ansatz.part import Generator, Part, Space, Step, stacked
from pl_nand.ansatz.suzuki import trotter_fractions
from pl_nand.arguments import Array, Tensor, choice, positive, real
from pl_nand.formulas.runway.gates import MultiplexedFrame, NandFrame, QueriedFrame
from pl_nand.formulas.runway.graph import (
    NandGraph,
    checked_nand_graph,
    oracle_matrix,
    part_matrices,
)
from pl_nand.gates.circuit import Angle, Gate
from pl_nand.graphs.graph import edge_matrix
from pl_nand.limits import check_dense
from pl_nand.templates.tensors import scaled

COLUMNS = {
    "hops": ("runway_even", "runway_odd", "tree_even", "tree_odd", "glue", "oracle"),
    "paper": ("runway", "tree", "glue_and_cut", "oracle"),
}

Half = list[tuple[str, float]]


def walk_steps(
    graph: NandGraph, time: Tensor, order: int = 2, num_steps: int = 1, *, split: str = "hops"
) -> Tensor:
    """Return the step sizes of a product formula for `NandWalk`, one row per layer.

    They depend on the graph's depth and shape, never on its bits.

    Args:
        graph: The graph to walk on.
        time: The time, or an array of times for a batch. The result is differentiable in it.
        order: 1 or an even number, as in `trotter_steps`.
        num_steps: How many times the formula is repeated.
        split: ``"hops"`` for six columns, or ``"paper"`` for four; see `NandWalk`.

    Example:
        >>> nand.walk_steps(nand.NandGraph("01", 4), 1.0, split="paper")
        array([[0.5, 0.5, 1. , 1. ],
               [0.5, 0.5, 0. , 0. ]])
    """
    graph, split = checked_nand_graph(graph), choice("split", split, COLUMNS)
    return scaled(layer_shares(graph, split, trotter_fractions(order, num_steps)), time)


def layer_shares(graph: NandGraph, split: str, fractions: Array) -> Array:
    """Return the shares of a layer's two halves in turn, as one row per layer."""
    columns, halves = COLUMNS[split], layer_halves(graph, split)
    rows = np.append(fractions, [0.0] * (len(fractions) % 2)).reshape(-1, 2)
    in_second = [int(any(part == column for part, _ in halves[1])) for column in columns]
    return rows[:, in_second]


def best_order(time: float, error: float) -> int:
    """Return the Suzuki order that needs the fewest exponentials, by the paper's estimate.

    Args:
        time: The time to evolve for.
        error: The error that the product formula should reach.

    Example:
        >>> nand.best_order(100, 1e-6)
        4
    """
    ratio = max(abs(real("time", time)) / positive("error", error), 1.0)
    return 2 * max(1, round(math.sqrt(math.log(ratio) / (2 * math.log(5)))))


def layer_halves(graph: NandGraph, split: str) -> tuple[Half, Half]:
    """Return a layer's two halves. Each lists parts in order, with their share of the step.

    The parts of a half commute, with one exception. Off a tail the glue meets both runway layers,
    and is set between two halves of the cheap one. That half is then symmetric but not exact, so
    it comes second, where a product formula merges no neighbours.
    """
    if split == "paper":
        return [("runway", 1), ("tree", 1)], [("glue_and_cut", 1), ("oracle", 1)]
    at_leaves: Half = [("tree_even", 1)]
    off_leaves: Half = [("tree_odd", 1), ("oracle", 1)]
    at_root, off_root = (at_leaves, off_leaves) if graph.depth % 2 else (off_leaves, at_leaves)
    if graph.shape == "tail":
        return [("runway_even", 1), *at_root], [("runway_odd", 1), ("glue", 1), *off_root]
    glue: Half = [("runway_even", 0.5), ("glue", 1), ("runway_even", 0.5)]
    return [("runway_odd", 1), *at_root], [*glue, *off_root]


@dataclass(frozen=True)
class Inputs(Space[NandGraph]):
    """The graph's nodes once for each set of bits, since all of them share the step sizes."""

    inputs: tuple[tuple[int, ...], ...]

    def matrix(self, name: str) -> Array:
        check_dense(self.graph, self.graph.count_nodes())
        if name == "oracle":
            return np.array([oracle_matrix(self.graph, bits).toarray() for bits in self.inputs])
        return stacked(_fixed_matrices(self.graph)[name])

    def whole(self) -> Space:
        return self

    def adjacency(self) -> Array:
        return np.asarray(sum(map(self.matrix, COLUMNS["hops"])))


@dataclass(frozen=True)
class Column(Part):
    """One of the parts that `COLUMNS` names.

    Attributes:
        first_derived: For the whole tree, the index at which its exact ρ and θ begin.
    """

    name: str
    first_derived: int = 0

    def gates(self, frame: NandFrame, angle: Angle) -> list[Gate]:
        if self.name == "tree":
            return frame.whole_tree(self.first_derived)
        if self.name.endswith(("_even", "_odd")):
            layer = frame.tree_layer if self.name.startswith("tree") else frame.runway_layer
            return layer(int(self.name.endswith("odd")), angle)
        return {
            "runway": frame.whole_loop,
            "glue": frame.glue,
            "glue_and_cut": frame.glue_and_cut,
            "oracle": frame.oracle,
        }[self.name](angle)

    def generator(self, space: Inputs) -> Generator:
        return Generator.of(space.matrix(self.name))


def runway_ansatz(
    graph: NandGraph, mask: Array, repeats: int = 1, *, own_oracle: bool = False
) -> ProductFormula:
    """Return the layers of a `NandWalk`, with the parts for which ``mask`` is true."""
    split = "hops" if mask.shape[1] == len(COLUMNS["hops"]) else "paper"
    columns, steps = COLUMNS[split], []
    for layer, present in enumerate(mask):
        for name, share in itertools.chain(*layer_halves(graph, split)):
            if present[columns.index(name)]:
                derived = mask.size + layer * comb(graph.depth + 2, 3) if name == "tree" else 0
                index = layer * len(columns) + columns.index(name)
                steps.append(Step(Column(name, derived), index, share))
    if own_oracle:
        return ProductFormula(
            graph, tuple(steps), repeats, (QueriedFrame,), _unknown_bits, stretches=True
        )
    frames = (NandFrame, MultiplexedFrame)
    return ProductFormula(graph, tuple(steps), repeats, frames, _own_bits, stretches=True)


def _own_bits(graph: NandGraph) -> list[Space]:
    return [Inputs(graph, (graph.bits,))]


def _unknown_bits(_: NandGraph) -> list[Space]:
    raise ValueError(
        "the error of a walk with your own oracle cannot be computed; leave oracle= out, "
        "and use the resulting steps with it"
    )


@lru_cache(maxsize=8)
def _fixed_matrices(graph: NandGraph) -> dict[str, sparse.csr_array]:
    parts = part_matrices(graph)
    cut = edge_matrix(graph.count_nodes(), [0], [graph.runway - 1], graph.shape != "loop")
    return parts | {
        "runway": parts["runway_even"] + parts["runway_odd"] + cut,
        "tree": parts["tree_even"] + parts["tree_odd"],
        "glue_and_cut": parts["glue"] - cut,
    }
