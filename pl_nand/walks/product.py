"""The shares of the time in Lie's and Suzuki's product formulas."""

from itertools import groupby
from operator import itemgetter

import numpy as np

from pl_nand.arguments import Array, integer

MAX_ORDER = 16


def trotter_fractions(order: int, num_steps: int) -> Array:
    """Return the shares of two terms in turn, with neighbours of one term merged."""
    stages = suzuki_stages(order, num_steps)
    if order == 1:
        return np.repeat(stages, 2)
    fractions = np.empty(2 * len(stages) + 1)
    fractions[::2] = np.convolve(stages, [0.5, 0.5])
    fractions[1::2] = stages
    return fractions


def product_formula(num_parts: int, order: int, num_steps: int) -> tuple[list[int], Array]:
    """Return the parts in the order in which they act, and each one's share of the time."""
    there = [(part, 1.0) for part in range(num_parts)]
    stage = there if order == 1 else [(part, 0.5) for part, _ in there + there[::-1]]
    terms = [(part, size * s) for size in suzuki_stages(order, num_steps) for part, s in stage]
    merged = [(part, sum(s for _, s in run)) for part, run in groupby(terms, key=itemgetter(0))]
    return [part for part, _ in merged], np.array([share for _, share in merged])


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
