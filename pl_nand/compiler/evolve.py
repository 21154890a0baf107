"""The cheapest template for a graph, a time, an error and a use."""

import math
import numbers
import warnings
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pennylane as qp

from pl_nand.arguments import Tensor, choice, positive, real
from pl_nand.compiler.coupling import CouplingLike, coupled_places
from pl_nand.compiler.pipeline import compiled, passes
from pl_nand.effort import EFFORTS, budget, is_interrupted
from pl_nand.gates.cost import COSTS
from pl_nand.graphs.graph import Graph
from pl_nand.graphs.starts import StartLike, Starts
from pl_nand.limits import refusing_as
from pl_nand.methods.factors.routes import exact_by_factors
from pl_nand.networks.network import GraphLike, as_graph
from pl_nand.progress import ProgressBar
from pl_nand.search import tuning
from pl_nand.search.request import Request, Times
from pl_nand.search.routes import GaveUp
from pl_nand.search.times import at_time
from pl_nand.templates.compiled import compiled_for
from pl_nand.templates.hooks.capture import untraced
from pl_nand.templates.inputs import WiresLike, check_wires_fit, split_wires
from pl_nand.templates.tensors import is_variable, readable, real_times
from pl_nand.templates.walk_template import WalkTemplate, moved

_ANY_TIME_UP_TO_WIRES = 5
_SINGLE_PRECISION = 1e-6


def evolve(
    graph: GraphLike,
    time: Tensor,
    wires: WiresLike = None,
    *,
    error: float = 1e-3,
    work_wires: WiresLike = None,
    coupling: CouplingLike | None = None,
    max_time: float | None = None,
    controlled: bool = False,
    starts: Iterable[StartLike] | None = None,
    cost: str = "cnots",
    effort: str = "normal",
) -> WalkTemplate:
    """Apply ``exp(i * time * A)`` within ``error``, by the cheapest circuit that the search finds.

    ``A`` is the graph's adjacency matrix. This returns a template, and in a QNode also applies it.
    The search is deterministic and its result is kept, so a QNode pays for it once. At the level
    ``INFO``, the logger ``pl_nand`` tells what was recognised, and what became of each
    construction that was tried. Ctrl-C ends the search, and returns the best circuit so far.

    Args:
        graph: Any graph of this package. A networkx graph or a matrix is taken as `Network` takes
            it, so that node ``k`` is the basis state ``k``.
        time: The time to evolve for. It may be trainable or traced, or an array for a batch. A
            graph with an exact template then gets that, and any other on up to 5 wires a circuit
            that is exact at any time. A larger one needs ``max_time``, unless it gets an array.
        wires: ``graph.num_wires`` wires, the most significant bit first. The default is
            ``0, 1, ...``.
        error: The largest `operator_error` allowed.
        work_wires: Labels of spare wires in ``|0>``, which save CNOTs and return to ``|0>``.
            ``graph.num_wires`` of them are always enough.
        coupling: The pairs of wires that may share a CNOT, as a list, a networkx graph or a Qiskit
            ``CouplingMap``. The graph may have 5 wires, or 8 with ``starts``. Pairs with other
            wires are ignored, and no work wires are used.
        max_time: Makes one circuit keep the error for every ``abs(time) <= max_time``. A larger
            time is refused, unless it is traced and so has no value yet. ``math.inf`` asks for a
            circuit that is exact at any time, which any graph on up to 8 wires has.
        controlled: Whether to count the cost under one ``qp.ctrl``, as for a Hadamard test or
            phase estimation. The template itself is not controlled.
        starts: A list of nodes, of dicts ``{node: amplitude}`` or of arrays with an amplitude for
            each node. The template is then right only on superpositions of these states. It may
            simply prepare a result that was computed classically, which is cheap but no speed-up.
        cost: What to make least: ``"cnots"``, ``"depth"`` in layers of CNOTs, or ``"t"`` for the T
            gates that ``qp.estimator.estimate`` counts by default. `summary` gives all three.
        effort: How long to improve on the first valid circuit: ``"quick"`` for a few seconds at
            most, ``"normal"`` for up to half a minute, or ``"thorough"`` for ten times that. It is
            counted in operations and not by a clock, so it gives the same circuit on every run.

    Example:
        >>> op = nand.evolve(nand.Line(128), 0.5, work_wires=range(7, 14))
        >>> nand.count_cnots(op), nand.operator_error(op, 0.5) < 1e-3
        (53, True)
        >>> nand.evolve(nand.Loop(5), np.linspace(0, 10, 50)).batch_size
        50
    """
    graph = as_graph(graph)
    time, error = real_times(time), positive("error", error)
    wires, work_wires = split_wires(range(graph.num_wires) if wires is None else wires, work_wires)
    check_wires_fit(graph, wires, work_wires)
    if not isinstance(controlled, bool | np.bool_):
        raise TypeError(
            f"controlled must be True or False, got {controlled!r:.60}; give the control wire to "
            "qp.ctrl"
        )
    states = None if starts is None else Starts.of(graph, starts)
    pairs = None if coupling is None else coupled_places(coupling, wires, states)
    if pairs is not None:
        work_wires = []
    use = Request(1.0, error, len(work_wires), pairs, controlled=bool(controlled), starts=states)
    use = replace(use, cost=choice("cost", cost, COSTS), effort=choice("effort", effort, EFFORTS))
    with untraced(), refusing_as(graph), ProgressBar("searching"), budget(effort):
        if max_time is None and not qp.math.ndim(time) and not is_variable(time):
            op = compiled(graph, replace(use, time=real("time", time)))
        else:
            max_time = _checked_max_time(max_time, time)
            _warn_of_rounding(graph, time, max_time, error)
            op = _following(graph, time, max_time, use)
        if is_interrupted():
            warnings.warn("interrupted; this is the best circuit so far", RuntimeWarning, 2)
        op = compiled_for(op, cost, states)
    # The kept result may hold an equal graph with other labels, such as 0 for False.
    return moved(op, graph, wires, work_wires)


def _following(graph: Graph, time: Tensor, max_time: float | None, use: Request) -> WalkTemplate:
    """Return a template whose angles follow a time that is variable, or a batch."""
    exact = exact_by_factors(graph, time, use.num_work) if _is_exact(graph, use) else None
    if exact and not _has_rivals(exact, max_time, use):
        return exact
    last_time = max_time or _implied_max_time(graph, time)
    if last_time is None:
        raise ValueError(
            f"a trainable or traced time on {graph!r} needs max_time=, the largest time that the "
            "circuit must serve. On up to 8 wires, that may be math.inf"
        )
    if math.isinf(last_time):
        request = replace(use, times=Times.ALL)
    else:
        request = replace(use, time=last_time, times=Times.UP_TO)
    try:
        found = at_time(compiled(graph, request), time, request.time)
    except GaveUp:
        if not exact:
            raise
        return exact
    return min(exact, found, key=use.price) if exact else found


def _has_rivals(exact: WalkTemplate, max_time: float | None, use: Request) -> bool:
    """Whether another circuit may well serve the use at less cost than an exact template."""
    is_special = use.controlled or use.starts is not None
    if max_time is None or math.isinf(max_time):
        return is_special and exact.graph.num_wires <= _ANY_TIME_UP_TO_WIRES
    return is_special or use.price(exact) > tuning.DEAR_EXACT * use.least_per_cnot(2, 1)


def _checked_max_time(max_time: float | None, time: Tensor) -> float | None:
    if max_time is None:
        return None
    is_endless = isinstance(max_time, numbers.Real) and max_time == math.inf
    max_time, values = math.inf if is_endless else positive("max_time", max_time), readable(time)
    if values is not None and (largest := np.abs(values).max()) > max_time * (
        1 + _SINGLE_PRECISION
    ):
        raise ValueError(
            f"time must be at most max_time={max_time:g} in size, got {largest:g}; raise max_time"
        )
    return max_time


def _warn_of_rounding(graph: Graph, time: Tensor, max_time: float | None, error: float) -> None:
    """The angles take the time's own type, which in Torch and JAX has few digits by default."""
    dtype, values = qp.math.get_dtype_name(time), readable(time)
    bits = {"float32": 23, "float16": 10, "bfloat16": 7}.get(dtype)
    longest = (max_time or 0) if values is None else np.abs(values).max()
    span = graph.norm_bound() * longest if math.isfinite(longest) else 0
    if bits and (rounded := 2.0**-bits * max(span, 10)) > error / 2:
        warnings.warn(
            f"the time has the type {dtype}, and so will the angles, whose rounding can add about "
            f"{rounded:.0e} to error={error:g}; give a time of the type float64",
            stacklevel=3,
        )


def _implied_max_time(graph: Graph, time: Tensor) -> float | None:
    values, is_small = readable(time), graph.num_wires <= _ANY_TIME_UP_TO_WIRES
    if is_small and not graph.has_oracle:
        return math.inf
    if values is None or not values.ndim:
        return None
    largest = float(np.abs(values).max()) or 1e-3 / (graph.norm_bound() or 1)
    # Times that are being trained should not call for a new search at each step.
    return 2 ** (math.ceil(4 * math.log2(largest)) / 4) if is_variable(time) else largest


@lru_cache(maxsize=64)
def _is_exact(graph: Graph, use: Request) -> bool:
    """Check the exact template at one time, since a traced time has no value."""
    request = replace(use, time=1 / (graph.norm_bound() or 1), error=1e-9, starts=None)
    op = exact_by_factors(graph, request.time, request.num_work)
    return op is not None and request.allows(op) and passes(op, graph, request)
