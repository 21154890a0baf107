"""What a template does to some states on a perfect device, and on one with random faults."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from pl_nand.ansatz.model import MAX_JACOBIAN_ENTRIES, Model
from pl_nand.arguments import Array
from pl_nand.chips.routing import is_cnot
from pl_nand.gates.circuit import Circuit, qubits_of
from pl_nand.gates.multiplexor import expand
from pl_nand.gates.simulator import Simulator
from pl_nand.limits import TooLarge
from pl_nand.templates.template import recipe_of
from pl_nand.templates.walk_template import WalkTemplate, ansatz_of, flat_angles, gate_angles

_STEP = 1e-6
_DENSE_WIRES = 10
_SIMULATED_WORK = 2**39
"""The angles times the gates times the amplitudes that take a few minutes."""

_FAULTY_WORK, _FEWEST_TRAJECTORIES, _MOST_TRAJECTORIES = 2**29, 16, 1000
"""The CNOTs times the amplitudes that are spent on trajectories, and their number for a state."""


class Ideal(ABC):
    """A template on columns that have a row for each basis state.

    Attributes:
        slope_work: The multiplications that the slopes of one column take, roughly.
    """

    slope_work: float

    @abstractmethod
    def images(self, angles: Array, states: Array) -> Array: ...

    @abstractmethod
    def slopes(self, angles: Array, states: Array) -> Iterator[tuple[int, Array]]:
        """Yield each angle's index, and the derivative of `images` by it."""


def ideal_of(op: WalkTemplate, time: float, num_states: int) -> Ideal:
    """Return the quicker way to compute so many states, or refuse if neither is affordable."""
    if op.graph.num_wires <= _DENSE_WIRES:
        model = ansatz_of(op).node_model(time)
        if model.jacobian_entries <= MAX_JACOBIAN_ENTRIES:
            return _ByMatrices(model, op.graph.num_wires)
    ideal = _ByGates(op)
    if num_states * ideal.slope_work > _SIMULATED_WORK:
        raise TooLarge(
            op.graph,
            f"has too many angles and gates to simulate {num_states} circuits for each angle; use "
            "fewer angles or a smaller max_circuits",
        )
    return ideal


class _ByMatrices(Ideal):
    def __init__(self, model: Model, num_wires: int):
        (vectors,), unused = model.space.embedding(), model.unused_states
        # Each of the model's rows stands for a mixture of nodes, or for a state that is no node.
        self._rows = np.zeros((2**num_wires, len(vectors) + len(unused)), dtype=complex)
        self._rows[model.space.graph.basis_states, : len(vectors)] = vectors.T
        self._rows[unused, np.arange(len(vectors), self._rows.shape[1])] = 1
        self._model, columns = model, self._rows[:, : len(vectors)]
        self._columns = columns if model.inputs is None else columns @ model.inputs[0]
        self.slope_work = len(model.indices) * self._rows.size

    def images(self, angles: Array, states: Array) -> Array:
        return self._on_wires(self._model.unitary(angles) @ self._inputs(states))

    def slopes(self, angles: Array, states: Array) -> Iterator[tuple[int, Array]]:
        tangents = self._model.linearize(angles)[1].on(self._inputs(states))
        return zip(self._model.indices.tolist(), map(self._on_wires, tangents), strict=True)

    def _inputs(self, states: Array) -> Array:
        return np.asarray(self._columns.conj().T @ states)[None]

    def _on_wires(self, stack: Array) -> Array:
        return np.asarray(self._rows @ stack[0, : self._rows.shape[1]])


class _ByGates(Ideal):
    def __init__(self, op: WalkTemplate):
        self._op, self._circuit = op, ansatz_of(op).narrowest_circuit()
        gates = sum(section.repeats * len(section.gates) for section in self._circuit.opened())
        dimension = 2 ** (op.graph.num_wires + self._circuit.num_ancillas)
        self.slope_work = len(flat_angles(op)) * gates * dimension

    def images(self, angles: Array, states: Array) -> Array:
        gates = Simulator(self._circuit, gate_angles(self._op, angles), self._op.graph.num_wires)
        return gates.apply(np.pad(states, [(0, gates.dimension - len(states)), (0, 0)]))[
            : len(states)
        ]

    def slopes(self, angles: Array, states: Array) -> Iterator[tuple[int, Array]]:
        here = self.images(angles, states)
        for index, step in enumerate(_STEP * np.eye(len(angles))):
            yield index, (self.images(angles + step, states) - here) / _STEP


def faulty_images(
    op: WalkTemplate, angles: Array, states: Array, faults: float, rng: np.random.Generator
) -> Array | None:
    """Return trajectories along a first axis, in which each CNOT may depolarise its qubits.

    One meets ``faults`` faults on average. Amplitude with a work wire at 1 is dropped. This gives
    None if too few trajectories can be afforded.
    """
    program, size = recipe_of(op).program, len(op.wires)
    count = min(
        _FAULTY_WORK // (max(program.cnots, 1) * states.shape[1] << size), _MOST_TRAJECTORIES
    )
    if count < _FEWEST_TRAJECTORIES or program.queries or not program.cnots:
        return None
    gates = [own for s in program.sections for gate in s.unrolled() for own in expand(gate)]
    ends = [place + 1 for place, gate in enumerate(gates) if is_cnot(gate)]
    columns = np.tile(np.pad(states, [(0, 2**size - len(states)), (0, 0)]), count)
    values, rows = gate_angles(op, angles), np.arange(2**size)[:, None]
    for start, stop in itertools.pairwise([0, *ends]):
        columns = Simulator(Circuit.of(gates[start:stop]), values, size).apply(columns)
        hit = np.flatnonzero(rng.random(len(columns.T)) < faults / len(ends))
        flips, signs = rng.integers(2, size=(2, len(hit), 2)) @ (
            1 << np.array(qubits_of(gates[stop - 1]))
        )
        columns[:, hit] = columns[rows ^ flips, hit] * (-1.0) ** np.bitwise_count(rows & signs)
    columns = Simulator(Circuit.of(gates[ends[-1] :]), values, size).apply(columns)
    return columns[: len(states)].reshape(len(states), count, -1).swapaxes(0, 1)
