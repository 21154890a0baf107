"""The states on which a device compares a template with the exact evolution."""

from collections.abc import Sequence

import numpy as np

from pl_nand.ansatz.model import Model, angle_unit
from pl_nand.ansatz.space import dagger
from pl_nand.arguments import Array
from pl_nand.graphs.graph import Graph

MAX_PROBES = 8


class Probes:
    """A few random states that weigh every direction of every block alike.

    A random state of the whole tree would hardly touch the root's strand, which is the one that
    the algorithms walk on.
    """

    def __init__(self, models: Sequence[Model], graph: Graph, seed: int):
        rng = np.random.default_rng(seed)
        self._models, self.unit = models, angle_unit(models)
        self.count: int = min(MAX_PROBES, max(2, *(model.target.shape[-1] for model in models)))
        embeddings = [model.space.embedding() for model in models]
        frames = [_frame(embedding, self.count, rng) for embedding in embeddings]
        norms = np.linalg.norm(_joined(frames), axis=0)
        self._frames = [frame / norms for frame in frames]

        def on_wires(vectors: Sequence[Array]) -> Array:
            states = np.zeros((self.count, 2**graph.num_wires), dtype=complex)
            for embedding, vector in zip(embeddings, vectors, strict=True):
                states[:, graph.basis_states] += np.einsum(
                    "bkp,bkn->pn", vector[:, : embedding.shape[1]], embedding
                )
            return states

        self._targets = [m.target @ frame for m, frame in zip(models, self._frames, strict=True)]
        self.inputs, self.outputs = on_wires(self._frames), on_wires(self._targets)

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


def _frame(embedding: Array, count: int, rng: np.random.Generator) -> Array:
    """Return random columns for each block, as close to orthonormal as their number allows."""
    used = embedding.any(axis=2, keepdims=True)
    random = rng.normal(size=(*embedding.shape[:2], 2 * count)).view(complex) * used
    left, values, _ = np.linalg.svd(random, full_matrices=False)
    inverse = np.divide(1, values, out=np.zeros_like(values), where=values > 1e-10)
    return np.asarray((left * inverse[:, None]) @ dagger(left) @ random)


def _joined(stacks: Sequence[Array]) -> Array:
    return np.concatenate([stack.reshape(-1, stack.shape[-1]) for stack in stacks])
