"""Phases that make a walk that is often right into one that is almost always right.

A walk that reads 1 with the chance ``p`` is applied forwards and backwards in turn, ``4m + 1``
times, with phases between. That makes the chance ``q(p)``, for a polynomial of that degree. Ours
has ``q(1 - p) = 1 - q(p)``, and swings between 0 and the failure that is allowed for as long as
it can: ``m`` times, from ``p = 0`` on. The failure falls exponentially with ``m``.
"""

import math
from functools import cache

import numpy as np
from numpy.polynomial.chebyshev import chebpts1
from numpy.polynomial.legendre import leggauss
from scipy.optimize import root

from pl_nand.arguments import Array
from pl_nand.formulas.span.filters import sample_angles, stripped_phases

_ROOT_ITERATIONS = 40
_POINTS_PER_DEGREE = 64

_gauss_points = cache(leggauss)


def amplification(swings: int, failure: float) -> tuple[Array, float]:
    """Return ``4 * swings`` phases, and the worst failure that they bring down to ``failure``."""
    *turning_points, tolerated = _swings(swings, failure)
    roots = _roots(np.array(turning_points), tolerated)

    def entry(cos: Array) -> Array:
        return np.asarray(cos * np.prod((cos[:, None] ** 2 - roots) / (1 - roots), axis=1))

    angles = sample_angles(4 * swings + 1)
    return stripped_phases(entry(np.cos(angles)), entry(np.sin(angles))), float(tolerated)


def amplified_failure(phases: Array, failure: float) -> float:
    """Return a bound on the failure, with ``phases``, of any walk that fails at most so often."""
    wrong = failure * (1 + chebpts1(_POINTS_PER_DEGREE * (len(phases) + 1))) / 2
    cos, sin = np.sqrt([wrong, 1 - wrong]), np.sqrt([1 - wrong, wrong])
    top, bottom = cos, sin
    for phase in phases:
        top, bottom = top * np.exp(1j * phase), bottom * np.exp(-1j * phase)
        top, bottom = cos * top + sin * bottom, sin * top - cos * bottom
    # A polynomial exceeds its values on Chebyshev's points by at most this factor.
    return float(np.abs([top[0], bottom[1]]).max() ** 2 / math.cos(np.pi / 2 / _POINTS_PER_DEGREE))


def _swings(swings: int, failure: float) -> Array:
    """Return the turning points of ``q`` near 0, then the point at which it passes ``failure``."""

    def misfit(log_widths: Array) -> Array:
        ends = np.cumsum([0, *np.exp(log_widths)])
        return np.asarray(np.log(np.abs(_rise(ends[:-1], ends[1:], ends[1:-1])) / failure))

    # Start from the extremes of the Chebyshev polynomial that grows as fast.
    count = 2 * swings + 1
    gap = math.tanh(-math.log(failure) / (2 * count))
    squares = gap**2 + (1 - gap**2) * np.cos(np.linspace(0, np.pi / 2, count + 1)) ** 2
    start = np.log(np.diff((1 - np.sqrt(squares)) / 2))
    return np.cumsum(np.exp(root(misfit, start).x))


def _roots(turning_points: Array, tolerated: float) -> Array:
    """Return one of each pair of roots of ``q(p) / p``. Aberth's method finds the complex ones."""
    real = turning_points[1::2]
    arc = np.pi * (np.arange(len(real)) + 0.5) / len(real)
    found = 1 - tolerated / 2 + (tolerated / 2 + 0.1) * np.cos(arc) + 0.3j * np.sin(arc)
    for _ in range(_ROOT_ITERATIONS):
        gaps = found[:, None] - np.concatenate([[0], real, real, found, found.conj()])
        repulsion = np.sum(1 / np.where(gaps == 0, np.inf, gaps), axis=1)
        values = _rise(np.zeros(len(found)), found, turning_points)
        found = found - values / (_slope(found, turning_points) - values * repulsion)
    # Taking them above and below the axis in turn keeps the stripping stable.
    found = np.sort(found.real + 1j * np.abs(found.imag))
    found[::2] = found[::2].conj()
    return np.concatenate([real, found])


def _rise(starts: Array, stops: Array, turning_points: Array) -> Array:
    """Return ``q(stops) - q(starts)``. As an integral, it stays precise however small it is."""
    points, weights = _gauss_points(len(turning_points) + 1)
    halves = (stops - starts) / 2
    slopes = _slope(starts[:, None] + np.outer(halves, points + 1), turning_points)
    return np.asarray(halves * (slopes @ weights))


def _slope(chances: Array, turning_points: Array) -> Array:
    """Return ``q'``, which is scaled so that ``q(1) = 1``."""

    def unscaled(p: Array) -> Array:
        factors = (p[..., None] - turning_points) * (1 - p[..., None] - turning_points)
        return np.asarray(factors.prod(axis=-1))

    points, weights = _gauss_points(len(turning_points) + 1)
    return np.asarray(unscaled(chances) / (unscaled((points + 1) / 2) @ weights / 2))
