"""Rules for PennyLane's graph decomposition, with resources counted from the gates."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pennylane as qp

from pl_nand.arguments import Tensor
from pl_nand.gates.operations import count_resources, to_operations
from pl_nand.templates.template import Modified, Recipe, Template, program_of


def register_rules(kinds: Iterable[type[Template]]) -> None:
    """Register a rule for each template, for its adjoint and for its controlled form."""
    for kind in (*kinds, Modified):
        qp.add_decomps(kind, _gates_rule(kind))
        qp.add_decomps(f"Adjoint({kind.__name__})", _ADJOINT_RULE)
        qp.add_decomps(f"C({kind.__name__})", _CONTROLLED_RULE)


def _gates_rule(kind: type[Template]) -> Any:
    def template_gates(*params: Tensor, wires: Any, **hyperparameters: Any) -> None:
        with qp.QueuingManager.stop_recording():
            template = kind(*params, wires=wires, **hyperparameters)
        template.decomposition()

    return qp.register_resources(_gate_counts, template_gates)


def _gate_counts(recipe: Recipe) -> Counter[Any]:
    program = program_of(recipe)
    entries = recipe.blank._entries([np.zeros(shape) for shape in recipe.shapes])
    # These labels cannot meet a wire that a user's oracle brings along.
    wires = [object() for _ in range(recipe.num_wires + recipe.num_work + recipe.num_controls)]
    before, core, after = (
        count_resources(to_operations(section, entries, wires)) for section in program.sections
    )
    return before + Counter({gate: n * program.repeats for gate, n in core.items()}) + after


def _adjoint_counts(base_params: dict[str, Recipe], **_: Any) -> dict[Any, int]:
    recipe = base_params["recipe"]
    return {qp.resource_rep(Modified, recipe=replace(recipe, inverted=not recipe.inverted)): 1}


def _negate_angles(*_: Tensor, base: Template, **__: Any) -> None:
    base.adjoint()


def _controlled_counts(
    base_params: dict[str, Recipe], num_control_wires: int, num_zero_control_values: int, **_: Any
) -> dict[Any, int]:
    recipe = base_params["recipe"]
    recipe = replace(recipe, num_controls=recipe.num_controls + num_control_wires)
    return {qp.resource_rep(Modified, recipe=recipe): 1, qp.PauliX: 2 * num_zero_control_values}


def _control_rotations(
    *_: Tensor, base: Template, control_wires: Any, control_values: Any, **__: Any
) -> None:
    negated = [wire for wire, on in zip(control_wires, control_values, strict=True) if not on]
    for wire in negated:
        qp.PauliX(wire)
    base._controlled(*control_wires)
    for wire in negated:
        qp.PauliX(wire)


_ADJOINT_RULE = qp.register_resources(_adjoint_counts, _negate_angles)
_CONTROLLED_RULE = qp.register_resources(_controlled_counts, _control_rotations)
