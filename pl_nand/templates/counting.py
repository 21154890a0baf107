"""CNOT counts."""

import pennylane as qp

from pl_nand.gates.operations import Operator
from pl_nand.templates.template import Template, program_of

_ONE_QUBIT_GATES = {"Hadamard", "PauliX", "PauliY", "PauliZ", "RX", "RY", "RZ", "PhaseShift"}


def count_cnots(op: Operator) -> int:
    """Return the number of CNOTs in ``op`` once it is lowered to CNOTs and one-qubit gates.

    A template is counted from its structure, without building its gates, so any size is quick.
    Any other operation, and a template with your own oracle, is lowered and counted.

    Example:
        >>> nand.count_cnots(nand.EdgeEvolution(0.5, (0, 1), wires=range(3)))
        4
    """
    if isinstance(op, Template) and not program_of(op._recipe).has_queries:
        return program_of(op._recipe).cnots
    if _is_elementary(op):
        return int(op.name == "CNOT")
    with qp.QueuingManager.stop_recording():
        return sum(map(count_cnots, op.decomposition()))


def lowered(op: Operator) -> list[Operator]:
    """Return ``op`` as CNOTs, one-qubit gates and global phases."""
    if _is_elementary(op):
        return [op]
    with qp.QueuingManager.stop_recording():
        return [gate for part in op.decomposition() for gate in lowered(part)]


def _is_elementary(op: Operator) -> bool:
    if not isinstance(op, qp.operation.Operator):
        raise TypeError(f"op must be a PennyLane operation, got {op!r:.60}")
    if op.name in _ONE_QUBIT_GATES or op.name in ("CNOT", "GlobalPhase"):
        return True
    if not op.has_decomposition:
        raise ValueError(f"{op!r:.60} has no decomposition into gates")
    return False
