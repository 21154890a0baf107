"""The span program's read-out for any formula, with angles that are proved or trained."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pennylane as qp

from pl_nand.arguments import Array, Tensor, real, real_array
from pl_nand.files import restored_value
from pl_nand.formulas.boolean.assignment import true_variables
from pl_nand.formulas.boolean.formula import Formula
from pl_nand.formulas.evaluator import Evaluator
from pl_nand.formulas.oracles.bits import Bands
from pl_nand.formulas.readout import Inputs, ReadOut, check_num_wires
from pl_nand.formulas.span.amplified_walk import AmplifiedFormulaWalk, plan_for
from pl_nand.formulas.span.formula_walk import (
    DEFAULT_SUCCESS,
    FormulaWalk,
    MemoryWalk,
    memory_columns,
    phases_of,
    with_leaves,
)
from pl_nand.formulas.span.gates import address_levels
from pl_nand.templates.hooks.capture import untraced
from pl_nand.templates.inputs import WiresLike


def span(
    formula: Formula, bits: Inputs, work_wires: WiresLike, *, success: float = DEFAULT_SUCCESS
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
    plan, wires = plan_for(formula, success), range(formula.num_wires)
    angles = phases_of(plan.schedule), plan.reflections
    walk = AmplifiedFormulaWalk(*angles, formula, bits, wires, work_wires=work_wires)
    return _walk_read_out(walk, plan.guarantee)


def _walk_read_out(
    walk: FormulaWalk | AmplifiedFormulaWalk | MemoryWalk, guarantee: float
) -> ReadOut:
    wires = range(len(walk.system_wires))
    possible = address_levels(walk.formula.program) >= 0
    possible[0] = True
    possible = np.resize(possible, 2 ** len(wires))
    return ReadOut([walk], wires, walk.reads_one, possible, walk.queries, guarantee)


@dataclass(frozen=True, eq=False, repr=False)
class FormulaEvaluator(Evaluator):
    """A trained walk's ``phases``, and their ``guarantee``: the least chance of being right."""

    formula: Formula
    phases: Array
    margin: float
    guarantee: float

    @property
    def queries(self) -> int:
        return len(self.phases) - 1

    @property
    def num_wires(self) -> int:
        return self.formula.num_wires + self._kind.num_memory_wires

    def __repr__(self) -> str:
        return f"<Evaluator: {self.formula!r}, {self.queries} queries, margin {self.margin:.3f}>"

    @classmethod
    def _from_fields(cls, fields: dict[str, Any]) -> Self:
        formula, phases = restored_value(fields["formula"]), real_array("phases", fields["phases"])
        if phases.ndim != 2:
            raise ValueError(f"phases must have rows and columns, got shape {phases.shape}")
        margin, guarantee = (real(key, fields[key]) for key in ("margin", "guarantee"))
        evaluator = cls(with_leaves(formula), phases, margin, guarantee)
        with untraced():
            # Making the walk checks the shape of its angles.
            evaluator._read_out(Bands(), None)
        return evaluator

    @property
    def _kind(self) -> type[FormulaWalk | MemoryWalk]:
        return MemoryWalk if self.phases.shape[1] == memory_columns(self.formula) else FormulaWalk

    def _read_out(
        self,
        inputs: Inputs,
        work_wires: WiresLike,
        steps: Tensor = None,
        oracle_wires: WiresLike = None,
    ) -> ReadOut:
        phases, wires = self.phases if steps is None else steps, range(self.num_wires)
        walk = self._kind(
            phases, self.formula, inputs, wires, work_wires=work_wires, oracle_wires=oracle_wires
        )
        return _walk_read_out(walk, self.guarantee)
