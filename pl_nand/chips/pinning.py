"""Running every circuit of a template on the same qubits and the same gates."""

import warnings
from collections.abc import Hashable
from typing import Any

from pl_nand.chips.chip import Chip
from pl_nand.chips.placement import in_place, on_chip
from pl_nand.chips.routed import Routed
from pl_nand.templates.hooks.capture import untraced
from pl_nand.templates.hooks.devices import (
    as_plugin,
    given_layout,
    on_qubits,
    qiskit_target,
    without_optimisation,
)
from pl_nand.templates.template import Template, recipe_of


def pinned(op: Template, device: Any, seed: int | None) -> tuple[Any, Any]:
    """Return the template as it is to be sent, and a device that then leaves its gates alone.

    A Qiskit backend gets a routed template on the wires ``0, 1, ...``. Other plugins cannot be
    told which qubits to use, so they get the template's own wires.
    """
    if (target := qiskit_target(device)) is None:
        return op, without_optimisation(device)
    if target.build_coupling_map() is None:
        qubits: list[Hashable] = list(range(len(op.wires)))
    else:
        op = _routed_for(op, Chip.of(target), given_layout(device))
        qubits = op.chip_qubits
    device = as_plugin(device, len(qubits), seed)
    with untraced():
        numbered = op.map_wires({wire: place for place, wire in enumerate(op.wires)})
    return numbered, on_qubits(device, qubits)


def _routed_for(op: Template, chip: Chip, layout: list[int] | None) -> Routed:
    if recipe_of(op).program.queries:
        raise ValueError(
            "a walk with your own oracle cannot be routed, since its gates are not known; give the "
            "bits instead, or run it in a QNode of your own"
        )
    if isinstance(op, Routed):
        if op._lies_on(chip):
            return op
        if op.hyperparameters["noise"] is not None:
            warnings.warn(
                f"op was compiled for qubits {op.chip_qubits} of another chip, or some of them "
                "have failed since, so it is placed anew; call evolve with this backend as chip=",
                stacklevel=4,
            )
        op = op._unrouted()
    if layout is not None and len(layout) >= len(op.wires):
        return in_place([op], chip, layout)
    chip.spare_qubits(op, len(op.wires))
    return on_chip([op], chip, len(op.work_wires))
