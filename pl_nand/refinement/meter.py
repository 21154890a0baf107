"""Measuring a cost and its gradient on a device, within a budget of circuits."""

from collections.abc import Callable

import autograd
import numpy as np
import pennylane as qp

from pl_nand.arguments import Array, Tensor
from pl_nand.refinement.cost import DeviceCost
from pl_nand.templates.walk_template import as_params

_ROUNDINGS = 500
"""How many times the device's precision a cost can be off, after a few thousand gates."""


class Meter:
    """A device cost as a function of one vector of angles.

    Attributes:
        rounding: The cost below which the device cannot tell angles apart.
    """

    def __init__(self, cost: DeviceCost):
        self.cost, self.device = cost, cost.device
        self.rounding = _ROUNDINGS * self.device.precision
        self._per_value = cost.probes.count
        self._per_step = self._per_value + cost.circuits_per_gradient()
        if self.steps_left() < 1:
            raise ValueError(
                f"max_circuits must be at least {self._per_value + self._per_step}, "
                f"which one step takes, got {self.device.max_circuits}"
            )

    def steps_left(self) -> float:
        """Return the steps that the budget allows: each a gradient, then the value it leads to."""
        spare = self.device.max_circuits - max(self.device.circuits, self._per_value)
        return spare if np.isinf(spare) else spare // self._per_step

    def measure(self, angles: Array) -> tuple[float, Callable[[], Array]]:
        """Return the cost, and a function that measures its gradient when called."""
        backward, value = autograd.make_vjp(self._of_vector)(qp.numpy.array(angles))
        return float(_finite(value)), lambda: _finite(backward(1.0))

    def uncertainty(self, value: float) -> float:
        """Return the standard deviation with which a cost of ``value`` is measured."""
        if not self.device.shots:
            return max(1e-10, self.rounding)
        samples = self.device.shots * self._per_value
        return float(np.sqrt((max(value * (1 - value), 0) + 1 / samples) / samples))

    def looks_ideal(self, angles: Array, value: float) -> bool:
        """Whether a perfect device could have measured ``value``."""
        ideal = self.cost.probes.ideal_cost(angles)
        return abs(value - ideal) <= 4 * self.uncertainty(ideal)

    def _of_vector(self, angles: Tensor) -> Tensor:
        return self.cost(*as_params(self.cost.op, angles))


def _finite(values: Tensor) -> Array:
    if not np.isfinite(values).all():
        raise RuntimeError(f"the device returned {values}")
    return np.asarray(values)
