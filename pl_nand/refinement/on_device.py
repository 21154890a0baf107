"""The engine with a device: measured gradients, scaled by the ideal circuit's curvature."""

from collections.abc import Iterator, Sequence

import autograd
import numpy as np
import pennylane as qp

from pl_nand.arguments import Array, Tensor
from pl_nand.refinement.cost import DeviceCost
from pl_nand.refinement.error import split_angles
from pl_nand.refinement.least_squares import damped_solve
from pl_nand.refinement.progress import Trail

_ROUNDING = 1e-13
_LONGEST_NOISY_STEP = 0.5


class Meter:
    """Measures costs and gradients, and counts the circuits against a budget."""

    def __init__(self, cost: DeviceCost, max_circuits: int | None):
        self.cost, self.circuits = cost, 0
        self._per_value, self._per_gradient = cost.probes.count, cost.circuits_per_gradient()
        self._budget = np.inf if max_circuits is None else max_circuits
        least = self._per_gradient + (self._per_value if cost.shots else self._per_gradient)
        if self._budget < least:
            raise ValueError(
                f"max_circuits must be at least {least}, which one step takes, got {max_circuits}"
            )

    def gradients_left(self) -> float:
        """With shots, one value is kept in reserve to measure where the last step has led."""
        spare = self._budget - self.circuits - (self._per_value if self.cost.shots else 0)
        return spare if np.isinf(spare) else spare // self._per_gradient

    def value(self, angles: Array) -> float:
        self.circuits += self._per_value
        return _finite(float(self._measure(qp.numpy.array(angles))))

    def value_and_gradient(self, angles: Array) -> tuple[float, Array]:
        self.circuits += self._per_gradient
        value, gradient = autograd.value_and_grad(self._measure)(qp.numpy.array(angles))
        _finite(float(np.sum(gradient)))
        return _finite(float(value)), np.asarray(gradient)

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

    def _measure(self, angles: Tensor) -> Tensor:
        return self.cost(*split_angles(self.cost.op, angles))


def exact_descent(
    meter: Meter, trail: Trail, max_iterations: int, leads: Sequence[Array]
) -> Iterator[Array]:
    """Take damped steps that each lower the measured cost, and yield the angles after each.

    The device first tries the ``leads``, and starts from one if it measures a lower cost there.
    """
    value, gradient = meter.value_and_gradient(trail.angles)
    trail.record(trail.angles, value)
    yield trail.angles
    damping, pending = 0.1, list(leads)
    for _ in range(max_iterations):
        curvature = meter.cost.probes.curvature(trail.angles)
        step = damped_solve(curvature, gradient, damping * max(value, _ROUNDING))
        if not pending and gradient @ step < max(1e-2 * value, 1e-18):
            trail.converged = True
            return
        if meter.gradients_left() < 1:
            return
        trial = pending.pop() if pending else trail.angles - step
        trial_value, trial_gradient = meter.value_and_gradient(trial)
        # Below rounding the cost can no longer tell steps apart, but its gradient still can.
        if trial_value < max(value, _ROUNDING):
            value, gradient, damping = trial_value, trial_gradient, damping / 4
            trail.record(trial, value)
            yield trial
        else:
            damping *= 10


def noisy_descent(meter: Meter, trail: Trail, max_iterations: int) -> Iterator[Array]:
    """Take full steps for a third of the run, then steps of 1/2, 1/3, ... that average the noise.

    A cost measured with shots is too noisy to judge a single step, so none is taken back.
    """
    angles, count = trail.angles, int(min(max_iterations, meter.gradients_left()))
    # Directions whose gradient would drown in the shots' noise are hardly moved.
    damping = 2 / np.sqrt(meter.cost.shots or 1)
    for iteration in range(count):
        value, gradient = meter.value_and_gradient(angles)
        trail.record(angles, value)
        yield angles
        step = damped_solve(meter.cost.probes.curvature(angles), gradient, damping)
        step /= max(1, np.abs(step).max() / _LONGEST_NOISY_STEP)
        angles = angles - step / max(1, iteration + 1 - count // 3)
    trail.record(angles, meter.value(angles))
    yield angles
    settled = trail.values[-1 - count // 2 : -1]
    trail.converged = count >= 4 and bool(
        np.mean(settled) - trail.values[-1] < 4 * meter.uncertainty(float(np.mean(settled)))
    )


def _finite(value: float) -> float:
    if not np.isfinite(value):
        raise RuntimeError(f"the device returned {value}")
    return value
