"""The shares of the time in Lie's and Suzuki's product formulas."""

from itertools import groupby
from operator import itemgetter

import numpy as np

from pl_nand.arguments import Array, integer

MAX_ORDER = 16


def trotter_fractions(order: int, num_steps: int) -> Array:
    """Return the shares of two alternating terms, with neighbours of one term merged."""
    shares = suzuki_shares(order, num_steps)
    return np.repeat(shares, 2) if order == 1 else product_formula(2, shares)[1]


def product_formula(num_parts: int, shares: Array) -> tuple[list[int], Array]:
    """Return the parts as they act in Strang steps, and each one's share of the time."""
    there_and_back = [*range(num_parts), *reversed(range(num_parts))]
    terms = [(part, size / 2) for size in shares.tolist() for part in there_and_back]
    merged = [(part, sum(s for _, s in run)) for part, run in groupby(terms, key=itemgetter(0))]
    return [part for part, _ in merged], np.array([share for _, share in merged])


def fourth_order_shares(count: int) -> Array:
    """Return 5 or more Strang steps' shares: equal ones around one or two that run backwards."""
    middle = 2 - count % 2
    shares = np.ones(count)
    shares[(count - middle) // 2 :][:middle] = -np.cbrt((count - middle) / middle)
    return np.asarray(shares / shares.sum())


def suzuki_shares(order: int, num_steps: int) -> Array:
    """Return the share of the time that each Lie or Strang step takes."""
    order, num_steps = integer("order", order, 1, MAX_ORDER), integer("num_steps", num_steps, 1)
    if order > 1 and order % 2:
        raise ValueError(f"order must be 1 or an even number, got {order}")
    shares = np.ones(1)
    for lower in range(2, order, 2):
        outer = 1 / (4 - 4 ** (1 / (lower + 1)))
        shares = np.outer([outer, outer, 1 - 4 * outer, outer, outer], shares).ravel()
    return np.tile(shares, num_steps) / num_steps
