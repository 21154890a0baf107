"""Small matrices that look, from a few nodes, as a graph of any size does."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from scipy import sparse

from pl_nand.arguments import Array, TooLarge, Weight

MAX_EXPLORED = 2**18
_NEGLIGIBLE = 1e-11
"""The share of the largest entry below which a new direction of a Krylov space is rounding."""

N = TypeVar("N", bound=Hashable)


class View(NamedTuple):
    """A matrix whose powers, between the ``seeds``, equal the graph's between the nodes.

    That holds up to twice the radius that was asked for.

    Attributes:
        seeds: One column for each of the nodes.
    """

    matrix: sparse.csr_array
    seeds: Array

    @classmethod
    def of(cls, matrix: sparse.csr_array, places: Sequence[int]) -> "View":
        seeds = np.zeros((matrix.shape[0], len(places)))
        seeds[list(places), range(len(places))] = 1
        return cls(matrix, seeds)

    def compressed(self, radius: int) -> "View":
        """Return the view on the seeds' Krylov space, by block Lanczos."""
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
        return View(sparse.csr_array(bras @ (self.matrix @ basis)), bras @ self.seeds)

    def times(self, other: "View") -> "View":
        """Return the view of the Cartesian product, from the pairs of the two views' nodes."""
        seeds = (self.seeds[:, None] * other.seeds).reshape(-1, self.seeds.shape[1])
        return View(sparse.csr_array(sparse.kronsum(other.matrix, self.matrix)), seeds)


def explored(
    neighbours: Callable[[N], Mapping[N, Weight]], starts: Sequence[N], radius: int
) -> View:
    """Return the view on all that lies within ``radius`` of the starts."""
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
    return View.of(matrix, [places[node] for node in starts])


def _directions(columns: Array, floor: float) -> Array:
    vectors, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return np.asarray(vectors[:, sizes > floor])
