"""The cheapest template for a graph, a time and an error."""

import math
from collections.abc import Sequence
from functools import lru_cache

import pennylane as qp

from pl_nand.angles.tensors import real_scalar
from pl_nand.angles.tree import exact_tree_angles
from pl_nand.arguments import Tensor, positive, real
from pl_nand.evolve.families import Family, LineCrossings, LineSteps, TreeLayers, WalkLayers
from pl_nand.evolve.training import train, untrained_repeats
from pl_nand.gates.fourier import MAX_FOURIER_QUBITS
from pl_nand.graphs.graph import Graph, checked_graph
from pl_nand.graphs.line import Chain, Loop
from pl_nand.graphs.nand import NandGraph
from pl_nand.graphs.strands import check_strand_depth
from pl_nand.graphs.tree import Tree, has_edge_weights
from pl_nand.refinement.error import error_bound, flat_angles, operator_error, split_angles
from pl_nand.templates.counting import count_cnots
from pl_nand.templates.inputs import WiresLike, check_wires_fit, split_wires
from pl_nand.templates.loop_evolution import LoopEvolution
from pl_nand.templates.template import Template
from pl_nand.templates.tree_evolution import TreeEvolution

_ROUNDING = 1e-15
_LONGEST_BLOCK = 6.0
"""The largest ``norm * time`` for which one block still trains well."""


def evolve(
    graph: Graph,
    time: Tensor,
    wires: WiresLike = None,
    *,
    error: float = 1e-3,
    work_wires: WiresLike = None,
) -> Template:
    """Apply ``exp(i * time * A)`` within ``error``, with the fewest CNOTs that the search finds.

    The search is deterministic and its result is kept, so a QNode pays for it once. A trainable
    ``time`` gets the exact template, on the graphs that have one.

    Args:
        graph: A `Tree`, `Line`, `Loop` or `NandGraph`.
        time: The time to evolve for.
        wires: ``graph.num_wires`` wires, the top bit first. The default is ``0, 1, ...``.
        error: The largest `operator_error` allowed.
        work_wires: Labels of wires in ``|0>`` that save CNOTs. ``graph.num_wires`` always suffice.

    Example:
        >>> op = nand.evolve(nand.Line(128), 0.5, work_wires=range(7, 14))
        >>> nand.count_cnots(op), nand.operator_error(op, 0.5) < 1e-3
        (53, True)
    """
    graph = checked_graph(graph)
    time, error = real_scalar("time", time), positive("error", error)
    wires, work_wires = split_wires(range(graph.num_wires) if wires is None else wires, work_wires)
    check_wires_fit(graph, wires, work_wires)

    with qp.QueuingManager.stop_recording():
        if qp.math.is_abstract(time) or qp.math.requires_grad(time):
            op = _exact(graph, time, len(work_wires))
            if op is None:
                raise ValueError(
                    f"evolve cannot follow a trainable or traced time on {graph!r}, where it "
                    f"trains angles for one time. Pass a float, or use {_alternative(graph)}"
                )
            params = op.data
        else:
            op = _search(graph, real("time", time), error, len(work_wires))
            params = split_angles(op, flat_angles(op))
    result: Template = op._with(*params, wires=wires, work_wires=work_wires).queue()
    return result


@lru_cache(maxsize=256)
def _search(graph: Graph, time: float, error: float, num_work: int) -> Template:
    if not isinstance(graph, NandGraph):
        return _cheapest(graph, time, error, num_work)
    # The search never sees the bits. They only tighten it, should its samples have been too kind.
    blind = NandGraph([1] * len(graph.bits), graph.runway, shape=graph.shape)
    target = 0.8 * error
    while True:
        op = _cheapest(blind, time, target, num_work)._with(graph=graph)
        if error_bound(op, time) <= error:
            return op
        target /= 2


@lru_cache(maxsize=256)
def _cheapest(graph: Graph, time: float, error: float, num_work: int) -> Template:
    families = _families(graph, num_work)
    span = families[0].norm * abs(time)
    if error < _ROUNDING * max(span, 10):
        raise _out_of_reach(graph, time, error)
    fewest = max(1, math.ceil(span / _LONGEST_BLOCK))
    # A large exact circuit takes long to build, and wins only at long times or tiny errors.
    exact_may_win = graph.num_wires <= 9 or fewest > 8
    found = _exact_within(graph, time, error, num_work) if exact_may_win else []
    if fewest > 1 and families[-1].saturation in families[-1].sizes:
        found += _trained(families[-1:], time, error, 1, found)
    trained = _trained(families, time, error, fewest, found)
    if not trained:
        # The error is too tight for so long a block, so try all that reaches any error.
        if not exact_may_win:
            found += _exact_within(graph, time, error, num_work)
        found += filter(None, (untrained_repeats(families[-1], time, error, k) for k in (4, 6, 8)))
        shorter = (_trained(families, time, error, k * fewest, found) for k in (2, 8))
        trained = next(filter(None, shorter), [])
    if not found + trained:
        raise _out_of_reach(graph, time, error)
    return min(found + trained, key=count_cnots)


def _trained(
    families: Sequence[Family], time: float, error: float, repeats: int, rivals: list[Template]
) -> list[Template]:
    """Return each family's repeats of a trained block, if they beat all that came before."""
    found: list[Template] = []
    for family in families:
        ceiling = min(map(count_cnots, rivals + found), default=math.inf)
        if block := train(family, time / repeats, error / repeats, ceiling / repeats):
            found.append(block._with(repeats=repeats))
    return found


def _exact_within(graph: Graph, time: float, error: float, num_work: int) -> list[Template]:
    op = _exact(graph, time, num_work)
    return [op] if op is not None and operator_error(op, time) <= error else []


def _families(graph: Graph, num_work: int) -> list[Family]:
    if isinstance(graph, Tree):
        check_strand_depth(graph)
        return [TreeLayers(graph, num_work)]
    if not isinstance(graph, Chain):
        return [WalkLayers(graph, num_work)]
    if graph.num_nodes == 2**graph.num_wires >= 8:
        return [LineCrossings(graph, num_work), LineSteps(graph, num_work)]
    return [LineSteps(graph, num_work)]


def _exact(graph: Graph, time: Tensor, num_work: int) -> Template | None:
    size = graph.num_wires
    wires, work_wires = range(size), range(size, size + num_work)
    if isinstance(graph, Tree) and not has_edge_weights(graph):
        rho, theta = exact_tree_angles(graph.depth, time, weights=graph.weights)
        return TreeEvolution(
            rho, theta, wires, layout=graph.layout, weights=graph.weights, work_wires=work_wires
        )
    if 2 <= size <= MAX_FOURIER_QUBITS and graph == Loop(2**size):
        return LoopEvolution(time, wires, work_wires=work_wires)
    return None


def _alternative(graph: Graph) -> str:
    if isinstance(graph, Tree):
        return "TreeSweeps with sweep_angles(depth, time)"
    if isinstance(graph, Chain):
        return "LineEvolution with trotter_steps(time)"
    return "NandWalk with walk_steps(graph, time)"


def _out_of_reach(graph: Graph, time: float, error: float) -> ValueError:
    return ValueError(
        f"no circuit for {graph!r} at time {time} can be shown to meet error={error:g}, "
        "which is down among the rounding errors; allow a larger error"
    )
