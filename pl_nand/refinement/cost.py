"""The cost that a device measures."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pennylane as qp

from pl_nand.arguments import Array, Tensor, integer, real
from pl_nand.refinement.device import Device, DeviceLike
from pl_nand.refinement.probes import Probes, preparation
from pl_nand.templates.hooks.capture import untraced
from pl_nand.templates.operations import Operator
from pl_nand.templates.template import rebuilt
from pl_nand.templates.walk_template import WalkTemplate, ansatz_of, moved

MAX_DEVICE_WIRES = 10
_SHORTEST_ON_A_DEVICE = 64


def device_cost(
    op: WalkTemplate, time: float, device: DeviceLike, *, shots: int | None = None, seed: int = 0
) -> Callable[..., Tensor]:
    """Return ``cost(*params)``, which a QNode measures and any optimiser can differentiate.

    The cost is the mean infidelity between the template's gates and the exact evolution, on at most
    eight probe states that are spread over the whole graph. It is 0 at the exact angles. Each probe
    is prepared from a full state vector, so the graph is limited to 10 wires. A line or runway of
    more than 64 nodes is measured on a shorter one, on the first of its wires. For a template that
    `evolve` made for some ``starts``, the probes are superpositions of those.

    Args:
        op: The template. ``cost`` takes angles in the order and shapes of ``op.data``.
        time: The time that it should evolve for.
        device: A PennyLane device with the template's wires, or the name of one.
        shots: Shots per circuit. The default is the device's own, or exact values.
        seed: Seeds the choice of the probe states.

    Example:
        >>> op = nand.TreeEvolution(*nand.tree_angles(2, 1.0), wires=range(3))
        >>> cost = nand.device_cost(op, 1.0, "lightning.qubit")
        >>> print(cost(*op.data) > 0.01, cost(*nand.exact_tree_angles(2, 1.0)) < 1e-12)
        True True
    """
    time, seed = real("time", time), integer("seed", seed, 0)
    op = device_template(op, time)
    return DeviceCost(op, time, Device(device, op.wires, shots=shots, seed=seed), seed)


def device_template(op: WalkTemplate, time: float) -> WalkTemplate:
    """Return the template that a device runs for ``op``: a long line or runway is shortened."""
    short = ansatz_of(op).truncated(time, at_least=_SHORTEST_ON_A_DEVICE)
    if short.graph.num_wires > MAX_DEVICE_WIRES:
        raise ValueError(
            f"a device must prepare full state vectors, so op may have at most {MAX_DEVICE_WIRES} "
            f"wires besides work wires, got {short.graph.num_wires}; refine it without a device"
        )
    if short.graph == op.graph:
        return op
    with untraced():
        return moved(op, short.graph, op.system_wires[: short.graph.num_wires], op.work_wires)


class DeviceCost:
    """The function that `device_cost` returns, with what the optimisers need to know of it."""

    def __init__(self, op: WalkTemplate, time: float, device: Device, seed: int):
        self.op, self.device = op, device
        self.probes = Probes(ansatz_of(op).joint_models(time), op.graph, seed)
        self._surroundings = list(map(self._surround, self.probes.inputs, self.probes.outputs))

        def apply_template(*params: Tensor) -> Any:
            qp.apply(rebuilt(op, *params))
            return qp.probs(wires=op.system_wires)

        bare = device.qnode(apply_template, "parameter-shift" if device.shots else "best")
        self._qnode = qp.transform(self._on_probes)(bare)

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
        method = qp.workflow.get_best_diff_method(self._qnode)
        if not self.device.shots and method(*params) != "parameter-shift":
            return 0
        # The shift rule skips gates that the measurement cannot see, so it needs a real probe.
        (probe, *_), _ = qp.workflow.construct_batch(self._qnode, level="user")(*params)
        return self.probes.count * len(qp.gradients.param_shift(probe)[0])

    def _on_probes(self, tape: Any) -> tuple[list[Any], Callable[[Any], Tensor]]:
        """Turn the template's tape into one batch, with a circuit for each probe."""
        tapes = [
            tape.copy(operations=[*before, *tape.operations, *after], measurements=[measurement])
            for before, after, measurement in self._surroundings
        ]

        def mean_infidelity(results: Any) -> Tensor:
            fidelities = [result[0] if self.device.shots else result for result in results]
            return 1 - sum(fidelities) / len(fidelities)

        return tapes, mean_infidelity

    def _surround(self, start: Array, target: Array) -> tuple[list[Operator], list[Operator], Any]:
        wires = self.op.system_wires
        with untraced():
            if not self.device.shots:
                projector = qp.Hermitian(np.outer(target, target.conj()), wires)
                return [qp.StatePrep(start, wires)], [], qp.expval(projector)
            undo = [gate.adjoint() for gate in reversed(preparation(target, wires))]
            return preparation(start, wires), undo, qp.probs(wires=wires)
