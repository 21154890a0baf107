"""The graphs of igraph and rustworkx as networkx's, without importing either."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import networkx as nx


def as_networkx(source: Any) -> tuple[nx.Graph, str] | None:
    """Return a library's graph, and that library's call that drops directions. Else None."""
    if isinstance(source, nx.Graph):
        return source, "graph.to_undirected()"
    packages = {kind.__module__.partition(".")[0] for kind in type(source).__mro__}
    if "igraph" in packages and hasattr(source, "vcount"):
        return _from_igraph(source), 'graph.as_undirected(combine_edges="first")'
    if "rustworkx" in packages and hasattr(source, "weighted_edge_list"):
        return _from_rustworkx(source), "graph.to_undirected(multigraph=False)"
    return None


def names_or_numbers(names: Sequence[Any], numbers: Iterable[Hashable]) -> list[Hashable]:
    """Return the nodes' names if all have one and those tell them apart, and else their numbers."""
    with suppress(TypeError):
        if len(set(names) - {None}) == len(names):
            return list(names)
    return list(numbers)


def _from_igraph(graph: Any) -> nx.Graph:
    names = [vertex.attributes().get("name") for vertex in graph.vs]
    edges = [(*edge.tuple, edge.attributes()) for edge in graph.es]
    return _multigraph(range(graph.vcount()), names, edges, graph.is_directed())


def _from_rustworkx(graph: Any) -> nx.Graph:
    edges = [
        (start, end, payload if isinstance(payload, Mapping) else {"weight": payload})
        for start, end, payload in graph.weighted_edge_list()
    ]
    return _multigraph(graph.node_indices(), graph.nodes(), edges, hasattr(graph, "in_degree"))


def _multigraph(
    numbers: Sequence[int],
    names: Sequence[Any],
    edges: Iterable[tuple[int, int, Mapping[Any, Any]]],
    is_directed: bool,
) -> nx.Graph:
    """Both libraries give None for a value that was never set."""
    nodes = dict(zip(numbers, names_or_numbers(names, numbers), strict=True))
    graph = nx.MultiDiGraph() if is_directed else nx.MultiGraph()
    graph.add_nodes_from(nodes.values())
    graph.add_edges_from(
        (
            nodes[start],
            nodes[end],
            {key: value for key, value in given.items() if value is not None},
        )
        for start, end, given in edges
    )
    return graph
