"""An ansatz's unitary and its derivatives, on the small matrices."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pl_nand import effort
from pl_nand.ansatz.part import Generator, Part, Space, Step, dagger
from pl_nand.ansatz.tangents import DenseTangents, Tangents, ThinTangents
from pl_nand.arguments import Array
from pl_nand.graphs.starts import Starts
from pl_nand.limits import TooLarge

MAX_JACOBIAN_ENTRIES = 2**27
_THIN_OVERHEAD, _BLOCK_OVERHEAD = 50, 2e6
_PRODUCTS_PER_UNIT = 200
_SVD_UP_TO = 48
_LARGEST_KEPT = 300_000
"""The entries up to which a space's generators are kept for the next model."""


class _Layer(NamedTuple):
    """Neighbouring steps on orthogonal subspaces, which one product can apply together."""

    generator: Generator
    indices: Array
    """The angle of each eigenvector."""
    shares: Array


class Model(ABC):
    """A circuit as a stack of small matrices, with the exact evolution that it should reach.

    Attributes:
        space: What the columns stand for. Any further rows are basis states that are no nodes.
        inputs: If only some starts count, the columns stand for these vectors in the space.
        unused_states: Those basis states, where they are known.
        indices: The angles that act here.
        unit: An angle that makes a phase of about a radian. Optimisers measure their steps in it.
        work: A measure of one iteration's time that, unlike a clock, is the same on every run.
        jacobian_entries: The largest array that an iteration needs.
    """

    space: Space
    target: Array
    inputs: Array | None = None
    unused_states: Array = np.zeros(0, dtype=int)
    indices: Array
    unit: float = 1.0
    work: int
    jacobian_entries: int

    @abstractmethod
    def unitary(self, angles: Array) -> Array: ...

    @abstractmethod
    def linearize(self, angles: Array) -> tuple[Array, Tangents]:
        """Return the unitary, and its derivatives by the angles in ``indices``."""


class StepModel(Model):
    """A product of exponentials on one `Space`. The angles in ``frozen`` are not trained."""

    def __init__(
        self,
        steps: Sequence[Step],
        repeats: int,
        space: Space,
        time: float,
        frozen: Collection[int] = (),
    ):
        self.space, self._repeats = space, repeats
        adjacency = space.hamiltonian()
        identity = np.eye(adjacency.shape[-1], dtype=complex)
        self._identity = np.broadcast_to(identity, adjacency.shape).copy()
        self.target = Generator.of(adjacency).apply(time, self._identity)[0]

        find = _generator if adjacency.size <= _LARGEST_KEPT else _generator.__wrapped__
        generators = {part: find(part, space) for part in {step.part for step in steps}}
        acting = [(g, step) for step in steps if (g := generators[step.part]) and g.owners.size]
        self._layers = _fuse(acting)
        acting = [(generator, step) for generator, step in acting if step.index not in frozen]
        self.indices = np.unique(
            np.hstack([np.zeros(0, int), *(g.owners + s.index for g, s in acting)])
        )
        trained = (np.isin(layer.indices, self.indices) for layer in self._layers)
        self._trained = [slice(None) if own.all() else own for own in trained]
        largest = max((np.abs(g.spectrum).max(initial=0) for g, _ in acting), default=0)
        self.unit = 2.0 ** -np.floor(np.log2(largest * 1.001)) if largest else 1.0

        # Multiplications for the curvature in either form, and the largest array that it needs.
        (stack, size, _), count = adjacency.shape, len(self.indices)
        ranks = sum((np.count_nonzero(g.spectrum, axis=1) for g, _ in acting), np.zeros(stack))
        dense = (count**2 / 2 + 2 * ranks.mean()) * adjacency.size
        thin = (ranks**2).sum() * (2 * size + _THIN_OVERHEAD) + stack * _BLOCK_OVERHEAD
        self._thin = repeats == 1 and thin < dense
        self.jacobian_entries = max(
            count**2, ranks.max() ** 2 if self._thin else count * adjacency.size
        )
        self.work = (
            1000 * (len(self._layers) + 2)
            + int(min(dense, thin if self._thin else dense)) // _PRODUCTS_PER_UNIT
        )
        self.work += len(self._layers) * adjacency.size
        self._product_work = (1000 + 50 * stack) * len(self._layers) + adjacency.size * (
            len(self._layers) / 2 + size * np.log2(repeats) / 100
        )
        effort.spend(3000 * len(steps) + adjacency.size * (len(generators) + 1) * (3 + size / 200))

    def unitary(self, angles: Array) -> Array:
        effort.spend(self._product_work)
        product = self._identity
        for generator, indices, shares in self._layers:
            product = generator.apply(angles[indices] * shares, product)[0]
        return np.linalg.matrix_power(product, self._repeats)

    def linearize(self, angles: Array) -> tuple[Array, Tangents]:
        product, bras, weights, rows = self._identity, [], [], []
        for (generator, indices, shares), trained in zip(self._layers, self._trained, strict=True):
            product, components = generator.apply(angles[indices] * shares, product)
            weight = np.broadcast_to(generator.spectrum * shares, components.shape[:2])
            bras.append(components[:, trained])
            weights.append(weight[:, trained])
            rows.append(np.searchsorted(self.indices, indices[trained]))
        if self._thin:
            joined = np.hstack(bras), np.hstack(weights), np.hstack(rows)
            return product, ThinTangents(product, *joined, len(self.indices))

        tangents = np.zeros((len(self.indices), *product.shape), dtype=complex)
        for bra, weight, row in zip(bras, weights, rows, strict=True):
            kets, weighted = dagger(bra), weight[..., None] * bra
            starts = np.flatnonzero(np.diff(row, prepend=-1))
            for start, stop in zip(starts, [*starts[1:], None], strict=False):
                tangents[row[start]] += kets[..., start:stop] @ weighted[:, start:stop]
        product, tangents = repeated(product, tangents, self._repeats)
        return product, DenseTangents(tangents, product)


class Restricted(Model):
    """Another model on some of the vectors in its space."""

    def __init__(self, model: Model, inputs: Array):
        self._model, self.space, self.unused_states = model, model.space, model.unused_states
        self.inputs = self._inputs = inputs.astype(complex)
        self.target, self.indices = model.target @ inputs, model.indices
        self.unit, self.work = model.unit, model.work
        self.jacobian_entries = max(model.jacobian_entries, len(self.indices) * self.target.size)

    def unitary(self, angles: Array) -> Array:
        return np.asarray(self._model.unitary(angles) @ self._inputs)

    def linearize(self, angles: Array) -> tuple[Array, Tangents]:
        unitary, tangents = self._model.linearize(angles)
        slopes = np.ascontiguousarray(tangents.on(self._inputs))
        return unitary @ self._inputs, DenseTangents(slopes)


def restricted(model: Model, starts: Starts) -> Model:
    """Return a model on the starts alone, or as it is if its space cannot tell where they lie."""
    inputs = model.space.reached_from(starts)
    return model if inputs is None else Restricted(model, inputs)


def check_trainable(models: Sequence[Model]) -> None:
    """Refuse models whose Jacobian would not fit in memory, before any training."""
    largest = max(models, key=lambda model: model.jacobian_entries)
    if largest.jacobian_entries > MAX_JACOBIAN_ENTRIES:
        raise TooLarge(
            largest.space.graph,
            f"needs a Jacobian of {largest.jacobian_entries:.1e} entries to train "
            f"{len(largest.indices)} angles, and the limit is 2**27; use fewer angles",
        )


def spectral_error(models: Sequence[Model], angles: Array) -> float:
    """Return the largest spectral norm of circuit minus exact evolution over all subspaces."""
    return max(largest_norm(model.unitary(angles) - model.target) for model in models)


def iteration_work(models: Sequence[Model]) -> int:
    return sum(model.work for model in models)


def angle_unit(models: Sequence[Model]) -> float:
    return float(min(model.unit for model in models))


def largest_norm(matrices: Array) -> float:
    effort.spend(matrices.size * (5 + matrices.shape[-1] / 50))
    if matrices.shape[-2:] == (1, 1):
        return float(np.abs(matrices).max())
    if matrices.shape[-1] > _SVD_UP_TO:
        return float(np.sqrt(np.linalg.eigvalsh(dagger(matrices) @ matrices).max()))
    return float(np.linalg.svd(matrices, compute_uv=False).max())


@lru_cache(maxsize=128)
def _generator(part: Part, space: Space) -> Generator | None:
    return part.generator(space)


def _fuse(acting: Sequence[tuple[Generator, Step]]) -> list[_Layer]:
    groups: list[list[tuple[Generator, Step]]] = []
    covered: Array = np.ones(1, dtype=bool)
    for generator, step in acting:
        support = np.asarray(generator.basis.any(axis=2))
        if groups and support.shape == covered.shape and not (support & covered).any():
            groups[-1].append((generator, step))
            covered = covered | support
        else:
            groups.append([(generator, step)])
            covered = support

    joined: dict[tuple[Generator, ...], Generator] = {}
    layers = []
    for group in groups:
        key = tuple(generator for generator, _ in group)
        if key not in joined:
            joined[key] = Generator.joined(key, [0] * len(key)) if len(key) > 1 else key[0]
        indices = np.concatenate([g.owners + step.index for g, step in group])
        shares = np.concatenate([np.full(len(g.owners), step.share) for g, step in group])
        layers.append(_Layer(joined[key], indices, shares))
    return layers


def repeated(unitary: Array, tangents: Array, repeats: int) -> tuple[Array, Array]:
    """Return a power of ``U`` and its ``K``, where each derivative is ``i U K``."""
    if repeats == 1:
        return unitary, tangents
    half, total = repeated(unitary, tangents, repeats // 2)
    power, total = half @ half, total + dagger(half) @ total @ half
    if repeats % 2:
        return unitary @ power, total + dagger(power) @ tangents @ power
    return power, total
