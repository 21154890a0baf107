"""Figures of walks and refinements. Each function takes and returns matplotlib axes."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pl_nand.arguments import Array, real_array
from pl_nand.refinement.result import Refinement
from pl_nand.walks.graph import Graph, checked_graph

try:
    from matplotlib import pyplot as plt
    from matplotlib.collections import LineCollection
    from matplotlib.ticker import MaxNLocator
except ImportError as error:
    raise ImportError("pl_nand.plot needs matplotlib: pip install matplotlib") from error

__all__ = ["history", "spacetime", "walker"]

_COLOURS = "YlOrRd"


def walker(graph: Graph, probabilities: ArrayLike | None = None, ax: Any = None) -> Any:
    """Draw a graph, with the walker's probability as the size and colour of each node.

    Args:
        graph: A `Tree`, `Line`, `Loop` or `NandGraph`. A runway is drawn straight, above its tree.
        probabilities: One per basis state, as ``qp.probs`` gives them, or one per node.
        ax: The axes to draw on. The default is a new figure.
    """
    points = checked_graph(graph).positions()
    values = np.zeros(len(points)) if probabilities is None else _per_node(graph, probabilities, 1)
    ax = ax or plt.subplots()[1]
    edges = _edges(graph)
    ax.add_collection(LineCollection(list(points[edges]), colors="0.75", linewidths=0.8, zorder=1))
    order, peak = np.argsort(values), values.max() or 1.0
    sizes = min(16, 1500 / len(points)) * (1 + 7 * values[order] / peak)
    style = {"cmap": _COLOURS, "vmin": 0, "vmax": peak, "edgecolors": "0.45", "linewidths": 0.4}
    nodes = ax.scatter(*points[order].T, s=sizes, c=values[order], **style)
    if probabilities is not None:
        ax.figure.colorbar(nodes, ax=ax, label="probability", shrink=0.8)
    ax.margins(0.06)
    ax.set_axis_off()
    return ax


def spacetime(graph: Graph, times: ArrayLike, probabilities: ArrayLike, ax: Any = None) -> Any:
    """Draw position against time: the level on a tree, else the node of the line or runway.

    Args:
        graph: A `Tree`, `Line`, `Loop` or `NandGraph`.
        times: The times, in order.
        probabilities: One row per time, each as for `walker`.
        ax: The axes to draw on. The default is a new figure.
    """
    instants, values = real_array("times", times), _per_node(checked_graph(graph), probabilities, 2)
    if instants.shape != values.shape[:1]:
        raise ValueError(f"times must have shape {values.shape[:1]}, got shape {instants.shape}")
    label, places, downward = graph.profile()
    positions, rows = np.unique(places, return_inverse=True)
    totals = np.array([np.bincount(rows, instant[: len(rows)]) for instant in values])
    ax = ax or plt.subplots()[1]
    mesh = ax.pcolormesh(instants, positions, totals.T, cmap=_COLOURS, vmin=0)
    ax.figure.colorbar(mesh, ax=ax, label="probability")
    ax.set(xlabel="time", ylabel=label)
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    ax.yaxis.set_inverted(downward)
    return ax


def history(result: Refinement, ax: Any = None) -> Any:
    """Draw a refinement's error, and the cost that its device measured, step by step.

    Args:
        result: What `refine` returned.
        ax: The axes to draw on. The default is a new figure.
    """
    if not isinstance(result, Refinement):
        raise TypeError(f"result must be what refine returned, got {result!r:.60}")
    ax = ax or plt.subplots()[1]
    ax.plot(result.history, "o-", label="error, computed")
    if result.costs:
        ax.plot(result.costs, "s--", label="cost, measured")
    if max(result.history + result.costs) > 0:
        ax.set_yscale("log", nonpositive="mask")
    ax.set(xlabel="step")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.legend()
    return ax


def _per_node(graph: Graph, probabilities: ArrayLike, ndim: int) -> Array:
    values, states = real_array("probabilities", probabilities), graph.basis_states
    if values.ndim != ndim or values.shape[-1] not in (2**graph.num_wires, len(states)):
        raise ValueError(
            f"probabilities must have {ndim} axes, the last with {2**graph.num_wires} basis states "
            f"or {len(states)} nodes, got shape {values.shape}"
        )
    return values[..., states] if values.shape[-1] == 2**graph.num_wires else values


def _edges(graph: Graph) -> Array:
    edges = np.column_stack(graph.adjacency().nonzero())
    return edges[edges[:, 0] < edges[:, 1]]
