"""Product formulas: step sizes for lines and angles for sweeps."""

import numpy as np

from pl_nand.angles.tensors import constant_like, real_scalar
from pl_nand.arguments import Array, Tensor, integer
from pl_nand.graphs.strands import couplings
from pl_nand.graphs.tree import Tree

MAX_ORDER = 16


def trotter_steps(time: Tensor, order: int = 2, num_steps: int = 1) -> Tensor:
    """Return the step sizes of a product formula for two terms: A, B, A, ...

    Neighbouring exponentials of one term are merged. Order 1 (Lie) has ``2 * num_steps`` of them,
    order ``2k`` (Suzuki) has ``2 * 5**(k-1) * num_steps + 1``.

    Args:
        time: The time to evolve for. The result is differentiable in it.
        order: 1 or an even number. The error is O(time**(order+1) / num_steps**order).
        num_steps: How many times the formula is repeated.

    Example:
        >>> nand.trotter_steps(1.0, order=2, num_steps=2)
        array([0.25, 0.5 , 0.5 , 0.5 , 0.25])
    """
    return scaled(trotter_fractions(order, num_steps), time)


def sweep_angles(depth: int, time: Tensor, num_sweeps: int = 2) -> Tensor:
    """Return starting angles for `TreeSweeps`: the time shared evenly among the sweeps.

    Two sweeps are a second-order formula. There are ``num_sweeps * (depth - 1) + 1`` angles,
    because the hop at which the sweeps turn is merged. The template multiplies each by its
    level's weight, so they serve weighted trees too.

    Example:
        >>> nand.sweep_angles(3, 0.5) / np.sqrt(2)
        array([0.25, 0.25, 0.5 , 0.25, 0.25])
    """
    tree, num_sweeps = Tree(depth), integer("num_sweeps", num_sweeps, 1)
    shares = np.zeros(num_sweeps * (tree.depth - 1) + 1)
    for sweep in range(num_sweeps):
        shares[sweep * (tree.depth - 1) :][: tree.depth] += couplings(tree) / num_sweeps
    return scaled(shares, time)


def sweep_levels(depth: int, num_hops: int) -> tuple[int, ...]:
    """Return the level that each hop leads down to: from the root to the leaves and back."""
    cycle = [*range(1, depth + 1), *range(depth - 1, 1, -1)]
    return tuple(cycle[hop % len(cycle)] for hop in range(num_hops))


def trotter_fractions(order: int, num_steps: int) -> Array:
    """Return `trotter_steps` for a time of 1."""
    stages = suzuki_stages(order, num_steps)
    if order == 1:
        return np.repeat(stages, 2)
    fractions = np.empty(2 * len(stages) + 1)
    fractions[::2] = np.convolve(stages, [0.5, 0.5])
    fractions[1::2] = stages
    return fractions


def suzuki_stages(order: int, num_steps: int) -> Array:
    """Return the share of the time that each first- or second-order stage takes."""
    order, num_steps = integer("order", order, 1, MAX_ORDER), integer("num_steps", num_steps, 1)
    if order > 1 and order % 2:
        raise ValueError(f"order must be 1 or an even number, got {order}")
    stages = np.ones(1)
    for lower in range(2, order, 2):
        outer = 1 / (4 - 4 ** (1 / (lower + 1)))
        stages = np.outer([outer, outer, 1 - 4 * outer, outer, outer], stages).ravel()
    return np.tile(stages, num_steps) / num_steps


def scaled(shares: Array, time: Tensor) -> Tensor:
    """Return ``shares * time`` in the interface of ``time``."""
    time = real_scalar("time", time)
    return time * constant_like(shares, time)
