"""The cost that a device measures."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
import pennylane as qp

from pl_nand.arguments import Array, Tensor, integer, optional_integer, real
from pl_nand.gates.operations import Operator
from pl_nand.refinement.error import check_one_template, models_of, stand_in
from pl_nand.refinement.probes import Probes
from pl_nand.templates.counting import lowered
from pl_nand.templates.template import Template

Device: TypeAlias = Any
"""A PennyLane device, or the name of one."""

MAX_DEVICE_WIRES = 10


def device_cost(
    op: Template, time: float, device: Device, *, shots: int | None = None, seed: int = 0
) -> Callable[..., Tensor]:
    """Return ``cost(*params)``, which a QNode measures and any optimiser can differentiate.

    The cost is the mean infidelity between the template's gates and the exact evolution, on at
    most eight probe states that weigh all strands of a tree alike. It is 0 at the exact angles.
    The probes are dense, so the graph is limited to 10 wires. A line or runway of more than 64
    nodes is measured on a shorter one, on the first of its wires.

    Args:
        op: The template. ``cost`` takes angles in the order and shapes of ``op.data``.
        time: The time that it should evolve for.
        device: A PennyLane device with the template's wires, or the name of one.
        shots: Shots per circuit. Without them the device gives exact values.
        seed: Chooses the probes.

    Example:
        >>> op = nand.TreeEvolution(*nand.tree_angles(2, 1.0), wires=range(3))
        >>> cost = nand.device_cost(op, 1.0, "lightning.qubit")
        >>> print(cost(*op.data) > 0.01, cost(*nand.exact_tree_angles(2, 1.0)) < 1e-12)
        True True
    """
    return DeviceCost(op, real("time", time), device, shots, integer("seed", seed, 0))


class DeviceCost:
    """The function that `device_cost` returns, with what the optimisers need to know of it."""

    def __init__(self, op: Template, time: float, device: Device, shots: int | None, seed: int):
        check_one_template(op)
        self.op = stand_in(op, time, at_least=64)
        if len(self.op.system_wires) > MAX_DEVICE_WIRES:
            raise ValueError(
                f"a device's probe states are dense, so op may have at most {MAX_DEVICE_WIRES} "
                f"wires besides work wires, got {len(self.op.system_wires)}; "
                "refine it without a device"
            )
        self.probes = Probes(models_of(self.op, time), self.op.graph, seed)
        device = resolve_device(device, self.op.wires, seed)
        self.shots = resolve_shots(device, shots)
        self._surroundings = list(map(self._surround, self.probes.inputs, self.probes.outputs))

        def apply_template(*params: Tensor) -> Any:
            qp.apply(self.op._with(*params))
            return qp.expval(qp.Z(self.op.wires[0]))

        method = "parameter-shift" if self.shots else "best"
        self._bare = qp.QNode(apply_template, device, diff_method=method, shots=self.shots)
        self._qnode = qp.transform(self._on_probes)(self._bare)

    def __call__(self, *params: Tensor) -> Tensor:
        if len(params) != len(self.op.data):
            raise TypeError(
                f"the cost takes {len(self.op.data)} arguments, as in cost(*op.data), "
                f"got {len(params)}"
            )
        return self._qnode(*params)

    def circuits_per_gradient(self) -> int:
        """Return the circuits that a gradient takes beyond those of the value."""
        params = [qp.numpy.array(param, requires_grad=True) for param in self.op.data]
        if not self.shots:
            method = qp.workflow.get_best_diff_method(self._bare)(*params)
            if method != "parameter-shift":
                return 0
        shifted, _ = qp.gradients.param_shift(qp.workflow.construct_tape(self._bare)(*params))
        return self.probes.count * len(shifted)

    def _on_probes(self, tape: Any) -> tuple[list[Any], Callable[[Any], Tensor]]:
        """Turn the template's tape into one batch, with a circuit for each probe."""
        tapes = [
            tape.copy(operations=[*before, *tape.operations, *after], measurements=[measurement])
            for before, after, measurement in self._surroundings
        ]

        def mean_infidelity(results: Any) -> Tensor:
            fidelities = [result[0] if self.shots else result for result in results]
            return 1 - sum(fidelities) / len(fidelities)

        return tapes, mean_infidelity

    def _surround(self, start: Array, target: Array) -> tuple[list[Operator], list[Operator], Any]:
        wires = self.op.system_wires
        with qp.QueuingManager.stop_recording():
            if not self.shots:
                projector = qp.Hermitian(np.outer(target, target.conj()), wires)
                return [qp.StatePrep(start, wires)], [], qp.expval(projector)
            undo = [gate.adjoint() for gate in reversed(_preparation(target, wires))]
            return _preparation(start, wires), undo, qp.probs(wires=wires)


def resolve_device(device: Device, wires: Any, seed: int | None) -> Device:
    """Return a device that has ``wires``. One given by name is made for them, and seeded."""
    if isinstance(device, str):
        seeded = {"seed": seed} if device.startswith(("lightning.", "default.")) else {}
        # Given labels, even 0, 1, ..., lightning copies every gate to renumber its wires.
        numbered = list(wires) == list(range(len(wires)))
        return qp.device(device, wires=len(wires) if numbered else wires, **seeded)
    if not isinstance(device, qp.devices.Device):
        raise TypeError(f"device must be a PennyLane device or its name, got {device!r:.60}")
    if device.wires is not None and not set(wires) <= set(device.wires):
        raise ValueError(
            f"device must have the wires {list(wires)}, got one with {list(device.wires)}"
        )
    return device


def resolve_shots(device: Device, shots: int | None) -> int | None:
    """Return the shots asked for, or else the device's own."""
    return optional_integer("shots", device.shots.total_shots if shots is None else shots, 1)


def _preparation(state: Array, wires: Any) -> list[Operator]:
    gates = lowered(qp.MottonenStatePreparation(state, wires))
    return [gate for gate in gates if gate.name != "GlobalPhase"]
