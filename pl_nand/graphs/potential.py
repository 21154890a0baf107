"""A graph with a potential on its nodes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from pl_nand.ansatz.catalogue import Candidate, Catalogue, Factoring, Relabelling
from pl_nand.arguments import Array, Tensor
from pl_nand.gates.circuit import Angle, Gate
from pl_nand.graphs.graph import Graph, Profile


@dataclass(frozen=True, repr=False)
class WithPotential(Graph):
    """What `with_potential` and `laplacian` return.

    Attributes:
        values: Pairs of a node's place and what is added there.
        less_degrees: Whether each node's degree is taken off, as in the Laplacian.
    """

    base: Graph
    values: tuple[tuple[int, float], ...] = ()
    less_degrees: bool = False

    def __repr__(self) -> str:
        potential = f".with_potential(<{len(self.values)} values>)" * bool(self.values)
        return f"{self.base!r}{'.laplacian()' * self.less_degrees}{potential}"

    @property
    def nodes(self) -> Sequence[Any]:
        return self.base.nodes

    @property
    def num_wires(self) -> int:
        return self.base.num_wires

    def count_nodes(self) -> int:
        return self.base.count_nodes()

    def norm_bound(self) -> float:
        highest = max((abs(value) for _, value in self.values), default=0)
        return self.base.norm_bound() * (1 + self.less_degrees) + highest

    def edge_list(self) -> tuple[Array, Array]:
        return self.base.edge_list()

    def catalogue(self) -> Catalogue:
        return _PotentialCatalogue(self)

    def positions(self) -> Array:
        return self.base.positions()

    def captions(self) -> list[tuple[str, int, tuple[float, float]]]:
        return self.base.captions()

    def profile(self) -> Profile:
        return self.base.profile()

    def _basis_states(self) -> Array:
        return self.base.basis_states

    def _adjacency(self) -> sparse.csr_array:
        diagonal = -self.base.degrees() if self.less_degrees else np.zeros(self.count_nodes())
        for place, value in self.values:
            diagonal[place] += value
        return sparse.csr_array(self.base.adjacency() + sparse.diags_array(diagonal))


class _PotentialCatalogue(Catalogue):
    def __init__(self, graph: WithPotential):
        super().__init__(graph)
        self._base = graph.base.catalogue()

    def exact(self, time: Tensor, num_work: int) -> Candidate | None:
        return None if self.graph.values else self._base.exact_laplacian(time, num_work)

    def factoring(self) -> Factoring | None:
        """A constant potential is a global phase, and a product's Laplacian that of its factors."""
        graph, base = self.graph, self.graph.base
        constants = {value for _, value in graph.values}
        if len(constants) > 1 or 0 < len(graph.values) < graph.count_nodes():
            return None
        shift, degree = sum(constants), base.common_degree() if graph.less_degrees else 0
        if degree is not None:
            return Factoring((base,), (1.0,), shift=shift - degree)
        own = self._base.factoring()
        if own is None:
            return Factoring((base.laplacian(),), (1.0,), shift=shift) if shift else None
        factors = tuple(factor.laplacian() for factor in own.factors)
        return own._replace(factors=factors, shift=own.shift + shift)

    def relabelling(self) -> Relabelling:
        return self._base.relabelling()

    def all_edges(self, angle: Angle) -> list[Gate] | None:
        return self._base.all_edges(angle)
