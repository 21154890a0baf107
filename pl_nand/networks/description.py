"""Any graph in the one form from which `evolve` works."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from pl_nand.arguments import Array
from pl_nand.graphs.graph import Graph, WithPotential
from pl_nand.networks.network import Network
from pl_nand.networks.product import Product
from pl_nand.networks.recognition import Shape

_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Description:
    """A graph as the Cartesian product of scaled factors, plus a diagonal, plus a constant.

    Attributes:
        base: The product, on the graph's own nodes and basis states.
        factors: A graph that has no simpler ones is its own only factor.
        order: Each node's place among the product's, if the factors were recognised in a `Network`.
        diagonal: Pairs of a node's place and its potential, less the constant.
        constant: A potential on all nodes alike, which gives only a global phase.
    """

    graph: Graph
    base: Graph
    factors: tuple[Graph, ...]
    scales: tuple[float, ...]
    order: Array | None = None
    diagonal: tuple[tuple[int, float], ...] = ()
    constant: float = 0.0

    def __str__(self) -> str:
        scaled = zip(self.scales, self.factors, strict=True)
        terms = [
            " by ".join(repr(f) if scale == 1 else f"{scale:g} * {f!r}" for scale, f in scaled)
        ]
        if self.diagonal:
            terms.append(f"a potential on {len(self.diagonal)} nodes")
        if self.constant:
            terms.append(f"the constant {self.constant:g}")
        return ", plus ".join(terms)

    def factored(self) -> "Description":
        """Return the description without a diagonal. With one, the graph has a single factor."""
        if not self.diagonal:
            return self
        factor = WithPotential(self.base, self.diagonal) if self.constant else self.graph
        return Description(self.graph, factor, (factor,), (1.0,), constant=self.constant)

    def potential_on(self, place: int) -> float:
        return self.constant + dict(self.diagonal).get(place, 0.0)


@lru_cache(maxsize=32)
def describe(graph: Graph) -> Description:
    """Return a graph's description. Recognition, products, potentials and Laplacians end here."""
    base, num_laplacians, values = graph, 0, defaultdict[int, float](float)
    while isinstance(base, WithPotential):
        for place, value in base.values:
            values[place] += value
        num_laplacians += base.less_degrees
        base = base.base

    found = Description(graph, base, (base,), (1.0,))
    if isinstance(base, Product):
        found = replace(found, factors=base.factors, scales=(1.0,) * len(base.factors))
    elif isinstance(base, Network):
        found, potential = _of_network(graph, base), base.potential().copy()
        potential[list(values)] += list(values.values())
        if found.order is None:
            potential, num_laplacians = potential - num_laplacians * base.degrees(), 0
        elif _is_less_degrees(potential, degrees := base.degrees()):
            potential[:] = potential[0] + degrees[0]
            num_laplacians += 1
        values.update(enumerate(potential.tolist()))

    constant = _constant(list(values.values()), graph.count_nodes())
    places = range(graph.count_nodes()) if constant else sorted(values)
    diagonal = tuple((k, values[k] - constant) for k in places if values[k] != constant)
    if (degree := base.common_degree()) is not None:
        constant, num_laplacians = constant - num_laplacians * degree, 0
    for _ in range(num_laplacians):
        factors = tuple(factor.laplacian() for factor in found.factors)
        found = replace(found, base=found.base.laplacian(), factors=factors)
    return replace(found, diagonal=diagonal, constant=constant)


def _of_network(graph: Graph, network: Network) -> Description:
    edges, shape = network.without_potential(), network.shape
    if shape is None or (scales := _scales(network, shape)) is None:
        return Description(graph, edges, (edges,), (1.0,))
    return Description(graph, edges, shape.factors, scales, shape.order)


def _scales(network: Network, shape: Shape) -> tuple[float, ...] | None:
    """Return the weight along each factor, if all its edges have the same real one."""
    sizes = [factor.count_nodes() for factor in shape.factors]
    pairs, weights = network.edge_list()
    coordinates = np.unravel_index(shape.order[pairs], sizes)
    directions = np.argmax([ends[:, 0] != ends[:, 1] for ends in coordinates], axis=0)
    scales = tuple(float(weights[directions == k][0].real) for k in range(len(sizes)))
    return scales if np.array_equal(weights, np.array(scales)[directions]) else None


def _is_less_degrees(potential: Array, degrees: Array) -> bool:
    """Whether the potential is a Laplacian's, up to a constant, and not constant itself."""
    unexplained = np.ptp(potential + degrees)
    return bool(np.ptp(potential) and unexplained <= _ROUNDING * np.abs(potential).max())


def _constant(values: list[float], num_nodes: int) -> float:
    """Return the value that most nodes have, or else the middle of values that lie beside 0."""
    if 2 * len(values) <= num_nodes:
        return 0.0
    values = values + [0.0] * (num_nodes - len(values))
    ((common, count),) = Counter(values).most_common(1)
    if 2 * count > num_nodes:
        return common
    return 0.0 if min(values) <= 0 <= max(values) else (min(values) + max(values)) / 2
