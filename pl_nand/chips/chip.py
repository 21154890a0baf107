"""A chip: the pairs of qubits that share a gate, and how well they work."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import networkx as nx
import numpy as np

CouplingLike: TypeAlias = Iterable[Sequence[Hashable]] | nx.Graph
"""Pairs of wires, a networkx graph on them, or a Qiskit ``CouplingMap``, which yields pairs."""

ChipLike: TypeAlias = Any
"""A Qiskit backend or ``Target``, or a `CouplingLike`."""

_DEAD = 0.25
"""From this error on, a gate or a read-out tells next to nothing."""

_PULSES_PER_CNOT = 1.5
"""The one-qubit pulses that come with a CNOT on each of its qubits, whose errors count with it."""

_POOR = 5
"""A pair with this multiple of the median error is worse than a detour around it."""


@dataclass(frozen=True)
class Chip:
    """The live part of a chip.

    Attributes:
        pairs: Each CNOT that it has, as its control, its target and its error. An error that is
            not known is 0.
        readout: Each qubit, and the chance that it is misread.
    """

    pairs: tuple[tuple[Hashable, Hashable, float], ...]
    readout: tuple[tuple[Hashable, float], ...]

    @classmethod
    def of(cls, chip: ChipLike, name: str = "chip") -> "Chip":
        """Return what a user gave: a Qiskit backend or ``Target``, or pairs of qubits."""
        target = getattr(chip, "target", chip)
        if is_target(target):
            return _from_target(target)
        is_directed = isinstance(chip, nx.DiGraph) or hasattr(chip, "make_symmetric")
        pairs = list(chip.edges()) if isinstance(chip, nx.Graph) else chip
        if isinstance(pairs, str) or not isinstance(pairs, Iterable):
            backend = "a Qiskit backend or Target, " if name == "chip" else ""
            raise TypeError(
                f"{name} must be {backend}pairs of wires, a networkx graph or a Qiskit "
                f"CouplingMap, got {chip!r:.60}"
            )
        ways: dict[tuple[Hashable, ...], None] = {}
        for pair in pairs:
            if isinstance(pair, str) or not isinstance(pair, Collection) or len(pair) != 2:
                raise ValueError(f"{name} must hold pairs of wires, got {pair!r:.60}")
            own = tuple(label.item() if isinstance(label, np.generic) else label for label in pair)
            ways |= dict.fromkeys([own] if is_directed else [own, own[::-1]])
        qubits = dict.fromkeys(qubit for way in ways for qubit in way)
        return cls(
            tuple((a, b, 0.0) for a, b in ways if a != b), tuple((qubit, 0.0) for qubit in qubits)
        )

    @cached_property
    def graph(self) -> nx.Graph:
        """The qubits and the pairs, each with its ``error``."""
        graph = nx.Graph()
        graph.add_nodes_from((qubit, {"error": error}) for qubit, error in self.readout)
        graph.add_weighted_edges_from(sorted(self.pairs, key=lambda p: -p[2]), weight="error")
        return graph

    @property
    def usual_error(self) -> float:
        """The median error of a CNOT."""
        return float(np.median([error for *_, error in self.pairs] or [0]))

    def spare_qubits(self, subject: object, needed: int) -> int:
        """Return the qubits that are left beside those needed, and refuse if there are too few."""
        room = max(map(len, nx.connected_components(self.graph)), default=0)
        if room < needed:
            raise ValueError(
                f"{subject!r} needs {needed} qubits that work and are connected, and the chip "
                f"has {room}"
            )
        return room - needed

    def usable(self, num_qubits: int) -> nx.Graph:
        """Return the graph without its poor pairs, if that leaves ample room for so many qubits."""
        good = self.graph.copy()
        limit = _POOR * self.usual_error
        good.remove_edges_from(
            [(a, b) for a, b, error in good.edges(data="error") if error > limit]
        )
        largest = max(map(len, nx.connected_components(good)), default=0)
        return good if largest >= 2 * num_qubits else self.graph.copy()

    def directions(self, qubits: Sequence[Hashable]) -> tuple[tuple[int, int], ...]:
        """Return the control and the target of each CNOT among some qubits, by their places."""
        places = {qubit: place for place, qubit in enumerate(qubits)}
        return tuple((places[a], places[b]) for a, b, _ in self.pairs if {a, b} <= places.keys())


def spare_labels(wires: Sequence[Hashable], chip: Chip) -> list[Hashable]:
    """Return the next integers after the wires, as labels for all the chip's other qubits."""
    first = 1 + max((wire for wire in wires if isinstance(wire, int)), default=-1)
    return list(range(first, first + len(chip.graph) - len(wires)))


def is_target(target: Any) -> bool:
    return hasattr(target, "operation_names") and hasattr(target, "qargs")


def _from_target(target: Any) -> Chip:
    qubits, pairs = dict.fromkeys(range(target.num_qubits or 0), 0.0), dict[Any, float]()
    pulses, dead = dict(qubits), set[int]()
    for name in target.operation_names:
        for places, properties in target[name].items():
            error = getattr(properties, "error", None) or 0.0
            if places is None and getattr(target.operation_from_name(name), "num_qubits", 0) == 2:
                pairs |= {(a, b): 0.0 for a in qubits for b in qubits if a != b}
            elif places is not None and len(places) == 2:
                # A CZ is the same both ways.
                for way in {places, places[::-1] if name == "cz" else places}:
                    pairs[way] = min(error, pairs.get(way, 1.0))
            elif places is not None and len(places) == 1 and name != "reset":
                own = qubits if name == "measure" else pulses
                own[places[0]] = max(own[places[0]], error)
                dead.update(places if error >= _DEAD else ())
    live = [
        (a, b, error + _PULSES_PER_CNOT * (pulses[a] + pulses[b]))
        for (a, b), error in pairs.items()
        if error < _DEAD and dead.isdisjoint((a, b))
    ]
    return Chip(tuple(sorted(live)), tuple(item for item in qubits.items() if item[0] not in dead))
