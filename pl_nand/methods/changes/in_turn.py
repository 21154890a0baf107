"""The product of several models, on all of a graph's nodes."""

from collections.abc import Sequence

import numpy as np

from pl_nand.ansatz.exact import walked
from pl_nand.ansatz.model import Model, angle_unit, repeated
from pl_nand.ansatz.space import Space, dagger
from pl_nand.ansatz.tangents import DenseTangents, Tangents
from pl_nand.arguments import Array


class InTurn(Model):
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
