"""The shares of the time in Lie's and Suzuki's product formulas."""

from itertools import groupby
from operator import itemgetter

import numpy as np

from pl_nand.arguments import Array, integer

MAX_ORDER = 16


def trotter_fractions(order: int, num_steps: int) -> Array:
    """Return the shares of two terms in turn, with neighbours of one term merged."""
    stages = suzuki_stages(order, num_steps)
    return np.repeat(stages, 2) if order == 1 else product_formula(2, stages)[1]


def product_formula(num_parts: int, stages: Array) -> tuple[list[int], Array]:
    """Return the parts as they act in second-order stages, and each one's share of the time."""
    there_and_back = [*range(num_parts), *reversed(range(num_parts))]
    terms = [(part, size / 2) for size in stages.tolist() for part in there_and_back]
    merged = [(part, sum(s for _, s in run)) for part, run in groupby(terms, key=itemgetter(0))]
    return [part for part, _ in merged], np.array([share for _, share in merged])


def fourth_order_stages(count: int) -> Array:
    """Return 5 or more stages: equal ones around one or two that run backwards."""
    middle = 2 - count % 2
    stages = np.ones(count)
    stages[(count - middle) // 2 :][:middle] = -np.cbrt((count - middle) / middle)
    return np.asarray(stages / stages.sum())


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
