"""OpenQASM."""

import pennylane as qp

from pl_nand.templates.inputs import check_unbatched
from pl_nand.templates.lowering import lowered
from pl_nand.templates.operations import Operator

_NAMES = {
    "CNOT": "cx",
    "Hadamard": "h",
    "PauliX": "x",
    "PauliY": "y",
    "PauliZ": "z",
    "PhaseShift": "u1",
    "RX": "rx",
    "RY": "ry",
    "RZ": "rz",
}


def to_qasm(op: Operator) -> str:
    """Return ``op`` as OpenQASM 2, in CNOTs and one-qubit gates, up to a global phase.

    ``q[k]`` is ``op.wires[k]``, so the work wires come last. Qiskit takes ``q[0]`` as the lowest
    bit where PennyLane takes the first wire as the highest: compare matrices after
    ``reverse_bits()``.

    Args:
        op: A template with one set of angles, not a batch.

    Example:
        >>> print(nand.to_qasm(nand.EdgeEvolution(0.25, (0, 1), wires=["a"])), end="")
        OPENQASM 2.0;
        include "qelib1.inc";
        qreg q[1];
        rx(-0.5) q[0];
    """
    # qp.to_openqasm writes global phases, which Qiskit's parser rejects, and drops idle wires.
    gates = [gate for gate in lowered(op) if gate.name != "GlobalPhase"]
    check_unbatched(op)
    wires = qp.wires.Wires.all_wires([op.wires, *(gate.wires for gate in gates)])
    qubits = {wire: f"q[{k}]" for k, wire in enumerate(wires)}
    lines = ["OPENQASM 2.0;", 'include "qelib1.inc";', f"qreg q[{len(wires)}];"]
    for gate in gates:
        angle = "".join(f"({_literal(float(qp.math.detach(value)))})" for value in gate.data)
        lines.append(f"{_NAMES[gate.name]}{angle} {','.join(map(qubits.__getitem__, gate.wires))};")
    return "\n".join(lines) + "\n"


def _literal(number: float) -> str:
    # The standard wants a decimal point in every real number.
    return repr(number) if "." in repr(number) else f"{number:.1e}"
