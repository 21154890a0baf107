"""The phases with the fewest queries for a chance of success, and the proof that they suffice.

On each invariant plane a query is a reflection whose top left entry is ``cos θ = 1 - 2λ``. The
whole sequence's top left entry is a polynomial ``P(cos θ)``, which is 1 at ``θ = 0`` and should be
small elsewhere. Its ``ripple`` is the amplitude that is left far from there.

A true formula has a state that no step moves, so it reads true with a chance of at least
``s / (s - 1 + w₊)``, where ``1 / s`` is the start state's weight on the leaves. A false one reads
true with the chance ``∫ f dν``, where ``f(λ)`` is the failure of the filter, and ``ν`` obeys
``∫ dν / λ ≤ s w₋`` and ``∫ λ dν ≤ 1 / s``. Any ``α + β / λ + γ λ`` above ``f`` bounds that
integral, and a linear programme finds the best.
"""

import math
from bisect import bisect_left
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog, minimize_scalar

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


MAX_QUERIES = 2**24
_MAX_TAPERED_QUERIES = 2**14
_FEW_QUERIES = 12
"""Below this, either filter can be the better."""

_SEARCH_POINTS, _PROOF_POINTS = 200, 20_000
_REACH = 1e3
"""The grid starts this far below the λ that would meet the first constraint alone.

Nothing is known of ``f`` below the grid, so no filter is proved to fail less often than
``(1 - 1 / w₋) / _REACH``.
"""

_HOPELESS = 16
"""Near that bound, a search that fails with this many times the usual queries is given up."""

_STEEPEST = 30
"""The cap on β and γ, which grow without end for a plain OR, where ν is one point."""


class Schedule(NamedTuple):
    """A filter and a start state.

    Attributes:
        spread: ``s``: one over the start state's weight on the leaves.
        guarantee: The least chance of the right value, on any input.
    """

    filter: Chebyshev | Tapered
    spread: float
    guarantee: float = 0.0


@lru_cache(maxsize=256)
def fewest_queries(
    witness_sizes: tuple[float, float], success: float, limit: int = MAX_QUERIES
) -> Schedule | None:
    """Return the shortest search that is right with the chance ``success``, if ``limit`` allows."""
    positive, negative = witness_sizes
    if limit < 1 or 1 - success <= (1 - 1 / negative) / _REACH:
        return None
    if positive == 1:
        return Schedule(Tapered(1, ripple=0.5), spread=2.0, guarantee=1.0)
    # The odds of success are about twice the queries over the square root of the leaves.
    estimate = int(success / (1 - success) * math.sqrt(positive * negative) / 4)
    kinds: list[type[Chebyshev | Tapered]] = [Chebyshev]
    if 2 * estimate <= _MAX_TAPERED_QUERIES:
        kinds = [Tapered, Chebyshev] if 2 * estimate < _FEW_QUERIES else [Tapered]

    @cache
    def best_with(half: int) -> Schedule:
        tuned = (_tuned(kind, 2 * half + 1, witness_sizes, success) for kind in kinds)
        return max(tuned, key=lambda schedule: schedule.guarantee)

    def suffices(half: int) -> bool:
        return half >= 0 and best_with(half).guarantee >= success

    top = (min(limit, MAX_QUERIES) - 1) // 2
    if 1 - success < 1 / _REACH and not suffices(min(top, _HOPELESS * estimate)):
        return None
    low = high = min(estimate, top)
    stride = 1 + high // 32
    while suffices(low):
        low, high, stride = max(low - stride, -1), low, 2 * stride
    while not suffices(high):
        if high == top:
            return None
        low, high, stride = high, min(high + stride, top), 2 * stride
    return best_with(bisect_left(range(high), True, lo=low + 1, key=suffices))


def _tuned(
    kind: type[Chebyshev | Tapered],
    queries: int,
    witness_sizes: tuple[float, float],
    success: float,
) -> Schedule:
    """Choose the ripple for the least spread that serves true inputs, then share out any slack."""
    positive, negative = witness_sizes
    false_error = partial(_false_error, negative_size=negative)

    def with_odds(odds: float, ripple: float) -> Schedule:
        return Schedule(kind(queries, float(ripple)), max(1.0, odds * (positive - 1)))

    def on_true(schedule: Schedule) -> float:
        return schedule.spread / (schedule.spread - 1 + positive)

    odds = success / (1 - success) * (1 + 1e-9)
    bounds, options = ((1 - success) / 10, 0.95), {"xatol": 0.03 / odds}
    ripple = minimize_scalar(
        lambda r: false_error(with_odds(odds, r)), None, bounds, options=options
    ).x

    def worse_error(gain: float) -> float:
        schedule = with_odds(odds * math.exp(gain), ripple)
        return max(1 - on_true(schedule), false_error(schedule))

    gain = minimize_scalar(worse_error, bounds=(-0.5, 1.5), options={"xatol": 0.02}).x
    proved = []
    for schedule in (with_odds(odds, ripple), with_odds(odds * math.exp(gain), ripple)):
        guarantee = min(on_true(schedule), 1 - false_error(schedule, prove=True))
        proved.append(schedule._replace(guarantee=float(guarantee)))
    return max(proved, key=lambda schedule: schedule.guarantee)


def _false_error(schedule: Schedule, negative_size: float, *, prove: bool = False) -> float:
    """Return the most that a false formula reads true: roughly, or with ``prove`` for sure."""
    failure, terms = _on_grid(schedule, negative_size, _SEARCH_POINTS)
    bounds = [(None, None), (0, _STEEPEST), (0, _STEEPEST)]
    solution = linprog(np.ones(3), -terms, -failure, bounds=bounds, options={"presolve": False}).x
    if not prove:
        return float(solution.sum())
    # Whatever the programme found, raising α by the worst gap makes it a bound.
    failure, terms = _on_grid(schedule, negative_size, _PROOF_POINTS)
    gaps = failure - terms @ solution
    between_points = np.pad(np.abs(np.diff(gaps[1:], 2)), (2, 1)) / 4
    return float(solution.sum() + (gaps + between_points).max())


def _on_grid(schedule: Schedule, negative_size: float, num_points: int) -> tuple[Array, Array]:
    """Return ``f``, and the terms 1, ``1 / λ`` and ``λ`` scaled to integrals of at most 1."""
    lowest, highest = 1 / (schedule.spread * negative_size), 1 / schedule.spread
    weights = np.geomspace(lowest / _REACH, 1, num_points)
    failure = schedule.filter.failure(weights)
    terms = np.column_stack([np.ones(num_points), lowest / weights, weights / highest])
    # The first point also answers for all λ below it.
    failure[0], terms[0, 2] = 1, 0
    return failure, terms
