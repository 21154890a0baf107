"""How a `NandWalk` splits its graph, and step sizes for each split."""

import math

import numpy as np

from pl_nand.ansatz.suzuki import trotter_fractions
from pl_nand.arguments import Array, Tensor, choice, positive, real
from pl_nand.formulas.runway.graph import NandGraph, checked_nand_graph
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
