"""A template's unitary and its derivatives, on the small blocks."""

from collections.abc import Sequence

import numpy as np

from pl_nand.arguments import Array
from pl_nand.templates.blocks import Blocks, Generator

MAX_JACOBIAN_ENTRIES = 2**27


class Model:
    """One stack of blocks, with the exact evolution that it should reach."""

    def __init__(self, blocks: Blocks, time: float):
        self.blocks = blocks
        self.indices = np.unique([index for _, index in blocks.factors])
        identity = np.eye(blocks.adjacency.shape[-1], dtype=complex)
        self._identity = np.broadcast_to(identity, blocks.adjacency.shape).copy()
        self.target = Generator.of(blocks.adjacency).apply(time, self._identity)[0]

    def unitary(self, angles: Array) -> Array:
        product = self._identity
        for generator, index in self.blocks.factors:
            product = generator.apply(angles[index], product)[0]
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
        rows = np.searchsorted(self.indices, [index for _, index in self.blocks.factors])
        for (generator, index), row in zip(self.blocks.factors, rows, strict=True):
            product, components = generator.apply(angles[index], product)
            tangents[row] += dagger(components) @ (generator.spectrum[..., None] * components)
        return _repeat(product, tangents, self.blocks.repeats)


def spectral_error(models: Sequence[Model], angles: Array) -> float:
    """Return the largest spectral norm of circuit minus exact evolution over all blocks."""
    return max(largest_norm(model.unitary(angles) - model.target) for model in models)


def largest_norm(matrices: Array) -> float:
    return float(np.linalg.svd(matrices, compute_uv=False).max())


def dagger(matrices: Array) -> Array:
    return matrices.conj().swapaxes(-1, -2)


def _repeat(unitary: Array, tangents: Array, repeats: int) -> tuple[Array, Array]:
    if repeats == 1:
        return unitary, tangents
    half, total = _repeat(unitary, tangents, repeats // 2)
    power, total = half @ half, total + dagger(half) @ total @ half
    if repeats % 2:
        return unitary @ power, total + dagger(power) @ tangents @ power
    return power, total
