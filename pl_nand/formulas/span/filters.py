"""Phases that damp all of a start state but the part that a query leaves alone.

On each invariant plane a query is a reflection whose top left entry is ``cos θ = 1 - 2λ``. The
whole sequence's top left entry is a polynomial ``P(cos θ)``, which is 1 at ``θ = 0`` and should be
small elsewhere. Its ``ripple`` is the amplitude that is left far from there.
"""

import math
from typing import NamedTuple

import numpy as np

from pl_nand.arguments import Array

_LAST_EXACT_PHASE = 3 * np.pi
"""Beyond this many radians of ripples, a grid cannot follow them, and gets their envelope."""

_ROOT_ITERATIONS = 40


class Chebyshev(NamedTuple):
    """The fixed-point search of Yoder, Low and Chuang, whose phases have a closed form."""

    queries: int
    ripple: float

    def failure(self, weights: Array) -> Array:
        """Return a bound on ``|P|**2`` at each ``λ``."""
        stretch = math.acosh(1 / self.ripple) / self.queries
        # The square of the Chebyshev polynomial's argument, less 1.
        excess = math.sinh(stretch) ** 2 - 4 * weights * (1 - weights) * math.cosh(stretch) ** 2
        rising = np.cosh(self.queries * np.arcsinh(np.sqrt(np.maximum(excess, 0))))
        phase = self.queries * np.arcsin(np.sqrt(np.clip(-excess, 0, 1)))
        rippling = np.cos(np.minimum(phase, _LAST_EXACT_PHASE))
        return np.asarray((self.ripple * np.where(excess > 0, rising, rippling)) ** 2)

    def phases(self) -> Array:
        """Return the phases between the queries."""
        width = math.tanh(math.acosh(1 / self.ripple) / self.queries)
        turns = 2 * np.pi * np.arange(1, self.queries // 2 + 1) / self.queries
        halves = np.arctan2(1, width * np.tan(turns))
        return np.column_stack([-halves[::-1], halves]).ravel()


class Tapered(NamedTuple):
    """``P = a cos Qθ + (1 - a) sin Qθ cot θ / Q``, for ``Q`` queries and the ripple ``a``.

    Its ripples follow ``α + β / λ``, the very shape that the guarantee charges for, so it needs up
    to a tenth fewer queries. Its phases take O(Q**2) time.
    """

    queries: int
    ripple: float

    def failure(self, weights: Array) -> Array:
        angles = 2 * np.arcsin(np.sqrt(np.minimum(weights, 1 - weights))) + 1e-30
        phase, slope = self.queries * angles, self._slope(angles)
        exact = (self.ripple * np.cos(phase) + slope * np.sin(phase)) ** 2
        # Leaving the exact curve where it touches the envelope keeps the bound smooth.
        beyond = phase - np.arctan2(slope, self.ripple) > _LAST_EXACT_PHASE
        return np.asarray(np.where(beyond, self.ripple**2 + slope**2, exact))

    def phases(self) -> Array:
        """Complete ``P`` to a unitary, and return the phases between its queries."""
        count = self.queries
        angles = sample_angles(count)
        top = self.ripple * np.cos(count * angles) + self._slope(angles) * np.sin(count * angles)
        bottom = np.sqrt(np.maximum(1 - top**2, 0)) * self._complement_phase(np.cos(angles))
        return stripped_phases(top, bottom)

    def _slope(self, angles: Array) -> Array:
        return np.asarray((1 - self.ripple) / (self.queries * np.tan(angles)))

    def _complement_phase(self, points: Array) -> Array:
        """Return the phase of an even polynomial with half of the roots of ``1 - P**2``."""
        turns = 2 * np.pi * np.arange(1, self.queries // 2 + 1)
        angles = turns / self.queries + 0j
        for _ in range(_ROOT_ITERATIONS):
            slope = self._slope(angles)
            root = (1 + np.sqrt(1 - self.ripple**2 - slope**2)) / (self.ripple - 1j * slope)
            angles = (turns - 1j * np.log(root)) / self.queries
        total = sum(
            (np.angle(points**2 - root**2) for root in np.cos(angles)), np.zeros(len(points))
        )
        return np.asarray(np.exp(1j * total))


def sample_angles(count: int) -> Array:
    """Return values of ``θ`` that determine a sequence of ``count`` reflections."""
    return np.asarray(np.pi * (np.arange(count + 1) + 0.5) / (count + 1))


def stripped_phases(top: Array, bottom: Array) -> Array:
    """Return a sequence's phases from its first column at the `sample_angles`.

    The reflections are stripped off it one by one, from the last.
    """
    count = len(top) - 1
    angles = sample_angles(count)
    # In the reflection's eigenbasis, each entry is a series in exp(iθ) from degree -Q to Q.
    shift, unshift = np.exp(1j * count * angles), np.exp(-2j * angles[0] * np.arange(count + 1))
    top, bottom = np.fft.fft(np.array([top, bottom]) * shift) * unshift
    phases = []
    for _ in range(count):
        angle = np.angle(1j * (top[0] * bottom[0].conj() - top[-1] * bottom[-1].conj())) / 2
        top, bottom = top * np.exp(-1j * angle), bottom * np.exp(1j * angle)
        cos = [(entry[1:] + entry[:-1]) / 2 for entry in (top, bottom)]
        sin = [(entry[:-1] - entry[1:]) / 2j for entry in (top, bottom)]
        top, bottom = cos[0] + sin[1], sin[0] - cos[1]
        phases.append(angle)
    return np.array(phases[:0:-1])
