"""Fault-tolerant costs for ``qp.estimator.estimate``.

Left to itself it would synthesise every rotation. Our fixed turns by multiples of π/4 are Clifford
gates and at most one T gate.
"""

import math
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any

import pennylane as qp
from pennylane.estimator.resource_mapping import _map_to_resource_op

from pl_nand.gates.circuit import Fixed, Gate, Query, Rotation
from pl_nand.gates.multiplexor import expand
from pl_nand.templates.hooks.capture import untraced
from pl_nand.templates.hooks.operation import HookedOperation
from pl_nand.templates.operations import Operator

_NAMES = {"H": "Hadamard", "P": "PhaseShift"}
_TO_Z_AXIS = {"X": ["Hadamard"] * 2, "Y": ["Hadamard", "Hadamard", "S", "S", "Z"]}


def register_estimator() -> None:
    _map_to_resource_op.register(HookedOperation, _resources)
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


def _resources(op: HookedOperation) -> Any:
    recipe, names = op._recipe, Counter[str]()
    program = recipe.program
    for gates, repeats, _ in program.sections:
        for gate, count in Counter(gates).items():
            for name in (name for simple in expand(gate) for name in _gate_names(simple)):
                names[name] += repeats * count
    with untraced():
        factors = [(getattr(qp.estimator, name)(), count) for name, count in names.items()]
        for query, count in program.queries.items():
            oracle = recipe.builder(op.data, op.wires).operations([query])
            factors += [(_map_to_resource_op(gate), count) for gate in oracle]
        return qp.estimator.Prod(factors or [qp.estimator.Identity()], wires=op.wires)


def _gate_names(gate: Gate) -> list[str]:
    if isinstance(gate, Query):
        return []
    if isinstance(gate, Fixed):
        return [_NAMES.get(gate.name, gate.name)]
    eighths = _eighths(gate)
    if eighths is None:
        return [_NAMES.get(gate.axis, f"R{gate.axis}")]
    about_z = [name for bit, name in enumerate("TSZ") if eighths >> bit & 1]
    return about_z and about_z + _TO_Z_AXIS.get(gate.axis, [])


def _eighths(gate: Rotation) -> int | None:
    """Return a fixed angle in eighths of a full turn, if it is a whole number of them."""
    (angle,) = gate.angles
    eighths = angle.constant / (math.pi / 4)
    return round(eighths) % 8 if not angle.terms and abs(eighths - round(eighths)) < 1e-12 else None
