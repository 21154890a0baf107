"""Starting angles for a tree's templates.

The paper's are read from the evolution on each strand.
On a strand with couplings ``c_k``, the entry of the evolution ``k`` steps from the diagonal is
``i**k`` times a real number of size ``time**k``. We divide out a factor ``i * scale_k`` per edge,
``scale = c / sqrt(1 + c**2)``. The matrices become real, and the norms from which angles are read
stay away from zero, so that the angles are smooth at time 0.
"""

from collections.abc import Sequence

import numpy as np
import pennylane as qp
from numpy.typing import ArrayLike

from pl_nand.arguments import Tensor, integer
from pl_nand.templates.tensors import constant_like, real_times, scaled
from pl_nand.trees.graph import Tree
from pl_nand.trees.strands import check_strand_depth, strand_weights

# Fixed, because a traced time has no value. These keep to rounding error up to a time of 1e8.
_SQUARINGS = 40
_TAYLOR_ORDER = 4


def tree_angles(
    depth: int, time: Tensor, order: int = 2, *, weights: ArrayLike | None = None
) -> tuple[Tensor, Tensor]:
    """Return the paper's ``rho`` and ``theta`` for `TreeEvolution`.

    Args:
        depth: The depth of the tree.
        time: The time, or an array of times for a batch. The angles are differentiable in it.
        order: 2 or 3. The error is O(time**(order+1)).
        weights: One weight per level.

    Example:
        >>> rho, theta = nand.tree_angles(3, 0.5)
        >>> rho.shape, theta.shape
        ((6,), (4,))
    """
    order = integer("order", order, 2, 3)
    time = real_times(time)
    edges = _edges(Tree(depth, weights=weights), time)
    rho, theta = [], []
    for top in range(len(edges)):
        for level in range(len(edges), top, -1):
            strand = edges[top:level]
            # With the last node's way back cut, the last row is the paper's B̄.
            row = _evolution(strand, one_way=True)[..., -1, :]
            norm, thetas, _ = _spherical([row[..., k] for k in range(len(strand))], strand)
            angle = _scale(strand[-1]) * norm
            if order == 3 and level < len(edges):
                angle = angle * (1 + edges[level] ** 2 / 12)
            rho.append(angle)
            theta += thetas
    return _stack(rho, theta, time)


def exact_tree_angles(
    depth: int, time: Tensor, *, weights: ArrayLike | None = None
) -> tuple[Tensor, Tensor]:
    """Return the ``rho`` and ``theta`` at which `TreeEvolution` is exact, for any time.

    Args:
        depth: The depth of the tree.
        time: The time, or an array of times for a batch. The angles are differentiable in it.
        weights: One weight per level.

    Example:
        >>> op = nand.TreeEvolution(*nand.exact_tree_angles(3, 7.0), wires=range(4))
        >>> nand.operator_error(op, 7.0) < 1e-12
        True
    """
    return batched_exact_angles(Tree(depth, weights=weights), real_times(time))


def sweep_angles(depth: int, time: Tensor, num_sweeps: int = 2) -> Tensor:
    """Return starting angles for `TreeSweeps`: the time shared evenly among the sweeps.

    A sweep passes once over the tree's levels, and two sweeps are a second-order product formula.
    There are ``num_sweeps * (depth - 1) + 1`` angles, because two sweeps share the level at which
    they turn. The template multiplies each by its level's weight, so they serve weighted trees too.

    Args:
        depth: The depth of the tree.
        time: The time, or an array of times for a batch. The angles are differentiable in it.
        num_sweeps: How many sweeps to make. More give a smaller error, and take more CNOTs.

    Example:
        >>> nand.sweep_angles(3, 0.5) / np.sqrt(2)
        array([0.25, 0.25, 0.5 , 0.25, 0.25])
    """
    tree, num_sweeps = Tree(depth), integer("num_sweeps", num_sweeps, 1)
    shares = np.zeros(num_sweeps * (tree.depth - 1) + 1)
    for sweep in range(num_sweeps):
        shares[sweep * (tree.depth - 1) :][: tree.depth] += np.sqrt(2) / num_sweeps
    return scaled(shares, time)


def batched_exact_angles(tree: Tree, times: Tensor) -> tuple[Tensor, Tensor]:
    """Return the exact angles for times of any shape, along a new last axis."""
    edges = _edges(tree, times)
    rho, theta = [], []
    for top in range(tree.depth):
        evolution = _evolution(edges[top:])
        columns = [evolution[..., k] for k in range(len(edges) - top + 1)]
        for level in range(tree.depth, top, -1):
            strand = edges[top:level]
            *row, corner = (column[..., len(strand)] for column in columns)
            norm, thetas, turns = _spherical(row, strand)
            rho.append(qp.math.arctan2(_scale(strand[-1]) * norm, corner))
            theta += thetas

            # Divide the factor out, so that the strand's last node is left fixed.
            undo = [(cos, -sin) for cos, sin in turns]
            for k, (cos, sin) in [*enumerate([*undo, (corner, -norm)]), *[*enumerate(turns)][::-1]]:
                _rotate_columns(columns, k, cos, sin, _scale(strand[k]))
            columns.pop()
    return _stack(rho, theta, times)


def _edges(tree: Tree, time: Tensor) -> list[Tensor]:
    check_strand_depth(tree)
    # One time is a batch of one, because Autograd cannot differentiate indexing a scalar.
    times = qp.math.reshape(time, (-1,))
    return [times * coupling for coupling in (np.sqrt(2) * strand_weights(tree)).tolist()]


def _scale(edge: Tensor) -> Tensor:
    return edge / (1 + edge**2) ** 0.5


def _evolution(strand: Sequence[Tensor], *, one_way: bool = False) -> Tensor:
    """Return the rescaled evolution on a strand, by Taylor series and squaring."""
    units = constant_like(np.eye(len(strand) + 1), strand[0])
    generator: Tensor = 0
    for k, edge in enumerate(strand):
        edge, down = edge[..., None, None], units[k + 1][:, None] * units[k]
        generator = generator + (1 + edge**2) ** 0.5 * down
        if not (one_way and k == len(strand) - 1):
            generator = generator - edge * _scale(edge) * down.T

    # Squaring exp - 1 in place of exp keeps the small terms from being rounded away.
    small = excess = generator / 2.0**_SQUARINGS
    for power in range(_TAYLOR_ORDER, 1, -1):
        excess = small + small @ excess / power
    for _ in range(_SQUARINGS):
        excess = 2 * excess + excess @ excess
    return excess + units


def _spherical(
    row: Sequence[Tensor], strand: Sequence[Tensor]
) -> tuple[Tensor, list[Tensor], list[tuple[Tensor, Tensor]]]:
    """Return a rescaled row's norm, its angles θ, and their cosines and rescaled sines."""
    norm, thetas, turns = row[0], [], []
    for entry, edge in zip(row[1:], strand, strict=False):
        opposite = _scale(edge) * norm
        hypotenuse = (entry**2 + opposite**2) ** 0.5
        thetas.append(qp.math.arctan2(opposite, entry))
        turns.append((entry / hypotenuse, norm / hypotenuse))
        norm = hypotenuse
    return norm, thetas, turns


def _rotate_columns(columns: list[Tensor], k: int, cos: Tensor, sin: Tensor, scale: Tensor) -> None:
    """Multiply from the right by the rescaled rotation on nodes ``k`` and ``k + 1``."""
    left, right = columns[k : k + 2]
    columns[k] = cos[..., None] * left + sin[..., None] * right
    columns[k + 1] = cos[..., None] * right - (scale**2 * sin)[..., None] * left


def _stack(rho: Sequence[Tensor], theta: Sequence[Tensor], time: Tensor) -> tuple[Tensor, Tensor]:
    angles = qp.math.reshape(qp.math.stack([*rho, *theta], axis=-1), (*qp.math.shape(time), -1))
    return angles[..., : len(rho)], angles[..., len(rho) :]
