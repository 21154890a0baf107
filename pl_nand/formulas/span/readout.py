"""The span program's read-out, for any formula."""

from typing import Any

import numpy as np
import pennylane as qp

from pl_nand.arguments import Array
from pl_nand.formulas.boolean.assignment import true_variables
from pl_nand.formulas.boolean.formula import Formula
from pl_nand.formulas.readout import ReadOut, check_num_wires
from pl_nand.formulas.span.formula_walk import (
    DEFAULT_SUCCESS,
    FormulaWalk,
    phases_of,
    schedule_for,
)
from pl_nand.formulas.span.gates import address_levels


def span(
    formula: Formula, bits: Any, work_wires: Any, *, success: float = DEFAULT_SUCCESS
) -> ReadOut:
    check_num_wires(formula.num_wires + len(work_wires))
    if not formula.num_leaves:
        if not callable(bits):
            true_variables(formula, bits)
        # A constant needs no query, only a wire that holds it.
        gate = qp.PauliX(0) if formula.program.negated else qp.Identity(0)
        return ReadOut(
            [gate], [0], np.array([False, True]), np.ones(2, dtype=bool), queries=0, guarantee=1.0
        )
    schedule = schedule_for(formula, success)
    return walk_read_out(phases_of(schedule), schedule.guarantee, formula, bits, work_wires)


def walk_read_out(
    phases: Array, guarantee: float, formula: Formula, bits: Any, work_wires: Any
) -> ReadOut:
    wires = range(formula.num_wires)
    walk = FormulaWalk(phases, formula, bits, wires, work_wires=work_wires)
    possible = address_levels(formula.program) >= 0
    possible[0] = True
    return ReadOut([walk], wires, walk.reads_one, np.tile(possible, 2), walk.queries, guarantee)
