"""Rules for PennyLane's graph decomposition, with resources counted from the gates."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pennylane as qp

from pl_nand.arguments import Tensor
from pl_nand.gates.gadgets import AND_CNOTS
from pl_nand.templates.hooks.capture import untraced
from pl_nand.templates.operations import (
    ControlledRotation,
    ErasedAnd,
    Operator,
    lower_rotation,
    queue,
)
from pl_nand.templates.recipe import Recipe


def register_rules(name: str, kinds: Mapping[str, Any]) -> None:
    """Register rules for the template ``kinds[name]``, its adjoint and its controlled form."""

    def resource(recipe: Recipe) -> Any:
        plain = not (recipe.inverted or recipe.num_controls)
        return qp.resource_rep(recipe.kind if plain else kinds["Modified"], recipe=recipe)

    def template_gates(*params: Tensor, **keywords: Any) -> None:
        kinds[name].compute_decomposition(*params, **keywords)

    def adjoint_counts(base_params: dict[str, Recipe], **_: Any) -> dict[Any, int]:
        return {resource(base_params["recipe"].inverse()): 1}

    def controlled_counts(
        base_params: dict[str, Recipe],
        num_control_wires: int,
        num_zero_control_values: int,
        **_: Any,
    ) -> dict[Any, int]:
        recipe = base_params["recipe"].controlled(num_control_wires)
        return {resource(recipe): 1, qp.PauliX: 2 * num_zero_control_values}

    def never_applies(base_params: dict[str, Any], z: float, **_: Any) -> bool:
        # PennyLane's own rule for a power does not call `pow`, but it asks every rule's condition.
        if abs(z) > 1:
            base_params.get("base_params", base_params)["recipe"].blank._before_power()
        return False

    power = qp.register_condition(never_applies, qp.register_resources({}, lambda *_, **__: None))
    qp.add_decomps(f"Pow({name})", power)
    qp.add_decomps(f"Pow(C({name}))", power)
    qp.add_decomps(name, qp.register_resources(_gate_counts, template_gates))
    qp.add_decomps(f"Adjoint({name})", qp.register_resources(adjoint_counts, _negate_angles))
    qp.add_decomps(f"C({name})", qp.register_resources(controlled_counts, _control_rotations))


def _count(operations: Iterable[Operator]) -> Counter[Any]:
    return Counter(map(_resource, operations))


def _resource(op: Operator) -> Any:
    # A basic gate goes by its class, since from PennyLane 0.46 on it has no resource_params.
    params = getattr(op, "resource_params", None)
    return qp.resource_rep(type(op), **params) if params else type(op)


def _gate_counts(recipe: Recipe) -> Counter[Any]:
    # These labels cannot meet a wire that a user's oracle brings along.
    wires = [object() for _ in range(recipe.num_wires + recipe.num_work + recipe.num_controls)]
    build = recipe.builder([*map(np.zeros, recipe.shapes)], wires).operations
    counts = Counter[Any]()
    for gates, repeats, _ in recipe.program.sections:
        counts.update({gate: n * repeats for gate, n in _count(build(gates)).items()})
    return counts


def _negate_angles(*_: Tensor, base: Operator, **__: Any) -> None:
    base.adjoint()


def _control_rotations(
    *_: Tensor, base: Operator, control_wires: Any, control_values: Any, **__: Any
) -> None:
    base._under_controls(control_wires, control_values)


def _rotation_counts(
    base_class: type, num_control_wires: int, num_zero_control_values: int, **_: Any
) -> Counter[Any]:
    values = [position >= num_zero_control_values for position in range(num_control_wires)]
    with untraced():
        return _count(lower_rotation(base_class, 0.0, range(num_control_wires + 1), values))


def _rotation_gates(
    angle: Tensor, wires: Any, base: Operator, control_values: Any, **_: Any
) -> None:
    queue(lower_rotation(type(base), angle, wires, control_values))


qp.add_decomps(ControlledRotation, qp.register_resources(_rotation_counts, _rotation_gates))

qp.add_decomps(
    ErasedAnd,
    qp.register_resources(
        {qp.RY: 4, qp.CNOT: AND_CNOTS}, lambda wires, **_: ErasedAnd.compute_decomposition(wires)
    ),
)
