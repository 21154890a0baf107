"""The cheapest template for a graph, a time and an error."""

import itertools
from collections.abc import Hashable, Iterable, Sequence, Sized
from functools import lru_cache

import networkx as nx

from pl_nand.arguments import Tensor, positive, real, refusing_as
from pl_nand.compiler.check import passes
from pl_nand.compiler.pipeline import compiled
from pl_nand.graphs.graph import Graph
from pl_nand.methods.factors.routes import exact_by_factors
from pl_nand.networks.network import GraphLike, as_graph
from pl_nand.progress import ProgressBar
from pl_nand.search.request import Pairs, Request
from pl_nand.templates.hooks.capture import untraced
from pl_nand.templates.inputs import WiresLike, check_wires_fit, split_wires
from pl_nand.templates.tensors import is_variable, real_scalar
from pl_nand.templates.walk_template import WalkTemplate, moved

MAX_COUPLED_WIRES = 5


def evolve(
    graph: GraphLike,
    time: Tensor,
    wires: WiresLike = None,
    *,
    error: float = 1e-3,
    work_wires: WiresLike = None,
    coupling: Iterable[Sequence[Hashable]] | None = None,
) -> WalkTemplate:
    """Apply ``exp(i * time * A)`` within ``error``, with the fewest CNOTs that the search finds.

    The search is deterministic and its result is kept, so a QNode pays for it once. A trainable
    ``time`` gets the exact template, on the graphs that have one. At the level ``INFO``, the
    logger ``pl_nand`` tells what was recognised, and each route's CNOTs and seconds.

    Args:
        graph: Any of our graphs. A networkx graph or a matrix is taken as `Network` takes it, so
            that node ``k`` is the basis state ``k``.
        time: The time to evolve for.
        wires: ``graph.num_wires`` wires, the top bit first. The default is ``0, 1, ...``.
        error: The largest `operator_error` allowed.
        work_wires: Labels of wires in ``|0>`` that save CNOTs. ``graph.num_wires`` always suffice.
        coupling: The pairs of wires that may share a CNOT, for a graph on up to 5 wires. Pairs with
            other wires are ignored, and no work wires are used.

    Example:
        >>> op = nand.evolve(nand.Line(128), 0.5, work_wires=range(7, 14))
        >>> nand.count_cnots(op), nand.operator_error(op, 0.5) < 1e-3
        (53, True)
    """
    graph = as_graph(graph)
    time, error = real_scalar("time", time), positive("error", error)
    wires, work_wires = split_wires(range(graph.num_wires) if wires is None else wires, work_wires)
    check_wires_fit(graph, wires, work_wires)
    pairs = None if coupling is None else _places(coupling, wires)
    if pairs is not None:
        work_wires = []
    with untraced(), refusing_as(graph), ProgressBar("searching"):
        if not is_variable(time):
            op = compiled(graph, Request(real("time", time), error, len(work_wires), pairs))
        elif pairs is None:
            op = _exact(graph, time, len(work_wires))
        else:
            raise ValueError(
                "coupling= needs a fit for one time, so time must be a float, not trainable"
            )
    # The kept result may hold an equal graph with other labels, such as 0 for False.
    return moved(op, graph, wires, work_wires)


def _exact(graph: Graph, time: Tensor, num_work: int) -> WalkTemplate:
    op = exact_by_factors(graph, time, num_work)
    if op is None or not _is_exact(graph, num_work):
        raise ValueError(
            f"evolve cannot follow a trainable or traced time on {graph!r}, where it trains angles "
            "for one time. Pass a float, or use GraphWalk with graph_angles(graph, time), "
            "LineEvolution with trotter_steps(time), TreeSweeps or NandWalk"
        )
    return op


@lru_cache(maxsize=64)
def _is_exact(graph: Graph, num_work: int) -> bool:
    """Check the exact template at one time, since a traced time has no value."""
    request = Request(1 / (graph.norm_bound() or 1), 1e-9, num_work)
    op = exact_by_factors(graph, request.time, num_work)
    return op is not None and passes(op, graph, request)


def _places(coupling: Iterable[Sequence[Hashable]], wires: list[Hashable]) -> Pairs:
    """Return the pairs among ``wires``, by their places there."""
    if len(wires) > MAX_COUPLED_WIRES:
        raise ValueError(
            f"coupling= can be kept on at most {MAX_COUPLED_WIRES} wires, got {len(wires)}; "
            "leave it out, and let the plugin route the CNOTs"
        )
    allowed = nx.empty_graph(wires)
    for pair in coupling:
        if isinstance(pair, str) or not isinstance(pair, Sized) or len(pair) != 2:
            raise ValueError(f"coupling must hold pairs of wires, got {pair!r:.60}")
        allowed.add_edge(*pair)
    if not nx.is_connected(own := allowed.subgraph(wires)):
        groups = [[w for w in wires if w in group] for group in nx.connected_components(own)]
        raise ValueError(f"coupling must connect all the wires, but leaves the groups {groups}")
    places = itertools.combinations(range(len(wires)), 2)
    return tuple((a, b) for a, b in places if own.has_edge(wires[a], wires[b]))
