"""Krylov reduction: a small matrix with the same moments as a graph's, on some given nodes."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import reduce
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np
from scipy import sparse

from pl_nand.arguments import Array, Weight
from pl_nand.limits import TooLarge

Entry: TypeAlias = tuple[int, int, Weight]
"""Two nodes' places and the weight from the first to the second, or a potential if they are one."""

MAX_SEEDS, MAX_EXPLORED = 64, 2**18
_NEGLIGIBLE = 1e-11
"""The share of the largest entry below which a new direction of a Krylov space is rounding."""

N = TypeVar("N", bound=Hashable)


class Reduction(NamedTuple):
    """A matrix whose powers, between the ``seeds``, equal the graph's between the nodes.

    That holds up to twice the radius that was asked for.

    Attributes:
        seeds: One column for each of the nodes.
    """

    matrix: sparse.csr_array
    seeds: Array

    @classmethod
    def of(cls, matrix: sparse.csr_array, places: Sequence[int]) -> "Reduction":
        seeds = np.zeros((matrix.shape[0], len(places)))
        seeds[list(places), range(len(places))] = 1
        return cls(matrix, seeds)

    def compressed(self, radius: int) -> "Reduction":
        """Return the reduction on the seeds' Krylov space, by block Lanczos."""
        floor = _NEGLIGIBLE * (abs(self.matrix).max() or 1)
        basis = newest = _directions(self.seeds, _NEGLIGIBLE)
        for _ in range(radius):
            ahead = self.matrix @ newest
            for _ in range(2):
                ahead = ahead - basis @ (basis.conj().T @ ahead)
            if not (newest := _directions(ahead, floor)).size:
                break
            basis = np.hstack([basis, newest])
        bras = basis.conj().T
        return Reduction(sparse.csr_array(bras @ (self.matrix @ basis)), bras @ self.seeds)

    def times(self, other: "Reduction") -> "Reduction":
        """Return that of the Cartesian product, on the pairs of the two reductions' nodes."""
        seeds = (self.seeds[:, None] * other.seeds).reshape(-1, self.seeds.shape[1])
        return Reduction(sparse.csr_array(sparse.kronsum(other.matrix, self.matrix)), seeds)


def explored(
    neighbours: Callable[[N], Mapping[N, Weight]], starts: Sequence[N], radius: int
) -> Reduction:
    """Return the reduction on all that lies within ``radius`` of the starts."""
    places = {node: place for place, node in enumerate(dict.fromkeys(starts))}
    newest, entries = list(places), list[tuple[Weight, int, int]]()
    for distance in range(radius + 1):
        found = []
        for node in newest:
            for other, weight in neighbours(node).items():
                if other not in places and distance < radius:
                    places[other] = len(places)
                    found.append(other)
                if other in places:
                    entries.append((weight, places[node], places[other]))
        if len(places) > MAX_EXPLORED:
            raise TooLarge("the graph", f"has over {MAX_EXPLORED:,} nodes within a walker's reach")
        newest = found
    weights, rows, columns = zip((0.0, 0, 0), *entries, strict=True)
    matrix = sparse.csr_array((weights, (rows, columns)), shape=(len(places),) * 2)
    return Reduction.of(matrix, [places[node] for node in starts])


def placed(entries: Sequence[Entry], places: Sequence[int], seeds: Array) -> sparse.csr_array:
    """Return the Hermitian matrix of some entries, in a reduction with a seed for each place."""
    columns = {place: column for column, place in enumerate(places)}
    half = np.zeros((len(places),) * 2, dtype=np.result_type(float, *(own for *_, own in entries)))
    for start, end, weight in entries:
        half[columns[start], columns[end]] += weight / 2 if start == end else weight
    vectors = sparse.csr_array(seeds)
    return sparse.csr_array(vectors @ sparse.csr_array(half + half.conj().T) @ vectors.conj().T)


def product_reduction(factors: Iterable[Reduction], radius: int) -> Reduction:
    """Return that of a Cartesian product, from each factor's on the nodes' coordinates."""
    reductions = (reduction.compressed(radius) for reduction in factors)
    return reduce(lambda left, right: left.times(right).compressed(radius), reductions)


def _directions(columns: Array, floor: float) -> Array:
    vectors, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return np.asarray(vectors[:, sizes > floor])
