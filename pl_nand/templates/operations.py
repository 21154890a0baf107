"""From gates, and calls of a user's oracle, to PennyLane's operations."""

import copy
import warnings
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, TypeAlias

import numpy as np
import pennylane as qp

from pl_nand.arguments import Tensor
from pl_nand.gates.circuit import (
    Angle,
    Fixed,
    Gate,
    Query,
    Rotation,
    Section,
    cancel_pairs,
    conjugate,
    parameter,
    rotation,
    x,
)
from pl_nand.gates.gadgets import and_gates
from pl_nand.gates.multiplexor import expand, expansion_cnots
from pl_nand.templates.hooks.capture import bind_controlled, capturing, recapture, untraced

Oracle: TypeAlias = Callable[..., object]
"""A function of ``wires`` that flips the first where the others spell a marked address."""


@dataclass(frozen=True)
class OwnOracle:
    """A user's oracle, which need not be hashable, as an entry of a recipe.

    Attributes:
        moves: The function names its further wires itself, so ``map_wires`` cannot reach them.
            Each pair is such a name, and the wire for which it now stands.
    """

    function: Oracle
    moves: tuple[tuple[Hashable, Hashable], ...] = ()

    @classmethod
    def of(cls, oracle: Oracle) -> "OwnOracle":
        return oracle if isinstance(oracle, OwnOracle) else cls(oracle)

    def __hash__(self) -> int:
        # A bound method is a new object each time that it is looked up.
        return id(getattr(self.function, "__self__", self.function))

    def __call__(self, wires: Sequence[Hashable]) -> object:
        if not self.moves:
            return self.function(wires)
        # A wire that we pass may now have a label by which the function means another.
        wire_map = dict(self.moves)
        labels = [object() if wire in wire_map else wire for wire in wires]
        wire_map.update(zip(labels, wires, strict=True))
        with qp.queuing.AnnotatedQueue() as recorded:
            answer = self.function(labels)
        for gate in recorded.queue:
            with qp.QueuingManager.stop_recording():
                mapped = gate.map_wires(wire_map)
            qp.apply(mapped)
        return answer

    def map_wires(self, wire_map: Mapping[Hashable, Hashable]) -> "OwnOracle":
        """Return the oracle on other wires. The map has a key for each of its further wires."""
        names = {wire: name for name, wire in self.moves}
        pairs = ((names.get(old, old), new) for old, new in wire_map.items())
        return OwnOracle(self.function, tuple((name, new) for name, new in pairs if name != new))


def warn_of_undeclared(name: str, touched: Iterable[Hashable], wires: Sequence[Hashable]) -> None:
    """Warn if the oracle of the template ``name`` has touched wires that PennyLane cannot see."""
    labels = [wire for wire in touched if not isinstance(wire, qp.allocation.DynamicWire)]
    if any(map(qp.math.is_abstract, [*labels, *wires])):
        return
    if undeclared := [wire for wire in labels if wire not in wires]:
        warnings.warn(
            f"the oracle of {name} touches the wires {undeclared}, which are not among the "
            "template's wires, so a transform may move gates across it and give a wrong result; "
            "add them to oracle_wires=",
            stacklevel=3,
        )


Operator: TypeAlias = Any


class ErasedAnd(qp.operation.Operation):
    """Takes the last wire from the AND of the first two back to ``|0>``.

    The estimator prices it as the adjoint of ``qp.TemporaryAND``, which is a measurement. Devices
    get unitary gates, since lightning and Catalyst cannot differentiate through that adjoint.
    """

    num_wires, num_params = 3, 0
    resource_keys: ClassVar[set[str]] = set()

    @staticmethod
    def compute_decomposition(wires: Sequence[Hashable]) -> list[Operator]:
        return queue(Builder([], wires).operations(and_gates(0, 1, 2)))


_FIXED = {"H": qp.Hadamard, "X": qp.PauliX, "Z": qp.PauliZ, "CNOT": qp.CNOT, "UNAND": ErasedAnd}
_ROTATIONS = {"X": qp.RX, "Y": qp.RY, "Z": qp.RZ, "P": qp.PhaseShift}
_AXES = {kind: axis for axis, kind in _ROTATIONS.items()}
_MAX_DENSE_WIRES = 7


class Builder:
    """Turns gates into operations, unqueued, with qubit ``k`` on ``wires[k]``.

    Equal gates are copies of one object, which is quicker than making each. Some of PennyLane's
    transforms find a gate by its identity, so only a circuit that goes straight to a device may
    ``share`` the object itself.
    """

    def __init__(
        self,
        parameters: Sequence[Tensor],
        wires: Sequence[Hashable],
        oracle: Oracle | None = None,
        *,
        share: bool = False,
    ):
        self._parameters, self._wires, self._oracle = parameters, wires, oracle
        self._again: Callable[[Operator], Operator] = (lambda op: op) if share else copy.copy
        self._constant: dict[Gate, Operator] = {}
        self._by_offset: defaultdict[int, dict[Gate, Operator]] = defaultdict(dict)
        self.queried_wires: dict[Hashable, None] = {}
        """The wires that the oracle has touched so far, in order."""

    def operations(self, gates: Iterable[Gate], offset: int = 0) -> list[Operator]:
        """Return the operations, with the parameters taken ``offset`` places later."""
        operations, varying = [], self._by_offset[offset]
        with untraced():
            for gate in gates:
                if (first := self._constant.get(gate, varying.get(gate))) is not None:
                    operations.append(self._again(first))
                elif isinstance(gate, Query):
                    operations += self._query(gate)
                else:
                    varies = isinstance(gate, Rotation) and gate.angles[0].terms
                    operations.append(self._build(gate, offset))
                    (varying if varies else self._constant)[gate] = operations[-1]
        return operations

    def unrolled(self, sections: Iterable[Section]) -> list[Operator]:
        """Return the operations of every repeat of the sections."""
        return [
            operation
            for gates, repeats, stride in sections
            for repeat in range(repeats)
            for operation in self.operations(gates, repeat * stride)
        ]

    def _build(self, gate: Gate, offset: int) -> Operator:
        if isinstance(gate, Fixed):
            return _FIXED[gate.name](wires=[self._wires[qubit] for qubit in gate.qubits])
        assert isinstance(gate, Rotation)
        angle = _evaluate(gate.angles[0].after(offset), self._parameters)
        base = _ROTATIONS[gate.axis](angle, wires=[self._wires[gate.target]])
        return ControlledRotation(base, *self._controls(gate)) if gate.controls else base

    def _query(self, gate: Query) -> list[Operator]:
        *address, target = (self._wires[qubit] for qubit in gate.qubits)
        operations = qp.tape.make_qscript(self._ask)([target, *address]).operations
        self.queried_wires.update((wire, None) for op in operations for wire in op.wires)
        return [qp.ctrl(op, *self._controls(gate)) if gate.controls else op for op in operations]

    def _ask(self, wires: list[Hashable]) -> None:
        if self._oracle and isinstance(answer := self._oracle(wires), int | np.integer | np.bool_):
            raise TypeError(f"an oracle must apply gates to its wires, but it returned {answer!r}")

    def _controls(self, gate: Query | Rotation) -> tuple[list[Hashable], list[int]]:
        return [self._wires[qubit] for qubit, _ in gate.controls], [v for _, v in gate.controls]


def queue(operations: list[Operator]) -> list[Operator]:
    """Queue the operations if PennyLane is recording or capturing, and return them."""
    if capturing():
        return recapture(operations)
    if qp.QueuingManager.recording():
        return [qp.apply(operation) for operation in operations]
    return operations


class ControlledRotation(qp.ops.ControlledOp):
    """A controlled rotation that lightning applies natively and other devices get lowered by us.

    PennyLane's own lowering spends more CNOTs, and loses the gradient at angle 0.
    """

    _primitive_bind_call = staticmethod(bind_controlled)

    @property
    def has_matrix(self) -> bool:
        # A device that is offered a matrix builds it dense, on all the wires.
        return len(self.wires) <= _MAX_DENSE_WIRES

    @property
    def has_sparse_matrix(self) -> bool:
        return self.has_matrix

    def matrix(self, wire_order: Any = None) -> Tensor:
        # PennyLane's own writes into an array, which torch.vmap cannot follow.
        base, size = self.base.matrix(), 2 ** len(self.control_wires)
        active = np.arange(size) == int("".join(str(int(v)) for v in self.control_values), 2)
        where, elsewhere = (
            qp.math.cast_like(qp.math.convert_like(constant, base), base)
            for constant in (np.diag(active)[:, None, :, None], np.diag(np.repeat(~active, 2)))
        )
        blocks = where * base[..., None, :, None, :]
        whole = qp.math.reshape(blocks, (*base.shape[:-2], 2 * size, 2 * size)) + elsewhere
        return qp.math.expand_matrix(whole, self.wires, wire_order or self.wires)

    @property
    def cnots(self) -> int:
        """The CNOTs in its decomposition."""
        unknown_angle = rotation(_AXES[type(self.base)], 0, parameter(0))
        return expansion_cnots(unknown_angle, len(self.control_wires))

    def decomposition(self) -> list[Operator]:
        return queue(lower_rotation(type(self.base), self.data[0], self.wires, self.control_values))

    def map_wires(self, wire_map: Mapping[Hashable, Hashable]) -> "ControlledRotation":
        controls = [wire_map.get(wire, wire) for wire in self.control_wires]
        return ControlledRotation(self.base.map_wires(wire_map), controls, self.control_values)

    def adjoint(self) -> "ControlledRotation":
        return ControlledRotation(self.base.adjoint(), self.control_wires, self.control_values)


def lower_rotation(
    kind: type, angle: Tensor, wires: Sequence[Hashable], values: Sequence[bool]
) -> list[Operator]:
    # Negating the zero controls outright keeps the gate counts independent of their positions.
    negations = [x(qubit) for qubit, value in enumerate(values) if not value]
    controls = [(qubit, 1) for qubit in range(len(values))]
    gates = expand(rotation(_AXES[kind], len(values), parameter(0, -0.5), controls))
    gates = conjugate(negations, cancel_pairs(gates, keep_cnots=True))
    return Builder([angle], wires).operations(gates)


def _evaluate(angle: Angle, parameters: Sequence[Tensor]) -> Tensor:
    summands = [factor * parameters[index] for index, factor in angle.terms]
    if angle.constant or not summands:
        summands.append(angle.constant)
    return sum(summands[1:], summands[0])
