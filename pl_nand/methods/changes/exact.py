"""The exact walk on a complete or complete bipartite graph with a few changes.

The changed nodes cut the others into a few runs. The even sums of the runs span all that differs
from a multiple of the identity, so the walk is one phase on each of a few eigenvectors.
"""

import itertools
import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from pl_nand.ansatz.ansatz import Reduced
from pl_nand.ansatz.part import Frame, Space, Step, Whole
from pl_nand.arguments import Array
from pl_nand.gates.circuit import Angle, Gate, conjugate, inverse, phase, spelling
from pl_nand.gates.gadgets import plateaus
from pl_nand.gates.shifts import interval
from pl_nand.graphs.graph import ChangedGraph, Graph
from pl_nand.graphs.views import placed
from pl_nand.networks.description import describe
from pl_nand.solvable.graph import Grouped
from pl_nand.templates.exact_walk import exact_formula

_MAX_CHANGED = 8
_ROUNDING = 2e-15


@exact_formula.register
def _of_changed_runs(graph: ChangedGraph) -> Reduced | None:
    if not isinstance(graph.unmodified, Grouped):
        return None
    description = describe(graph)
    if description.base != graph.unmodified or not 0 < len(description.touched) <= _MAX_CHANGED:
        return None
    return Reduced(
        graph, (Step(_Phases(), 0),), frames=(_ByRotations, _BySigns), spaces=_Energies.of
    )


class _ByRotations(Frame):
    by_signs = False


class _BySigns(_ByRotations):
    by_signs = True


class _Energies(Space):
    def adjacency(self) -> Array:
        _, rest, energies, _ = _spectrum(self.graph)
        return np.append(energies, rest)[:, None, None]


@dataclass(frozen=True)
class _Phases(Whole):
    def gates(self, frame: _ByRotations, angle: Angle) -> list[Gate]:
        stops, rest, energies, heights = _spectrum(frame.graph)
        qubits, gates = range(frame.graph.num_wires), phase(angle * (-0.5 * rest), [])
        for energy, own in zip(energies.tolist(), heights, strict=True):
            to_real, sizes = _without_phases(stops, own, qubits)
            to_zero = to_real + inverse(plateaus(stops, sizes, qubits, by_signs=frame.by_signs))
            gates += conjugate(
                to_zero, phase(angle * (-0.5 * (energy - rest)), spelling(0, qubits))
            )
        return gates


@lru_cache(maxsize=8)
def _spectrum(graph: Graph) -> tuple[list[int], float, Array, Array]:
    """Return the runs' stops, the usual energy, the other energies, and their vectors' heights."""
    description = describe(graph)
    base, touched = description.base, description.touched
    assert isinstance(base, Grouped)
    stops, matrix = base.runs(touched)
    seeds = np.eye(len(stops))[:, [stops.index(place + 1) for place in touched]]
    own = -base.weight_between(0, 0)
    excess = (
        matrix + placed(description.entries, touched, seeds).toarray() - own * np.eye(len(stops))
    )
    energies, vectors = np.linalg.eigh(excess)
    acts = np.abs(energies) > _ROUNDING * np.abs(energies).max()
    sizes = [math.sqrt(stop - start) for start, stop in itertools.pairwise([0, *stops])]
    rest = own + description.constant
    return stops, rest, energies[acts] + rest, vectors.T[acts] / sizes


def _without_phases(
    stops: list[int], heights: Array, qubits: range
) -> tuple[list[Gate], list[float]]:
    """Return the gates that make a vector's heights real, and those heights."""
    if np.iscomplexobj(heights):
        heights = heights * np.exp(-1j * np.angle(heights[np.diff([0, *stops]).argmax()]))
    gates, is_complex = list[Gate](), np.abs(heights.imag) > _ROUNDING * np.abs(heights).max()
    for run in np.flatnonzero(is_complex):
        for where, _ in interval([0, *stops][run], stops[run], qubits):
            gates += phase(-np.angle(heights[run]), where)
    return gates, np.where(is_complex, np.abs(heights), heights.real).tolist()
