"""Step sizes for lines and loops."""

from pl_nand.ansatz.suzuki import trotter_fractions
from pl_nand.arguments import Tensor
from pl_nand.templates.tensors import scaled


def trotter_steps(time: Tensor, order: int = 2, num_steps: int = 1) -> Tensor:
    """Return the step sizes of a product formula for two terms: A, B, A, ...

    Neighbouring exponentials of one term are merged. Order 1 (Lie) has ``2 * num_steps`` of them,
    order ``2k`` (Suzuki) has ``2 * 5**(k-1) * num_steps + 1``.

    Args:
        time: The time, or a row of times for a batch. The result is differentiable in it.
        order: 1 or an even number. The error is O(time**(order+1) / num_steps**order).
        num_steps: How many times the formula is repeated.

    Example:
        >>> nand.trotter_steps(1.0, order=2, num_steps=2)
        array([0.25, 0.5 , 0.5 , 0.5 , 0.25])
    """
    return scaled(trotter_fractions(order, num_steps), time)
