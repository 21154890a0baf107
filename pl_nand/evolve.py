"""The cheapest template for a graph, a time and an error."""

from functools import lru_cache

from pl_nand.arguments import Tensor, positive, real
from pl_nand.search.choice import cheapest
from pl_nand.templates.hooks.capture import untraced
from pl_nand.templates.inputs import WiresLike, check_wires_fit, split_wires
from pl_nand.templates.template import Template
from pl_nand.templates.tensors import is_variable, real_scalar
from pl_nand.templates.walk_template import template_of
from pl_nand.walks.catalogue import Candidate, Request
from pl_nand.walks.graph import Graph, checked_graph

_ROUNDING = 1e-15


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
    if is_variable(time):
        found = _exact(graph, time)
    else:
        kept = _search(graph, Request(real("time", time), error, len(work_wires)))
        found = kept.with_angles(kept.angles)  # A copy, which the user may change.
    op: Template = template_of(found, wires, work_wires)
    return op


def _exact(graph: Graph, time: Tensor) -> Candidate:
    catalogue = graph.catalogue()
    if (exact := catalogue.exact(time)) is None:
        raise ValueError(
            f"evolve cannot follow a trainable or traced time on {graph!r}, where it "
            f"trains angles for one time. Pass a float, or use {catalogue.advice}"
        )
    return exact


@lru_cache(maxsize=256)
def _search(graph: Graph, request: Request) -> Candidate:
    rounding = _ROUNDING * max(graph.norm_bound() * abs(request.time), 10)
    if request.error >= rounding:
        with untraced():
            if found := cheapest(graph.catalogue().routes(request), request):
                return found
    raise ValueError(
        f"no circuit for {graph!r} at time {request.time} can be shown to meet "
        f"error={request.error:g}, which is down among the rounding errors; allow a larger error"
    )
