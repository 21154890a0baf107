"""The walk that evaluates a formula with a small chance of failure."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pennylane as qp

from pl_nand.arguments import Array, Tensor
from pl_nand.formulas.boolean.formula import Formula
from pl_nand.formulas.readout import Inputs
from pl_nand.formulas.span.amplification import amplification, amplified_failure
from pl_nand.formulas.span.formula_walk import (
    checked_phases,
    checked_success,
    outcome_values,
    phases_of,
)
from pl_nand.formulas.span.gates import SpanGates
from pl_nand.formulas.span.guarantee import MAX_QUERIES, Schedule, fewest_queries
from pl_nand.formulas.span.template import SpanTemplate, with_leaves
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
