"""A walk as a change to the graph's eigenbasis, a diagonal, and the change back."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pl_nand.ansatz.ansatz import Ansatz
from pl_nand.ansatz.exact import on_wires, walked
from pl_nand.ansatz.model import Model
from pl_nand.ansatz.space import Space
from pl_nand.ansatz.tangents import DenseTangents, Tangents
from pl_nand.arguments import Array, Tensor, real_array
from pl_nand.gates.circuit import Circuit, Gate, Rotation
from pl_nand.gates.cost import CNOTS, Cost
from pl_nand.gates.diagonal import diagonal
from pl_nand.graphs.graph import Graph, checked_graph
from pl_nand.methods.fitted.coupled_diagonal import coupled_diagonal
from pl_nand.methods.fitted.eigenbasis import ROUNDING
from pl_nand.methods.fitted.pattern import (
    apply_pattern,
    checked_pairs,
    constant_gates,
    count_angles,
    nodes_first,
)
from pl_nand.search.request import Pairs
from pl_nand.templates.inputs import WiresLike, angle_array, check_wires_fit
from pl_nand.templates.walk_template import WalkTemplate


class SpectralEvolution(WalkTemplate):
    """``V† exp(i * time * D) V``, which `evolve` returns for any time or under a control.

    The time enters only the diagonal ``D``, and so does a control. ``V`` is a fixed circuit.

    Args:
        time: The time to evolve for.
        graph: The graph that it should walk on.
        wires: ``graph.num_wires`` wires, the most significant bit first.
        energies: The entry of ``D`` for each basis state.
        pairs: The CNOTs of ``V``, as in `FittedEvolution`.
        basis: The angles of ``V``, as in `FittedEvolution`.
        coupling: The places in ``wires`` that the diagonal's CNOTs may join. The default is all.
        work_wires: Accepted as for any template, but this one does not use them.
    """

    short_name = "Eigen"
    ndim_params = (0,)

    def __init__(
        self,
        time: Tensor,
        graph: Graph,
        wires: WiresLike,
        energies: ArrayLike,
        pairs: Sequence[Sequence[int]],
        basis: ArrayLike,
        *,
        coupling: Sequence[Sequence[int]] | None = None,
        work_wires: WiresLike = None,
    ):
        self.graph, size = checked_graph(graph), graph.num_wires
        check_wires_fit(graph, wires, work_wires)
        super().__init__(
            angle_array("time", time, ()),
            wires=wires,
            work_wires=work_wires,
            graph=graph,
            energies=_constants("energies", energies, 2**size),
            pairs=checked_pairs(pairs, size),
            basis=_constants("basis", basis, count_angles(size, len(pairs))),
            coupling=None if coupling is None else checked_pairs(coupling, size),
        )

    def _ansatz(self) -> Ansatz:
        keys = ("energies", "pairs", "basis", "coupling")
        return _Spectral(self.graph, *(self.hyperparameters[key] for key in keys))


@dataclass(frozen=True)
class _Spectral(Ansatz):
    energies: tuple[float, ...]
    pairs: Pairs
    basis: tuple[float, ...]
    coupling: Pairs | None

    def circuits(self, cost: Cost = CNOTS) -> Iterator[Circuit]:
        size, energies = self.graph.num_wires, np.array(self.energies)
        negligible = ROUNDING * np.abs(energies).max()
        if self.coupling:
            gates = coupled_diagonal(energies, self.coupling, negligible)
        else:
            gates = diagonal(energies[:, None], range(size), first_index=0)
        acting = [gate for gate in gates if not _is_idle(gate, negligible)]
        yield Circuit.of(acting, constant_gates(size, self.pairs, self.basis))

    def models(self, time: float) -> list[Model]:
        return [_SpectralModel(self, time)]


class _SpectralModel(Model):
    """The nodes' columns of the whole unitary. The nodes' rows come first."""

    def __init__(self, ansatz: _Spectral, time: float):
        graph, self._energies = ansatz.graph, np.array(ansatz.energies)
        rows, count = nodes_first(graph), graph.count_nodes()
        basis = apply_pattern(ansatz.pairs, np.array(ansatz.basis), np.eye(len(rows)))
        self._there, self._back = basis[:, rows[:count]], basis.conj().T[rows]
        self.space, self.unused_states, self.indices = Space(graph), rows[count:], np.arange(1)
        self.target = on_wires(graph, walked(graph, time, np.eye(count)))[None, rows]
        self.unit = 1 / (np.abs(self._energies).max() or 1)
        self.work = self.jacobian_entries = self.target.size

    def unitary(self, angles: Array) -> Array:
        return self._around(np.exp(1j * angles[0] * self._energies))

    def linearize(self, angles: Array) -> tuple[Array, Tangents]:
        slope = self._around(1j * self._energies * np.exp(1j * angles[0] * self._energies))
        return self.unitary(angles), DenseTangents(slope[None])

    def _around(self, entries: Array) -> Array:
        return np.asarray(self._back * entries @ self._there)[None]


def _is_idle(gate: Gate, negligible: float) -> bool:
    """Whether a gate is a rotation that the time does not turn."""
    if not isinstance(gate, Rotation):
        return False
    return all(abs(factor) <= negligible for angle in gate.angles for _, factor in angle.terms)


def _constants(name: str, values: ArrayLike, count: int) -> tuple[float, ...]:
    array = real_array(name, values)
    if array.shape != (count,):
        raise ValueError(f"{name} must have shape ({count},), got shape {array.shape}")
    return tuple(array.tolist())
