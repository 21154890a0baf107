"""A pattern of CNOTs with free rotations between them, as gates and as matrices.

The angles are a global phase, then Z, Y and Z on each wire, then after each CNOT Y and Z on its
control and Y and X on its target. Any further rotation could be moved through the CNOT.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, reduce
from itertools import groupby

import numpy as np

from pl_nand.ansatz.ansatz import Ansatz
from pl_nand.ansatz.model import Model
from pl_nand.ansatz.space import Generator, Space, dagger
from pl_nand.ansatz.tangents import DenseTangents, Tangents
from pl_nand.arguments import Array
from pl_nand.gates.circuit import Circuit, Gate, flip, parameter, phase, rotation
from pl_nand.gates.simulator import PAULIS, turns
from pl_nand.search.request import Pairs

_CNOT = np.eye(4)[[0, 1, 3, 2]]
_FUSED_WIRES = 4


@dataclass(frozen=True)
class Pattern(Ansatz):
    """CNOTs, each from the first wire of a pair to the second, and rotations between them."""

    pairs: Pairs

    def circuits(self) -> Iterator[Circuit]:
        top, gates = self.graph.num_wires - 1, phase(parameter(0, -0.5), [])
        for index, (axis, wire, pair) in enumerate(_rotations(top + 1, self.pairs), start=1):
            entangler: list[Gate] = flip(top - pair[1], [(top - pair[0], 1)]) if pair else []
            gates += [*entangler, rotation(axis, top - wire, parameter(index))]
        yield Circuit.of(gates)

    def models(self, time: float) -> list[Model]:
        return [PatternModel(Space(self.graph), self.pairs, time)]


class PatternModel(Model):
    """The nodes' columns of the whole unitary. The nodes' rows come first."""

    def __init__(self, space: Space, pairs: Pairs, time: float):
        self.space, self._pairs, self._num_wires = space, pairs, space.graph.num_wires
        size, self._states = 2**self._num_wires, space.graph.basis_states
        self.unused_states = np.setdiff1d(range(size), self._states)
        self._rows = np.append(self._states, self.unused_states)
        identity = np.eye(len(self._states), dtype=complex)[None]
        exact = Generator.of(space.adjacency()).apply(time, identity)[0]
        self.target = np.pad(exact, [(0, 0), (0, size - len(self._states)), (0, 0)])
        self.indices = np.arange(count_angles(self._num_wires, len(pairs)))
        self.jacobian_entries = len(self.indices) * max(len(self.indices), 4 * size**2)
        self.work = 20_000 + len(self.indices) * (size**2 + len(self.indices))

    def unitary(self, angles: Array) -> Array:
        count = self._num_wires
        first, second, third = angles[1 : 1 + 3 * count].reshape(-1, 3).T
        local = turns("Z", third) @ turns("Y", second) @ turns("Z", first)
        product = np.exp(1j * angles[0]) * reduce(_kron, local)[:, self._states]
        own = angles[1 + 3 * count :].reshape(-1, 4).T
        control = turns("Z", own[1]) @ turns("Y", own[0])
        target = turns("X", own[3]) @ turns("Y", own[2])
        blocks = _kron(control, target) @ _CNOT

        # Most of a long pattern stays on its last wires, and is multiplied out on those alone.
        low = count - _FUSED_WIRES
        gates = zip(self._pairs, blocks, strict=True)
        for confined, run in groupby(gates, key=lambda gate: 0 < low <= min(gate[0])):
            if confined:
                fused = _applied(run, np.eye(2**_FUSED_WIRES, dtype=complex), low)
                product = (fused @ product.reshape(2**low, len(fused), -1)).reshape(product.shape)
            else:
                product = _applied(run, product, 0)
        return np.asarray(product[None, self._rows])

    def linearize(self, angles: Array) -> tuple[Array, Tangents]:
        size, (paulis, entanglers) = 2**self._num_wires, self._sequence
        cos, sin = np.cos(angles[1:, None, None]), np.sin(angles[1:, None, None])
        prefixes, product = cos * np.eye(size) + 1j * sin * paulis, np.eye(size, dtype=complex)
        for prefix, pair in zip(prefixes, entanglers, strict=True):
            if pair:
                product = product[_cnot_rows(pair, size)]
            prefix[:] = product = prefix @ product
        whole = np.exp(1j * angles[0]) * product[self._rows]
        unitary = whole[None, :, self._states]
        slopes = (whole @ dagger(prefixes)) @ (paulis @ prefixes[..., self._states])
        return unitary, DenseTangents(1j * np.concatenate([unitary, slopes])[:, None])

    @cached_property
    def _sequence(self) -> tuple[Array, Sequence[tuple[int, ...]]]:
        """Each rotation's Pauli matrix on all wires, and the CNOT before it."""
        rotations = list(_rotations(self._num_wires, self._pairs))
        paulis = [_on_wire(axis, wire, self._num_wires) for axis, wire, _ in rotations]
        return np.array(paulis), [pair for _, _, pair in rotations]


def count_angles(num_wires: int, num_cnots: int) -> int:
    return 1 + 3 * num_wires + 4 * num_cnots


def _kron(left: Array, right: Array) -> Array:
    size = left.shape[-1] * right.shape[-1]
    product = left[..., :, None, :, None] * right[..., None, :, None, :]
    return np.asarray(product.reshape(*left.shape[:-2], size, size))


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


def _applied(gates: Iterable[tuple[Sequence[int], Array]], states: Array, first: int) -> Array:
    """Apply two-qubit gates in place to columns whose top bit is on the wire ``first``."""
    for (control, target), block in gates:
        groups = _groups((control - first, target - first), len(states))
        states[groups] = (block @ states[groups].reshape(4, -1)).reshape(*groups.shape, -1)
    return states


@cache
def _groups(pair: tuple[int, ...], size: int) -> Array:
    """Return the basis states in four rows, by the values of two wires."""
    tensor = np.arange(size).reshape([2] * (size.bit_length() - 1))
    return np.moveaxis(tensor, pair, (0, 1)).reshape(4, -1)


@cache
def _cnot_rows(pair: tuple[int, ...], size: int) -> Array:
    rows, groups = np.empty(size, dtype=int), _groups(pair, size)
    rows[groups] = groups[[0, 1, 3, 2]]
    return rows


@cache
def _on_wire(axis: str, wire: int, num_wires: int) -> Array:
    return np.kron(np.kron(np.eye(2**wire), PAULIS[axis]), np.eye(2 ** (num_wires - 1 - wire)) + 0j)
