"""The routes that work from the walk's matrix, and know nothing of the graph's edges."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pl_nand import effort, limits
from pl_nand.ansatz.exact import can_walk, on_wires, spectrum, walked
from pl_nand.arguments import Array
from pl_nand.graphs.graph import Graph
from pl_nand.graphs.starts import Starts
from pl_nand.methods.fitted.cz_circuit import CZCircuit
from pl_nand.methods.fitted.descent import Goal
from pl_nand.methods.fitted.low_rank import LowRank
from pl_nand.methods.fitted.pattern import FittedEvolution, angles_of
from pl_nand.methods.fitted.shortest import can_fit, enough_czs, fit_work, sequential_preparation
from pl_nand.methods.fitted.spectral_evolution import (
    SpectralEvolution,
    diagonalizing,
    low_rank_completion,
    within_reach,
)
from pl_nand.methods.fitted.synthesis import (
    MAX_SYNTHESIS_WIRES,
    synthesis_work,
    synthesize,
    usual_czs,
)
from pl_nand.search import tuning
from pl_nand.search.request import Pairs, Request, Times, row_of
from pl_nand.search.routes import GaveUp, Order, Route, Unavailable

_EXACT = 1e-10
"""The error of an eigenbasis that serves a variable time. It is the same at every time."""


def matrix_routes(graph: Graph, request: Request) -> list[Route]:
    """Return the routes that serve the request. With starts, they all make use of those."""
    size, routes = graph.num_wires, list[Route]()
    # An eigenbasis for a variable time leaks no more than rounding does.
    if not request.may_leak and request.times is Times.ONE:
        return []
    if request.starts and request.is_plain:
        routes.append(Sequential(request.starts))
        routes += [Fitted(graph)] * can_fit(size, len(request.starts.states))
    elif size <= MAX_SYNTHESIS_WIRES:
        routes += [Spectral(graph), Fitted(graph)] if request.is_plain else [Spectral(graph)]
    else:
        reason = f"a circuit is fitted to the whole matrix on at most {MAX_SYNTHESIS_WIRES} wires"
        routes.append(Unavailable("synthesis of the matrix", reason))
    if request.starts and size > tuning.ALWAYS_ON_ALL_STATES and not request.coupling:
        routes.append(LowRank(request.starts))
    return routes


@dataclass(frozen=True)
class Fitted(Route):
    """One fit of the walk on the starts or on all nodes, or else a synthesis from such fits."""

    graph: Graph

    order = Order.SYNTHESIS
    name = "fit or synthesis of the matrix"

    def least_work(self, request: Request) -> float:
        return synthesis_work(self.graph.num_wires, _num_columns(self.graph, request))

    def usual_price(self, request: Request) -> float:
        size, count = self.graph.num_wires, _num_columns(self.graph, request)
        if request.starts:
            return _price(
                tuning.PARAMETER_EXCESS * enough_czs(Goal(*[np.eye(2**size, count)] * 2)), request
            )
        return _price(usual_czs(size), request)

    def follow(self, request: Request, ceiling: float) -> FittedEvolution | None:
        goal = Goal(*_before_and_after(self.graph, request))
        return _template(
            self.graph,
            synthesize(
                goal, request.error, _coupling(goal, request), _czs(ceiling, self.graph, request)
            ),
        )


@dataclass(frozen=True)
class Sequential(Route):
    """From the starts to the first basis states, and from there to the walk's results."""

    starts: Starts

    # It has no usual price at which the other routes could stop, so it goes before them.
    order = Order.LARGE_CLOSED_FORM
    name = "sequential preparation of a matrix product state"

    def follow(self, request: Request, ceiling: float) -> FittedEvolution | None:
        graph, count, coupling = self.starts.graph, len(self.starts.states), request.coupling
        coupling = coupling or (row_of(graph.num_wires) if request.is_routed else None)
        size = graph.num_wires
        is_row = not coupling or {(wire, wire + 1) for wire in range(size - 1)} <= set(coupling)
        if size <= tuning.NARROW_FIT or not is_row or not can_walk(graph, request.time, count):
            raise GaveUp("a sequence of fits needs 4 to 22 wires in a row, and a walk within reach")
        ceiling = min(
            _czs(ceiling, graph, request), limits.MAX_SIMULATED_WORK // 5 // (count * 2**size)
        )
        inputs, outputs = _before_and_after(graph, request)
        widest = size
        if can_fit(size, count):
            # Fits wider than half the wires cost more than one fit.
            widest = max(tuning.NARROW_FIT, size // 2)
            ceiling = min(ceiling, enough_czs(Goal(inputs, outputs)))
        up = sequential_preparation(outputs, 0.9 * request.error, coupling, ceiling, widest)
        if up is None:
            return None
        down = sequential_preparation(
            inputs, 0.1 * request.error, coupling, ceiling - len(up.pairs), widest
        )
        return _template(graph, down and CZCircuit.of(size, [*down.inverse().gates(), *up.gates()]))


@dataclass(frozen=True)
class Spectral(Route):
    """A diagonal between a fitted eigenbasis and its inverse."""

    graph: Graph

    order = Order.SYNTHESIS
    name = "diagonal in an eigenbasis"

    def least_work(self, request: Request) -> float:
        return 0 if request.is_plain else Fitted(self.graph).least_work(request)

    def usual_price(self, request: Request) -> float:
        size = self.graph.num_wires
        return (
            math.inf if request.is_plain else _price(2 * usual_czs(size) + 2 ** (size + 2), request)
        )

    def follow(self, request: Request, ceiling: float) -> SpectralEvolution | None:
        goal, energies = diagonalizing(*self._eigenpairs(request))
        request = replace(request, coupling=_coupling(goal, request))
        bare = self._around(CZCircuit.of(self.graph.num_wires, []), energies, request)
        room = _czs(ceiling - request.price(bare), self.graph, request) / 2
        if room <= 0 or (
            can_fit(*goal.shape) and tuning.PARAMETER_SHARE * enough_czs(goal) >= room
        ):
            return None
        if request.is_plain and fit_work(*goal.shape) > min(effort.left(), tuning.LARGEST_FIT_WORK):
            # For one time and no control, it wins only where a few columns make the basis.
            return None
        if request.coupling and not can_fit(*goal.shape):
            raise GaveUp(
                f"the walk passes through {goal.shape[1]} states, too many for a fit that keeps to "
                "the coupling; give a shorter max_time, or leave coupling= out"
            )
        # The basis stands twice, and with starts a fifth of the error is already spent.
        tolerance = 0.4 * request.error
        if request.times is not Times.ONE:
            tolerance = min(tolerance, _EXACT)
        basis = synthesize(goal, tolerance, request.coupling, room)
        return None if basis is None else self._around(basis.inverse(), energies, request)

    def _eigenpairs(self, request: Request) -> tuple[Array, Array]:
        graph, tolerance = self.graph, 0.2 * request.error
        if request.starts and request.times is Times.ONE:
            phases, vectors = low_rank_completion(*_before_and_after(graph, request), tolerance)
            return phases / request.time, vectors
        energies, modes = spectrum(graph)
        if request.starts:
            last_time = math.inf if request.times is Times.ALL else abs(request.time)
            columns = request.starts.columns()
            energies, modes = within_reach(energies, modes, columns, last_time, tolerance)
        return energies, on_wires(graph, modes)

    def _around(self, basis: CZCircuit, energies: Array, request: Request) -> SpectralEvolution:
        graph, fixed = self.graph, (energies, basis.pairs, angles_of(basis))
        wires = range(graph.num_wires)
        return SpectralEvolution(request.time, graph, wires, *fixed, coupling=request.coupling)


def _before_and_after(graph: Graph, request: Request) -> tuple[Array, Array]:
    """Return the states on which the error counts, and what the walk makes of them."""
    columns = request.starts.columns() if request.starts else np.eye(graph.count_nodes())
    return on_wires(graph, columns), on_wires(graph, walked(graph, request.time, columns))


def _template(graph: Graph, circuit: CZCircuit | None) -> FittedEvolution | None:
    if circuit is None:
        return None
    return FittedEvolution(angles_of(circuit), graph, range(graph.num_wires), circuit.pairs)


def _num_columns(graph: Graph, request: Request) -> int:
    return (
        min(len(request.starts.states), graph.count_nodes())
        if request.starts
        else graph.count_nodes()
    )


def _price(czs: float, request: Request) -> float:
    """Return the most that a pattern costs. Each CZ brings four rotations, and its ends a few."""
    czs *= tuning.ROUTING_FACTOR if request.is_routed else 1
    return math.ceil(czs * request.least_per_cnot(2, 4) + request.least_per_cnot(2, 30) - 1)


def _czs(price: float, graph: Graph, request: Request) -> float:
    """Return the CZs from which a pattern costs at least so much."""
    return price / request.least_per_cnot(graph.num_wires, 4)


def _coupling(goal: Goal, request: Request) -> Pairs | None:
    """Return the pairs for a fit. In a row it takes hardly more CZs, and then needs no routing."""
    in_a_row = request.is_routed and goal.num_wires > 1 and can_fit(*goal.shape)
    return request.coupling or (row_of(goal.num_wires) if in_a_row else None)
