"""Gauss-Newton steps on the small matrices, and Lawson's reweighting towards the spectral norm.

Good step sizes lie at the end of narrow, curved valleys. The acceleration of Transtrum and Sethna
bends each step along the valley, at the price of one more evaluation.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from pl_nand import effort
from pl_nand.ansatz.model import Model, iteration_work, largest_norm
from pl_nand.ansatz.part import dagger
from pl_nand.arguments import Array


@dataclass
class Trail:
    """What an optimiser has reached. It outlives an interruption of the optimiser."""

    angles: Array
    values: list[float] = field(default_factory=list)
    converged: bool = False

    def record(self, angles: Array, value: float) -> None:
        self.angles = angles
        self.values.append(value)

    def offer(self, angles: Array, value: float) -> bool:
        """Record the angles if they beat the last ones, and say whether they did."""
        better = not self.values or value < self.values[-1]
        if better:
            self.record(angles, value)
        return better


EXACT = 1e-13
"""An error that rounding alone can explain."""

_STALLED = 1e-4
_PROBE = 0.1


def descend(
    models: Sequence[Model], start: Array, max_iterations: int, *, goal: float = EXACT
) -> Trail:
    """Return the trail of errors from ``start`` to a local minimum."""
    trail = Trail(start)
    for _ in descent(models, trail, max_iterations, goal=goal):
        pass
    return trail


def descent(
    models: Sequence[Model], trail: Trail, max_iterations: int, *, goal: float = EXACT
) -> Iterator[None]:
    """Improve ``trail`` in place, and pause after each iteration."""
    angles, damping = trail.angles, 1.0
    residuals = _residuals(models, angles)
    trail.offer(angles, max(map(largest_norm, residuals)))
    for _ in range(max_iterations):
        if trail.values[-1] <= goal or not effort.left():
            break
        effort.spend(iteration_work(models))
        cost, linearized = _cost(residuals), [Linearization(model, angles) for model in models]
        while True:
            # Damping in proportion to the cost keeps convergence quadratic at an exact solution.
            trial = angles + sum(part.step(damping * cost) for part in linearized)
            residuals = _residuals(models, trial)
            if _cost(residuals) < cost:
                break
            damping *= 4
            if damping > 1e12:
                trail.converged = True
                return
        angles, damping = trial, max(damping / 4, 1e-9)
        trail.offer(angles, max(map(largest_norm, residuals)))
        yield
        if _cost(residuals) > (1 - _STALLED) * cost:
            trail.converged = True
            return
    trail.converged = trail.values[-1] <= goal


class Linearization:
    """The exact Jacobian ``J`` of one model at some angles. ``curvature`` is ``JᵀJ``."""

    def __init__(self, model: Model, angles: Array):
        self._model, self._angles = model, angles
        self._unitary, self._tangents = model.linearize(angles)
        self.curvature = self._tangents.curvature()
        self._gradient = self._tangents.overlaps(self._unitary - model.target)

    def step(self, damping: float) -> Array:
        """Return the change of all angles; those of other models stay as they are."""
        damping /= self._model.unit**2
        step, indices = np.zeros_like(self._angles), self._model.indices
        step[indices] = velocity = -damped_solve(self.curvature, self._gradient, damping)
        moved = self._model.unitary(self._angles + _PROBE * step) - self._unitary
        bend = (self._tangents.overlaps(moved) / _PROBE - self.curvature @ velocity) / _PROBE
        correction = -damped_solve(self.curvature, bend, damping)
        if np.linalg.norm(correction) < 0.5 * np.linalg.norm(velocity):
            step[indices] += correction
        return step


def damped_solve(curvature: Array, gradient: Array, damping: float) -> Array:
    # The relative term keeps the matrix regular where two angles have the same effect.
    shift = np.diag(damping + 1e-14 * np.diag(curvature) + 1e-300)
    return np.asarray(np.linalg.solve(curvature + shift, gradient))


def _residuals(models: Sequence[Model], angles: Array) -> list[Array]:
    return [model.unitary(angles) - model.target for model in models]


def _cost(residuals: Sequence[Array]) -> float:
    return float(sum(np.vdot(residual, residual).real for residual in residuals))


_FLOOR = 1e-3
"""The least weight of a state, beside the greatest, so that none is forgotten."""

_DAMPINGS = 6


def lawson_descent(model: Model, trail: Trail, max_iterations: int, goal: float) -> None:
    """Improve ``trail`` in place, from a least-squares minimum.

    The error is that of the worst state. Weighing each state by its error, again and again,
    typically gains a further third or half.
    """
    angles, damping = trail.angles, 1.0
    root = np.eye(model.target.shape[-1], dtype=complex)
    for _ in range(max_iterations):
        if not effort.left():
            return
        effort.spend(model.work + len(model.indices) * model.target.size)
        unitary, tangents = model.linearize(angles)
        residual = unitary - model.target
        stress = _power(dagger(residual) @ residual, 0.25)
        root = _power(stress @ root @ root @ stress, 0.5)
        jacobian = tangents.on(root).reshape(len(model.indices), -1).view(float)
        curvature, cost = jacobian @ jacobian.T, np.linalg.norm(residual @ root)

        for _ in range(_DAMPINGS):
            shift = damping * (cost / model.unit) ** 2
            first = _stepped(model, angles, jacobian, curvature, residual @ root, shift)
            # A second step, from where the first one leads, follows the bend of the valley.
            left = (model.unitary(first) - model.target) @ root
            trial = _stepped(model, first, jacobian, curvature, left, shift)
            reached = model.unitary(trial) - model.target
            if np.linalg.norm(reached @ root) < cost:
                angles, damping = trial, damping / 3
                trail.offer(angles, largest_norm(reached))
                break
            damping *= 5
        if trail.values[-1] <= goal:
            return


def _stepped(
    model: Model, angles: Array, jacobian: Array, curvature: Array, residual: Array, shift: float
) -> Array:
    moved = angles.copy()
    moved[model.indices] -= damped_solve(curvature, jacobian @ residual.ravel().view(float), shift)
    return moved


def _power(matrices: Array, exponent: float) -> Array:
    """Return a power of positive matrices, scaled so that the largest eigenvalue is 1."""
    spectrum, basis = np.linalg.eigh(matrices)
    scaled = np.maximum(spectrum / spectrum.max(), _FLOOR) ** exponent
    return np.asarray((basis * scaled[..., None, :]) @ dagger(basis))
