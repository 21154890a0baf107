"""Any graph in the one form from which `evolve` works."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from pl_nand.arguments import Array, Weight
from pl_nand.graphs.graph import ChangedGraph, Graph, WithEdges, WithPotential
from pl_nand.graphs.views import Entry
from pl_nand.lattices.graph import Lattice
from pl_nand.lines.graph import Chain, Line, Loop
from pl_nand.networks.network import Network
from pl_nand.networks.patterns import Found, of_a_chain
from pl_nand.networks.product import Product
from pl_nand.trees.graph import Tree

_ROUNDING = 1e-12
_MAX_GAUGED_WIRES = 16


@dataclass(frozen=True, eq=False)
class Description:
    """A graph as the Cartesian product of scaled factors, plus changes, plus a constant.

    Attributes:
        base: The product, on the graph's own nodes and basis states.
        factors: A graph that has no simpler ones is its own only factor.
        order: Each node's place among the product's, if the factors were recognised in a `Network`.
        gauge: A phase for each node, which takes complex weights to those of the factors.
        diagonal: Pairs of a node's place and its potential, less the constant.
        edges: What is added to the weights of a few edges.
        constant: A potential on all nodes alike, which gives only a global phase.
    """

    graph: Graph
    base: Graph
    factors: tuple[Graph, ...]
    scales: tuple[float, ...]
    order: Array | None = None
    gauge: Array | None = None
    diagonal: tuple[tuple[int, float], ...] = ()
    edges: tuple[Entry, ...] = ()
    constant: float = 0.0

    def __str__(self) -> str:
        scaled = zip(self.scales, self.factors, strict=True)
        terms = [" by ".join(repr(f) if s == 1 else f"{s:g} * {f!r}" for s, f in scaled)]
        if self.gauge is not None:
            terms.append("a phase on each node")
        if self.diagonal:
            terms.append(f"a potential on {len(self.diagonal)} of its nodes")
        if self.edges:
            terms.append(f"a change to {len(self.edges)} of its edges")
        if self.constant:
            terms.append(f"the constant {self.constant:g}")
        return ", plus ".join(terms)

    @cached_property
    def touched(self) -> list[int]:
        """The places of the nodes that have a potential or a changed edge."""
        ends = (place for edge in self.edges for place in edge[:2])
        return sorted({*ends, *(place for place, _ in self.diagonal)})

    @property
    def entries(self) -> list[Entry]:
        """All that is added to the base's matrix, but for the constant."""
        return [*((place, place, value) for place, value in self.diagonal), *self.edges]

    @cached_property
    def factored(self) -> "Description":
        """Return the description without changes. With any, its one factor holds them.

        That factor is on the basis states on which the base is cheapest, so that a circuit need
        not go there and back between each two changes.
        """
        if not self.touched:
            return self
        base, scale, order = self.base, 1.0, None
        if self.order is not None and self.gauge is None and len(set(self.scales)) == 1:
            base = Product(*self.factors) if self.factors[1:] else self.factors[0]
            scale, order = self.scales[0], self.order
        elif isinstance(base, Tree) and base.layout == "heap" and base.depth > 1:
            base = Tree(base.depth, layout="inorder", weights=base.weights)
        elif not self.constant:
            return Description(self.graph, self.graph, (self.graph,), (1.0,))

        def moved(place: int) -> int:
            return place if order is None else int(order[place])

        values = tuple(sorted((moved(place), value / scale) for place, value in self.diagonal))
        edges = [
            (moved(u), moved(v), self.graph.weight_between(u, v) / scale) for u, v, _ in self.edges
        ]
        factor = _with_edges(WithPotential(base, values) if values else base, edges)
        return Description(self.graph, factor, (factor,), (scale,), order, constant=self.constant)

    def potential_on(self, place: int) -> float:
        return self.constant + dict(self.diagonal).get(place, 0.0)


def describe(graph: Graph) -> Description:
    """Return a graph's description. Recognition, products, potentials and Laplacians end here."""
    return descriptions(graph)[0]


@lru_cache(maxsize=32)
def descriptions(graph: Graph) -> list[Description]:
    """Return the graph's description, and one with a plainer base and more changes if there is one.

    The first takes a changed phase into a gauge, and the degrees into the base. Either can be the
    cheaper, and saved templates are matched with both by their factors.
    """
    usual = _described(graph, as_changes=False)
    if isinstance(usual.base, ChangedGraph):
        other = _described(graph, as_changes=True)
        return [usual] if other.base == usual.base else [usual, other]
    return [usual]


def _described(graph: Graph, *, as_changes: bool) -> Description:
    values, edges, num_laplacians = _changes(graph)
    base, constant = graph.unmodified, 0.0
    if as_changes and num_laplacians and (irregular := base.irregular_degrees()):
        usual, others = irregular
        for place, own in others.items():
            values[place] -= num_laplacians * (own - usual)
        constant, num_laplacians = -num_laplacians * usual, 0
    found: Found | None = None
    if isinstance(base, Network):
        potential, base = base.potential().copy(), base.without_potential()
        potential[list(values)] += list(values.values())
        found = base.found
        if found is None or (found.gauge is not None and num_laplacians):
            potential, num_laplacians, found = potential - num_laplacians * base.degrees(), 0, None
        elif found.gauge is None and _is_less_degrees(potential, degrees := base.degrees()):
            potential[:] = potential[0] + degrees[0]
            num_laplacians += 1
        values.update(enumerate(potential.tolist()))
    elif isinstance(base, Lattice):
        base, constant = _less_common_energy(base)
        found = None if num_laplacians and base.is_complex else _of_a_lattice(base)
    elif isinstance(base, Chain) and not num_laplacians:
        if edges and not as_changes and (found := _of_a_chain(base, edges)):
            base = _with_edges(base, [(*pair, graph.weight_between(*pair)) for pair in edges])
            edges = {}
        else:
            found = _of_a_chain(base, {})
    elif isinstance(base, Product):
        found = Found(base.factors, (1.0,) * len(base.factors))
    factors, scales, order, gauge = found or Found((base,), (1.0,))

    common = _constant(list(values.values()), graph.count_nodes())
    places = range(graph.count_nodes()) if common else sorted(values)
    diagonal = tuple((k, values[k] - common) for k in places if values[k] != common)
    if num_laplacians and (degree := base.common_degree()) is not None:
        common, num_laplacians = common - num_laplacians * degree, 0
    for _ in range(num_laplacians):
        base, factors = base.laplacian(), tuple(factor.laplacian() for factor in factors)
        factors = base.factors if isinstance(base, Product) else factors
    changed = tuple((*pair, added) for pair, added in sorted(edges.items()) if added)
    return Description(
        graph, base, factors, scales, order, gauge, diagonal, changed, constant + common
    )


def _changes(graph: Graph) -> tuple[dict[int, float], dict[tuple[int, int], Weight], int]:
    """Return what is added to nodes and edges, and how often the base's degrees are taken off."""
    values, edges = defaultdict[int, float](float), defaultdict[tuple[int, int], Weight](float)
    num_laplacians = 0
    while isinstance(graph, ChangedGraph):
        if isinstance(graph, WithPotential):
            num_laplacians += graph.less_degrees
            for place, value in graph.values:
                values[place] += value
        elif isinstance(graph, WithEdges):
            for start, end, added in graph.differences:
                edges[start, end] += added
            # Only the Laplacians that were taken afterwards have seen these edges.
            for place, change in graph.degree_changes.items():
                values[place] -= num_laplacians * change
        graph = graph.base
    return values, edges, num_laplacians


def _with_edges(base: Graph, edges: Iterable[Entry]) -> Graph:
    upwards = [(u, v, w) if u < v else (v, u, w.conjugate()) for u, v, w in edges]
    return WithEdges(base, tuple(sorted(upwards, key=lambda edge: edge[:2]))) if upwards else base


def _of_a_chain(chain: Chain, added: dict[tuple[int, int], Weight]) -> Found | None:
    """Return a chain's simpler form. Changed edges have one if they differ in phase alone."""
    if not added and len(chain.cycle) == 1 and not chain.weight(0).imag:
        return Found((type(chain)(chain.num_nodes, layout=chain.layout),), (chain.weight(0).real,))
    if chain.num_wires > _MAX_GAUGED_WIRES or not (added or np.iscomplexobj(chain.cycle)):
        return None
    weights = np.resize(chain.cycle, chain.num_edges).astype(complex)
    for (start, end), change in added.items():
        if end == start + 1:
            weights[start] += change
        elif end - start == chain.num_edges - 1 and chain.closed:
            weights[end] += change.conjugate()
        else:
            return None
    return of_a_chain(chain, weights)


def _less_common_energy(lattice: Lattice) -> tuple[Lattice, float]:
    """Return the lattice without the on-site energy that its sites share, and that energy."""
    energies = [0.0] * lattice.num_sites
    for bond in lattice.bonds:
        energies[bond.start] += bond.weight.real * bond.is_energy
    if not (common := _constant(energies, len(energies))):
        return lattice, 0.0
    return lattice.with_hoppings(lattice.on_site(np.full(len(energies), -common))), common


def _of_a_lattice(lattice: Lattice) -> Found | None:
    """Return the lines and rings of a lattice in which each hopping keeps to one axis."""
    steps = [np.flatnonzero(bond.offset).tolist() for bond in lattice.bonds]
    if lattice.num_sites > 1 or any(len(axes) != 1 for axes in steps) or 1 in lattice.shape:
        return None
    factors: list[Graph] = []
    for axis, (size, periodic) in enumerate(zip(lattice.shape, lattice.periodic, strict=True)):
        own = {bond.offset[axis]: bond.weight for bond in lattice.bonds if bond.offset[axis]}
        if list(own) == [1] and size > 2 * periodic:
            factors.append((Loop if periodic else Line)(size, layout="binary", weights=[own[1]]))
        elif len(lattice.shape) == 1:
            return None
        else:
            cell = {(0, 0, (step,)): weight for step, weight in own.items()}
            factors.append(Lattice((size,), cell or {(0, 0, (0,)): 0}, periodic))
    return Found(tuple(factors), (1.0,) * len(factors))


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
