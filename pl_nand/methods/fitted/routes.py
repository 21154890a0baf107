"""The routes that work from the walk's matrix, and know nothing of the graph's edges."""

import math
from dataclasses import dataclass

import numpy as np

from pl_nand.ansatz.exact import can_walk, on_wires, spectrum, walked
from pl_nand.ansatz.on_starts import MAX_SIMULATED_WORK
from pl_nand.arguments import Array
from pl_nand.graphs.graph import Graph
from pl_nand.graphs.starts import Starts
from pl_nand.methods.fitted.cz_circuit import CZCircuit
from pl_nand.methods.fitted.eigenbasis import diagonalizing, least_turn, within_reach
from pl_nand.methods.fitted.goal import Goal
from pl_nand.methods.fitted.pattern import FittedEvolution, angles_of
from pl_nand.methods.fitted.shortest import can_fit, enough_czs
from pl_nand.methods.fitted.spectral_evolution import SpectralEvolution
from pl_nand.methods.fitted.staircase import staircase
from pl_nand.methods.fitted.synthesis import MAX_SYNTHESIS_WIRES, synthesize, usual_czs
from pl_nand.search import tuning
from pl_nand.search.request import Request, Route, Times

_EXACT = 1e-10
"""The error of an eigenbasis that serves a variable time. It is the same at every time."""


def matrix_routes(graph: Graph, request: Request) -> list[Route]:
    """Return the routes that serve the request. With starts, they all make use of those."""
    is_small = graph.num_wires <= MAX_SYNTHESIS_WIRES
    if not request.is_plain:
        # An eigenbasis for a variable time leaks no more than rounding does.
        stays = request.may_leak or request.times is not Times.ONE
        return [Spectral(graph)] if is_small and stays else []
    if not request.may_leak:
        return []
    if request.starts:
        fits = can_fit(graph.num_wires, len(request.starts.states))
        return [Stairs(request.starts), Fitted(graph)] if fits else [Stairs(request.starts)]
    return [Spectral(graph), Fitted(graph)] if is_small else []


def usual_cnots(graph: Graph, request: Request) -> float:
    """Return a count that the best of `matrix_routes` hardly ever exceeds."""
    size = graph.num_wires
    if not matrix_routes(graph, request):
        return math.inf
    if request.starts and request.is_plain and can_fit(size, len(request.starts.states)):
        columns = np.eye(2**size, min(len(request.starts.states), 2**size))
        return math.ceil(tuning.BAD_LUCK * enough_czs(Goal(columns, columns)))
    if size > MAX_SYNTHESIS_WIRES:
        return math.inf
    return usual_czs(size) if request.is_plain else int(2 * usual_czs(size) + 2 ** (size + 2))


@dataclass(frozen=True)
class Fitted(Route):
    """One fit of the walk on the starts or on all nodes, or else a synthesis from such fits."""

    graph: Graph

    def __str__(self) -> str:
        return "fit or synthesis of the matrix"

    def follow(self, request: Request, ceiling: float) -> FittedEvolution | None:
        goal = Goal(*_before_and_after(self.graph, request))
        return _template(self.graph, synthesize(goal, request.error, request.coupling, ceiling))


@dataclass(frozen=True)
class Stairs(Route):
    """A staircase from the starts to the first basis states, and one from there to their ends."""

    starts: Starts

    def __str__(self) -> str:
        return "staircase of fits on the starts"

    def follow(self, request: Request, ceiling: float) -> FittedEvolution | None:
        graph, count, coupling = self.starts.graph, len(self.starts.states), request.coupling
        size = graph.num_wires
        is_row = not coupling or {(wire, wire + 1) for wire in range(size - 1)} <= set(coupling)
        if size <= tuning.NARROW_STAIR or not is_row or not can_walk(graph, request.time, count):
            return None
        ceiling = min(ceiling, MAX_SIMULATED_WORK // (count * 2**size))
        inputs, outputs = _before_and_after(graph, request)
        widest = size
        if can_fit(size, count):
            # Stairs wider than half the wires cost more than one fit.
            widest = max(tuning.NARROW_STAIR, size // 2)
            ceiling = min(ceiling, enough_czs(Goal(inputs, outputs)))
        up = staircase(outputs, 0.9 * request.error, coupling, ceiling, widest)
        if up is None:
            return None
        down = staircase(inputs, 0.1 * request.error, coupling, ceiling - len(up.pairs), widest)
        return _template(graph, down and CZCircuit.of(size, [*down.inverse().gates(), *up.gates()]))


@dataclass(frozen=True)
class Spectral(Route):
    """A diagonal between a fitted eigenbasis and its inverse."""

    graph: Graph

    def __str__(self) -> str:
        return "diagonal in an eigenbasis"

    def follow(self, request: Request, ceiling: float) -> SpectralEvolution | None:
        goal, energies = diagonalizing(*self._eigenpairs(request))
        bare = self._around(CZCircuit.of(self.graph.num_wires, []), energies, request)
        room = (ceiling - request.cnots(bare)) / 2
        if room <= 0 or (can_fit(*goal.shape) and tuning.LUCK * enough_czs(goal) >= room):
            return None
        # The basis stands twice, and with starts a fifth of the error is already spent.
        tolerance = 0.4 * request.error
        if request.times is not Times.ONE:
            tolerance = min(tolerance, _EXACT)
        basis = synthesize(goal, tolerance, request.coupling, room)
        return None if basis is None else self._around(basis.inverse(), energies, request)

    def _eigenpairs(self, request: Request) -> tuple[Array, Array]:
        graph, tolerance = self.graph, 0.2 * request.error
        if request.starts and request.times is Times.ONE:
            phases, vectors = least_turn(*_before_and_after(graph, request), tolerance)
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
