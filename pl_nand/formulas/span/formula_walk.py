"""The walk that evaluates any formula."""

import numpy as np

from pl_nand.arguments import Array, Tensor, real
from pl_nand.formulas.boolean.formula import Formula
from pl_nand.formulas.readout import Inputs
from pl_nand.formulas.span.gates import FIRST_LEVEL, PHASE, TILT, TWIST, SpanGates, address_levels
from pl_nand.formulas.span.guarantee import MAX_QUERIES, Schedule, fewest_queries
from pl_nand.formulas.span.template import SpanTemplate, with_leaves
from pl_nand.gates.circuit import Circuit, Gate
from pl_nand.templates.inputs import WiresLike, angle_array
from pl_nand.templates.template import shapes_of

DEFAULT_SUCCESS = 2 / 3
MIN_FAILURE = 1e-13
"""Below this, rounding in the phases and in ``success`` itself would matter."""


class FormulaWalk(SpanTemplate):
    """Evaluate a formula from ``|0...0>``, with one query for each row of phases but the first.

    `formula_phases` gives angles with which it reads the formula's value, and `reads_one` tells
    which outcomes mean true.

    In detail, the formula's span program has a vector ``u`` on the leaves, and at each level
    *cycles* or *cuts* that are orthogonal to it. A row of phases holds a tilt and a phase. The tilt
    gives ``v = sin(tilt) u + cos(tilt) e``, with ``e`` an idle state, and ``Π`` projects on ``v``
    and all cycles. The walk starts in the first row's ``v``. A query negates the false leaves, and
    each middle row applies ``exp(i * phase * (2Π - 1))``. The last row's ``Π`` is then measured:
    see `reads_one`.

    Outside the oracle, a row takes ``8 * depth`` CNOTs on a balanced tree with work wires, and
    O(N log N) at worst for N leaves.

    Args:
        phases: Shape ``(queries + 1, 2)``, from `formula_phases`: a tilt and a phase. A trained
            evaluator's have more columns: a phase between ``u`` and ``e``, then one for each level.
        formula: The `Formula`.
        bits: The variables' values: a dict, a sequence or `Bands`. Or your own bit oracle: a
            function of ``wires`` that applies ``|y>|a> -> |y XOR value of the leaf at a>|a>``.
        wires: ``formula.num_wires`` wires: the oracle's target, then the address with its most
            significant bit first.
        work_wires: Labels of spare wires in ``|0>``, which save CNOTs and return to ``|0>``.
        oracle_wires: Any further wires that your oracle touches, such as a register that it reads.
            They join ``wires``, and may hold any state.

    Example:
        >>> f = nand.Formula("a & (b | ~c)")
        >>> op = nand.FormulaWalk(nand.formula_phases(f), f, {"a": 1, "b": 0, "c": 0}, range(3))
        >>> print(sum(abs(qp.matrix(op)[op.reads_one, 0]) ** 2) > 2 / 3, op.queries)
        True 3
    """

    short_name = "Formula"
    ndim_params = (2,)

    def __init__(
        self,
        phases: Tensor,
        formula: Formula,
        bits: Inputs,
        wires: WiresLike,
        *,
        work_wires: WiresLike = None,
        oracle_wires: WiresLike = None,
    ):
        phases = checked_phases(phases, formula)
        super().__init__(
            phases,
            formula=formula,
            bits=bits,
            wires=wires,
            work_wires=work_wires,
            oracle_wires=oracle_wires,
        )

    @property
    def queries(self) -> int:
        """The calls of the bit oracle."""
        return shapes_of(self)[0][0] - 1

    @property
    def reads_one(self) -> Array:
        """For each outcome on the ``system_wires``, whether it says that the formula is true."""
        return outcome_values(self.formula)

    def _circuit(self, query: list[Gate]) -> Circuit:
        return SpanGates(self.formula.program, shapes_of(self)[0]).walk(query)


def formula_phases(formula: Formula, success: float = DEFAULT_SUCCESS) -> Array:
    """Return the phases of the shortest `FormulaWalk` that is right with the chance ``success``.

    That holds for every input. It takes about ``sqrt(leaves) * success / (2 - 2 * success)``
    queries, one fewer than there are rows. So above 0.9 `amplified_phases` needs fewer, and a
    ``success`` above 0.999 is refused for most formulas.

    Args:
        formula: The `Formula`.
        success: The least chance that one shot reads the formula's value.

    Example:
        >>> nand.formula_phases(nand.Formula.balanced(8)).shape
        (18, 2)
    """
    return phases_of(schedule_for(formula, success))


def schedule_for(formula: Formula, success: float) -> Schedule:
    schedule = fewest_queries(with_leaves(formula).program.witness_sizes, checked_success(success))
    if schedule is None:
        raise ValueError(
            f"one FormulaWalk cannot guarantee success={success} on {formula!r} within "
            f"{MAX_QUERIES:,} queries; use evaluate(..., success={success}), or give "
            f"amplified_phases(formula, {success}) to AmplifiedFormulaWalk"
        )
    return schedule


def checked_success(success: float) -> float:
    if not 0.5 < real("success", success) < 1:
        raise ValueError(f"success must be above 0.5 and below 1, got {success}")
    if success > 1 - MIN_FAILURE:
        raise ValueError(f"success must be at most 1 - {MIN_FAILURE}, got {success}")
    return float(success)


def checked_phases(phases: Tensor, formula: Formula) -> Tensor:
    phases = angle_array("phases", phases, (None, None))
    (rows, columns), wide = np.shape(phases)[-2:], num_columns(with_leaves(formula))
    if rows < 2 or columns not in (TWIST, wide):
        raise ValueError(
            f"phases must have at least 2 rows, and 2 or {wide} columns for {formula!r}, "
            f"got shape {(rows, columns)}"
        )
    return phases


def phases_of(schedule: Schedule) -> Array:
    rows = np.zeros((schedule.filter.queries + 1, TWIST))
    rows[:, TILT], rows[1:-1, PHASE] = np.arcsin(schedule.spread**-0.5), schedule.filter.phases()
    return rows


def num_columns(formula: Formula) -> int:
    """Return the width of a row in which each level has an angle of its own."""
    return FIRST_LEVEL + formula.program.num_levels


def outcome_values(formula: Formula) -> Array:
    program = formula.program
    cycles = [program.has_cycles(level) for level in range(program.num_levels)]
    inside = np.tile(np.array([*cycles, False])[address_levels(program)], 2)
    inside[0] = True
    return np.asarray(inside != program.negated)
