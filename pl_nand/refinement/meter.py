"""Measuring a cost and its gradient on a device, within a budget of circuits."""

from collections.abc import Callable

import autograd
import numpy as np
import pennylane as qp

from pl_nand.arguments import Array, Tensor
from pl_nand.refinement.cost import DeviceCost
from pl_nand.refinement.error import split_angles


class Meter:
    """A device cost, and the count of the circuits sent for it."""

    def __init__(self, cost: DeviceCost, max_circuits: int | None):
        self.cost, self.circuits = cost, 0
        self._per_value, self._per_gradient = cost.probes.count, cost.circuits_per_gradient()
        self._budget = np.inf if max_circuits is None else max_circuits
        if self.steps_left() < 1:
            raise ValueError(
                f"max_circuits must be at least {2 * self._per_value + self._per_gradient}, "
                f"which one step takes, got {max_circuits}"
            )

    def steps_left(self) -> float:
        """Return the steps that the budget allows: each a gradient, then the value it leads to."""
        spare = self._budget - max(self.circuits, self._per_value)
        return spare if np.isinf(spare) else spare // (self._per_gradient + self._per_value)

    def measure(self, angles: Array) -> tuple[float, Callable[[], Array]]:
        """Return the cost, and a function that measures its gradient when called."""
        self.circuits += self._per_value
        backward, value = autograd.make_vjp(self._of_vector)(qp.numpy.array(angles))

        def gradient() -> Array:
            self.circuits += self._per_gradient
            return _finite(backward(1.0))

        return float(_finite(value)), gradient

    def uncertainty(self, value: float) -> float:
        """Return the standard deviation with which a cost of ``value`` is measured."""
        if not self.cost.shots:
            return 1e-10
        samples = self.cost.shots * self._per_value
        return float(np.sqrt((max(value * (1 - value), 0) + 1 / samples) / samples))

    def looks_ideal(self, angles: Array, value: float) -> bool:
        """Whether a perfect device could have measured ``value``."""
        ideal = self.cost.probes.ideal_cost(angles)
        return abs(value - ideal) <= 4 * self.uncertainty(ideal)

    def _of_vector(self, angles: Tensor) -> Tensor:
        return self.cost(*split_angles(self.cost.op, angles))


def _finite(values: Tensor) -> Array:
    if not np.isfinite(values).all():
        raise RuntimeError(f"the device returned {values}")
    return np.asarray(values)
