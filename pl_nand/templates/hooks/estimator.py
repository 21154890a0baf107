"""Fault-tolerant costs for ``qp.estimator.estimate``.

Left to itself it would synthesise every rotation. Our fixed ones by multiples of π/4 are Clifford
gates and at most one T gate.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import pennylane as qp
from pennylane.estimator.resource_mapping import _map_to_resource_op

from pl_nand.gates.cost import clifford_t_counts
from pl_nand.templates.hooks.capture import untraced
from pl_nand.templates.hooks.operation import HookedOperation
from pl_nand.templates.operations import ErasedAnd, Operator


def register_estimator() -> None:
    _map_to_resource_op.register(HookedOperation, _resources)
    _map_to_resource_op.register(ErasedAnd, lambda op: _gate("UNAND", op.wires))
    for kind in (qp.ops.Controlled, qp.ops.ControlledOp):
        _map_to_resource_op.register(
            kind, partial(_under_controls, _map_to_resource_op.dispatch(kind))
        )


def _under_controls(otherwise: Callable[[Operator], Any], op: Operator) -> Any:
    """PennyLane would control every gate, where only the active rotations need it."""
    with untraced():
        base = op.base.base.adjoint() if _is_inverse(op.base) else op.base
        if not isinstance(base, HookedOperation):
            return otherwise(op)
        parts = base._under_controls(op.control_wires, op.control_values)
        return qp.estimator.Prod([_map_to_resource_op(part) for part in parts], wires=op.wires)


def _is_inverse(op: Operator) -> bool:
    return isinstance(op, qp.ops.Adjoint) and isinstance(op.base, HookedOperation)


def _gate(name: str, wires: Any = None) -> Any:
    if name == "UNAND":
        return qp.estimator.Adjoint(qp.estimator.TemporaryAND(wires))
    return getattr(qp.estimator, name)(wires=wires)


def _resources(op: HookedOperation) -> Any:
    recipe = op._recipe
    program = recipe.program
    names = clifford_t_counts(program.sections)
    with untraced():
        factors = [(_gate(name), count) for name, count in names.items()]
        for query, count in program.queries.items():
            oracle = recipe.builder(op.data, op.wires).operations([query])
            factors += [(_map_to_resource_op(gate), count) for gate in oracle]
        return qp.estimator.Prod(factors or [qp.estimator.Identity()], wires=op.wires)
