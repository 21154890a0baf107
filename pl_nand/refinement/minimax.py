"""From least squares to the least spectral norm, by Lawson's reweighting.

Least squares spreads its effort over all states, but the error is that of the worst one. Weighing
each state by its error, again and again, typically gains a further third or half.
"""

import numpy as np

from pl_nand import effort
from pl_nand.ansatz.model import Model, largest_norm
from pl_nand.ansatz.space import dagger
from pl_nand.arguments import Array
from pl_nand.refinement.least_squares import Trail, damped_solve

_FLOOR = 1e-3
"""The least weight of a state, beside the greatest, so that none is forgotten."""

_DAMPINGS = 6


def flatten(model: Model, trail: Trail, max_iterations: int, goal: float) -> None:
    """Improve ``trail`` in place, from a least-squares minimum."""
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
