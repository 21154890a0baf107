"""The exact walk of a few states, by Chebyshev's series, and how far it can get."""

from contextlib import suppress
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.special import jv

from pl_nand import limits
from pl_nand.arguments import Array
from pl_nand.graphs.graph import Graph

MAX_WALKED_WIRES = 22
_LONGEST_SERIES = 100
"""Beyond this ``norm * time``, diagonalising a matrix is quicker than the series."""

_MAX_ENTRIES, _MAX_PRODUCTS = 2**24, 2**30


@lru_cache(maxsize=256)
def light_cone(span: float, tolerance: float = 1e-15, hop: int = 1) -> int:
    """Return the distance beyond which a walker has an amplitude below ``tolerance``.

    The walk is a series of Chebyshev polynomials in the matrix, with Bessel functions of
    ``span = norm * time`` as coefficients. Each degree leads one edge further, and no edge is
    longer than ``hop``.
    """
    first = int(abs(span))
    return hop * (first + int(np.count_nonzero(series_tails(span, first) > tolerance)))


def series_tails(span: float, first: int) -> Array:
    """Return bounds on what that series has from the order ``first`` on, from the next, and so on.

    The coefficients fall off beyond the order ``span``, within a multiple of its cube root.
    """
    span = abs(span)
    orders = np.arange(first, max(first, int(span)) + int(15 * np.cbrt(span)) + 20)
    return np.asarray(2 * np.cumsum(np.abs(jv(orders, span))[::-1])[::-1])


def walked(graph: Graph, time: float, columns: Array) -> Array:
    """Return ``exp(i * time * A)`` times columns that have a row for each node."""
    matrix, norm = _matrix(graph)
    is_long = len(columns) <= limits.MAX_DENSE_NODES and norm * abs(time) > _LONGEST_SERIES
    if len(columns) <= limits.SMALL_NODES or is_long:
        energies, modes = spectrum(graph)
        phases = np.exp(1j * time * energies)[:, None]
        return np.asarray(modes @ (phases * (modes.conj().T @ columns)))

    return series(matrix, norm, time, columns)


def series(matrix: sparse.csr_array, norm: float, time: float, columns: Array) -> Array:
    """Return a sparse matrix's exponential times columns, given a bound on its norm."""
    # Chebyshev's series stays real on a real graph, and is several times quicker than SciPy's.
    span = norm * time
    orders = np.arange(light_cone(span, 1e-17))
    weights = 2 * np.array([1, 1j, -1, -1j])[orders % 4] * jv(orders, span)
    columns = columns if columns.imag.any() else columns.real
    earlier, term = matrix @ columns / norm, columns
    total = -jv(0, span) * columns.astype(complex)
    for weight in weights:
        total += weight * term
        earlier, term = term, 2 / norm * (matrix @ term) - earlier
    return np.asarray(total)


def can_walk(graph: Graph, time: float, num_columns: int) -> bool:
    """Whether `walked` takes no more than seconds."""
    if graph.count_nodes() <= limits.MAX_DENSE_NODES:
        return True
    if graph.num_wires > MAX_WALKED_WIRES:
        return False
    entries = graph.count_nodes() * max(graph.degree_bound(), num_columns)
    if entries > _MAX_ENTRIES and graph.count_nodes() <= 2**16:
        # A hub, or a large weight, makes that a poor bound.
        with suppress(limits.TooLarge):
            entries = max(graph.adjacency().nnz, graph.count_nodes() * num_columns)
    products = entries * num_columns * graph.norm_bound() * abs(time)
    return entries <= _MAX_ENTRIES and products <= _MAX_PRODUCTS


def on_wires(graph: Graph, columns: Array) -> Array:
    """Return columns that have a row for each node as columns with one for each basis state."""
    placed = np.zeros((2**graph.num_wires, columns.shape[1]), dtype=complex)
    placed[graph.basis_states] = columns
    return placed


@lru_cache(maxsize=1)
def spectrum(graph: Graph) -> tuple[Array, Array]:
    """Return the eigenvalues and the eigenvectors of the graph's matrix."""
    return np.linalg.eigh(graph.adjacency().toarray())


@lru_cache(maxsize=1)
def _matrix(graph: Graph) -> tuple[sparse.csr_array, float]:
    """Return the graph's matrix, and a bound on its norm that is above 0."""
    matrix = graph.adjacency()
    return matrix, row_norm(matrix)


def row_norm(matrix: sparse.csr_array) -> float:
    return float(abs(matrix).sum(axis=0).max()) or 1.0
