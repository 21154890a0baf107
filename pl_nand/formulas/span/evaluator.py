"""A `FormulaWalk` whose angles are trained for one formula."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pennylane as qp

from pl_nand.arguments import Array, Tensor, real, real_array
from pl_nand.files import PathLike, plain_value, restored_value, save_document
from pl_nand.formulas.boolean.formula import Formula
from pl_nand.formulas.oracles.bits import BitsLike
from pl_nand.formulas.span.formula_walk import FormulaWalk
from pl_nand.templates.hooks.capture import untraced
from pl_nand.templates.inputs import WiresLike


@dataclass(frozen=True, eq=False, repr=False)
class FormulaEvaluator:
    """What `train_evaluator` found for a formula. `Evaluator.load` reads it back.

    Attributes:
        formula: The formula that it serves.
        phases: The angles of its `FormulaWalk`.
        margin: The least chance of reading 1 on true inputs, minus the greatest on false ones.
        guarantee: The least chance of the right value, on any input.
    """

    formula: Formula
    phases: Array
    margin: float
    guarantee: float

    @property
    def queries(self) -> int:
        return len(self.phases) - 1

    @property
    def num_wires(self) -> int:
        """The number of wires of its circuit."""
        return self.formula.num_wires

    def circuit(self, bits: BitsLike, steps: Tensor = None, *, work_wires: WiresLike = None) -> Any:
        """Apply the walk on the wires ``0, 1, ...`` and measure the chance of reading 1.

        This is a quantum function for a QNode, differentiable in ``steps``, which stand in for
        ``phases``.
        """
        phases, wires = self.phases if steps is None else steps, range(self.num_wires)
        walk = FormulaWalk(phases, self.formula, bits, wires, work_wires=work_wires)
        return qp.expval(qp.Hermitian(np.diag(walk.reads_one.astype(float)), wires))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FormulaEvaluator) and self._to_fields() == other._to_fields()

    def __repr__(self) -> str:
        return f"<Evaluator: {self.formula!r}, {self.queries} queries, margin {self.margin:.3f}>"

    def save(self, path: PathLike) -> None:
        """Write the evaluator as JSON, replacing any old file in one step."""
        save_document(path, "Evaluator", self._to_fields())

    @staticmethod
    def load(path: PathLike) -> Any:
        """Read what `save` wrote. No code in the file is run."""
        from pl_nand.formulas.evaluator import Evaluator

        return Evaluator.load(path)

    def _to_fields(self) -> dict[str, Any]:
        formula = plain_value(self.formula, "formula")
        return {**vars(self), "formula": formula, "phases": self.phases.tolist()}

    @classmethod
    def _from_fields(cls, fields: dict[str, Any]) -> "FormulaEvaluator":
        formula, phases = restored_value(fields["formula"]), real_array("phases", fields["phases"])
        if phases.ndim != 2:
            raise ValueError(f"phases must have rows and columns, got shape {phases.shape}")
        with untraced():
            FormulaWalk(phases, formula, print, range(getattr(formula, "num_wires", 0)))
        return cls(formula, phases, *(real(key, fields[key]) for key in ("margin", "guarantee")))
