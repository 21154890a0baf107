"""Models that are made of other models: moved among the angles, in parallel or in series."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from pl_nand.ansatz.exact import walked
from pl_nand.ansatz.model import Model, angle_unit, repeated
from pl_nand.ansatz.part import Space, dagger
from pl_nand.ansatz.tangents import DenseTangents, Tangents
from pl_nand.arguments import Array
from pl_nand.graphs.graph import Graph
from pl_nand.networks.description import Description


class OffsetModel(Model):
    """A factor's model, whose angles are one span of a longer vector."""

    def __init__(self, model: Model, span: slice):
        self._model, self._span = model, span
        self.space = model.space
        self.target = model.target
        self.indices = model.indices + span.start
        self.unit, self.work, self.jacobian_entries = model.unit, model.work, model.jacobian_entries

    def unitary(self, angles: Array) -> Array:
        return self._model.unitary(self._own(angles))

    def linearize(self, angles: Array) -> tuple[Array, Tangents]:
        return self._model.linearize(self._own(angles))

    def _own(self, angles: Array) -> Array:
        return angles[self._span]


class PhaseModel(Model):
    """A global phase, as a factor of one node."""

    def __init__(self, graph: Graph, phase: float):
        self.space, self.indices = Vectors(graph, np.ones((1, 1, 1))), np.arange(1)
        self.target = np.full((1, 1, 1), np.exp(1j * phase))
        self.work = 1000
        self.jacobian_entries = 1

    def unitary(self, angles: Array) -> Array:
        return np.exp(1j * angles[self.indices]).reshape(1, 1, 1)

    def linearize(self, angles: Array) -> tuple[Array, Tangents]:
        return self.unitary(angles), DenseTangents(1j * self.unitary(angles)[None])


class TensorModel(Model):
    """The tensor product of one model for each factor.

    Args:
        factoring: It says where the product's nodes lie in the graph.
    """

    def __init__(self, factoring: Description, models: Sequence[Model]):
        self._models = models
        vectors = reduce(np.kron, (model.space.embedding() for model in models))
        if factoring.order is not None:
            vectors = vectors[..., factoring.order]
        if factoring.gauge is not None:
            vectors = vectors * np.exp(1j * factoring.gauge)
        self.space = Vectors(factoring.graph, vectors)
        shapes = (model.target.shape[1:] for model in models)
        is_node = reduce(np.kron, (np.arange(rows) < columns for rows, columns in shapes))
        self._rows = np.argsort(~is_node, kind="stable")
        self.target = self._joined([model.target for model in models])
        self.indices = np.concatenate([model.indices for model in models])
        self.unit = min(model.unit for model in models)
        self.work = self.jacobian_entries = len(self.indices) * self.target.size

    def unitary(self, angles: Array) -> Array:
        return self._joined([model.unitary(angles) for model in self._models])

    def linearize(self, angles: Array) -> tuple[Array, Tangents]:
        unitaries, tangents = zip(*(model.linearize(angles) for model in self._models), strict=True)
        slopes = []
        for k, (own, derivatives) in enumerate(zip(unitaries, tangents, strict=True)):
            identity = np.tile(np.eye(own.shape[2], dtype=complex), (len(own), 1, 1))
            for slope in derivatives.on(identity):
                slopes.append(self._joined([*unitaries[:k], slope, *unitaries[k + 1 :]]))
        return self._joined(unitaries), DenseTangents(np.array(slopes))

    def _joined(self, matrices: Sequence[Array]) -> Array:
        return np.asarray(reduce(np.kron, matrices)[:, self._rows])


@dataclass(frozen=True, eq=False)
class Vectors(Space):
    """Subspaces that are known by their vectors on the nodes."""

    vectors: Array

    def embedding(self) -> Array:
        return self.vectors


class SeriesModel(Model):
    """Models that each span the nodes in a basis of their own, and share no angle."""

    def __init__(self, models: Sequence[Model], repeats: int, space: Space, time: float):
        self._models, self._repeats, self.space = models, repeats, space
        self._bases = [model.space.embedding().swapaxes(1, 2) for model in models]
        self._identity = np.eye(space.graph.count_nodes(), dtype=complex)[None]
        self.target = walked(space.graph, time, self._identity[0])[None]
        self.indices = np.concatenate([model.indices for model in models])
        self.unit = angle_unit(models)
        self.jacobian_entries = len(self.indices) * self.target.size
        self.work = sum(model.work for model in models) + self.jacobian_entries

    def unitary(self, angles: Array) -> Array:
        product = self._identity
        for model, basis in zip(self._models, self._bases, strict=True):
            product = basis @ model.unitary(angles) @ dagger(basis) @ product
        return np.linalg.matrix_power(product, self._repeats)

    def linearize(self, angles: Array) -> tuple[Array, Tangents]:
        product, generators = self._identity, []
        for model, basis in zip(self._models, self._bases, strict=True):
            unitary, tangents = model.linearize(angles)
            before = np.ascontiguousarray(dagger(basis) @ product)
            generators.append(-1j * dagger(unitary @ before) @ tangents.on(before))
            product = basis @ unitary @ before
        product, total = repeated(product, np.concatenate(generators), self._repeats)
        return product, DenseTangents(total, product)
