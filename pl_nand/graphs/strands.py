"""A tree with one weight per level, seen as a set of paths.

A parent couples only to the sum of its two children. The root, and the difference of any two
siblings, therefore starts a path of sums that runs down to the leaves: a strand. Strands that
start on the same level are alike, so ``depth`` small matrices describe the whole tree.
"""

import numpy as np

from pl_nand.arguments import Array
from pl_nand.graphs.tree import Tree, has_edge_weights

MAX_STRAND_DEPTH = 64


def check_has_strands(tree: Tree) -> None:
    if has_edge_weights(tree):
        raise ValueError(
            f"weights must have one value per level ({tree.depth}), got one per edge; "
            "TreeSweeps takes those"
        )


def check_strand_depth(tree: Tree) -> None:
    if tree.depth > MAX_STRAND_DEPTH:
        raise ValueError(
            f"depth must be at most {MAX_STRAND_DEPTH} for the strands' matrices, got {tree.depth}"
        )


def couplings(tree: Tree) -> Array:
    """Return a strand's coupling between each level and the next, from the root down."""
    check_has_strands(tree)
    return np.asarray(np.sqrt(2) * np.array(tree.weights or [1.0] * tree.depth))


def hop_matrices(tree: Tree) -> Array:
    """Return the unit hops: ``[k - 1, top]`` joins levels ``k - 1, k`` of the strand from ``top``.

    Each matrix has a row for every level. Those above a strand's top stay zero.
    """
    check_strand_depth(tree)
    hops = np.zeros((tree.depth, tree.depth, tree.depth + 1, tree.depth + 1))
    for level in range(1, tree.depth + 1):
        hops[level - 1, :level, level - 1, level] = hops[level - 1, :level, level, level - 1] = 1
    return hops


def strand_vectors(tree: Tree) -> Array:
    """Return one strand of each kind: ``[top, level]`` is its vector on the tree's nodes."""
    vectors = np.zeros((tree.depth, tree.depth + 1, len(tree.nodes)))
    for top in range(tree.depth):
        for level in range(top, tree.depth + 1):
            signs = np.repeat([1, -1] if top else [1], 2 ** (level - top))
            first = 2**level - 1
            vectors[top, level, first : first + len(signs)] = signs / np.sqrt(len(signs))
    return vectors
