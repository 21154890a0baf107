"""What a circuit costs on the user's machine: its CNOTs, its depth or its T gates."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from typing import Protocol

import numpy as np

from pl_nand.arguments import Array
from pl_nand.gates.circuit import (
    Angle,
    Fixed,
    Gate,
    Lookup,
    Query,
    Rotation,
    Section,
    is_and,
    rotation,
)
from pl_nand.gates.gadgets import AND_CNOTS, and_gates
from pl_nand.gates.multiplexor import expand, expansion_cnots, is_sign_flip

T_PER_ROTATION = 44
"""What ``qp.estimator`` charges for a rotation at its default precision of 1e-9."""

_MAX_COUNTED_CONTROLS = 10
"""Under more controls, a ladder's plan takes a rotation's T gates to grow as its CNOTs do."""

_NAMES = {"H": "Hadamard", "P": "PhaseShift"}
_TO_Z_AXIS = {"X": ["Hadamard"] * 2, "Y": ["Hadamard", "Hadamard", "S", "S", "Z"]}
_SYNTHESISED = ("RX", "RY", "RZ", "PhaseShift")


class Counted(Protocol):
    """A circuit whose gates are final."""

    @property
    def cnots(self) -> int: ...

    @property
    def sections(self) -> list[Section]: ...


class Cost:
    """The number of CNOTs, and the base class of the other costs.

    Attributes:
        per_cnot: What the plan of a ladder counts for a CNOT.
        per_and: The same for an AND, computed or undone.
        is_parallel: Whether gates on different wires can share their cost.
        measures_ands: Whether an AND is erased by a measurement, which takes no T gate.
    """

    unit, is_parallel, measures_ands = "CNOTs", False, False
    per_cnot: float = 1
    per_and: float = AND_CNOTS

    def of(self, program: Counted) -> int:
        return program.cnots

    def of_rotation(self, gate: Rotation, num_controls: int) -> float:
        """Return what a ladder's plan counts for a rotation that keeps so many controls."""
        return expansion_cnots(gate, num_controls)

    def least_per_cnot(self, num_wires: int, rotations: float) -> float:
        """Return a lower bound for each CNOT of a circuit with so many rotations to a CNOT."""
        return 1


class _Depth(Cost):
    unit, is_parallel = "layers of CNOTs", True

    def of(self, program: Counted) -> int:
        return two_qubit_depth(program.sections)

    def least_per_cnot(self, num_wires: int, rotations: float) -> float:
        return 1 / max(1, num_wires // 2)


class _TGates(Cost):
    # CNOTs only break ties.
    unit, per_cnot, measures_ands = "T gates", 2**-10, True
    per_and = 2  # Four to compute it, and none to erase it.

    def of(self, program: Counted) -> int:
        return t_gates(clifford_t_counts(program.sections))

    def of_rotation(self, gate: Rotation, num_controls: int) -> float:
        counted = min(num_controls, _MAX_COUNTED_CONTROLS)
        count = _rotation_t_gates(gate.axis, gate.angles[0], counted) << len(gate.selectors)
        return count * expansion_cnots(gate, num_controls) / expansion_cnots(gate, counted)

    def least_per_cnot(self, num_wires: int, rotations: float) -> float:
        return T_PER_ROTATION * rotations


CNOTS = Cost()
COSTS = {"cnots": CNOTS, "depth": _Depth(), "t": _TGates()}


def two_qubit_depth(sections: Sequence[Section]) -> int:
    """Return the longest chain of CNOTs in which each shares a qubit with the next."""
    lists = {id(section.gates): section.gates for section in sections}
    pairs = {
        key: [pair for gate in gates for pair in _cnot_pairs(gate)] for key, gates in lists.items()
    }
    qubits = sorted({qubit for own in pairs.values() for pair in own for qubit in pair})
    reached = dict.fromkeys(qubits, 0.0)
    paths = cache(lambda key, repeats: _longest_paths(qubits, pairs[key], repeats))
    for gates, repeats, _ in sections:
        if repeats > 1 and pairs[id(gates)]:
            depths = (paths(id(gates), repeats) + list(reached.values())).max(axis=1)
            reached = dict(zip(qubits, depths.tolist(), strict=True))
            continue
        for left, right in pairs[id(gates)]:
            reached[left] = reached[right] = 1 + max(reached[left], reached[right])
    return int(max(reached.values(), default=0))


def clifford_t_counts(sections: Iterable[Section]) -> Counter[str]:
    """Return the gates by the names of ``qp.estimator`` or as UNAND, without any queries.

    A fixed rotation by a multiple of π/4 is Clifford gates and at most one T gate.
    """
    names, totals = Counter[str](), Counter[Gate]()
    for gates, repeats, _ in sections:
        totals.update({gate: repeats * count for gate, count in Counter(gates).items()})
    for gate, count in totals.items():
        for name in (name for simple in expand(gate) for name in _gate_names(simple)):
            names[name] += count
    return names


def t_gates(names: Counter[str]) -> int:
    return names["T"] + T_PER_ROTATION * sum(names[name] for name in _SYNTHESISED)


def _longest_paths(qubits: Sequence[int], pairs: Sequence[tuple[int, ...]], repeats: int) -> Array:
    """A repeat is a matrix of longest paths, whose powers in the max-plus algebra are quick."""
    total: Array = np.where(np.eye(len(qubits)), 0, -np.inf)
    rows = dict(zip(qubits, total, strict=True))
    for left, right in pairs:
        rows[left] = rows[right] = 1 + np.maximum(rows[left], rows[right])
    matrix: Array = np.array(list(rows.values()))
    while repeats:
        repeats, is_odd = divmod(repeats, 2)
        if is_odd:
            total = np.array([(row[:, None] + total).max(axis=0) for row in matrix])
        matrix = np.array([(row[:, None] + matrix).max(axis=0) for row in matrix])
    return total


def _cnot_pairs(gate: Gate) -> Sequence[tuple[int, ...]]:
    if not isinstance(gate, Rotation):
        if is_and(gate):
            return [pair for simple in and_gates(*gate.qubits) for pair in _cnot_pairs(simple)]
        return [gate.qubits] if isinstance(gate, Fixed) and gate.name == "CNOT" else []
    if not (gate.controls or gate.selectors):
        return []
    # The CNOTs of any rotation but a sign flip do not depend on its angles.
    return _expanded_pairs(gate if is_sign_flip(gate) else gate._replace(angles=(Angle(),)))


@lru_cache(maxsize=4096)
def _expanded_pairs(gate: Rotation) -> list[tuple[int, ...]]:
    return [pair for simple in expand(gate) for pair in _cnot_pairs(simple)]


@cache
def _rotation_t_gates(axis: str, angle: Angle, num_controls: int) -> int:
    gate = rotation(axis, num_controls, angle, [(qubit, 1) for qubit in range(num_controls)])
    return t_gates(clifford_t_counts([Section([gate])]))


def _gate_names(gate: Gate) -> list[str]:
    if isinstance(gate, Query | Lookup):
        return []
    if isinstance(gate, Fixed):
        return [_NAMES.get(gate.name, gate.name)]
    (angle,) = gate.angles
    eighths = angle.constant / (math.pi / 4)
    if angle.terms or abs(eighths - round(eighths)) >= 1e-12:
        return [_NAMES.get(gate.axis, f"R{gate.axis}")]
    about_z = [name for bit, name in enumerate("TSZ") if round(eighths) % 8 >> bit & 1]
    return about_z and about_z + _TO_Z_AXIS.get(gate.axis, [])
