"""The walk that evaluates any formula, without memory and with one wire of it."""

from collections.abc import Hashable, Iterable
from typing import ClassVar

import numpy as np

from pl_nand.arguments import Array, Tensor, real
from pl_nand.formulas.boolean.assignment import leaf_values, true_variables
from pl_nand.formulas.boolean.formula import Formula, checked_formula
from pl_nand.formulas.oracles.bits import Bands, bands_of
from pl_nand.formulas.readout import Inputs
from pl_nand.formulas.span.gates import FIRST_LEVEL, PHASE, TILT, TWIST, SpanGates, address_levels
from pl_nand.formulas.span.guarantee import MAX_QUERIES, Schedule, fewest_queries
from pl_nand.gates.circuit import Circuit, Gate, Rotation, Section, parameter
from pl_nand.templates.inputs import (
    WiresLike,
    angle_array,
    check_wires_fit,
    split_oracle_wires,
    split_wires,
)
from pl_nand.templates.template import Template, shapes_of


class SpanTemplate(Template):
    """A template that queries a formula's leaves. It states its circuit for any form of query."""

    num_memory_wires: ClassVar[int] = 0
    """The wires that come before the formula's own."""

    def __init__(
        self,
        *params: Tensor,
        formula: Formula,
        bits: Inputs,
        wires: WiresLike,
        work_wires: WiresLike,
        oracle_wires: WiresLike,
        **settings: Hashable,
    ):
        wires, oracle_wires = split_oracle_wires(wires, oracle_wires)
        self.formula = with_leaves(formula)
        check_wires_fit(formula, split_wires(wires, work_wires)[0][self.num_memory_wires :], None)
        bits = bits if callable(bits) else true_variables(formula, bits)
        super().__init__(
            *params,
            wires=wires,
            work_wires=work_wires,
            oracle_wires=oracle_wires,
            formula=formula,
            bits=bits,
            **settings,
        )

    def _circuit(self, query: list[Gate]) -> Circuit:
        raise NotImplementedError

    def _circuits(self) -> Iterable[Circuit]:
        bits = self.hyperparameters["bits"]
        signs = _false_leaves(self.formula, Bands() if callable(bits) else bits)
        gates = SpanGates(self.formula.program)
        queries = gates.queries(*signs, queried=callable(bits), one_idle=not self.num_memory_wires)
        return map(self._circuit, queries)


def with_leaves(formula: Formula) -> Formula:
    if not checked_formula(formula).num_leaves:
        raise ValueError(f"{formula!r} is a constant, so it has no leaves to walk on")
    return formula


def _false_leaves(formula: Formula, ones: Bands) -> tuple[Bands, bool]:
    """Return the addresses of the false leaves, or else those of the true ones and ``True``."""
    program = formula.program
    if formula.depth is not None:
        return ones, not program.negations[0]
    false = leaf_values(formula, ones.listed(len(formula.variables))) == program.negations
    inverted = 2 * int(false.sum()) > len(false)
    table = np.zeros(2**program.num_address_bits, dtype=int)
    table[list(program.addresses)] = false != inverted
    return bands_of(table), inverted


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


NUM_TURNS = 3
"""Turns of the flag, the memory and the flag, each chosen by the other, make any real rotation."""


class MemoryWalk(SpanTemplate):
    """Queries, with any real rotation of the flag and a memory wire before and after each.

    The root's vector has its own rotation, and so has each level of cycles or cuts. A
    `FormulaWalk` is the special case in which the memory tells an amplitude's real part from its
    imaginary part. The wires are the memory, the flag and the address; the flag is the answer.
    """

    short_name = "Memory"
    ndim_params = (2,)
    num_memory_wires = 1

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
        phases = angle_array("phases", phases, (None, memory_columns(with_leaves(formula))))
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
        return shapes_of(self)[0][0] - 1

    @property
    def reads_one(self) -> Array:
        return np.repeat([False, True] * 2, 2**self.formula.program.num_address_bits)

    def _circuit(self, query: list[Gate]) -> Circuit:
        width = shapes_of(self)[0][1]
        address = tuple(range(self.formula.program.num_address_bits))
        # The walk starts at the address 0, so the first row need not look at the address.
        first, later = self._turns(0, ()), self._turns(width, address)
        return Circuit([Section(first), Section([*query, *later], self.queries, stride=width)])

    def _turns(self, row: int, address: tuple[int, ...]) -> list[Gate]:
        program = self.formula.program
        flag, memory = program.num_address_bits, program.num_address_bits + 1
        indices = row + np.arange(memory_columns(self.formula)).reshape(NUM_TURNS, 2, -1)
        tables = indices[:, :, 1 + address_levels(program)[: 2 ** len(address)]]
        pairs = [(flag, memory), (memory, flag), (flag, memory)]
        return [
            Rotation(
                "Y",
                target,
                tuple(parameter(index, -1) for index in table.ravel().tolist()),
                selectors=(*address, other),
            )
            for (target, other), table in zip(pairs, tables, strict=True)
        ]


def memory_columns(formula: Formula) -> int:
    """Return a row's width. It runs by turn, by the other wire's value, then by root and levels."""
    return NUM_TURNS * 2 * (1 + formula.program.num_levels)
