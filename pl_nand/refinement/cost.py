"""The cost that a device measures, and the states on which it does."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pennylane as qp

from pl_nand.ansatz.model import Model, angle_unit
from pl_nand.ansatz.part import dagger
from pl_nand.arguments import Array, Tensor, integer, real
from pl_nand.chips.pinning import pinned
from pl_nand.chips.routed import Routed, beside
from pl_nand.gates.states import state_gates
from pl_nand.graphs.graph import Graph
from pl_nand.refinement.device import Device, DeviceLike
from pl_nand.templates.hooks.capture import untraced
from pl_nand.templates.lowering import lowered
from pl_nand.templates.operations import Operator
from pl_nand.templates.template import Template, rebuilt
from pl_nand.templates.walk_template import WalkTemplate, ansatz_of, moved

MAX_PROBED_WIRES, MAX_SAMPLED_WIRES = 10, 16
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
    op, device = pinned(device_template(op, time), device, seed)
    return DeviceCost(op, time, Device(device, op.wires, shots=shots, seed=seed), seed)


def device_template(op: WalkTemplate, time: float) -> WalkTemplate:
    """Return the template that a device runs for ``op``: a long line or runway is shortened."""
    short = ansatz_of(op).truncated(time, at_least=_SHORTEST_ON_A_DEVICE).graph
    # A shorter line would not meet the gates on the chip that the whole one does.
    graph = op.graph if isinstance(op, Routed) else short
    if graph.num_wires > MAX_SAMPLED_WIRES:
        raise ValueError(
            f"a device's results are compared with state vectors, so op may have at most "
            f"{MAX_SAMPLED_WIRES} wires besides work wires, got {graph.num_wires}; refine it "
            "without a device"
        )
    if graph == op.graph:
        return op
    with untraced():
        return moved(op, graph, op.system_wires[: graph.num_wires], op.work_wires)


class DeviceCost:
    """The function that `device_cost` returns, with what the optimisers need to know of it."""

    def __init__(self, op: WalkTemplate, time: float, device: Device, seed: int):
        if op.graph.num_wires > MAX_PROBED_WIRES:
            raise ValueError(
                f"a device must prepare full state vectors, so op may have at most "
                f"{MAX_PROBED_WIRES} wires besides work wires, got {op.graph.num_wires}; refine it "
                "without a device, or with shots and method='distributions'"
            )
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
            undo = [gate.adjoint() for gate in reversed(preparation(target, self.op))]
            return preparation(start, self.op), undo, qp.probs(wires=wires)


MAX_PROBES = 8


class Probes:
    """A few random states that weigh every direction of every block alike.

    A random state of the whole tree would hardly touch the root's strand, which is the one that
    the algorithms walk on. If only some starts count, the states are mixtures of those.
    """

    def __init__(self, models: Sequence[Model], graph: Graph, seed: int):
        rng = np.random.default_rng(seed)
        self._models, self.unit = models, angle_unit(models)
        self.count = min(MAX_PROBES, max(map(_enough_probes, models)))
        embeddings = [model.space.embedding() for model in models]
        allowed = [
            embedding if model.inputs is None else model.inputs.swapaxes(1, 2) @ embedding
            for model, embedding in zip(models, embeddings, strict=True)
        ]
        frames = [_frame(embedding, self.count, rng) for embedding in allowed]
        norms = np.linalg.norm(_joined(frames), axis=0)
        self._frames = [frame / norms for frame in frames]

        def on_wires(bases: Sequence[Array], vectors: Sequence[Array]) -> Array:
            states = np.zeros((self.count, 2**graph.num_wires), dtype=complex)
            for embedding, vector in zip(bases, vectors, strict=True):
                states[:, graph.basis_states] += np.einsum(
                    "bkp,bkn->pn", vector[:, : embedding.shape[1]], embedding
                )
            return states

        self._targets = [m.target @ frame for m, frame in zip(models, self._frames, strict=True)]
        self.inputs = on_wires(allowed, self._frames)
        self.outputs = on_wires(embeddings, self._targets)

    def ideal_cost(self, angles: Array) -> float:
        """Return the cost that a perfect device would measure."""
        pairs = zip(self._models, self._frames, strict=True)
        reached = _joined([model.unitary(angles) @ frame for model, frame in pairs])
        overlaps = np.sum(_joined(self._targets).conj() * reached, axis=0)
        return float(1 - np.mean(np.abs(overlaps) ** 2))

    def curvature(self, angles: Array) -> Array:
        """Return the cost's Gauss-Newton matrix on a perfect device."""
        curvature, phases = np.zeros((len(angles),) * 2), np.zeros((len(angles), self.count))
        for model, frame in zip(self._models, self._frames, strict=True):
            unitary, tangents = model.linearize(angles)
            moved = tangents.on(frame)
            flat = moved.reshape(len(moved), -1).view(float)
            curvature[np.ix_(model.indices, model.indices)] += flat @ flat.T
            phases[model.indices] += np.einsum("bkp,abkp->ap", (unitary @ frame).conj(), moved).imag
        return np.asarray(2 * (curvature - phases @ phases.T) / self.count)


def preparation(state: Array, op: Template) -> list[Operator]:
    """Return the gates that prepare a state on a template's wires. A basis state takes no CNOT."""
    amplitudes = {int(place): complex(state[place]) for place in np.flatnonzero(state)}
    parts = beside(op, state_gates(amplitudes, len(op.system_wires)))
    return [gate for part in parts for gate in lowered(part)]


def _enough_probes(model: Model) -> int:
    columns: int = model.target.shape[-1]
    # As many probes as starts would be orthogonal, and blind to the phases between them.
    return max(2, columns) if model.inputs is None else 2 * columns - 1


def _frame(embedding: Array, count: int, rng: np.random.Generator) -> Array:
    """Return random columns for each block, as close to orthonormal as their number allows."""
    used = embedding.any(axis=2, keepdims=True)
    random = rng.normal(size=(*embedding.shape[:2], 2 * count)).view(complex) * used
    left, values, _ = np.linalg.svd(random, full_matrices=False)
    inverse = np.divide(1, values, out=np.zeros_like(values), where=values > 1e-10)
    return np.asarray((left * inverse[:, None]) @ dagger(left) @ random)


def _joined(stacks: Sequence[Array]) -> Array:
    return np.concatenate([stack.reshape(-1, stack.shape[-1]) for stack in stacks])
