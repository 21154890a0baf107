"""An ansatz that need be right only on some starts."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from pl_nand.ansatz.ansatz import Ansatz
from pl_nand.ansatz.exact import can_walk, walked
from pl_nand.ansatz.model import Model, largest_norm, spectral_error
from pl_nand.arguments import Array
from pl_nand.gates.circuit import Circuit
from pl_nand.gates.program import Program
from pl_nand.gates.simulator import Simulator
from pl_nand.graphs.starts import Starts
from pl_nand.limits import TooLarge

MAX_SIMULATED_WORK = 2**32
"""The CNOTs times the amplitudes up to which the gates are run on the starts."""


@dataclass(frozen=True)
class OnStarts(Ansatz):
    """The gates of ``whole``, with the error and the small matrices of the starts alone."""

    whole: Ansatz
    starts: Starts

    def circuits(self) -> Iterator[Circuit]:
        return self.whole.circuits()

    def models(self, time: float) -> list[Model]:
        return self.whole.models_from(self.starts, time)

    def error(self, angles: Array, time: float) -> float:
        """Run the gates on the starts. If that is too dear, return a bound from small matrices."""
        if (error := self._simulated_error(angles, time)) is not None:
            return error
        with suppress(TooLarge):
            models = self.models(time)
            if all(model.inputs is not None for model in models):
                return spectral_error(models, angles)
        return self.whole.error_bound(angles, time)

    def with_best_phase(self, models: Sequence[Model], angles: Array) -> Array:
        return self.whole.with_best_phase(models, angles)

    def _simulated_error(self, angles: Array, time: float) -> float | None:
        graph, count = self.graph, len(self.starts.states)
        circuit = min(self.circuits(), key=lambda circuit: circuit.num_ancillas)
        num_qubits = graph.num_wires + circuit.num_ancillas
        cnots = Program(circuit, range(graph.num_wires, 2 * num_qubits)).cnots
        if not can_walk(graph, time, count) or cnots * count * 2**num_qubits > MAX_SIMULATED_WORK:
            return None
        columns, states = self.starts.columns(), graph.basis_states
        placed = np.zeros((2**num_qubits, columns.shape[1]), dtype=complex)
        placed[states] = columns
        difference = Simulator(circuit, angles, graph.num_wires).apply(placed)
        difference[states] -= walked(graph, time, columns)
        return largest_norm(difference)
