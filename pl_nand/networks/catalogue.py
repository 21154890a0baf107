"""What a user's graph offers: the circuits of the kind that was recognised in it."""

from functools import lru_cache

import numpy as np

from pl_nand.ansatz.catalogue import Catalogue, Factoring, Relabelling
from pl_nand.gates.arithmetic import divide, increment
from pl_nand.gates.circuit import Angle, Gate
from pl_nand.networks.network import Network
from pl_nand.networks.product import Product
from pl_nand.networks.recognition import Shape

_ROUNDING = 1e-12


@lru_cache(maxsize=16)
def network_catalogue(graph: Network) -> Catalogue:
    return Catalogue(graph) if graph.shape is None else _ShapeCatalogue(graph, graph.shape)


class _ShapeCatalogue(Catalogue):
    def __init__(self, graph: Network, shape: Shape):
        super().__init__(graph)
        self._product, self._order = Product(*shape.factors), np.argsort(shape.order)
        self._gates = self._to_factors() if graph.layout == "given" else []
        self._num_borrowed = self._product.num_wires - graph.num_wires
        sizes = [factor.count_nodes() for factor in shape.factors]
        pairs, weights = graph.edge_list()
        coordinates = np.unravel_index(self._order[pairs], sizes)
        directions = np.argmax([ends[:, 0] != ends[:, 1] for ends in coordinates], axis=0)
        self._scales = tuple(float(weights[directions == k][0].real) for k in range(len(sizes)))
        self._is_even = np.array_equal(weights, np.array(self._scales)[directions])

    def factoring(self) -> Factoring | None:
        """The factors serve where the weights along each are equal."""
        if not self._is_even:
            return None
        factors, potential = self._product.factors, self.graph.potential()
        rest = potential + self.graph.degrees()
        if np.ptp(potential) and np.ptp(rest) <= _ROUNDING * np.abs(potential).max():
            factors, potential = self._product.laplacian().factors, rest
        elif np.ptp(potential):
            return None
        order = tuple(self._order.tolist())
        return Factoring(
            factors, self._scales, float(potential[0]), self._gates, self._num_borrowed, order
        )

    def relabelling(self) -> Relabelling:
        if self._num_borrowed:
            return super().relabelling()
        gates, states, qubits = self._product.catalogue().relabelling()
        return Relabelling([*self._gates, *gates], states[self._order], qubits)

    def all_edges(self, angle: Angle) -> list[Gate] | None:
        first, *others = self._product.factors
        if others or not self._is_even:
            return None
        return first.catalogue().all_edges(angle * self._scales[0])

    def _to_factors(self) -> list[Gate]:
        """Return the arithmetic that turns a node's number into the factors' basis states."""
        qubits, gates = range(self._product.num_wires), list[Gate]()
        for factor in self._product.factors[:0:-1]:
            gates += divide(factor.count_nodes(), qubits)
            qubits = qubits[factor.num_wires :]
        # A tree's states begin at 1.
        return gates + increment(qubits) * int(self._product.factors[0].basis_states[0])
