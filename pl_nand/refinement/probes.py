"""The states on which a device compares a template with the exact evolution."""

from collections.abc import Hashable, Sequence

import numpy as np
import pennylane as qp

from pl_nand.ansatz.model import Model, angle_unit
from pl_nand.ansatz.space import dagger
from pl_nand.arguments import Array
from pl_nand.graphs.graph import Graph
from pl_nand.templates.lowering import lowered
from pl_nand.templates.operations import Operator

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


def preparation(state: Array, wires: Sequence[Hashable]) -> list[Operator]:
    """Return the gates that prepare a state up to its phase. A basis state takes no CNOT."""
    if np.count_nonzero(state) == 1:
        bits = np.binary_repr(int(np.flatnonzero(state)[0]), len(wires))
        return [qp.PauliX([wire]) for wire, bit in zip(wires, bits, strict=True) if bit == "1"]
    # PennyLane's preparation takes a label that is a tuple for several wires.
    gates = lowered(qp.MottonenStatePreparation(state, range(len(wires))))
    labels = dict(enumerate(wires))
    return [gate.map_wires(labels) for gate in gates if gate.name != "GlobalPhase"]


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
