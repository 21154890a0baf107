"""The walk at the user's time, which may be trainable, traced or a batch."""

import math
import numbers
import warnings
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pennylane as qp

from pl_nand.arguments import Tensor, positive, real
from pl_nand.compiler.pipeline import compiled, passes
from pl_nand.graphs.graph import Graph
from pl_nand.methods.factors.routes import exact_by_factors
from pl_nand.search import tuning
from pl_nand.search.request import Request, Times
from pl_nand.search.routes import GaveUp
from pl_nand.search.times import at_time
from pl_nand.templates.compiled import compiled_for
from pl_nand.templates.tensors import is_variable, readable
from pl_nand.templates.walk_template import WalkTemplate

_ANY_TIME_UP_TO_WIRES = 5
_SINGLE_PRECISION = 1e-6


def walk_at(graph: Graph, time: Tensor, max_time: float | None, use: Request) -> WalkTemplate:
    """Return the cheapest walk for a use, on the wires ``0, 1, ...``."""
    if _is_fixed(time, max_time):
        op = compiled(graph, replace(use, time=real("time", time)))
    else:
        op = _following(graph, time, max_time, use)
    return compiled_for(op, use.cost, use.starts)


def _is_fixed(time: Tensor, max_time: float | None) -> bool:
    return max_time is None and not qp.math.ndim(time) and not is_variable(time)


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


def checked_max_time(max_time: float | None, time: Tensor) -> float | None:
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


def warn_of_rounding(graph: Graph, time: Tensor, max_time: float | None, error: float) -> None:
    """The angles take the time's own type, which in Torch and JAX has few digits by default."""
    if _is_fixed(time, max_time):
        return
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
