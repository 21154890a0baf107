"""A walker from a tree's root, which stays on the root's strand."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import expm

from pl_nand.search.request import Request, Route
from pl_nand.trees.graph import Tree
from pl_nand.trees.strands import Strands
from pl_nand.trees.tree_sweeps import TreeSweeps


@dataclass(frozen=True)
class FromRoot(Route):
    """One hop a level, each of which leaves its share of the walker behind. It lists no nodes."""

    tree: Tree

    def __str__(self) -> str:
        return "one sweep from the root"

    def follow(self, request: Request, ceiling: float) -> TreeSweeps:
        tree, strand = self.tree, Strands(self.tree, range(1))
        # Each hop brings a factor of i, and what remains is real.
        walked = expm(1j * request.time * strand.adjacency()[0])[:, 0]
        amplitudes = (walked / 1j ** np.arange(tree.depth + 1)).real
        tails = np.sqrt(np.cumsum(amplitudes[::-1] ** 2))[::-1]
        last = max(1, int(np.flatnonzero(tails > min(request.error, 1) / 2)[-1]))
        onwards = np.append(tails[1:last], amplitudes[last])
        weights = strand.weights[:last]
        angles = np.arctan2(onwards, amplitudes[:last]) / np.where(weights, weights, 1)
        wires, levels = range(tree.num_wires), range(1, last + 1)
        return TreeSweeps(angles, wires, tree.layout, weights=tree.weights, levels=levels)
