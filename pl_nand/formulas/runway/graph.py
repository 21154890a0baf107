"""The graph on which a walk evaluates a NAND formula."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import sparse

from pl_nand.arguments import Array, Weight, choice, integer
from pl_nand.formulas.oracles.bits import BitsLike, read_bits
from pl_nand.graphs.graph import Graph, Profile, edge_matrix, set_fields
from pl_nand.lines.graph import Arc
from pl_nand.trees.graph import Tree, level_matrix


@dataclass(frozen=True, init=False, repr=False)
class NandGraph(Graph):
    """The graph on which the paper evaluates a balanced NAND formula.

    It is the formula's tree, whose root is joined to a long path, the *runway*. The nodes are
    ``("runway", r)``, then ``("tree", v)``, then ``("input", k)``. The root is joined to ``r = 0``.
    Leaf ``k``, counted from the left, is joined to its input node where ``bits[k]`` is 1.

    Args:
        bits: One bit per leaf, as a string, sequence or array. Their number is a power of two.
        runway: The number of runway nodes.
        shape: The runway's shape. On a ``"loop"`` or a ``"line"``, ``r`` runs from
            ``-(runway // 2)``. A ``"tail"`` is a line that ends at the root, so ``r`` runs from 0.

    Example:
        >>> graph = nand.NandGraph("0110", 8)
        >>> graph.num_wires, len(graph.nodes), graph.nodes[0]
        (5, 19, ('runway', -4))
    """

    bits: tuple[int, ...]
    runway: int
    shape: str

    def __init__(self, bits: BitsLike, runway: int, *, shape: str = "loop"):
        set_fields(
            self,
            bits=read_bits(bits),
            shape=choice("shape", shape, ("loop", "line", "tail")),
            runway=integer("runway", runway, 3 if shape == "loop" else 1),
        )

    def __repr__(self) -> str:
        bits = "".join(map(str, self.bits[:32])) + ("..." if len(self.bits) > 32 else "")
        return f"NandGraph({bits!r}, {self.runway}, shape={self.shape!r})"

    @property
    def depth(self) -> int:
        """The depth of the tree."""
        return len(self.bits).bit_length() - 1

    @property
    def nodes(self) -> list[tuple[str, int]]:
        self._check_listable()
        return (
            [("runway", r) for r in runway_range(self)]
            + [("tree", v) for v in Tree(self.depth).nodes]
            + [("input", k) for k in range(len(self.bits))]
        )

    @property
    def num_wires(self) -> int:
        return 1 + max(self.depth + 2, runway_arc(self).num_bits)

    @property
    def has_oracle(self) -> bool:
        return True

    def count_nodes(self) -> int:
        return self.runway + 3 * len(self.bits) - 1

    def norm_bound(self) -> float:
        return float(np.sqrt(8))

    def distinct_weights(self) -> set[Weight]:
        return {1.0}

    def shortened(self, num_nodes: int) -> Self:
        # The ends stay as they are modulo 4, and a power of two stays one.
        enough = (1 << (num_nodes - 1).bit_length()) + self.runway % 4
        return type(self)(self.bits, min(self.runway, enough), shape=self.shape)

    def positions(self) -> Array:
        r, tree = self.profile().places, Tree(self.depth).positions()
        runway = np.column_stack([1.5 * r / max(1, np.abs(r).max()), np.ones(len(r))])
        return np.concatenate([runway, tree, tree[-len(self.bits) :] - [0, 1]])

    def captions(self) -> list[tuple[str, int, tuple[float, float]]]:
        inputs = self.count_nodes() - len(self.bits)
        bits = [(str(bit), inputs + k, (0.0, -12.0)) for k, bit in enumerate(self.bits)]
        return [
            ("runway", runway_range(self).index(0), (0, 12)),
            ("root", self.runway, (20, 0)),
            ("leaves", inputs - len(self.bits), (-26, 0)),
            ("inputs", inputs, (-26, 0)),
            *bits * (len(bits) <= 32),
        ]

    def profile(self) -> Profile:
        return Profile("runway position", np.array(runway_range(self)))

    def keywords(self) -> dict[str, Any]:
        return {**super().keywords(), "bits": "".join(map(str, self.bits))}

    def _basis_states(self) -> Array:
        # The top bit is set off the runway. Below it, a tree node has its in-order label and a
        # last bit that turns a leaf into its input node. Flipping the label's top bit gives the
        # root the label 0, like r = 0, so that the glue changes one bit.
        arc, direction = runway_arc(self), 1 if self.shape == "tail" else -1
        runway = [arc.state(direction * r) for r in runway_range(self)]
        labels = Tree(self.depth, layout="inorder").basis_states ^ (1 << self.depth)
        tree = (1 << (self.num_wires - 1)) | (labels << 1)
        return np.concatenate([runway, tree, tree[-len(self.bits) :] | 1])

    def _adjacency(self) -> sparse.csr_array:
        return sum(part_matrices(self).values())


def checked_nand_graph(graph: object) -> NandGraph:
    if not isinstance(graph, NandGraph):
        raise TypeError(f"graph must be a NandGraph, got {graph!r:.60}")
    return graph


def runway_range(graph: NandGraph) -> range:
    first = 0 if graph.shape == "tail" else -(graph.runway // 2)
    return range(first, first + graph.runway)


def runway_arc(graph: NandGraph) -> Arc:
    """Return the runway's positions: ``r`` on a tail, else ``-r``, so packets start at 0."""
    start = 0 if graph.shape == "tail" else -runway_range(graph)[-1]
    num_bits = max(1, (graph.runway - 1).bit_length())
    return Arc(num_bits, start, graph.runway, closed=graph.shape == "loop")


def tree_levels(graph: NandGraph, parity: int) -> range:
    """Return every second level, from the leaves (``parity`` 0) or the level above them (1) up."""
    return range(graph.depth - parity, 0, -2)


def part_matrices(graph: NandGraph) -> dict[str, sparse.csr_array]:
    """Split the adjacency matrix into six parts that each have a cheap, exact circuit."""
    size, root, tree = graph.count_nodes(), graph.runway, Tree(graph.depth)

    def placed(matrix: sparse.csr_array, indices: Array) -> sparse.csr_array:
        upper = sparse.triu(matrix).tocoo()
        return edge_matrix(size, indices[upper.row], indices[upper.col], upper.data)

    parts = {}
    positions = np.arange(graph.runway)[:: 1 if graph.shape == "tail" else -1]
    for parity, name in enumerate(("even", "odd")):
        parts[f"runway_{name}"] = placed(runway_arc(graph).layer_matrix(parity), positions)
        hops = [level_matrix(tree, level) for level in tree_levels(graph, parity)]
        no_edges = edge_matrix(len(tree.nodes), [], [])
        parts[f"tree_{name}"] = placed(sum(hops, no_edges), np.arange(root, size))
    parts["glue"] = edge_matrix(size, [runway_range(graph).index(0)], [root])
    parts["oracle"] = oracle_matrix(graph, graph.bits)
    return parts


def oracle_matrix(graph: NandGraph, bits: Sequence[int]) -> sparse.csr_array:
    """Return the input edges that the graph has with the given bits."""
    inputs = graph.count_nodes() - len(bits) + np.flatnonzero(bits)
    return edge_matrix(graph.count_nodes(), inputs - len(bits), inputs)
