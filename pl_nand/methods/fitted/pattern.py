"""A pattern of CNOTs with free rotations between them, as gates and as matrices.

The angles are a global phase, then Z, Y and Z on each wire, then after each CNOT Y and Z on its
control and Y and X on its target. Any further rotation could be moved through the CNOT.
"""

import cmath
import math
import reprlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from pl_nand.ansatz.ansatz import Ansatz
from pl_nand.ansatz.exact import on_wires, walked
from pl_nand.ansatz.model import Model
from pl_nand.ansatz.part import Space
from pl_nand.ansatz.tangents import DenseTangents, Tangents
from pl_nand.arguments import Array, Tensor, integer
from pl_nand.gates.circuit import Circuit, Gate, cnot, flip, parameter, phase, rotation
from pl_nand.gates.cost import CNOTS, Cost
from pl_nand.gates.simulator import HADAMARD, PAULIS, pauli_exponentials
from pl_nand.graphs.graph import Graph
from pl_nand.graphs.starts import Starts
from pl_nand.limits import check_dense
from pl_nand.methods.fitted.cz_circuit import (
    CZCircuit,
    apply_blocks,
    apply_local,
    apply_locals,
    kron,
)
from pl_nand.search.request import Pairs
from pl_nand.templates.inputs import WiresLike, angle_array
from pl_nand.templates.walk_template import WalkTemplate


class FittedEvolution(WalkTemplate):
    """A fixed pattern of CNOTs, with any one-qubit gates between them.

    `evolve` fits it to the whole walk on up to 5 wires, or to a few starts on more. On up to 8
    wires it is also put together from such fits, by the block-ZXZ decomposition. Amplitude can leak
    from the nodes into unused basis states, by no more than `operator_error`.

    Args:
        angles: Shape ``(1 + 3 * len(wires) + 4 * len(pairs),)``: a global phase, rotations about Z,
            Y and Z on each wire, and after each CNOT about Y and Z on its control and about Y and X
            on its target.
        graph: The graph that it should walk on.
        wires: ``graph.num_wires`` wires, the most significant bit first.
        pairs: Each CNOT's control and target, as positions in ``wires``.
        work_wires: Accepted as for any template, but this one does not use them.

    Example:
        >>> op = nand.evolve(nand.Loop(5), 2.0)
        >>> op.name, nand.count_cnots(op) <= 12
        ('FittedEvolution', True)
    """

    short_name = "Fitted"
    ndim_params = (1,)

    def __init__(
        self,
        angles: Tensor,
        graph: Graph,
        wires: WiresLike,
        pairs: Sequence[Sequence[int]],
        *,
        work_wires: WiresLike = None,
    ):
        placed = self._placed_on(graph, wires, work_wires)
        pairs = checked_pairs(pairs, graph.num_wires)
        size = count_angles(graph.num_wires, len(pairs))
        super().__init__(
            angle_array("angles", angles, (size,), f" for {len(pairs)} CNOTs"),
            **placed,
            pairs=pairs,
        )

    def _ansatz(self) -> Ansatz:
        return Pattern(self.graph, self.hyperparameters["pairs"])


def checked_pairs(pairs: Sequence[Sequence[int]], num_wires: int) -> Pairs:
    given = [tuple(pair) for pair in pairs]
    checked = {pair: _checked_pair(pair, num_wires) for pair in set(given)}
    return tuple(checked[pair] for pair in given)


def _checked_pair(pair: Sequence[int], num_wires: int) -> tuple[int, int]:
    if len(pair) != 2 or pair[0] == pair[1]:
        raise ValueError(f"each of pairs must be two different places, got {reprlib.repr(pair)}")
    control, target = (integer("each place in pairs", place, 0, num_wires - 1) for place in pair)
    return control, target


_CNOT_ROWS = [0, 1, 3, 2]
_FUSED_WIRES = 4


@dataclass(frozen=True)
class Pattern(Ansatz):
    """CNOTs, each from the first wire of a pair to the second, and rotations between them."""

    pairs: Pairs

    def circuits(self, cost: Cost = CNOTS) -> Iterator[Circuit]:
        top, gates = self.graph.num_wires - 1, phase(parameter(0, -0.5), [])
        for index, (axis, wire, pair) in enumerate(_rotations(top + 1, self.pairs), start=1):
            entangler: list[Gate] = flip(top - pair[1], [(top - pair[0], 1)]) if pair else []
            gates += [*entangler, rotation(axis, top - wire, parameter(index))]
        yield Circuit.of(gates)

    def models(self, time: float) -> list[Model]:
        check_dense(self.graph, self.graph.count_nodes())
        return [PatternModel(self, np.eye(self.graph.count_nodes()), time)]

    def models_from(self, starts: Starts, time: float) -> list[Model]:
        check_dense(self.graph, self.graph.count_nodes())
        model = PatternModel(self, starts.columns(), time)
        model.inputs = starts.columns()[None]
        return [model]

    def with_best_phase(self, models: Sequence[Model], angles: Array) -> Array:
        (model,) = models
        turn = np.angle(np.vdot(model.unitary(angles), model.target))
        return np.concatenate([angles[:1] + turn, angles[1:]])


class PatternModel(Model):
    """The circuit on some columns, which have a row for each node. The nodes' rows come first."""

    def __init__(self, pattern: Pattern, columns: Array, time: float):
        graph, self._pairs = pattern.graph, pattern.pairs
        self.space, self._num_wires, self._rows = Space(graph), graph.num_wires, nodes_first(graph)
        self.unused_states, self._inputs = self._rows[len(columns) :], on_wires(graph, columns)
        self.target = on_wires(graph, walked(graph, time, columns))[None, self._rows]
        count = count_angles(graph.num_wires, len(self._pairs))
        self.indices = np.arange(count)
        self.jacobian_entries = count * max(count, 4 * self.target.size)
        self.work = 20_000 + count * (len(self._rows) ** 2 + count)

    def unitary(self, angles: Array) -> Array:
        return np.asarray(apply_pattern(self._pairs, angles, self._inputs)[None, self._rows])

    def linearize(self, angles: Array) -> tuple[Array, Tangents]:
        """Carry the gates so far along, and take each slope back through them to the inputs."""
        product = np.eye(len(self._inputs), dtype=complex)
        slopes = [self._inputs]
        rotations = _rotations(self._num_wires, self._pairs)
        for (axis, wire, pair), angle in zip(rotations, angles[1:], strict=True):
            if pair:
                product = apply_blocks([(pair[0], pair[1])], np.eye(4)[None, _CNOT_ROWS], product)
            product = apply_local(pauli_exponentials(axis, angle), wire, product)
            reached = product @ self._inputs
            slopes.append((apply_local(PAULIS[axis], wire, reached).conj().T @ product).conj().T)
        whole = np.exp(1j * angles[0]) * product[self._rows]
        return (whole @ self._inputs)[None], DenseTangents(1j * (whole @ np.array(slopes))[:, None])


def count_angles(num_wires: int, num_cnots: int) -> int:
    return 1 + 3 * num_wires + 4 * num_cnots


def nodes_first(graph: Graph) -> Array:
    """Return all basis states: those of the nodes, and then the unused ones."""
    return np.append(
        graph.basis_states, np.setdiff1d(range(2**graph.num_wires), graph.basis_states)
    )


def constant_gates(num_wires: int, pairs: Pairs, angles: Sequence[float]) -> list[Gate]:
    """Return a pattern's gates at fixed angles, without the global phase."""
    top, gates = num_wires - 1, list[Gate]()
    for (axis, wire, pair), angle in zip(_rotations(num_wires, pairs), angles[1:], strict=True):
        if pair:
            gates.append(cnot(top - pair[0], top - pair[1]))
        gates.append(rotation(axis, top - wire, -2 * angle))
    return gates


def apply_pattern(pairs: Pairs, angles: Array, states: Array) -> Array:
    """Return a pattern's action on columns."""
    count = len(states).bit_length() - 1
    first, second, third = angles[1 : 1 + 3 * count].reshape(-1, 3).T
    local = (
        pauli_exponentials("Z", third)
        @ pauli_exponentials("Y", second)
        @ pauli_exponentials("Z", first)
    )
    states = np.exp(1j * angles[0]) * apply_locals(local, states)
    own = angles[1 + 3 * count :].reshape(-1, 4).T
    control = pauli_exponentials("Z", own[1]) @ pauli_exponentials("Y", own[0])
    target = pauli_exponentials("X", own[3]) @ pauli_exponentials("Y", own[2])
    blocks = kron(control, target)[..., _CNOT_ROWS]

    # Most of a long pattern stays on its last wires, and is multiplied out on those alone.
    low = count - _FUSED_WIRES
    for confined, run in groupby(range(len(pairs)), key=lambda k: 0 < low <= min(pairs[k])):
        places = list(run)
        if confined:
            moved = [(pairs[k][0] - low, pairs[k][1] - low) for k in places]
            fused = apply_blocks(moved, blocks[places], np.eye(2**_FUSED_WIRES))
            states = (fused @ states.reshape(2**low, len(fused), -1)).reshape(states.shape)
        else:
            states = apply_blocks([pairs[k] for k in places], blocks[places], states)
    return states


def angles_of(circuit: CZCircuit) -> Array:
    """Return the angles with which the pattern of the same pairs equals a circuit of CZs.

    It goes backwards, and hands on through each CNOT the rotations that commute with it.
    """
    later = [np.eye(2, dtype=complex)] * circuit.num_wires
    total, backwards = 0.0, []
    for (control, target), gates in zip(circuit.pairs[::-1], circuit.after[::-1], strict=True):
        own, first_z, y, z = _euler(later[control] @ gates[0])
        # A CZ is a CNOT between Hadamards on its target, which also exchange Z and X there.
        other, first_x, minus_y, x = _euler(HADAMARD @ later[target] @ gates[1])
        later[control], later[target] = _z_exponential(first_z), HADAMARD @ _z_exponential(first_x)
        total = math.remainder(total + own + other, 2 * math.pi)
        backwards += [x, -minus_y, z, y]
    first = np.array([_euler(matrix) for matrix in np.array(later) @ circuit.first])
    return np.concatenate([[total + first[:, 0].sum()], first[:, 1:].ravel(), backwards[::-1]])


def _euler(matrix: Array) -> tuple[float, float, float, float]:
    """Return a one-qubit gate's global phase, and its angles about Z, Y and Z as they act."""
    (a, b), (c, d) = matrix.tolist()
    mean = cmath.phase(a * d - b * c) / 2
    total, difference = cmath.phase(a) - mean, cmath.phase(b) - mean
    return mean, (total - difference) / 2, math.atan2(abs(b), abs(a)), (total + difference) / 2


def _z_exponential(angle: float) -> Array:
    return np.array([[cmath.exp(1j * angle), 0], [0, cmath.exp(-1j * angle)]])


def _rotations(num_wires: int, pairs: Pairs) -> Iterator[tuple[str, int, tuple[int, ...]]]:
    """Yield each rotation's axis and wire, and the CNOT that comes just before it, if any."""
    yield from ((axis, wire, ()) for wire in range(num_wires) for axis in "ZYZ")
    for pair in pairs:
        yield from (
            ("Y", pair[0], pair),
            ("Z", pair[0], ()),
            ("Y", pair[1], ()),
            ("X", pair[1], ()),
        )
