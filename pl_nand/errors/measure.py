"""The choice among the ways to find an error. Whoever needs an error asks here."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from pl_nand import effort, limits
from pl_nand.ansatz.ansatz import Ansatz, OnStarts, ProductFormula
from pl_nand.ansatz.exact import can_walk, light_cone, walked
from pl_nand.ansatz.model import largest_norm, spectral_error
from pl_nand.arguments import Array
from pl_nand.errors.error import ALLOWANCE, Error
from pl_nand.errors.truncation import lanczos_norm, long_line_error, sparse_graph_error
from pl_nand.gates.circuit import Circuit
from pl_nand.gates.simulator import Simulator
from pl_nand.gates.tables import without_lookups
from pl_nand.graphs.graph import Graph
from pl_nand.limits import TooLarge

_BANDWIDTH = 2
"""Some steps run backwards, so a circuit may oscillate this many times faster than the walk."""


_SHARE_WITH_A_BOUND = 1 / 64
"""A circuit that leaks has a proved bound, so its gates are run only where that is quick."""


def error_of(ansatz: Ansatz, angles: Array, time: float, goal: float = 0.0) -> Error:
    """Return the sharpest error within reach, or a quicker bound if that already meets ``goal``."""
    if goal and _is_quicker_by_summands(ansatz, angles, time):
        with suppress(TooLarge):
            if (found := _quickest(ansatz, angles, time)).value <= goal:
                return found
    try:
        direct = _directly(ansatz, angles, time, is_reported=not goal)
    except TooLarge:
        if not ansatz.summands(angles, time):
            raise
        return _added_up(ansatz, angles, time, error_of)
    if direct.kind == "exact" or not ansatz.summands(angles, time):
        return direct
    return min(direct, _added_up(ansatz, angles, time, error_of))


def checked_error(ansatz: Ansatz, graph: Graph, angles: Array, time: float, goal: float) -> Error:
    """Return the error of the gates against the graph's own matrix, where those can be run.

    That relies on nothing that the search has assumed. On a larger graph, this is `error_of`.
    """
    is_small = graph.count_nodes() <= limits.MAX_DENSE_NODES
    if isinstance(ansatz, OnStarts) or not is_small or graph.num_wires > limits.MAX_SIMULATED_WIRES:
        return error_of(ansatz, angles, time, goal)
    whole = ansatz.narrowest_circuit()
    if ansatz.leaks and not can_simulate(whole, graph.num_wires, 1, _SHARE_WITH_A_BOUND):
        return error_of(ansatz, angles, time, goal)
    once, repeats = one_repeat(whole)
    for circuit, count in [(once, repeats), (whole, 1)][: 1 + (repeats > 1)]:
        if not can_simulate(circuit, graph.num_wires, 1, min(1.0, effort.patience())):
            break
        found = gate_error(circuit, angles, graph, time / count).repeated(count)
        # An estimate that misses by its allowance alone leaves the question open.
        is_open = count > 1 or (found.kind == "estimate" and found.value <= ALLOWANCE * goal)
        if found.value <= goal or not is_open:
            return found
    return error_of(ansatz, angles, time, goal)


def error_up_to(
    error_at: Callable[[float], float], span: float, goal: float, *, is_even: bool = False
) -> float:
    """Return the largest error over all shares of a time from -1 to 1, or any above ``goal``.

    The circuit less the walk is band-limited in the time, and so it is a polynomial of known
    degree. By Bernstein's inequality its norm falls off from a maximum no faster than a cosine,
    which tells where the samples must lie closer.

    Args:
        error_at: Gives the error at a share of the time.
        span: The graph's norm times the whole time.
        is_even: Whether a negative time has the error of the positive one.
    """
    degree, arc = light_cone(_BANDWIDTH * span, goal / 100) + 1, math.pi / (2 if is_even else 1)
    count, largest = math.ceil(degree * arc / 2), 0.0
    cells = [((k + 0.5) * arc / count, arc / count / 2) for k in reversed(range(count))]
    while cells:
        angle, radius = cells.pop()
        sampled = error_at(math.cos(angle))
        bound = sampled / math.cos(degree * radius)
        if bound <= goal:
            largest = max(largest, bound)
        elif sampled > goal:
            return sampled
        elif bound <= ALLOWANCE * sampled:
            return bound
        else:
            cells += [(angle + side * radius / 2, radius / 2) for side in (1, -1)]
    return largest


def _directly(ansatz: Ansatz, angles: Array, time: float, *, is_reported: bool = False) -> Error:
    if isinstance(ansatz, OnStarts):
        return _on_starts(ansatz, angles, time)
    if models := ansatz.exact_models(time):
        return Error(spectral_error(models, angles))
    if not isinstance(ansatz, ProductFormula):
        return Error(min(2.0, ansatz.error_bound(angles, time)), "bound")
    if not ansatz.steps:
        return Error(min(2.0, ansatz.graph.norm_bound() * abs(time)), "bound")
    if ansatz.stretches:
        return long_line_error(ansatz, angles, time, is_wide=is_reported)
    return sparse_graph_error(ansatz, angles, time)


def _on_starts(ansatz: OnStarts, angles: Array, time: float) -> Error:
    graph, circuit, count = ansatz.graph, ansatz.narrowest_circuit(), len(ansatz.starts.states)
    share = _SHARE_WITH_A_BOUND if ansatz.leaks else 1.0
    if can_walk(graph, time, count) and can_simulate(circuit, graph.num_wires, count, share):
        return gate_error(circuit, angles, graph, time, ansatz.starts.columns())
    models = [] if ansatz.leaks else ansatz.models(time)
    if not models or any(model.inputs is None for model in models):
        raise TooLarge(graph, "is too large to follow the starts")
    return Error(spectral_error(models, angles), "bound")


def _is_quicker_by_summands(ansatz: Ansatz, angles: Array, time: float) -> bool:
    is_large = ansatz.graph.count_nodes() > limits.SMALL_NODES
    return is_large and not isinstance(ansatz, OnStarts) and bool(ansatz.summands(angles, time))


def _quickest(ansatz: Ansatz, angles: Array, time: float) -> Error:
    if _is_quicker_by_summands(ansatz, angles, time):
        return _added_up(ansatz, angles, time, _quickest)
    return error_of(ansatz, angles, time)


def _added_up(
    ansatz: Ansatz, angles: Array, time: float, measure: Callable[[Ansatz, Array, float], Error]
) -> Error:
    summands = ansatz.summands(angles, time)
    total = sum((measure(*own[:3]).repeated(own.count) for own in summands), Error(0.0))
    # The error on all states only bounds that on a few.
    is_bound = isinstance(ansatz, OnStarts) and total.kind == "exact"
    return Error(total.value, "bound") if is_bound else total


_LANCZOS_STEPS = 12


def gate_error(
    circuit: Circuit, angles: Array, graph: Graph, time: float, starts: Array | None = None
) -> Error:
    """Run the gates on some columns, which have a row for each node, or else on all nodes."""
    gates, states = Simulator(circuit, angles, graph.num_wires), graph.basis_states

    def difference(columns: Array) -> Array:
        placed = np.zeros((gates.dimension, columns.shape[1]), dtype=complex)
        placed[states] = columns
        placed = gates.apply(placed)
        placed[states] -= walked(graph, time, columns)
        return placed

    def backwards(columns: Array) -> Array:
        undone = gates.apply(columns, inverse=True)[states]
        return np.asarray(undone - walked(graph, -time, columns[states]))

    if starts is not None:
        return Error(largest_norm(difference(starts)))
    if len(states) * gates.dimension <= limits.SMALL_NODES**2:
        return Error(largest_norm(difference(np.eye(len(states)))))
    return Error.estimated(lanczos_norm(difference, backwards, len(states), _LANCZOS_STEPS))


def one_repeat(circuit: Circuit) -> tuple[Circuit, int]:
    """Return the circuit of which this one is a power, and the exponent."""
    if len(circuit.sections) != 1 or (section := circuit.sections[0]).stride:
        return circuit, 1
    return replace(circuit, sections=[section._replace(repeats=1)]), section.repeats


def can_simulate(circuit: Circuit, num_wires: int, num_columns: int, share: float = 1.0) -> bool:
    """Whether running the gates takes no more than seconds. Each has an overhead in Python."""
    amplitudes = max(num_columns << (num_wires + circuit.num_ancillas), 2**15)
    most = share * limits.MAX_SIMULATED_WORK / amplitudes
    return most >= 1 and most >= sum(
        len(without_lookups(s.gates)) * s.repeats for s in circuit.opened()
    )
