"""Templates as CNOTs and one-qubit gates."""

from collections.abc import Callable
from typing import Any

import pennylane as qp

from pl_nand.templates.hooks.capture import untraced
from pl_nand.templates.operations import ControlledRotation, Operator
from pl_nand.templates.template import Template, folded, recipe_of

_ONE_QUBIT_GATES = {"Hadamard", "PauliX", "PauliY", "PauliZ", "RX", "RY", "RZ", "PhaseShift"}


def count_cnots(op: Operator) -> int:
    """Return the number of CNOTs in ``op`` once it is decomposed into CNOTs and one-qubit gates.

    A template is counted from its structure, without building its gates, so any size is quick. Any
    other operation, and one call of your own oracle, is decomposed and counted.

    Args:
        op: A template, also under ``qp.adjoint`` or ``qp.ctrl``, or any other operation.

    Example:
        >>> nand.count_cnots(nand.EdgeEvolution(0.5, (0, 1), wires=range(3)))
        4
    """
    if isinstance(op, Template):
        return recipe_of(op).program.cnots + _oracle_cnots(op)
    if isinstance(op, ControlledRotation):
        return op.cnots
    if _is_elementary(op):
        return int(op.name == "CNOT")
    with untraced():
        return sum(map(count_cnots, op.decomposition()))


@qp.transform  # type: ignore[untyped-decorator]
def lower(tape: Any) -> tuple[list[Any], Callable[[Any], Any]]:
    """Turn a circuit's templates into CNOTs and one-qubit gates, and leave all else as it is.

    This is a transform, for a QNode, a quantum function or a tape. On a QNode, apply it before
    ``qp.add_noise`` or ``qp.noise.insert``, which **add no noise inside a template** there.

    Args:
        tape: The QNode, quantum function or tape to transform.

    Example:
        >>> @qp.qnode(qp.device("default.mixed", wires=2))
        ... def walk():
        ...     nand.EdgeEvolution(0.5, (0, 1), wires=range(2))
        ...     return qp.purity(wires=range(2))
        >>> channel = qp.noise.partial_wires(qp.DepolarizingChannel, 0.1)
        >>> model = qp.NoiseModel({qp.noise.op_eq(qp.CNOT): channel})
        >>> print(qp.add_noise(nand.lower(walk), model)() < 0.9)
        True
    """
    operations = [gate for op in tape.operations for gate in _without_templates(op)]
    return [tape.copy(operations=operations)], lambda results: results[0]


def lowered(op: Operator) -> list[Operator]:
    """Return ``op`` as CNOTs, one-qubit gates and global phases."""
    if _is_elementary(op):
        return [op]
    with untraced():
        return [gate for part in op.decomposition() for gate in lowered(part)]


def opened(op: Operator) -> list[Operator]:
    """Return ``op`` without templates, for a device alone: equal gates are one object."""
    if isinstance(op, Template):
        gates = recipe_of(op).operations(op.data, op.wires, share=True)
        if not recipe_of(op).program.queries:
            return gates
    elif _holds_template(op):
        with untraced():
            gates = op.decomposition()
    else:
        return [op]
    return [gate for part in gates for gate in opened(part)]


def _oracle_cnots(op: Template) -> int:
    recipe = recipe_of(op)
    if not recipe.program.queries:
        return 0
    build = recipe.builder(op.data, op.wires).operations
    return sum(n * sum(map(count_cnots, build([q]))) for q, n in recipe.program.queries.items())


def _without_templates(op: Operator) -> list[Operator]:
    if not _holds_template(op):
        return [op]
    with untraced():
        if isinstance(op, qp.ops.Conditional):
            return [qp.ops.Conditional(op.meas_val, g) for g in _without_templates(op.base)]
        if isinstance(op, qp.ops.Controlled) and isinstance(base := folded(op.base), Template):
            parts = base._under_controls(op.control_wires, op.control_values)
            return [gate for part in parts for gate in lowered(part)]
        if isinstance(op, Template | qp.ops.Controlled):
            return lowered(op)
        return [gate for part in op.decomposition() for gate in _without_templates(part)]


def _holds_template(value: Any) -> bool:
    """Whether this is a template, or an operator that is built from one."""
    if isinstance(value, list | tuple):
        return any(map(_holds_template, value))
    if not isinstance(value, qp.operation.Operator):
        return False
    inner = [*getattr(value, "operands", ()), *value.hyperparameters.values()]
    return isinstance(value, Template) or _holds_template(inner)


def _is_elementary(op: Operator) -> bool:
    if not isinstance(op, qp.operation.Operator):
        raise TypeError(f"op must be a PennyLane operation, got {op!r:.60}")
    if op.name in _ONE_QUBIT_GATES or op.name in ("CNOT", "GlobalPhase"):
        return True
    if not op.has_decomposition:
        raise ValueError(f"{op!r:.60} has no decomposition into gates")
    return False
