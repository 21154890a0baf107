"""A walk from a few starts on any graph whose matrix can be listed, as phases on a few states."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import orth

from pl_nand.ansatz.ansatz import Ansatz
from pl_nand.ansatz.exact import can_walk, light_cone, walked
from pl_nand.ansatz.model import Model
from pl_nand.ansatz.part import Space
from pl_nand.ansatz.tangents import DenseTangents, Tangents
from pl_nand.arguments import Array, Tensor
from pl_nand.gates.circuit import Circuit, Gate, conjugate, inverse, parameter, phase, spelling
from pl_nand.gates.cost import CNOTS, Cost
from pl_nand.gates.states import state_gates
from pl_nand.graphs.graph import Graph
from pl_nand.graphs.starts import Starts
from pl_nand.limits import check_dense
from pl_nand.methods.fitted.spectral_evolution import low_rank_completion
from pl_nand.search.request import Request, Times
from pl_nand.search.routes import GaveUp, Order, Route
from pl_nand.templates.inputs import WiresLike, angle_array
from pl_nand.templates.walk_template import WalkTemplate

MAX_NODES, MAX_AMPLITUDES = 2**16, 2**20


class LowRankWalk(WalkTemplate):
    """A phase on each of a few states, each between that state's preparation and its inverse.

    Args:
        phases: One for each of the modes.
        graph: The graph that it should walk on.
        wires: ``graph.num_wires`` wires, the most significant bit first.
        modes: Orthogonal states on the graph.
        source: With one mode, a state that is taken to it. That needs each preparation only once.
        work_wires: Labels of spare wires in ``|0>``, which save CNOTs and return to ``|0>``.
    """

    short_name = "LowRank"
    ndim_params = (1,)

    def __init__(
        self,
        phases: Tensor,
        graph: Graph,
        wires: WiresLike,
        modes: Starts,
        *,
        source: Starts | None = None,
        work_wires: WiresLike = None,
    ):
        placed = self._placed_on(graph, wires, work_wires)
        phases = angle_array("phases", phases, (1 if source else len(modes.states),))
        super().__init__(phases, **placed, modes=modes, source=source)

    def _ansatz(self) -> Ansatz:
        return _LowRank(self.graph, self.hyperparameters["modes"], self.hyperparameters["source"])


@dataclass(frozen=True)
class _LowRank(Ansatz):
    modes: Starts
    source: Starts | None

    def circuits(self, cost: Cost = CNOTS) -> Iterator[Circuit]:
        preparations, at_zero = (
            self._preparations(self.modes),
            spelling(0, range(self.graph.num_wires)),
        )
        if self.source:
            (undone,) = map(inverse, self._preparations(self.source))
            yield Circuit.of([*undone, *phase(parameter(0, -0.5), []), *preparations[0]])
            return
        each = enumerate(map(inverse, preparations))
        yield Circuit.of(
            [g for k, own in each for g in conjugate(own, phase(parameter(k, -0.5), at_zero))]
        )

    def models(self, time: float) -> list[Model]:
        check_dense(self.graph, self.graph.count_nodes())
        if self.source:
            return self.models_from(self.source, time)
        return [_LowRankModel(self, np.eye(self.graph.count_nodes()), time)]

    def models_from(self, starts: Starts, time: float) -> list[Model]:
        return [_LowRankModel(self, starts.columns(), time)]

    def _preparations(self, vectors: Starts) -> list[list[Gate]]:
        states, size = self.graph.basis_states, self.graph.num_wires
        return [
            state_gates(
                dict(zip(states[own != 0].tolist(), own[own != 0].tolist(), strict=True)), size
            )
            for own in vectors.columns().T
        ]


class _LowRankModel(Model):
    def __init__(self, ansatz: _LowRank, columns: Array, time: float):
        self.space, self.inputs = Space(ansatz.graph), columns[None].astype(complex)
        self.target, self._modes = walked(ansatz.graph, time, columns)[None], ansatz.modes.columns()
        sources = (ansatz.source or ansatz.modes).columns()
        self._components = sources.conj().T @ columns
        self._rest, self.indices = columns - sources @ self._components, np.arange(sources.shape[1])
        self.work = self.jacobian_entries = len(self.indices) * self.target.size

    def unitary(self, angles: Array) -> Array:
        return np.asarray(self._rest + self._modes * np.exp(1j * angles) @ self._components)[None]

    def linearize(self, angles: Array) -> tuple[Array, Tangents]:
        slopes = (self._modes * 1j * np.exp(1j * angles)).T[:, :, None] * self._components[:, None]
        return self.unitary(angles), DenseTangents(np.ascontiguousarray(slopes[:, None]))


@dataclass(frozen=True)
class LowRank(Route):
    """It needs no fit, so it serves entangled states on many wires, at two CNOTs an amplitude."""

    starts: Starts

    name, order = "state preparation from the starts", Order.LARGE_CLOSED_FORM

    def follow(self, request: Request, ceiling: float) -> LowRankWalk | None:
        graph, count = self.starts.graph, len(self.starts.states)
        span = graph.norm_bound() * request.time
        degree = 1 if request.times is Times.ONE else light_cone(span, request.error / 8)
        size = graph.count_nodes()
        if (
            request.times is Times.ALL
            or size > MAX_NODES
            or not can_walk(graph, request.time, count)
        ):
            raise GaveUp(
                "the walk from the starts is followed on at most 2**16 nodes, for a finite time"
            )
        if size * count * degree > MAX_AMPLITUDES:
            raise GaveUp(f"{count * degree} states on {size} nodes have over 2**20 amplitudes")
        if graph.num_wires * count * degree * request.least_per_cnot(2, 1) >= ceiling:
            return None
        columns, wires = self.starts.columns(), range(graph.num_wires)
        if request.times is Times.UP_TO:
            energies, modes = _ritz_pairs(graph, columns, degree)
            return LowRankWalk(energies * request.time, graph, wires, _sparse(graph, modes, 0))
        ends = walked(graph, request.time, columns)
        if columns.shape[1] == 1:
            end = _sparse(graph, ends, 0.9 * request.error)
            return LowRankWalk([0.0], graph, wires, end, source=self.starts)
        basis = orth(np.hstack([columns, ends]))
        phases, vectors = low_rank_completion(basis.conj().T @ columns, basis.conj().T @ ends, 0)
        kept = np.argsort(-np.abs(phases))[: columns.shape[1]]
        kept_modes = _sparse(graph, basis @ vectors[:, kept], request.error / (8 * count))
        return LowRankWalk(phases[kept], graph, wires, kept_modes)


def _ritz_pairs(graph: Graph, columns: Array, degree: int) -> tuple[Array, Array]:
    """Return the energies and modes of the Krylov space that holds the walk from some columns."""
    matrix, basis, newest = graph.adjacency(), columns, columns
    for _ in range(degree - 1):
        ahead = matrix @ newest / graph.norm_bound()
        for _ in range(2):
            ahead -= basis @ (basis.conj().T @ ahead)
        vectors, sizes, _ = np.linalg.svd(ahead, full_matrices=False)
        if not (newest := vectors[:, sizes > 1e-10]).size:
            break
        basis = np.hstack([basis, newest])
    energies, mixtures = np.linalg.eigh(basis.conj().T @ (matrix @ basis))
    return energies, basis @ mixtures


def _sparse(graph: Graph, columns: Array, tolerance: float) -> Starts:
    """Return the columns without the nodes that together have a norm below ``tolerance``."""
    sizes = np.linalg.norm(columns, axis=1)
    order = np.argsort(sizes, kind="stable")
    places = np.sort(order[np.cumsum(sizes[order] ** 2) > min(tolerance, 0.5) ** 2]).tolist()
    parts = (zip(places, c.real.tolist(), c.imag.tolist(), strict=True) for c in columns[places].T)
    return Starts(graph, tuple(map(tuple, parts)))
