"""The walk that evaluates a formula with a small chance of failure, and its phases.

A walk that reads 1 with the chance ``p`` is applied forwards and backwards in turn, ``4m + 1``
times, with phases between. That makes the chance ``q(p)``, for a polynomial of that degree. Ours
has ``q(1 - p) = 1 - q(p)``, and swings between 0 and the failure that is allowed for as long as
it can: ``m`` times, from ``p = 0`` on. The failure falls exponentially with ``m``.
"""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
import pennylane as qp
from numpy.polynomial.chebyshev import chebpts1
from numpy.polynomial.legendre import leggauss
from scipy.optimize import root

from pl_nand.arguments import Array, Tensor
from pl_nand.formulas.boolean.formula import Formula
from pl_nand.formulas.readout import Inputs
from pl_nand.formulas.span.formula_walk import (
    SpanTemplate,
    checked_phases,
    checked_success,
    outcome_values,
    phases_of,
    with_leaves,
)
from pl_nand.formulas.span.gates import SpanGates
from pl_nand.formulas.span.guarantee import (
    MAX_QUERIES,
    Schedule,
    fewest_queries,
    sample_angles,
    stripped_phases,
)
from pl_nand.gates.circuit import Circuit, Gate, Section, passive
from pl_nand.templates.inputs import WiresLike, angle_array
from pl_nand.templates.template import shapes_of

_MAX_PLAIN_FAILURE = 0.25
"""Where this much failure is allowed, five walks never take fewer queries than one."""

_SWINGS_PER_DIGIT = 0.97
"""About the best number of swings for each decimal digit of the failure."""

_MARGIN = 0.99
"""The share of the failure that the polynomial may use. The rest is for the proof."""


class AmplifiedFormulaWalk(SpanTemplate):
    """Evaluate a formula from ``|0...0>``, by a `FormulaWalk` and its inverse in turn.

    It applies the walk ``W``. Then, for each pair ``(a, b)`` of reflections, it applies
    ``exp(i a (2P - 1))``, ``W†``, ``exp(i b (2S - 1))`` and ``W``. Here ``P`` projects on the
    outcomes that read 1 (see `reads_one`), and ``S`` on ``|0...0>``. With the angles of
    `amplified_phases`, the queries grow only with the logarithm of the chance of failure.

    Args:
        phases: The angles of the `FormulaWalk`.
        reflections: An even number of angles, in one row. With none, this is the `FormulaWalk`.
        formula: The `Formula`.
        bits: The variables' values, or your own bit oracle, as for `FormulaWalk`.
        wires: ``formula.num_wires`` wires: the oracle's target, then the address with its most
            significant bit first.
        work_wires: Labels of spare wires in ``|0>``, which save CNOTs and return to ``|0>``.
        oracle_wires: Any further wires that your oracle touches, such as a register that it reads.
            They join ``wires``, and may hold any state.

    Example:
        >>> f = nand.Formula("a & (b | ~c)")
        >>> op = nand.AmplifiedFormulaWalk(*nand.amplified_phases(f, 0.999), f, "100", range(3))
        >>> print(sum(abs(qp.matrix(op)[op.reads_one, 0]) ** 2) > 0.999)
        True
    """

    short_name = "Amplify"
    ndim_params = (2, 1)

    def __init__(
        self,
        phases: Tensor,
        reflections: Tensor,
        formula: Formula,
        bits: Inputs,
        wires: WiresLike,
        *,
        work_wires: WiresLike = None,
        oracle_wires: WiresLike = None,
    ):
        angles = checked_phases(phases, formula), _checked_reflections(reflections)
        super().__init__(
            *angles,
            formula=formula,
            bits=bits,
            wires=wires,
            work_wires=work_wires,
            oracle_wires=oracle_wires,
        )

    @property
    def queries(self) -> int:
        """The calls of the bit oracle."""
        (num_rows, _), (num_reflections,) = shapes_of(self)
        return (num_rows - 1) * (num_reflections + 1)

    @property
    def reads_one(self) -> Array:
        """For each outcome on the ``system_wires``, whether it says that the formula is true."""
        return outcome_values(self.formula)

    def _circuit(self, query: list[Gate]) -> Circuit:
        shape, (num_reflections,) = shapes_of(self)
        return amplified_circuit(self.formula, query, shape, num_reflections)


def amplified_phases(formula: Formula, success: float) -> tuple[Array, Array]:
    """Return the ``phases`` and ``reflections`` of a short `AmplifiedFormulaWalk`.

    It is right with the chance ``success`` on every input. For ``N`` leaves it takes about ``10√N``
    queries at 0.99, and ``6√N`` more for each factor of 10 by which failure becomes less likely.
    Where one `FormulaWalk` takes fewer queries, there are no reflections.

    Args:
        formula: The `Formula`.
        success: The least chance that one shot reads the formula's value, up to ``1 - 1e-13``.

    Example:
        >>> phases, reflections = nand.amplified_phases(nand.Formula.balanced(8), 0.999)
        >>> (len(phases) - 1) * (len(reflections) + 1)
        261
    """
    plan = plan_for(formula, success)
    return phases_of(plan.schedule), np.array(plan.reflections)


class Plan(NamedTuple):
    """One walk's schedule, the reflections that amplify it, and the least chance of being right."""

    schedule: Schedule
    reflections: tuple[float, ...]
    guarantee: float

    @property
    def queries(self) -> int:
        return self.schedule.filter.queries * (len(self.reflections) + 1)


def plan_for(formula: Formula, success: float) -> Plan:
    """Return the plan with the fewest queries that is right with the chance ``success``."""
    plan = _cheapest_plan(with_leaves(formula).program.witness_sizes, checked_success(success))
    if plan is None:
        raise ValueError(
            f"{formula!r} is too large: one walk on it takes more than {MAX_QUERIES:,} queries"
        )
    return plan


def amplified_circuit(
    formula: Formula, query: list[Gate], shape: tuple[int, ...], num_reflections: int
) -> Circuit:
    """Return the circuit for phases of the given shape, which the reflections follow."""
    gates, first = SpanGates(formula.program, shape), math.prod(shape)
    walk = gates.walk(query)
    # Without the reflections, each further walk undoes the one before it.
    forwards = walk.with_gates(passive)
    backwards, sections = forwards.inverted(), list(walk.sections)
    for index in range(first, first + num_reflections, 2):
        sections += [Section(gates.reading_phase(index)), *backwards.sections]
        sections += [Section(gates.start_phase(index + 1)), *forwards.sections]
    return Circuit(sections)


@lru_cache(maxsize=256)
def _cheapest_plan(witness_sizes: tuple[float, float], success: float) -> Plan | None:
    """Try a few lengths of amplification, then one plain walk. Each must beat the best so far."""
    best: Plan | None = None
    for swings in _swing_counts(1 - success):
        reflections, tolerated = amplification(swings, _MARGIN * (1 - success))
        limit = (best.queries - 1) // (len(reflections) + 1) if best else MAX_QUERIES
        if schedule := fewest_queries(witness_sizes, 1 - tolerated, limit):
            guarantee = 1 - amplified_failure(reflections, 1 - schedule.guarantee)
            if guarantee >= success:
                best = Plan(schedule, tuple(reflections.tolist()), guarantee)
    schedule = fewest_queries(witness_sizes, success, best.queries if best else MAX_QUERIES)
    return Plan(schedule, (), schedule.guarantee) if schedule else best


def _swing_counts(failure: float) -> list[int]:
    if failure >= _MAX_PLAIN_FAILURE:
        return []
    likeliest = round(-_SWINGS_PER_DIGIT * math.log10(failure))
    return [count for count in (likeliest, likeliest - 1, likeliest + 1) if count > 0]


def _checked_reflections(reflections: Tensor) -> Tensor:
    is_empty = np.shape(reflections)[-1:] == (0,)
    reflections = angle_array("reflections", reflections, (0 if is_empty else None,))
    if (count := qp.math.shape(reflections)[-1]) % 2:
        raise ValueError(f"reflections must hold an even number of angles, got {count}")
    return reflections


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
