"""The interaction-picture correction for a few changes, as phases on a few states near them.

It is the changed walk times the inverse of the plain one. Saved files call it an echo.
"""

from dataclasses import dataclass

import numpy as np

from pl_nand.arguments import Array, integer, real_array
from pl_nand.files import Savable
from pl_nand.gates.circuit import Gate, conjugate, parameter, phase, remapped, spelling
from pl_nand.graphs.graph import Graph, set_fields
from pl_nand.methods.changes.parts import Change
from pl_nand.methods.changes.subcube import Subcube
from pl_nand.methods.fitted.pattern import (
    apply_pattern,
    checked_pairs,
    constant_gates,
    count_angles,
)
from pl_nand.search.request import Pairs


@dataclass(frozen=True)
class Echo(Savable):
    """The matrix ``V† D V`` on the subcube of some nodes.

    Attributes:
        places: The nodes outside which the matrix is 0.
        energies: The first entries of the diagonal ``D``. All others are 0.
        pairs: The CNOTs of ``V``, as in `FittedEvolution`.
        basis: The angles of ``V``, as in `FittedEvolution`.
    """

    places: tuple[int, ...]
    energies: tuple[float, ...]
    pairs: Pairs
    basis: tuple[float, ...]

    def __post_init__(self) -> None:
        set_fields(
            self,
            places=tuple(integer("each of places", place, 0) for place in self.places),
            energies=tuple(real_array("energies", self.energies).tolist()),
            basis=tuple(real_array("basis", self.basis).tolist()),
        )

    def change(self, graph: Graph) -> Change:
        states = [graph.basis_state(place) for place in self.places]
        cube = Subcube.around(states, graph.num_wires)
        size = len(cube.pivots)
        pairs = checked_pairs(self.pairs, size)
        if len(self.basis) != count_angles(size, len(pairs)) or len(self.energies) > 2**size:
            raise ValueError(f"the echo's angles and energies do not fit its {size} wires")

        columns = np.eye(2**size)[:, [cube.number(state) for state in states]]
        modes = apply_pattern(pairs, np.array(self.basis), columns)[: len(self.energies)]
        matrix: Array = modes.conj().T * self.energies @ modes
        rows, ends = np.triu_indices(len(states))
        entries = [
            (self.places[row], self.places[end], complex(matrix[row, end]))
            for row, end in zip(rows, ends, strict=True)
        ]
        entry = cube.aligning() + remapped(constant_gates(size, pairs, self.basis), cube.pivots)
        return Change(tuple(entries), conjugate(entry, self._phases(cube, graph.num_wires)))

    def _phases(self, cube: Subcube, num_wires: int) -> list[Gate]:
        # The controls that all phases share come first, so that they share a ladder.
        others = [qubit for qubit in range(num_wires) if qubit not in cube.pivots]
        qubits, gates = others + cube.pivots[::-1], list[Gate]()
        for number, energy in enumerate(self.energies):
            own = sum((number >> k & 1) << pivot for k, pivot in enumerate(cube.pivots))
            gates += phase(parameter(0, -energy / 2), spelling(cube.corner() | own, qubits))
        return gates
