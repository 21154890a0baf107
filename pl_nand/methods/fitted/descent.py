"""Levenberg-Marquardt on the one-qubit gates of a circuit, with its CZs held fixed."""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack
from threadpoolctl import ThreadpoolController

from pl_nand.arguments import Array
from pl_nand.methods.fitted.cz_circuit import CZCircuit
from pl_nand.methods.fitted.goal import Goal, stepped
from pl_nand.search import tuning

_LEAST_DAMPING = 1e-7
"""Relative to the curvature. Single precision resolves no less."""

_THREADS = ThreadpoolController()


class Descent(NamedTuple):
    """Where a descent ended: the circuit, its error in the spectral norm, and the steps taken."""

    circuit: CZCircuit
    error: float
    iterations: int


def descend(goal: Goal, circuit: CZCircuit, tolerance: float) -> Descent:
    """Improve a circuit until it is within ``tolerance``, or will not get there at its rate."""
    # NumPy and SciPy each keep their own threads. Used in turn, those wait for each other so long
    # that a fit takes up to ten times the time of one thread.
    with _THREADS.limit(limits=1, user_api="blas"):
        return _descend(goal, circuit, tolerance)


def _descend(goal: Goal, circuit: CZCircuit, tolerance: float) -> Descent:
    miss, caution, sizes = goal.miss(circuit), tuning.FIRST_DAMPING, list[float]()
    while len(sizes) < tuning.FIT_ITERATIONS and not _is_within(miss, tolerance):
        sizes.append(float(np.linalg.norm(miss)))
        if _has_stalled(sizes, tolerance):
            break
        equations = _Equations(goal, circuit)
        for _ in range(tuning.REFUSED_STEPS):
            trial, trial_miss, gain = equations.step(miss, caution * sizes[-1])
            if gain > 0:
                circuit, miss = trial, trial_miss
                caution *= max(1 / 3, 1 - (2 * min(gain, 1) - 1) ** 3)
                break
            caution *= 4
        else:
            break
    return Descent(circuit, float(np.linalg.norm(miss, 2)), len(sizes))


def _is_within(miss: Array, tolerance: float) -> bool:
    could_be = np.linalg.norm(miss) <= tolerance * math.sqrt(miss.shape[1])
    return bool(could_be and np.linalg.norm(miss, 2) <= tolerance)


def _has_stalled(sizes: list[float], tolerance: float) -> bool:
    """Whether the rate of the last steps is too slow. Near a solution, it would rise sharply."""
    if len(sizes) > 3 and sizes[-1] > tuning.STALLED * sizes[-3] and sizes[-1] > 10 * tolerance:
        return True
    if len(sizes) <= tuning.RATE_WINDOW:
        return False
    rate = (sizes[-1] / sizes[-1 - tuning.RATE_WINDOW]) ** (1 / tuning.RATE_WINDOW)
    return bool(sizes[-1] * rate ** (2 * tuning.FIT_ITERATIONS) > max(tolerance, sizes[-1] / 100))


class _Equations:
    """The linear equations around one circuit."""

    def __init__(self, goal: Goal, circuit: CZCircuit):
        self._goal, self._circuit = goal, circuit
        self._jacobian, self._frame = goal.linearize(circuit)
        self._gram = self._jacobian.T @ self._jacobian

    def step(self, miss: Array, damping: float) -> tuple[CZCircuit, Array, float]:
        """Return the next circuit, its miss, and the share of the foreseen gain that it makes."""
        damping = damping * math.sqrt(miss.shape[1]) + _LEAST_DAMPING * self._gram.max(initial=0)
        damped = self._gram.copy()
        damped.flat[:: len(damped) + 1] += damping
        factor, failed = lapack.spotrf(damped.T, lower=True, overwrite_a=True, clean=False)
        if failed:
            return self._circuit, miss, 0.0
        residuals = self._goal.residuals(miss, self._frame)
        weights = lapack.spotrs(factor, residuals, lower=True)[0]
        foreseen = damping * weights

        # The valleys are curved. The same factor cheaply leads a step back to where it should end.
        trials: list[tuple[float, CZCircuit, Array]] = []
        for _ in range(1 + tuning.CORRECTIONS):
            trial = stepped(self._circuit, self._jacobian @ weights)
            trial_miss = self._goal.miss(trial)
            cost = float(np.linalg.norm(trial_miss) ** 2)
            if trials and cost >= trials[-1][0]:
                break
            trials.append((cost, trial, trial_miss))
            astray = self._goal.residuals(trial_miss, self._frame) - foreseen
            weights = weights + lapack.spotrs(factor, astray, lower=True)[0]
        cost, trial, trial_miss = trials[-1]
        promised = max(float(residuals @ residuals - foreseen @ foreseen), 1e-300)
        return trial, trial_miss, float(np.linalg.norm(miss) ** 2 - cost) / promised
