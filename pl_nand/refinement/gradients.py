"""The engine that follows a device's gradients, scaled by the ideal circuit's curvature."""

from collections.abc import Callable, Iterator, Sequence

import autograd
import numpy as np
import pennylane as qp

from pl_nand.arguments import Array, Tensor
from pl_nand.refinement.cost import DeviceCost
from pl_nand.refinement.least_squares import Trail, damped_solve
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


ITERATIONS = 150
_NOISY_ITERATIONS = 9
_LONGEST_NOISY_STEP = 0.5


class GradientEngine:
    """Steps on `device_cost`. ``warm_starts`` gives further angles that are worth a try."""

    def __init__(self, meter: Meter, warm_starts: Callable[[Array], list[Array]]):
        self.device, self._meter, self._scout = meter.device, meter, warm_starts
        self._allowed = meter.steps_left()
        self._iterations = _NOISY_ITERATIONS if self.device.shots else ITERATIONS

    def limit(self, max_iterations: int | None) -> str:
        wanted = max_iterations or self._iterations
        return "max_circuits" if wanted > self._allowed else "max_iterations"

    def steps(self, trail: Trail, max_iterations: int | None) -> Iterator[Array]:
        iterations = max_iterations or self._iterations
        if self.device.shots:
            return _noisy_descent(self._meter, trail, iterations)
        return _exact_descent(self._meter, trail, iterations, self._scout(trail.angles))

    def is_better(self, start: Array, trail: Trail, *, ideally: bool) -> bool:
        """Judge by the computed error if the device looks ideal, and else by what it measured."""
        meter, first, last = self._meter, trail.values[0], trail.values[-1]
        if meter.looks_ideal(start, first) and meter.looks_ideal(trail.angles, last):
            return ideally
        # Where the noise hides the difference, a lower computed error decides.
        return last < first + (3 * meter.uncertainty(first) if ideally else 0)

    def findings(self) -> list[str]:
        """Return what the user should know of the device. A cost alone does not tell."""
        return []


def _exact_descent(
    meter: Meter, trail: Trail, max_iterations: int, leads: Sequence[Array]
) -> Iterator[Array]:
    """Take damped steps that each lower the measured cost, and yield the angles after each.

    The device first tries the ``leads``, and moves to one if it measures a lower cost there.
    """
    value, measure_gradient = meter.measure(trail.angles)
    trail.record(trail.angles, value)
    yield trail.angles
    unit = meter.cost.probes.unit
    damping, pending, gradient = 0.1, list(leads), None
    for _ in range(int(min(max_iterations, meter.steps_left()))):
        if pending:
            trial = pending.pop()
        else:
            gradient = measure_gradient() if gradient is None else gradient
            curvature = meter.cost.probes.curvature(trail.angles)
            step = damped_solve(curvature, gradient, damping * max(value, meter.rounding) / unit**2)
            if gradient @ step < max(1e-2 * value, 1e-5 * meter.rounding):
                trail.converged = True
                return
            trial = trail.angles - step
        trial_value, trial_gradient = meter.measure(trial)
        # Below rounding the cost can no longer tell steps apart, but its gradient still can.
        if trial_value < max(value, meter.rounding):
            value, measure_gradient, gradient = trial_value, trial_gradient, None
            damping /= 4
            trail.record(trial, value)
            yield trial
        else:
            damping *= 10


def _noisy_descent(meter: Meter, trail: Trail, max_iterations: int) -> Iterator[Array]:
    """Take full steps for a third of the run, then steps of 1/2, 1/3, ... that average the noise.

    A cost measured with shots is too noisy to judge a single step, so none is taken back.
    """
    angles, count = trail.angles, int(min(max_iterations, meter.steps_left()))
    # Directions whose gradient would drown in the shots' noise are hardly moved.
    unit = meter.cost.probes.unit
    damping = 2 / np.sqrt(meter.device.shots or 1) / unit**2
    for taken in range(count + 1):
        value, measure_gradient = meter.measure(angles)
        trail.record(angles, value)
        yield angles
        if taken < count:
            step = damped_solve(meter.cost.probes.curvature(angles), measure_gradient(), damping)
            step /= max(1, np.abs(step).max() / (_LONGEST_NOISY_STEP * unit))
            angles = angles - step / max(1, taken + 1 - count // 3)
    if count >= 4:
        settled = float(np.mean(trail.values[-1 - count // 2 : -1]))
        trail.converged = settled - trail.values[-1] < 4 * meter.uncertainty(settled)
