"""A template's unitary and its derivatives, on the small blocks."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pl_nand.arguments import Array
from pl_nand.templates.blocks import Blocks, Generator

MAX_JACOBIAN_ENTRIES = 2**27


class _Layer(NamedTuple):
    """Neighbouring factors on orthogonal subspaces, which one product can apply together."""

    generator: Generator
    indices: Array
    """The parameter that turns each eigenvector."""
    parts: list[tuple[int, slice]]
    """Each factor's parameter and eigenvectors."""


class Model:
    """One stack of blocks, with the exact evolution that it should reach."""

    def __init__(self, blocks: Blocks, time: float):
        self.blocks = blocks
        self.indices = np.unique([index for _, index in blocks.factors])
        self._rows = {index: row for row, index in enumerate(self.indices.tolist())}
        self._layers = _fuse(blocks.factors)
        identity = np.eye(blocks.adjacency.shape[-1], dtype=complex)
        self._identity = np.broadcast_to(identity, blocks.adjacency.shape).copy()
        self.target = Generator.of(blocks.adjacency).apply(time, self._identity)[0]

    def unitary(self, angles: Array) -> Array:
        product = self._identity
        for layer in self._layers:
            product = layer.generator.apply(angles[layer.indices], product)[0]
        return np.linalg.matrix_power(product, self.blocks.repeats)

    def linearize(self, angles: Array) -> tuple[Array, Array]:
        """Return the unitary ``U``, and for each of ``indices`` the ``K`` with ``dU = i U K``."""
        product = self._identity
        if len(self.indices) * product.size > MAX_JACOBIAN_ENTRIES:
            raise ValueError(
                f"the Jacobian for {len(self.indices)} angles on {product.shape[-1]} nodes has "
                f"{len(self.indices) * product.size:.1e} entries, and the limit is 2**27"
            )
        tangents = np.zeros((len(self.indices), *product.shape), dtype=complex)
        for layer in self._layers:
            product, components = layer.generator.apply(angles[layer.indices], product)
            bras, kets = dagger(components), layer.generator.spectrum[..., None] * components
            for index, part in layer.parts:
                tangents[self._rows[index]] += bras[..., part] @ kets[:, part]
        return _repeat(product, tangents, self.blocks.repeats)


def spectral_error(models: Sequence[Model], angles: Array) -> float:
    """Return the largest spectral norm of circuit minus exact evolution over all blocks."""
    return max(largest_norm(model.unitary(angles) - model.target) for model in models)


def largest_norm(matrices: Array) -> float:
    return float(np.linalg.svd(matrices, compute_uv=False).max())


def dagger(matrices: Array) -> Array:
    return matrices.conj().swapaxes(-1, -2)


def _fuse(factors: Sequence[tuple[Generator, int]]) -> list[_Layer]:
    layers: list[_Layer] = []
    for generator, index in factors:
        indices = np.full(generator.spectrum.shape[1], index)
        parts: list[tuple[int, slice]] = []
        first = 0
        if layers and _orthogonal(layers[-1].generator.basis, generator.basis):
            before, earlier, parts = layers.pop()
            both = (np.concatenate(pair, axis=-1) for pair in zip(before, generator, strict=True))
            generator, first, indices = Generator(*both), len(earlier), np.append(earlier, indices)
        layers.append(_Layer(generator, indices, [*parts, (index, slice(first, len(indices)))]))
    return layers


def _orthogonal(left: Array, right: Array) -> bool:
    if len(left) != len(right) or left.shape[2] + right.shape[2] > left.shape[1]:
        return False
    return not (np.abs(left.swapaxes(1, 2) @ right) > 1e-15).any()


def _repeat(unitary: Array, tangents: Array, repeats: int) -> tuple[Array, Array]:
    if repeats == 1:
        return unitary, tangents
    half, total = _repeat(unitary, tangents, repeats // 2)
    power, total = half @ half, total + dagger(half) @ total @ half
    if repeats % 2:
        return unitary @ power, total + dagger(power) @ tangents @ power
    return power, total
