"""What a circuit costs, by every measure at once."""

from dataclasses import dataclass

import pennylane as qp

from pl_nand.gates.circuit import Section, cnot
from pl_nand.gates.cost import clifford_t_counts, t_gates, two_qubit_depth
from pl_nand.templates.hooks.capture import untraced
from pl_nand.templates.lowering import count_cnots, lowered
from pl_nand.templates.operations import Operator
from pl_nand.templates.template import Template, folded, recipe_of
from pl_nand.templates.walk_template import known_error


@dataclass(frozen=True)
class Summary:
    """What `summary` returns. It prints as a table.

    Attributes:
        num_wires: All the operation's wires, the work wires included.
        cnots: The CNOTs, once it is decomposed into those and one-qubit gates.
        depth: The layers of CNOTs. One-qubit gates count for nothing.
        t_gates: The T gates that ``qp.estimator.estimate`` counts by default.
        error: What `operator_error` gives, or None without a time.
        error_kind: ``"exact"``, ``"bound"`` for a proved upper bound, or ``"estimate"`` for a
            value that is meant to lie a little above the true one.
        asked_error: For a routed template, the ``error`` that `evolve` was given or chose.
        noise: On a chip with error rates, the faulty gates and misread bits to expect in a shot.
    """

    num_wires: int
    cnots: int
    depth: int
    t_gates: int
    error: float | None = None
    error_kind: str | None = None
    asked_error: float | None = None
    noise: float | None = None

    def __str__(self) -> str:
        counts = self.num_wires, self.cnots, self.depth, self.t_gates
        rows = zip(("wires", "CNOTs", "depth", "T gates"), counts, strict=True)
        lines = [f"{name:<8} {count:,}" for name, count in rows]
        if self.error is not None:
            lines.append(f"{'error':<8} {self.error:.2e} ({self.error_kind})")
        if self.asked_error is not None:
            lines.append(f"{'allowed':<8} {self.asked_error:.2e}")
        if self.noise is not None:
            lines.append(f"{'noise':<8} {self.noise:.2f} faults a shot")
        return "\n".join(lines)


def summary(op: Operator, time: float | None = None) -> Summary:
    """Return the wires, CNOTs, depth and T gates of ``op``, and with a time also its error.

    A template is counted from its structure, so its repeats are never written out. Any other
    operation, and a template with your own oracle, is decomposed first.

    Args:
        op: A template, also under ``qp.adjoint`` or ``qp.ctrl``, or any other operation.
        time: The time of the exact walk with which it is compared, as in `operator_error`.

    Example:
        >>> print(nand.summary(nand.evolve(nand.Line(128), 0.5), 0.5))
        wires    7
        CNOTs    98
        depth    90
        T gates  2,784
        error    6.17e-04 (exact)
    """
    cnots, error = count_cnots(op), None if time is None else known_error(op, time)
    sections = _sections(op)
    if sections is not None:
        wires, count = op.wires, t_gates(clifford_t_counts(sections))
    else:
        gates = lowered(op)
        wires = qp.wires.Wires.all_wires([op.wires, *(gate.wires for gate in gates)])
        sections = [Section([cnot(*wires.indices(g.wires)) for g in gates if g.name == "CNOT"])]
        with untraced():
            count = int(qp.estimator.estimate(op).gate_counts.get("T", 0))
    known = (None, None) if error is None else (error.value, error.kind)
    routed = map(op.hyperparameters.get, ("asked_error", "noise"))
    return Summary(len(wires), cnots, two_qubit_depth(sections), count, *known, *routed)


def _sections(op: Operator) -> list[Section] | None:
    """Return the gates of a template under at most one control, unless it holds an oracle."""
    num_controls = int(isinstance(op, qp.ops.Controlled) and len(op.control_wires) == 1)
    base = folded(op.base if num_controls else op)
    if not isinstance(base, Template):
        return None
    program = recipe_of(base).controlled(num_controls).program
    return None if program.queries else program.sections
