"""The error on a graph that is too large for a dense matrix, from a truncated copy of it."""

import math

import numpy as np
from scipy.sparse.csgraph import shortest_path

from pl_nand import limits
from pl_nand.ansatz.ansatz import ProductFormula
from pl_nand.ansatz.exact import light_cone
from pl_nand.ansatz.model import largest_norm, spectral_error
from pl_nand.arguments import Array
from pl_nand.errors.error import ALLOWANCE, ROUNDING, Error
from pl_nand.errors.lanczos import sparse_error
from pl_nand.limits import TooLarge


def long_line_error(formula: ProductFormula, angles: Array, time: float) -> Error:
    """Return a bound from a shorter line with the same ends, or an estimate if that is loose.

    The bound is the IMS localisation formula. Cover the line with overlapping cosine windows whose
    squares add up to 1. Under each window, ``M = D†D`` is what it is on the short line. What is
    left of ``M`` is small, because the windows hardly change over the distances that it spans.
    """
    graph = formula.graph
    cone = light_cone(graph.norm_bound() * time)
    length = 2 * cone + 2 * formula.period + limits.LINE_WINDOW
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
