"""Figures of walks and refinements. Each function takes and returns matplotlib axes."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from pl_nand.arguments import Array, by_label, is_table, positive, real_array
from pl_nand.formulas.boolean.assignment import true_variables, values_by_name
from pl_nand.formulas.boolean.formula import Formula, checked_formula
from pl_nand.formulas.boolean.normal_form import node_values
from pl_nand.formulas.boolean.syntax import Node
from pl_nand.formulas.oracles.bits import BitsLike
from pl_nand.graphs.graph import Graph
from pl_nand.networks.network import as_graph
from pl_nand.outcomes import NodeDistribution
from pl_nand.refinement.result import Refinement

try:
    from matplotlib import pyplot as plt
    from matplotlib.collections import LineCollection
    from matplotlib.ticker import MaxNLocator
except ImportError as error:
    raise ImportError("pl_nand.plot needs matplotlib: pip install matplotlib") from error

__all__ = ["formula", "history", "spacetime", "walker"]

Chances: TypeAlias = ArrayLike | NodeDistribution | Mapping[Any, Any]

_COLOURS = "YlOrRd"
_CAPTION = {"ha": "center", "va": "center", "size": 8, "color": "0.25", "parse_math": False}
_USABLE_SHARE = 0.7
"""The share of the axes that margins and a colour bar leave for the nodes."""

_TRUTH_COLOURS = ("#c6dbef", "#fdae6b")
_MAX_DRAWN_GATES, _MAX_LABELLED_LEAVES = 2**13, 40


def walker(
    graph: Graph,
    probabilities: Chances | None = None,
    ax: Any = None,
    *,
    vmax: float | None = None,
) -> Any:
    """Draw a graph, with the walker's probability as the size and colour of each node.

    Args:
        graph: Any graph. A runway is drawn straight, above its tree.
        probabilities: What `on_nodes` returns, a dict by node, or one per basis state, as
            ``qp.probs`` gives them. An array of any other length has one per node. A pandas Series
            whose labels are nodes counts as a dict.
        ax: The axes to draw on. The default is a new figure.
        vmax: The probability at the top of the colour scale, for panels that are to be compared.
    """
    graph = as_graph(graph)
    points = graph.positions()
    values = np.zeros(len(points)) if probabilities is None else _per_node(graph, probabilities, 1)
    ax = ax or plt.subplots()[1]
    edges = _edges(graph)
    ax.add_collection(LineCollection(list(points[edges]), colors="0.75", linewidths=0.8, zorder=1))
    order, peak = np.argsort(values), _peak(values, vmax)
    ax.update_datalim(points)
    ax.margins(0.08)
    sizes = _room(points, ax)[order] ** 2 * (0.3 + 0.7 * np.minimum(values[order] / peak, 1))
    style = {"cmap": _COLOURS, "vmin": 0, "vmax": peak, "edgecolors": "0.45", "linewidths": 0.4}
    nodes = ax.scatter(*points[order].T, s=sizes, c=values[order], **style)
    if probabilities is not None:
        ax.figure.colorbar(nodes, ax=ax, label="probability", shrink=0.8)
    for text, place, offset in graph.captions():
        ax.annotate(text, points[place], offset, textcoords="offset points", **_CAPTION)
    ax.set_axis_off()
    return ax


def spacetime(
    graph: Graph,
    times: ArrayLike,
    probabilities: Chances,
    ax: Any = None,
    *,
    vmax: float | None = None,
) -> Any:
    """Draw position against time: the level on a tree, and otherwise the node.

    Args:
        graph: Any graph.
        times: The times, in order.
        probabilities: One row per time, each as for `walker`.
        ax: The axes to draw on. The default is a new figure.
        vmax: The probability at the top of the colour scale, for panels that are to be compared.
    """
    graph = as_graph(graph)
    instants, values = real_array("times", times), _per_node(graph, probabilities, 2)
    if instants.shape != values.shape[:1]:
        raise ValueError(f"times must have shape {values.shape[:1]}, got shape {instants.shape}")
    label, places, downward = graph.profile()
    positions, rows = np.unique(places, return_inverse=True)
    totals = np.array([np.bincount(rows, instant[: len(rows)]) for instant in values])
    ax = ax or plt.subplots()[1]
    mesh = ax.pcolormesh(
        instants, positions, totals.T, cmap=_COLOURS, vmin=0, vmax=_peak(totals, vmax)
    )
    ax.figure.colorbar(mesh, ax=ax, label="probability")
    ax.set(xlabel="time", ylabel=label)
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    ax.yaxis.set_inverted(downward)
    return ax


def formula(formula: Formula, bits: BitsLike = None, ax: Any = None) -> Any:
    """Draw a formula's gates as they were written, with the value on each.

    The values are computed classically. Beyond 40 inputs, only their colours are shown.

    Args:
        formula: The `Formula`.
        bits: The variables' values, as for `evaluate`. Without them only the gates are drawn.
        ax: The axes to draw on. The default is a new figure.
    """
    nodes = checked_formula(formula).nodes
    if len(nodes) > _MAX_DRAWN_GATES:
        raise ValueError(
            f"{formula!r} has {len(nodes)} gates and inputs, and at most 2**13 can be drawn"
        )
    labels, colours = [node.name or node.gate.upper() for node in nodes], ["white"] * len(nodes)
    if bits is not None:
        values = list(
            map(int, node_values(nodes, values_by_name(formula, true_variables(formula, bits))))
        )
        labels = [f"{label}\n{value}" for label, value in zip(labels, values, strict=True)]
        colours = [_TRUTH_COLOURS[value] for value in values]

    points = _gate_positions(nodes)
    width = int(points[:, 0].max()) + 1
    ax = ax or plt.subplots(figsize=(min(max(5, 0.5 * width), 16), 4.5), layout="constrained")[1]
    wires = [points[[place, k]] for place, node in enumerate(nodes) for k in node.inputs]
    ax.add_collection(LineCollection(wires, colors="0.6", linewidths=0.8, zorder=1))
    ax.scatter(*points.T, s=min(30, 2000 / width), c=colours, edgecolors="0.45", linewidths=0.4)
    if width <= _MAX_LABELLED_LEAVES:
        for point, label, colour in zip(points, labels, colours, strict=True):
            box = {"boxstyle": "round", "facecolor": colour, "edgecolor": "0.45"}
            ax.text(*point, label, ha="center", va="center", size=8, bbox=box, parse_math=False)
    ax.margins(0.06, 0.1)
    ax.set_axis_off()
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


def _peak(values: Array, vmax: float | None) -> float:
    return float(values.max() or 1.0) if vmax is None else positive("vmax", vmax)


def _room(points: Array, ax: Any) -> Array:
    """Return for each node the widest marker, in points, that stays clear of its neighbours."""
    size = ax.get_position().size * ax.figure.get_size_inches() * 72 * _USABLE_SHARE
    drawn = points / np.maximum(np.ptp(points, axis=0), 1e-12) * size
    return np.asarray(np.clip(KDTree(drawn).query(drawn, 2)[0][:, 1], 2.5, 14))


def _columns_by_label(graph: Graph, table: Any) -> Any:
    """Return a DataFrame's columns by node, if a row of it would be read by its labels."""
    if len(table) and isinstance(by_label("probabilities", table.iloc[0], graph.has_node), Mapping):
        return {node: column.to_numpy() for node, column in table.items()}
    return table


def _per_node(graph: Graph, probabilities: Chances, ndim: int) -> Array:
    if isinstance(probabilities, NodeDistribution):
        by_node = np.moveaxis(real_array("probabilities", probabilities.probabilities), -1, 0)
        probabilities = dict(zip(probabilities.graph.nodes, by_node, strict=True))
    if is_table(probabilities):
        probabilities = _columns_by_label(graph, probabilities)
    probabilities = by_label("probabilities", probabilities, graph.has_node)
    if isinstance(probabilities, Mapping):
        given = real_array("probabilities", list(probabilities.values())).T
        per_state = np.zeros((*given.shape[:-1], 2**graph.num_wires))
        per_state[..., graph.basis_states[list(map(graph.index, probabilities))]] = given
        probabilities = per_state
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


def _gate_positions(nodes: Sequence[Node]) -> Array:
    """Place the inputs side by side, and each gate above the middle of its own."""
    points, num_inputs = np.zeros((len(nodes), 2)), 0
    for place, node in enumerate(nodes):
        below = points[list(node.inputs)]
        points[place] = (
            (below[:, 0].mean(), below[:, 1].max() + 1) if node.inputs else (num_inputs, 0)
        )
        num_inputs += not node.inputs
    return points
