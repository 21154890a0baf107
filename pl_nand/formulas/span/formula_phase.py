"""A formula's value as a sign."""

import math
from collections.abc import Sequence

from pl_nand.arguments import Tensor, real
from pl_nand.formulas.boolean.formula import Formula
from pl_nand.formulas.readout import Inputs
from pl_nand.formulas.span.amplified_walk import Plan, amplified_circuit, plan_for
from pl_nand.formulas.span.formula_walk import SpanTemplate, phases_of
from pl_nand.formulas.span.gates import TWIST, SpanGates
from pl_nand.gates.circuit import Angle, Circuit, Gate, Rotation, Section, passive, phase
from pl_nand.templates.inputs import WiresLike

MIN_ERROR = 1e-6


class FormulaPhase(SpanTemplate):
    """Multiply by -1 where a formula is true, and return the ``wires`` to ``|0...0>``.

    It applies an `AmplifiedFormulaWalk`, negates the outcomes that read 1, and walks back. If your
    oracle reads a register, each basis state of the register gets its own sign, so this can mark
    the states for ``qp.AmplitudeAmplification``. Under ``qp.ctrl`` only the negation is controlled,
    and no query is.

    For ``N`` leaves it takes about ``50√N`` queries at an error of 0.01, and ``24√N`` more for each
    further factor of 10. The errors of several uses can add up.

    Args:
        formula: The `Formula`.
        bits: Your own bit oracle, or the variables' values, as for `FormulaWalk`.
        wires: ``formula.num_wires`` wires, which must start in ``|0...0>``.
        error: The greatest distance of the final state from the ideal one, from 1e-6 to below 1.
        oracle_wires: Any further wires that your oracle touches, such as a register that it reads.
            They join ``wires``, and may hold any state.
        work_wires: Labels of spare wires in ``|0>``, which save CNOTs and return to ``|0>``.

    Example:
        >>> op = nand.FormulaPhase(nand.Formula("a & (b | ~c)"), "100", wires=range(3))
        >>> print(abs(qp.matrix(op)[0, 0] + 1) < 0.01)
        True
    """

    short_name = "Phase"
    ndim_params = ()

    def __init__(
        self,
        formula: Formula,
        bits: Inputs,
        wires: WiresLike,
        error: float = 1e-2,
        oracle_wires: WiresLike = None,
        *,
        work_wires: WiresLike = None,
    ):
        if not MIN_ERROR <= (error := real("error", error)) < 1:
            raise ValueError(f"error must be at least {MIN_ERROR} and below 1, got {error}")
        super().__init__(
            formula=formula,
            bits=bits,
            wires=wires,
            work_wires=work_wires,
            oracle_wires=oracle_wires,
            error=error,
        )

    @property
    def queries(self) -> int:
        """The calls of the bit oracle."""
        return 2 * self._plan.queries

    @property
    def _plan(self) -> Plan:
        # The part that reads the wrong value gets the wrong sign, and so is off by twice its size.
        return plan_for(self.formula, 1 - (self.hyperparameters["error"] / 2) ** 2)

    def _entries(self, params: Sequence[Tensor]) -> list[Tensor]:
        plan = self._plan
        return [*phases_of(plan.schedule).ravel().tolist(), *plan.reflections]

    def _circuit(self, query: list[Gate]) -> Circuit:
        plan = self._plan
        shape, count = (plan.schedule.filter.queries + 1, TWIST), len(plan.reflections)
        there = amplified_circuit(self.formula, query, shape, count).with_gates(passive)
        quarter_turn = _with_value(SpanGates(self.formula.program).reading_phase(0), math.pi / 2)
        negation = Section([*quarter_turn, *phase(math.pi / 2, [])])
        return Circuit([*there.sections, negation, *there.inverted().sections])


def _with_value(gates: list[Gate], value: float) -> list[Gate]:
    """Put a number in place of the gates' one parameter, so that Clifford gates count as such."""

    def fixed(angle: Angle) -> Angle:
        return Angle(angle.constant + value * sum(factor for _, factor in angle.terms))

    return [
        gate._replace(angles=tuple(map(fixed, gate.angles))) if isinstance(gate, Rotation) else gate
        for gate in gates
    ]
