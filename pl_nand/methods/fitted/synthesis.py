"""PennyLane's synthesis of any unitary, restated as a pattern of CNOTs."""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pennylane as qp

from pl_nand.ansatz.space import Space
from pl_nand.arguments import Array
from pl_nand.gates.simulator import HADAMARD
from pl_nand.graphs.graph import Graph
from pl_nand.methods.fitted.fitted_evolution import FittedEvolution
from pl_nand.methods.fitted.pattern import PatternModel
from pl_nand.progress import report
from pl_nand.search.request import Request, Route
from pl_nand.templates.operations import Operator
from pl_nand.templates.walk_template import ansatz_of

MAX_SYNTHESIS_WIRES = 8

_GLOBAL_PHASES = (0.0, 0.1, 0.2)
"""The synthesis loses digits on some degenerate matrices. Another phase changes their rounding."""


@dataclass(frozen=True)
class Synthesis(Route):
    """The last resort, on up to 8 wires."""

    graph: Graph

    def __str__(self) -> str:
        return "generic synthesis"

    def follow(self, request: Request, ceiling: float) -> FittedEvolution | None:
        size = self.graph.num_wires
        # Only its two-wire gates, of 3 CNOTs at most, can get cheaper on a matrix with structure.
        if usual_cnots(size) - 3 * 4 ** (size - 2) >= ceiling:
            return None
        states = self.graph.basis_states
        unitary = np.eye(2**size, dtype=complex)
        exact = PatternModel(Space(self.graph), (), request.time).target[0, : len(states)]
        unitary[np.ix_(states, states)] = exact
        for phase in _GLOBAL_PHASES:
            gates = list(_gates(qp.QubitUnitary(np.exp(-1j * phase) * unitary, range(size))))
            found = self._restated(gates, phase)
            if ansatz_of(found).error(found.data[0], request.time) <= request.error:
                return found
        return None

    def _restated(self, gates: Sequence[Operator], phase: float) -> FittedEvolution:
        """Go backwards, and hand on through each CNOT the rotation that commutes with it."""
        later = [np.eye(2, dtype=complex) for _ in range(self.graph.num_wires)]
        pairs, backwards = [], []
        for gate in reversed(gates):
            if gate.name == "GlobalPhase":
                phase -= float(np.real(gate.data[0]))
            elif gate.name != "CNOT":
                later[gate.wires[0]] = later[gate.wires[0]] @ gate.matrix()
            else:
                control, target = gate.wires
                own, first_z, y, z = _euler(later[control])
                other, first_x, minus_y, x = _euler(HADAMARD @ later[target] @ HADAMARD)
                later[control] = _turn_z(first_z)
                later[target] = HADAMARD @ _turn_z(first_x) @ HADAMARD
                phase = math.remainder(phase + own + other, 2 * math.pi)
                pairs.append((control, target))
                backwards += [x, -minus_y, z, y]
        first = np.array([_euler(matrix) for matrix in later])
        angles = np.concatenate(
            [[phase + first[:, 0].sum()], first[:, 1:].ravel(), backwards[::-1]]
        )
        return FittedEvolution(angles, self.graph, range(self.graph.num_wires), pairs[::-1])


def usual_cnots(num_wires: int) -> int:
    """Return the CNOTs of the quantum Shannon decomposition."""
    return max(0, int(9 * 4**num_wires / 16 - 3 * 2**num_wires / 2))


def _gates(op: Operator) -> Iterator[Operator]:
    if len(op.wires) <= 1 or op.name in ("CNOT", "GlobalPhase"):
        yield op
        return
    report("generic synthesis")
    for part in op.decomposition():
        yield from _gates(part)


def _euler(matrix: Array) -> tuple[float, float, float, float]:
    """Return a one-qubit gate's global phase, and its angles about Z, Y and Z as they act."""
    (a, b), (c, d) = matrix.tolist()
    phase = cmath.phase(a * d - b * c) / 2
    total, difference = cmath.phase(a) - phase, cmath.phase(b) - phase
    return phase, (total - difference) / 2, math.atan2(abs(b), abs(a)), (total + difference) / 2


def _turn_z(angle: float) -> Array:
    return np.array([[cmath.exp(1j * angle), 0], [0, cmath.exp(-1j * angle)]])
