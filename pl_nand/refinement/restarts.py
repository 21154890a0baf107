"""The engine without a device: a local descent, then descents from scattered points."""

from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import ExitStack
from functools import partial

import numpy as np

from pl_nand.ansatz.model import Model, angle_unit, iteration_work
from pl_nand.arguments import Array
from pl_nand.progress import ProgressBar
from pl_nand.refinement.least_squares import EXACT, Trail, descend, descent

MAX_RESTARTS = 24
_RESTART_WORK = 3e6
_POLISH = 10
_MULTISTART_ITERATIONS = 45


def descend_with_restarts(
    models: Sequence[Model],
    trail: Trail,
    bar: ProgressBar,
    *,
    restarts: int | None,
    max_iterations: int,
    seed: int,
    executor: Executor | None,
) -> float:
    """Improve ``trail`` in place. Return the error that the local descent alone reached."""
    if restarts is None:
        restarts = min(MAX_RESTARTS, int(_RESTART_WORK / iteration_work(models)))
    starts = scattered(trail.angles, restarts, np.random.default_rng(seed), angle_unit(models))
    for done, _ in enumerate(descent(models, trail, max_iterations)):
        bar.update(done / max_iterations / (restarts + 1), f"error {trail.values[-1]:.1e}")
    local = trail.values[-1]
    if local <= 10 * EXACT:
        return local

    run = partial(descend, models, max_iterations=max_iterations)
    with ExitStack() as stack:
        futures = [executor.submit(run, start) for start in starts] if executor else []
        for future in futures:
            stack.callback(future.cancel)
        # Results are taken in order, so that the outcome does not depend on who finishes first.
        results = (future.result() for future in futures) if executor else map(run, starts)
        for done, result in enumerate(results, start=2):
            if trail.offer(result.angles, result.values[-1]):
                trail.converged = result.converged
            bar.update(done / (restarts + 1), f"error {trail.values[-1]:.1e}")
            if trail.values[-1] <= 10 * EXACT:
                break
    if restarts and not trail.converged:
        # The winner is worth more iterations than each of its rivals got.
        for _ in descent(models, trail, _POLISH * max_iterations):
            bar.update(1, f"error {trail.values[-1]:.1e}")
    return local


def best_descent(models: Sequence[Model], starts: Sequence[Array]) -> Array:
    """Return the best angles that a descent finds from any of the starts: a multistart."""
    trails = [descend(models, start, _MULTISTART_ITERATIONS) for start in starts]
    return min(trails, key=lambda trail: trail.values[-1]).angles


def scattered(
    angles: Array,
    count: int,
    rng: np.random.Generator,
    unit: float = 1.0,
    spreads: Sequence[float] = (1.5, 0.75, 3.0),
) -> list[Array]:
    """Return points far enough from ``angles`` that some step sizes turn negative."""
    size = max(float(np.sqrt(np.mean(angles**2))), 0.05 * unit)
    return [
        angles + spread * size * rng.normal(size=angles.shape)
        for spread in np.resize(spreads, count)
    ]
