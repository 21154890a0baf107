"""The states from which a walker may set out."""

import cmath
import math
import numbers
import reprlib
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from pl_nand.arguments import Array, by_label, constant
from pl_nand.files import Savable
from pl_nand.graphs.graph import Graph

StartLike: TypeAlias = Hashable | dict[Hashable, complex] | Array
"""A node, a dict from nodes to amplitudes, or an array with an amplitude for each node."""

_State: TypeAlias = tuple[tuple[int, float, float], ...]
_DEPENDENT = 1e-12


@dataclass(frozen=True, repr=False)
class Starts(Savable):
    """Some states on a graph. Only their span matters.

    Attributes:
        states: For each, the places of its nodes, with each amplitude's real and imaginary part.
    """

    graph: Graph
    states: tuple[_State, ...]

    def __post_init__(self) -> None:
        places = self.places
        if not places or not 0 <= places[0] <= places[-1] < self.graph.count_nodes():
            raise ValueError(f"starts must hold at least one state on the nodes of {self.graph!r}")
        for state in self.states:
            sizes = [abs(complex(real, imaginary)) for _, real, imaginary in state]
            if not 0 < sum(sizes) < math.inf:
                raise ValueError("each of starts must have finite amplitudes that are not all 0")

    @classmethod
    def of(cls, graph: Graph, given: Iterable[StartLike]) -> "Starts":
        """Return what a user gave as ``starts``."""
        if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
            raise TypeError(
                f"starts must be a list of nodes or of dicts {{node: amplitude}}, got "
                f"{reprlib.repr(given)}; for one start, put it in a list"
            )
        return cls(graph, tuple(_state(graph, start) for start in given))

    def __repr__(self) -> str:
        shown = [
            reprlib.repr(start) if not isinstance(start, dict) else f"<on {len(start)} nodes>"
            for start in self.as_given()
        ]
        return f"[{', '.join(shown)}]" if len(shown) <= 3 else f"<{len(shown)} states>"

    @property
    def places(self) -> list[int]:
        """The places of all nodes that any of the states lies on, in order."""
        return sorted({place for state in self.states for place, _, _ in state})

    def as_given(self) -> list[StartLike]:
        """Return each start as a node, or as a dict from nodes to amplitudes."""
        nodes, given = self.graph.nodes, list[StartLike]()
        for state in self.states:
            amplitudes = {nodes[place]: complex(*parts) for place, *parts in state}
            given.append(amplitudes if len(state) > 1 else nodes[state[0][0]])
        return given

    def columns(self) -> Array:
        """Return orthonormal columns of the same span, with a row for each node."""
        places = self.places
        basis = np.zeros((len(places), 0), dtype=complex)
        for state in self.states:
            own, real, imaginary = zip(*state, strict=True)
            vector = np.zeros(len(places), dtype=complex)
            vector[np.searchsorted(places, own)] = np.array(real) + 1j * np.array(imaginary)
            vector /= np.abs(vector).max()
            # A second pass removes what rounding left of the earlier columns.
            for _ in range(2):
                vector -= basis @ (basis.conj().T @ vector)
            if (length := np.linalg.norm(vector)) > _DEPENDENT:
                basis = np.column_stack([basis, vector / length])
        columns = np.zeros((self.graph.count_nodes(), basis.shape[1]), dtype=complex)
        columns[places] = basis
        return columns


def _state(graph: Graph, start: StartLike) -> _State:
    start = by_label("a start", constant("a start", start), graph.has_node)
    if isinstance(start, Mapping):
        amplitudes = {graph.index(node): value for node, value in start.items()}
    elif (isinstance(start, list) or hasattr(start, "shape")) and np.ndim(start):
        places = graph.places_in("an array of amplitudes", tuple(np.shape(start)))
        amplitudes = dict(enumerate(np.asarray(start).ravel()[places].tolist()))
    else:
        amplitudes = {graph.index(start): 1.0}
    for value in constant("a start", list(amplitudes.values())):
        is_number = isinstance(value, numbers.Complex) or getattr(value, "shape", None) == ()
        if not is_number or not cmath.isfinite(complex(value)):
            raise ValueError(f"an amplitude in starts must be a finite number, got {value!r:.60}")
    values = [(int(place), complex(value)) for place, value in sorted(amplitudes.items()) if value]
    if not values:
        raise ValueError(f"a start needs an amplitude that is not 0, got {reprlib.repr(start)}")
    return tuple((place, value.real, value.imag) for place, value in values)
