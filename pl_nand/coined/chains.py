"""A user's Markov chain, as a graph with a probability for each arc."""

import os
from collections.abc import Hashable
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse

from pl_nand.graphs.graph import Graph
from pl_nand.networks.libraries import as_networkx
from pl_nand.networks.network import Network
from pl_nand.networks.readers.formats import read_graph
from pl_nand.networks.sources import Source, shown_weight, square_matrix

_ROUNDING = 1e-6


def read_chain(transitions: Any) -> tuple[Graph, tuple[float, ...]]:
    """Return the graph of all possible moves and their reverses, and each arc's probability."""
    if isinstance(transitions, str | os.PathLike):
        transitions = as_digraph(read_graph(transitions, keeps_arcs=True)[0])
    if isinstance(transitions, Graph):
        nodes, matrix, is_graph = tuple(transitions.nodes), transitions.adjacency(), True
    elif converted := as_networkx(transitions):
        nodes, is_graph = tuple(converted[0]), True
        matrix = nx.to_scipy_sparse_array(converted[0]) if nodes else sparse.csr_array((0, 0))
    else:
        (nodes, matrix), is_graph = square_matrix("transitions", transitions), False
    if not nodes:
        raise ValueError("the chain is empty; give it at least one node")
    matrix = sparse.csr_array(matrix.astype(complex))
    _check_entries(sparse.coo_array(matrix), nodes)
    matrix, sums = matrix.real, matrix.real.sum(axis=1)
    if not is_graph:
        _check_rows(matrix, nodes)
    # A node without a way out keeps its walker.
    matrix = sparse.diags_array(1 / np.where(sums, sums, 1)) @ matrix + sparse.diags_array(
        1.0 * (sums == 0)
    )
    support = sparse.csr_array((matrix + matrix.T > 0) * 1.0).sorted_indices()
    rows, columns = support.tocoo().coords
    pairs = {(u, v): 1 + 0j for u, v in zip(rows.tolist(), columns.tolist(), strict=True) if u <= v}
    return Network(Source(nodes, pairs)), tuple(sparse.csr_array(matrix)[rows, columns].tolist())


def as_digraph(source: Source) -> nx.DiGraph:
    """Return the arcs of a file that was read with ``keeps_arcs``."""
    nodes, graph = source.nodes, nx.empty_graph(source.nodes, nx.DiGraph)
    graph.add_weighted_edges_from((nodes[u], nodes[v], w) for (u, v), w in source.entries.items())
    return graph


def _check_entries(matrix: sparse.coo_array, nodes: tuple[Hashable, ...]) -> None:
    values = matrix.data
    for place in np.flatnonzero(~np.isfinite(values) | (values.real < 0) | (values.imag != 0))[:1]:
        start, end = (nodes[axis[place]] for axis in matrix.coords)
        raise ValueError(
            f"a stochastic matrix has no entry that is negative or not real, but that from "
            f"{start!r} to {end!r} is {shown_weight(values[place])}"
        )


def _check_rows(matrix: sparse.csr_array, nodes: tuple[Hashable, ...]) -> None:
    sums = matrix.sum(axis=1)
    for place in np.flatnonzero(np.abs(sums - 1) > _ROUNDING)[:1]:
        cure = (
            "divide each row by its sum" if sums[place] else "put a 1 on its diagonal to stay there"
        )
        if np.abs(matrix.sum(axis=0) - 1).max() <= _ROUNDING:
            cure = "its columns do, so pass its transpose"
        raise ValueError(
            f"transitions must be stochastic, with rows that sum to 1, but that of "
            f"{nodes[place]!r} sums to {sums[place]:g}; {cure}"
        )
