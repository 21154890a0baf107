"""What the two kinds of trained walk have in common."""

from typing import Any, ClassVar, Self

import numpy as np
import pennylane as qp
from pennylane.measurements import ExpectationMP

from pl_nand.arguments import Array, Tensor
from pl_nand.files import PathLike, load_document, plain_value, save_document
from pl_nand.formulas.boolean.formula import Formula
from pl_nand.formulas.boolean.normal_form import node_values
from pl_nand.formulas.readout import Inputs, ReadOut
from pl_nand.templates.inputs import WiresLike
from pl_nand.templates.operations import Operator

GOOD_MARGIN = 0.99
"""Training tries no further starting point once it has reached this margin."""


class Evaluator:
    """What `train_evaluator` found. Pass it to `evaluate` as the method.

    If it was trained with ``formula=``, it also has the ``phases`` of its walk, and a ``guarantee``
    as in `Evaluation`. If it was trained with a depth, it has the fields of ``Evaluator(depth,
    steps, mask, runway, packet, margin)``, which describe its `NandWalk`.

    Attributes:
        formula: The formula that it serves.
        margin: The least chance of reading 1 on true inputs, minus the greatest on false ones.
        queries: The calls of the bit oracle.
        num_wires: The number of wires of its circuit.
    """

    _kinds: ClassVar[dict[str, type["Evaluator"]]] = {}
    margin: float
    formula: Formula

    def __init_subclass__(cls) -> None:
        Evaluator._kinds[cls.__name__] = cls

    def __new__(cls, *_: object, **__: object) -> "Evaluator":
        return super().__new__(cls._kinds["RunwayEvaluator"] if cls is Evaluator else cls)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Evaluator) and self._to_fields() == other._to_fields()

    def circuit(
        self,
        bits: Inputs,
        steps: Tensor = None,
        *,
        work_wires: WiresLike = None,
        oracle_wires: WiresLike = None,
    ) -> ExpectationMP:
        """Apply the walk on the wires ``0, 1, ...`` and measure the chance of reading 1.

        This is a quantum function for a QNode, differentiable in ``steps``.

        Args:
            bits: The variables' values, or your own bit oracle.
            steps: Angles to use in place of the trained ones.
            work_wires: Labels of spare wires in ``|0>``, which save CNOTs and return to ``|0>``.
            oracle_wires: Any further wires that your oracle touches.
        """
        return qp.expval(self._observable(self._read_out(bits, work_wires, steps, oracle_wires)))

    def save(self, path: PathLike) -> None:
        """Write the evaluator as JSON, replacing any old file in one step.

        Args:
            path: The file to write.
        """
        save_document(path, "Evaluator", self._to_fields())

    @staticmethod
    def load(path: PathLike) -> "Evaluator":
        """Read what `save` wrote, for a depth or for a formula. No code in the file is run.

        Args:
            path: The JSON file.
        """

        def build(fields: dict[str, Any]) -> Evaluator:
            kind = "FormulaEvaluator" if "formula" in fields else "RunwayEvaluator"
            return Evaluator._kinds[kind]._from_fields(fields)

        return load_document(path, "Evaluator", build)

    def _to_fields(self) -> dict[str, Any]:
        return {
            name: value.tolist() if isinstance(value, np.ndarray) else plain_value(value, name)
            for name, value in vars(self).items()
        }

    @classmethod
    def _from_fields(cls, fields: dict[str, Any]) -> Self:
        raise NotImplementedError

    def _read_out(
        self,
        inputs: Inputs,
        work_wires: WiresLike,
        steps: Tensor = None,
        oracle_wires: WiresLike = None,
    ) -> ReadOut:
        raise NotImplementedError

    def _observable(self, read_out: ReadOut) -> Operator:
        """Return the projector on the outcomes that read 1."""
        return qp.Hermitian(np.diag(read_out.reads_one.astype(float)), read_out.measured)


def truth_values(formula: Formula, bits: Array) -> Array:
    """Return the value that training aims at, for each row of bits. Evaluation never uses it."""
    return node_values(formula.nodes, dict(zip(formula.variables, bits.T, strict=True)))[-1]
