"""A user's graph or matrix as nodes, edges and a potential."""

import cmath
import numbers
import reprlib
import warnings
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import networkx as nx
import numpy as np
from scipy import sparse

from pl_nand.arguments import ROUNDING, are_close, constant, is_table, rounding
from pl_nand.networks.libraries import as_networkx

Entries: TypeAlias = dict[tuple[int, int], complex]
"""A matrix's entries, by the places of two nodes."""


class Source(NamedTuple):
    """The nodes, and the matrix's upper triangle and diagonal by the places of two nodes."""

    nodes: tuple[Hashable, ...]
    entries: Entries


def read_source(source: Any, weight: str | None = "weight") -> Source:
    """Read a library's graph, a matrix or a pandas table. `Network` describes the arguments."""
    if not isinstance(weight, str | None):
        raise TypeError(f"weight must be an attribute's name or None, got {reprlib.repr(weight)}")
    if converted := as_networkx(source):
        nodes, entries = _from_networkx(*converted, weight)
    elif weight not in ("weight", None):
        raise ValueError(f"a matrix has no named weights, got weight={weight!r}")
    else:
        nodes, entries = source if isinstance(source, Source) else _from_matrix(source)
        if weight is None:
            entries = {pair: 1 + 0j for pair, value in entries.items() if value}
    if not nodes:
        raise ValueError("the graph is empty; give it at least one node")
    slack = ROUNDING * max(map(abs, entries.values()), default=0)
    for (row, column), value in entries.items():
        if not cmath.isfinite(value) or (row == column and abs(value.imag) > slack):
            kind = "real and finite" if row == column else "finite"
            raise ValueError(
                f"the weight from {nodes[row]!r} to {nodes[column]!r} must be {kind}, got "
                f"{shown_weight(value)}; mend it, or remove that edge"
            )
    loops = {(u, v): complex(value.real) for (u, v), value in entries.items() if u == v}
    return Source(nodes, entries | loops)


def aligned(
    matrix: Any, rows: Sequence[Hashable], columns: Sequence[Hashable]
) -> tuple[tuple[Hashable, ...], Any]:
    """Return the nodes that a square matrix names in any two orders, and the matrix in one."""
    row_names, column_names = list(map(str, rows)), list(map(str, columns))
    if len(set(row_names)) < len(rows) or len(set(column_names)) < len(columns):
        raise ValueError(f"the matrix names a node twice, among {reprlib.repr(row_names)}")
    if set(row_names) == set(column_names):
        places = {name: place for place, name in enumerate(column_names)}
        matrix = matrix[:, [places[name] for name in row_names]]
    elif _only_count(row_names) and not _only_count(column_names):
        rows = columns
    elif not _only_count(column_names):
        fault = (
            f"an adjacency matrix must have the same nodes on both sides, got the rows "
            f"{reprlib.repr(row_names)} and the columns {reprlib.repr(column_names)}"
        )
        if not set(row_names).isdisjoint(column_names):
            raise ValueError(f"{fault}; give them the same names")
        warnings.warn(f"{fault}; they were matched in order, so name them alike", stacklevel=5)
    return tuple(rows), matrix


def one_way(arcs: Entries, nodes: Sequence[Hashable], share: float = ROUNDING) -> str | None:
    """Tell of an arc whose way back misses its conjugate by over a share of the largest weight."""
    slack = share * max(map(abs, arcs.values()), default=0)
    for (row, column), there in arcs.items():
        back = arcs.get((column, row), 0j)
        if row != column and abs(there - back.conjugate()) > slack:
            return (
                f"weight from {nodes[row]!r} to {nodes[column]!r} is {shown_weight(there)}, and "
                f"back it is {shown_weight(back)}"
            )
    return None


def upper_triangle(arcs: Mapping[tuple[int, int], complex]) -> Entries:
    """Return each arc as an edge. One that has a way back gets the mean of the two weights."""
    entries: Entries = {}
    for (row, column), there in arcs.items():
        pair, value = (
            ((row, column), there) if row <= column else ((column, row), there.conjugate())
        )
        first = entries.setdefault(pair, value)
        if first != value and cmath.isfinite(first):
            entries[pair] = (first + value) / 2 if cmath.isfinite(value) else value
    return entries


def shown_weight(weight: complex) -> complex | float:
    return weight if weight.imag else weight.real


def _only_count(names: Sequence[str]) -> bool:
    """Whether these are the names that pandas or R give to what has none: 0, 1, ... or V1, ..."""
    counts = [str(number) for number in range(len(names) + 1)]
    return [name.lstrip("VX") for name in names] in (counts[:-1], counts[1:])


def _from_networkx(graph: nx.Graph, undirect: str, weight: str | None) -> Source:
    _check_attribute(graph, weight)
    nodes, directed = tuple(graph), graph.is_directed()
    places = {node: place for place, node in enumerate(nodes)}
    entries: Entries = defaultdict(complex)
    for start, end, attributes in graph.edges(data=True):
        value = attributes.get(weight, 1)
        if not isinstance(value, numbers.Number):
            value = _number(f"the weight from {start!r} to {end!r}", value)
        row, column = places[start], places[end]
        if row > column and not directed:
            row, column = column, row
        entries[row, column] += complex(value)
    if directed:
        return Source(nodes, _both_ways_once(entries, nodes, undirect))
    if not all(
        are_close(value, value.real) for (u, v), value in entries.items() if u != v and value.imag
    ):
        warnings.warn(
            "an undirected graph does not say which way a complex weight points, so each was taken "
            "from the earlier node to the later; pass the Hermitian matrix itself, or a "
            "networkx.DiGraph whose edges back have the conjugate weights",
            stacklevel=4,
        )
    return Source(nodes, dict(entries))


def _number(name: str, value: Any) -> Any:
    """Return the number in an array or a tensor that has no axes."""
    number = constant(name, value).item() if getattr(value, "shape", None) == () else value
    if not isinstance(number, numbers.Number):
        raise TypeError(f"{name} must be a number, got {value!r:.40}; mend it, or pass weight=None")
    return number


def _check_attribute(graph: nx.Graph, weight: str | None) -> None:
    names = {name for *_, attributes in graph.edges(data=True) for name in attributes}
    if weight is None or weight in names or not graph.number_of_edges():
        return
    if weight != "weight":
        found = sorted(map(str, names))
        raise ValueError(f"no edge has the attribute {weight!r}; they have {reprlib.repr(found)}")
    if alike := [name for name in names if str(name).lower() in ("weight", "weights")]:
        warnings.warn(
            f"no edge has the attribute 'weight', so each counts as 1; pass weight={alike[0]!r} to "
            "use that one, or weight=None",
            stacklevel=5,
        )


def _both_ways_once(arcs: Entries, nodes: Sequence[Hashable], undirect: str) -> Entries:
    """Return the upper triangle of a directed graph, which must be Hermitian."""
    if fault := one_way(arcs, nodes):
        # A library keeps one weight of two, and forgets which way a complex one points.
        is_safe = all(not w.imag and are_close(arcs.get(p[::-1], w), w) for p, w in arcs.items())
        cure = undirect if is_safe else "one whose edges back have the conjugates"
        raise ValueError(
            "a quantum walk needs an undirected or Hermitian graph, got a directed one; pass "
            f"{cure}. The {fault}"
        )
    return upper_triangle(arcs)


def _from_matrix(source: Any) -> Source:
    nodes, array = square_matrix("an adjacency matrix", source)
    return Source(nodes, _hermitian_entries(array, nodes))


def square_matrix(name: str, source: Any) -> tuple[tuple[Hashable, ...], Any]:
    """Return the nodes of a user's matrix or table, and its numbers as a dense or sparse array."""
    constant(name, source)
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
            "graph must be one of pl_nand's or networkx's graphs, one of igraph or rustworkx, or a "
            f"constant square matrix, got {reprlib.repr(source)}{hint}"
        )
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        edges = "from_pandas_edgelist(table)" if is_table(source) else "Graph(edges)"
        raise ValueError(
            f"{name} must be square, got shape {array.shape}; "
            f"for a list of edges, pass networkx.{edges}"
        )
    nodes: tuple[Hashable, ...] = tuple(range(array.shape[0]))
    if is_table(source):
        nodes, array = aligned(array, source.index.tolist(), source.columns.tolist())
    return nodes, array


def _hermitian_entries(array: Any, nodes: Sequence[Hashable]) -> Entries:
    if not nodes:
        return {}
    matrix = sparse.csr_array(array.astype(complex))
    if np.isfinite(matrix.data).all():
        excess = abs(matrix - matrix.conj().T).tocoo()
        if excess.nnz and excess.data.max() > rounding(array) * abs(matrix).max():
            row, column = (int(axis[excess.data.argmax()]) for axis in excess.coords)
            there, back = (np.real_if_close(matrix[k]) for k in ((row, column), (column, row)))
            start, end = nodes[row], nodes[column]
            raise ValueError(
                f"the matrix must be Hermitian, but has {there} at [{start!r}, {end!r}] and {back} "
                f"at [{end!r}, {start!r}]; pass (A + A.conj().T) / 2"
            )
    with np.errstate(invalid="ignore"):
        upper = sparse.triu((matrix + matrix.conj().T) * 0.5, format="csr").sorted_indices().tocoo()
    places = zip(*(axis.tolist() for axis in upper.coords), strict=True)
    return dict(zip(places, upper.data.tolist(), strict=True))
