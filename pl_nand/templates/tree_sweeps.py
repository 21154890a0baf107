"""A tree walk as a product of hops between levels."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from pl_nand.angles.product import sweep_levels
from pl_nand.arguments import Tensor, check_dense, integer
from pl_nand.gates.circuit import Circuit, Gate, step
from pl_nand.gates.thermometer import Thermometer
from pl_nand.gates.trees import heap_frame, inorder_hop, strand_hop, weighted_hop
from pl_nand.graphs.strands import couplings, hop_matrices, strand_vectors
from pl_nand.graphs.tree import Tree, has_edge_weights, level_matrix, level_weights
from pl_nand.templates.blocks import Blocks, Generator, stacked
from pl_nand.templates.inputs import WiresLike, angle_array, count_wires
from pl_nand.templates.template import Template


class TreeSweeps(Template):
    """The product of the hops ``exp(i * angles[k] * A_level / sqrt(2))`` on a tree.

    ``A_level`` holds the weighted edges that lead down to one level, and each hop is exact. By
    default the hops sweep from the root to the leaves and back. With ``depth - 1`` work wires a
    hop takes 4 CNOTs at any depth. With one weight per edge it takes O(2**level).

    Args:
        angles: One per hop, from `sweep_angles` or `refine`.
        wires: ``depth + 1`` wires, the top bit first.
        layout: ``"heap"`` or ``"inorder"``, as in `Tree`.
        weights: One weight per level or one per edge, as in `Tree`.
        levels: For each hop the level, from 1 to ``depth``, that it leads down to, in place of
            the sweeps' order.
        repeats: How often the hops are repeated.
        work_wires: Optional wires in ``|0>`` that save CNOTs.

    Example:
        >>> op = nand.TreeSweeps(nand.sweep_angles(3, 0.5, 4), range(4), layout="inorder")
        >>> round(nand.operator_error(op, 0.5), 3)
        0.01
    """

    short_name = "Sweeps"
    ndim_params = (1,)

    def __init__(
        self,
        angles: Tensor,
        wires: WiresLike,
        layout: str = "heap",
        *,
        weights: ArrayLike | None = None,
        levels: Sequence[int] | None = None,
        repeats: int = 1,
        work_wires: WiresLike = None,
    ):
        depth = count_wires(wires, work_wires, at_least=2) - 1
        self.graph = Tree(depth, layout=layout, weights=weights)
        if levels is None:
            angles = angle_array("angles", angles, (None,))
            levels = _whole_sweeps(depth, np.shape(angles)[-1])
        else:
            levels = [integer("each of levels", level, 1, depth) for level in levels]
            angles = angle_array("angles", angles, (len(levels),), ", one per entry of levels")
        super().__init__(
            angles,
            wires=wires,
            work_wires=work_wires,
            layout=layout,
            weights=self.graph.weights,
            levels=tuple(levels),
            repeats=integer("repeats", repeats, 1),
        )

    def _circuits(self) -> Iterator[Circuit]:
        tree, repeats = self.graph, self.hyperparameters["repeats"]
        levels = self.hyperparameters["levels"]
        core: list[Gate] = []
        if has_edge_weights(tree):
            for k, level in enumerate(levels):
                weights = level_weights(tree, level)
                core += weighted_hop(tree.depth, tree.layout, weights, step(k, 0.5**0.5))
            yield Circuit(core, repeats=repeats)
            return

        scales = couplings(tree) / np.sqrt(2)
        hops = [(level, step(k, scales[level - 1])) for k, level in enumerate(levels)]
        qubits = range(tree.num_wires)
        if tree.layout == "heap":
            core = [strand_hop(qubits, *hop) for hop in hops]
            yield Circuit(core, heap_frame(tree.depth), repeats)
        else:
            core = [gate for hop in hops for gate in inorder_hop(qubits[::-1], *hop)]
            yield Circuit(core, repeats=repeats)

        if tree.depth > 1:
            thermometer = Thermometer(tree.depth, tree.layout)
            core = [gate for hop in hops for gate in thermometer.hop(*hop)]
            yield Circuit(core, thermometer.frame(), repeats, thermometer.num_ancillas)

    def _blocks(self) -> list[Blocks]:
        tree, embedding = self.graph, None
        if has_edge_weights(tree):
            check_dense(tree, len(tree.nodes))
            parts = [stacked(level_matrix(tree, level + 1)) for level in range(tree.depth)]
        else:
            parts = list(couplings(tree)[:, None, None, None] * hop_matrices(tree))
            embedding = partial(strand_vectors, tree)
        hops = [Generator.of(part / np.sqrt(2)) for part in parts]
        factors = [(hops[level - 1], k) for k, level in enumerate(self.hyperparameters["levels"])]
        return [Blocks(np.sum(parts, axis=0), factors, self.hyperparameters["repeats"], embedding)]


def _whole_sweeps(depth: int, num_hops: int) -> tuple[int, ...]:
    if num_hops < depth or (num_hops - 1) % max(depth - 1, 1):
        raise ValueError(
            f"angles must have num_sweeps * {depth - 1} + 1 entries for {depth + 1} wires "
            f"(depth {depth}), got {num_hops}"
        )
    return sweep_levels(depth, num_hops)
