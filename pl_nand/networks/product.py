"""Cartesian products of graphs."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from pl_nand.arguments import Array, Weight
from pl_nand.graphs.cartesian import (
    grid_positions,
    joined_adjacency,
    joined_states,
    place_in_product,
    unravelled,
)
from pl_nand.graphs.graph import Graph, set_fields
from pl_nand.graphs.views import Reduction, product_reduction
from pl_nand.networks.network import GraphLike, as_graph


@dataclass(frozen=True, init=False, repr=False)
class Product(Graph):
    """The Cartesian product: a node is a tuple of the factors' nodes, and an edge changes one.

    The factors' walks commute, so their circuits stand side by side. Two lines make a grid, and
    two loops a torus.

    Args:
        *factors: Graphs, or what `Network` takes. The first is on the first wires.

    Example:
        >>> grid = nand.Product(nand.Line(2), nand.Line(3))
        >>> grid.nodes[:4], grid.basis_states
        ([(0, 0), (0, 1), (0, 2), (1, 0)], array([0, 1, 3, 4, 5, 7]))
    """

    factors: tuple[Graph, ...]

    def __init__(self, *factors: GraphLike):
        if not factors:
            raise ValueError("a product needs at least one factor, got none")
        set_fields(self, factors=tuple(map(as_graph, factors)))

    def __repr__(self) -> str:
        return f"Product({', '.join(map(repr, self.factors))})"

    @property
    def nodes(self) -> list[tuple[Any, ...]]:
        self._check_listable()
        return list(itertools.product(*(factor.nodes for factor in self.factors)))

    @property
    def num_wires(self) -> int:
        return sum(factor.num_wires for factor in self.factors)

    @property
    def has_oracle(self) -> bool:
        return any(factor.has_oracle for factor in self.factors)

    def laplacian(self) -> "Product":
        return Product(
            *(
                factor.with_potential(-_absolute_degrees(factor))
                if self._counts_sizes_of(factor)
                else factor.laplacian()
                for factor in self.factors
            )
        )

    def count_nodes(self) -> int:
        return math.prod(factor.count_nodes() for factor in self.factors)

    def index(self, node: Any) -> int:
        return place_in_product(self, node, self.factors)

    def places_in(self, name: str, shape: tuple[int, ...]) -> Array:
        is_grid = shape == tuple(factor.count_nodes() for factor in self.factors)
        return np.arange(self.count_nodes()) if is_grid else super().places_in(name, shape)

    def basis_state(self, place: int) -> int:
        state = 0
        for factor, own in zip(self.factors, self._coordinates(place), strict=True):
            state = state << factor.num_wires | factor.basis_state(own)
        return state

    def krylov_reduction(self, places: Sequence[int], radius: int) -> Reduction:
        each = zip(self.factors, *map(self._coordinates, places), strict=True)
        return product_reduction(
            (factor.krylov_reduction(own, radius) for factor, *own in each), radius
        )

    def weight_between(self, start: int, end: int) -> Weight:
        each = zip(self.factors, self._coordinates(start), self._coordinates(end), strict=True)
        weights = [factor.weight_between(u, v) for factor, u, v in each if u != v]
        return weights[0] if len(weights) == 1 else 0.0

    def norm_bound(self) -> float:
        return sum(factor.norm_bound() for factor in self.factors)

    def degree_bound(self) -> float:
        return sum(
            _absolute_degrees(factor).max()
            if self._counts_sizes_of(factor)
            else factor.degree_bound()
            for factor in self.factors
        )

    def distinct_weights(self) -> set[Weight]:
        return {own for factor in self.factors for own in factor.distinct_weights()}

    def positions(self) -> Array:
        return grid_positions(self.factors) if len(self.factors) == 2 else super().positions()

    @classmethod
    def restored(cls, **keywords: Any) -> "Product":
        return cls(*keywords["factors"])

    def _coordinates(self, place: int) -> tuple[int, ...]:
        return unravelled(place, [factor.count_nodes() for factor in self.factors])

    def _counts_sizes_of(self, factor: Graph) -> bool:
        """Whether another factor's complex weights change the degrees that this one has alone."""
        is_real = self.is_complex and not factor.is_complex
        return is_real and any(own.real < 0 for own in factor.distinct_weights())

    def _basis_states(self) -> Array:
        return joined_states(self.factors)

    def _adjacency(self) -> sparse.csr_array:
        return joined_adjacency(self.factors)


def _absolute_degrees(graph: Graph) -> Array:
    return np.asarray(abs(graph.adjacency()).sum(axis=0) - np.abs(graph.potential()))
