"""A user's graph or matrix as nodes, edges and a potential."""

import numbers
import reprlib
from collections import defaultdict
from collections.abc import Hashable
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from scipy import sparse

_ROUNDING = 1e-12
"""The share of the largest entry by which a matrix may miss being Hermitian."""


class Source(NamedTuple):
    """The nodes, and the matrix's upper triangle and diagonal by the places of two nodes."""

    nodes: tuple[Hashable, ...]
    entries: dict[tuple[int, int], complex]


def read_source(source: Any) -> Source:
    nodes, entries = (
        _from_networkx(source) if isinstance(source, nx.Graph) else _from_matrix(source)
    )
    if not nodes:
        raise ValueError("the graph is empty; give it at least one node")
    for (row, column), weight in entries.items():
        if not np.isfinite(weight) or (row == column and weight.imag):
            kind = "real and finite" if row == column else "finite"
            raise ValueError(
                f"the weight from {nodes[row]!r} to {nodes[column]!r} must be {kind}, got "
                f"{weight if weight.imag else weight.real}; mend it, or remove that edge"
            )
    return Source(nodes, entries)


def _from_networkx(graph: nx.Graph) -> Source:
    if graph.is_directed():
        raise ValueError(
            "a quantum walk needs an undirected graph, got a directed one; "
            "pass graph.to_undirected(), or a Hermitian matrix"
        )
    places = {node: place for place, node in enumerate(graph)}
    entries: dict[tuple[int, int], complex] = defaultdict(complex)
    for start, end, weight in graph.edges(data="weight", default=1):
        if not isinstance(weight, numbers.Number | np.bool_):
            raise TypeError(
                f"the weight from {start!r} to {end!r} must be a number, got {weight!r:.40}"
            )
        row, column = sorted((places[start], places[end]))
        entries[row, column] += complex(weight)  # type: ignore[arg-type]
    return Source(tuple(places), dict(entries))


def _from_matrix(source: Any) -> Source:
    try:
        array = source if sparse.issparse(source) else np.asarray(source)
    except (RuntimeError, TypeError, ValueError):
        array = np.array(None)
    if array.dtype.kind not in "biufc" or not array.ndim:
        cures: dict[type, str] = {
            str: "; use Network.load for a file",
            list: "; pass edges as networkx.Graph(edges)",
        }
        hint = cures.get(type(source), "")
        raise TypeError(
            "graph must be one of pl_nand's or networkx's graphs, or a constant square matrix, "
            f"got {reprlib.repr(source)}{hint}"
        )
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise ValueError(
            f"an adjacency matrix must be square, got shape {array.shape}; "
            "for a list of edges, pass networkx.Graph(edges)"
        )
    if not array.shape[0]:
        return Source((), {})
    matrix = sparse.csr_array(array.astype(complex))
    if np.isfinite(matrix.data).all():
        excess = abs(matrix - matrix.conj().T).tocoo()
        if excess.nnz and excess.data.max() > _ROUNDING * abs(matrix).max():
            row, column = (int(axis[excess.data.argmax()]) for axis in excess.coords)
            there, back = (np.real_if_close(matrix[k]) for k in ((row, column), (column, row)))
            raise ValueError(
                f"the matrix must be Hermitian, but has {there} at [{row}, {column}] and {back} at "
                f"[{column}, {row}]; pass (A + A.conj().T) / 2"
            )
    with np.errstate(invalid="ignore"):
        upper = sparse.triu((matrix + matrix.conj().T) * 0.5, format="csr").sorted_indices().tocoo()
    places = zip(*(axis.tolist() for axis in upper.coords), strict=True)
    return Source(tuple(range(array.shape[0])), dict(zip(places, upper.data.tolist(), strict=True)))
