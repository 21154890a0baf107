"""The last check, which holds a template against the graph that the user gave."""

import logging
from dataclasses import replace

import numpy as np

from pl_nand.ansatz.exact import walked
from pl_nand.ansatz.lanczos import largest_gain
from pl_nand.ansatz.on_starts import OnStarts
from pl_nand.arguments import Array
from pl_nand.gates.circuit import Circuit
from pl_nand.gates.simulator import Simulator
from pl_nand.graphs.graph import Graph
from pl_nand.limits import MAX_DENSE_NODES
from pl_nand.search.request import Request, Times
from pl_nand.templates.walk_template import WalkTemplate, ansatz_of, flat_angles

ROUNDING = 1e-15
"""The error that rounding leaves for each unit of ``norm * time``."""

_EXACT = 1e-8
_MAX_SIMULATED_WIRES = 16
_ALL_COLUMNS_UP_TO, _LANCZOS_STEPS = 2**16, 12

_log = logging.getLogger(__name__)


def passes(op: WalkTemplate, graph: Graph, request: Request) -> bool:
    """Whether a template meets the error, whichever route made it.

    On up to 2,048 nodes its gates are run, and compared with the exponential of the graph's own
    matrix. Beyond that, the small matrices of its kind decide. If only some starts count, the gates
    are run on those. A variable time is tried at several values.
    """
    return all(_passes_at(own, graph, time, request) for own, time in request.trials(op))


def _passes_at(op: WalkTemplate, graph: Graph, time: float, request: Request) -> bool:
    ansatz, angles = ansatz_of(op), flat_angles(op)
    allowed = min(request.error, _EXACT) if request.times is Times.ALL else request.error
    allowed += ROUNDING * max(graph.norm_bound() * abs(time), 10)
    if request.starts:
        error = OnStarts(graph, ansatz, request.starts).error_bound(angles, time)
    elif graph.count_nodes() > MAX_DENSE_NODES or graph.num_wires > _MAX_SIMULATED_WIRES:
        error = ansatz.error_bound(angles, time)
    else:
        circuit = min(ansatz.circuits(), key=lambda circuit: circuit.num_ancillas)
        error = _added_up(circuit, angles, graph, time)
        if error > allowed:
            error = gate_error(circuit, angles, graph, time)
    _log.info("  check: the error of %s at time %g is %.2e", op.name, time, error)
    return error <= allowed


def gate_error(circuit: Circuit, angles: Array, graph: Graph, time: float) -> float:
    """Return the spectral norm of the gates less the walk, on the nodes and with any leak.

    It is exact on small graphs. On larger ones Lanczos' method comes close to it from below.
    """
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

    if len(states) * gates.dimension <= _ALL_COLUMNS_UP_TO:
        return float(np.linalg.norm(difference(np.eye(len(states))), 2))
    return largest_gain(difference, backwards, len(states), _LANCZOS_STEPS)


def _added_up(circuit: Circuit, angles: Array, graph: Graph, time: float) -> float:
    """Return the errors of a circuit's repeats added up, which is quicker than running them all."""
    if len(circuit.sections) != 1 or (repeats := circuit.sections[0].repeats) == 1:
        return np.inf
    once = replace(circuit, sections=[circuit.sections[0]._replace(repeats=1)])
    return repeats * gate_error(once, angles, graph, time / repeats)
