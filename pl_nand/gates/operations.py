"""From gates to PennyLane's operations."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import pennylane as qp

from pl_nand.arguments import Tensor
from pl_nand.gates.circuit import Angle, Fixed, Gate, Query, cancel_pairs, conjugate, rotation, x
from pl_nand.gates.circuit import step as step_angle
from pl_nand.gates.multiplexor import expand

Operator: TypeAlias = Any

_FIXED = {"H": qp.Hadamard, "X": qp.PauliX, "Z": qp.PauliZ, "CNOT": qp.CNOT}
_ROTATIONS = {"X": qp.RX, "Y": qp.RY, "Z": qp.RZ, "P": qp.PhaseShift}
_AXES = {kind: axis for axis, kind in _ROTATIONS.items()}


def to_operations(
    gates: Iterable[Gate], parameters: Sequence[Tensor], wires: Sequence[Hashable]
) -> list[Operator]:
    """Return the gates as operations, unqueued, with qubit ``k`` on ``wires[k]``.

    Equal gates share one object, which saves most of Python's time on long circuits.
    """
    built: dict[Gate, list[Operator]] = {}
    operations = []
    with qp.QueuingManager.stop_recording():
        for gate in gates:
            if gate not in built:
                built[gate] = _build(gate, parameters, wires)
            operations += built[gate]
    return operations


def queue(operations: list[Operator]) -> list[Operator]:
    """Queue the operations if PennyLane is recording, and return them."""
    if qp.QueuingManager.recording():
        return [qp.apply(operation) for operation in operations]
    return operations


def count_resources(operations: Iterable[Operator]) -> Counter[Any]:
    """Count operations in the terms of PennyLane's graph decomposition."""
    return Counter(qp.resource_rep(type(op), **op.resource_params) for op in operations)


class ControlledRotation(qp.ops.ControlledOp):
    """A controlled rotation that simulators apply natively and other devices get lowered by us.

    PennyLane's own lowering spends more CNOTs, and loses the gradient at angle 0.
    """

    def decomposition(self) -> list[Operator]:
        return queue(_lower(type(self.base), self.data[0], self.wires, self.control_values))

    def map_wires(self, wire_map: Mapping[Hashable, Hashable]) -> "ControlledRotation":
        controls = [wire_map.get(wire, wire) for wire in self.control_wires]
        return ControlledRotation(self.base.map_wires(wire_map), controls, self.control_values)

    def adjoint(self) -> "ControlledRotation":
        return ControlledRotation(self.base.adjoint(), self.control_wires, self.control_values)


def _build(gate: Gate, parameters: Sequence[Tensor], wires: Sequence[Hashable]) -> list[Operator]:
    if isinstance(gate, Fixed):
        return [_FIXED[gate.name](wires=[wires[qubit] for qubit in gate.qubits])]
    if isinstance(gate, Query):
        *address, target = (wires[qubit] for qubit in gate.qubits)
        return list(qp.tape.make_qscript(gate.oracle)([target, *address]).operations)
    base = _ROTATIONS[gate.axis](_evaluate(gate.angles[0], parameters), wires=[wires[gate.target]])
    if not gate.controls:
        return [base]
    qubits, values = zip(*gate.controls, strict=True)
    return [ControlledRotation(base, [wires[qubit] for qubit in qubits], values)]


def _evaluate(angle: Angle, parameters: Sequence[Tensor]) -> Tensor:
    summands = [factor * parameters[index] for index, factor in angle.terms]
    if angle.constant or not summands:
        summands.append(angle.constant)
    return sum(summands[1:], summands[0])


def _lower(
    kind: type, angle: Tensor, wires: Sequence[Hashable], values: Sequence[bool]
) -> list[Operator]:
    # Negating the zero controls outright keeps the gate counts independent of their positions.
    negations = [x(qubit) for qubit, value in enumerate(values) if not value]
    controls = [(qubit, 1) for qubit in range(len(values))]
    gates = expand(rotation(_AXES[kind], len(values), step_angle(0, -0.5), controls))
    return to_operations(conjugate(negations, cancel_pairs(gates, keep_cnots=True)), [angle], wires)


def _resources(
    base_class: type, num_control_wires: int, num_zero_control_values: int, **_: Any
) -> Counter[Any]:
    values = [position >= num_zero_control_values for position in range(num_control_wires)]
    return count_resources(_lower(base_class, 0.0, range(num_control_wires + 1), values))


def _rule(angle: Tensor, wires: Any, base: Operator, control_values: Any, **_: Any) -> None:
    queue(_lower(type(base), angle, wires, control_values))


qp.add_decomps(ControlledRotation, qp.register_resources(_resources, _rule))
