"""The error on a graph too large for a dense matrix, by truncation and by Lanczos' method."""

import gc
import math
from collections.abc import Callable
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp
from scipy.sparse.csgraph import shortest_path

from pl_nand import effort, limits
from pl_nand.ansatz.ansatz import ProductFormula
from pl_nand.ansatz.exact import light_cone, row_norm, series
from pl_nand.ansatz.model import largest_norm, spectral_error
from pl_nand.arguments import Array
from pl_nand.errors.error import ALLOWANCE, ROUNDING, Error
from pl_nand.limits import TooLarge


def long_line_error(formula: ProductFormula, angles: Array, time: float, *, is_wide: bool) -> Error:
    """Return a bound from a shorter line with the same ends, or an estimate if that is loose.

    The bound is the IMS localisation formula. Cover the line with overlapping cosine windows whose
    squares add up to 1. Under each window, ``M = D†D`` is what it is on the short line. What is
    left of ``M`` is small, because the windows hardly change over the distances that it spans.
    A wide window is half as long again, which halves that rest.
    """
    graph = formula.graph
    cone = light_cone(graph.norm_bound() * time)
    length = 2 * cone + 2 * formula.period + limits.LINE_WINDOW
    if is_wide:
        length = max(length, min(length + limits.LINE_WINDOW // 2, limits.MAX_TRUNCATED_LINE))
    short = formula.truncated(time, length)
    if short.graph != graph and length > limits.MAX_TRUNCATED_LINE:
        raise TooLarge(
            graph,
            f"needs a line of {length} nodes to hold the walk at time {time:g}, and the limit is "
            f"{limits.MAX_TRUNCATED_LINE}",
        )
    (model,) = short.models(time)
    (unitary,) = model.unitary(angles)
    difference = unitary - model.target[0]
    found = largest_norm(difference)
    if short.graph == graph:
        return Error(found)

    distances = np.minimum(shortest_path(abs(short.graph.adjacency()), unweighted=True), length)
    reach = max(cone, distances[np.abs(unitary) > ROUNDING].max())
    if (window := length - 2 * reach - 2 * formula.period) > 2 * reach:
        whole = graph.count_nodes() - short.graph.count_nodes() + length
        width = 2 * whole / math.ceil(2 * whole / window)
        weights = 1 - np.cos(np.pi * np.minimum(distances / width, 0.5))
        rest = (np.abs(difference.conj().T @ difference) * weights).sum(axis=0).max()
        if (bound := math.sqrt(found**2 + rest)) <= ALLOWANCE * found + ROUNDING:
            return Error(min(2.0, bound), "bound")
    half = formula.shortened(length // 2).models(time)
    return _extrapolated(found, spectral_error(half, angles))


def sparse_graph_error(formula: ProductFormula, angles: Array, time: float) -> Error:
    """Return an estimate from the graph itself, or from its truncations if it has any."""
    truncations = formula.truncations(time)
    size = truncations[0].graph.count_nodes()
    if size > limits.MAX_SPARSE_NODES:
        raise TooLarge(formula.graph, f"has over 2**20 nodes in a light cone at time {time:g}")
    if formula.repeats > 1 and size * formula.repeats > limits.MAX_REPEATED_NODES:
        raise TooLarge(formula.graph, f"is too large to follow through {formula.repeats} repeats")
    found = [
        spectral_error(models, angles)
        if (models := own.exact_models(time))
        else sparse_error(own, angles, time)
        for own in truncations
    ]
    return _extrapolated(found[0], found[-1])


def _extrapolated(found: float, at_half_the_size: float) -> Error:
    """Truncation misses about ``1 / size**2``, a third of the change that is added here."""
    return Error.estimated(found + abs(found - at_half_the_size))


Map: TypeAlias = Callable[[Array], Array]

_STEPS = 24
_STEEP = 8
"""How many times the edges' norm a potential's must be for the interaction picture to pay."""


def lanczos_norm(forwards: Map, backwards: Map, size: int, num_steps: int) -> float:
    """Return the spectral norm of a map on columns, given the map and its adjoint."""
    basis, images = np.zeros((size, 0), dtype=complex), []
    ahead: Array = np.random.default_rng(0).normal(size=(size, 1)) + 0j
    for _ in range(min(size, num_steps)):
        before = np.linalg.norm(ahead)
        for _ in range(2):
            ahead = ahead - basis @ (basis.conj().T @ ahead)
        if np.linalg.norm(ahead) <= 1e-12 * before:
            break
        basis = np.hstack([basis, ahead / np.linalg.norm(ahead)])
        images.append(forwards(basis[:, -1:]))
        ahead = backwards(images[-1])
    return float(np.linalg.norm(np.hstack(images), 2))


def sparse_error(formula: ProductFormula, angles: Array, time: float) -> float:
    """Return how far a product formula is from the walk, from its parts' sparse matrices."""
    size, norm = formula.graph.count_nodes(), formula.graph.norm_bound()
    # A steep potential makes the norm large, but the interaction picture does not feel that.
    products = formula.repeats * len(formula.steps) + min(2 * light_cone(norm * time), 200)
    effort.spend(2 * _STEPS * products * (1000 + size))
    # The last check mostly asks again for what the search has just found.
    return _sparse_error(formula, tuple(angles.tolist()), time)


@lru_cache(maxsize=8)
def _sparse_error(formula: ProductFormula, angles: tuple[float, ...], time: float) -> float:
    graph = formula.graph
    walks = {
        part: _walk_by(part.matrix(formula.kind)) for part in {step.part for step in formula.steps}
    }
    factors = [(walks[part], share * angles[k]) for part, k, share in formula.steps]
    exact = _walk_by(graph.adjacency())

    def difference(columns: Array, direction: int) -> Array:
        walked = columns
        for walk, angle in factors[::direction] * formula.repeats:
            walked = walk(direction * angle, walked)
        return np.asarray(walked - exact(direction * time, columns))

    size = graph.count_nodes()
    return lanczos_norm(lambda c: difference(c, 1), lambda c: difference(c, -1), size, _STEPS)


def _walk_by(matrix: sparse.csr_array) -> Callable[[float, Array], Array]:
    """Return the quickest way that we have to apply a matrix's exponential."""
    potential = matrix.diagonal().real[:, None]
    edges = sparse.csr_array(matrix - sparse.diags_array(potential[:, 0]))
    sizes, norm = abs(edges).sum(axis=1)[:, None], row_norm(matrix)

    distinct, places = np.unique(sizes, return_inverse=True)

    def by_phases(time: float, columns: Array) -> Array:
        return np.asarray(np.exp(1j * time * potential) * columns)

    def by_pairs(time: float, columns: Array) -> Array:
        stay, across = np.cos(time * distinct), 1j * time * np.sinc(time * distinct / np.pi)
        return np.asarray(stay[places] * columns + across[places] * (edges @ columns))

    def by_interaction(time: float, columns: Array) -> Array:
        def slope(now: float, state: Array) -> Array:
            phases = np.exp(1j * now * potential[:, 0])
            return np.asarray(1j * phases.conj() * (edges @ (phases * state)))

        accuracy = {"rtol": 1e-11, "atol": 1e-11 * np.abs(columns).max() + 1e-300}
        found = solve_ivp(slope, (0, time), columns[:, 0], "DOP853", [time], **accuracy)
        gc.collect(1)  # SciPy's solver is a cycle of references, and holds 16 states
        return by_phases(time, found.y) if time else columns

    if not edges.count_nonzero():
        return by_phases
    if not potential.any() and np.diff(edges.indptr).max() == 1:
        return by_pairs
    if norm > _STEEP * (
        sizes.max() + np.abs(potential[edges.nonzero()[0]] - potential[edges.nonzero()[1]]).max()
    ):
        return by_interaction
    return lambda time, columns: series(matrix, norm, time, columns)
