"""CNOTs of coined walks beside the textbook's cascade in Qiskit, and one walk on a noisy chip.

python benchmarks/coined.py
"""

import networkx as nx
import numpy as np
import pennylane as qp
from hardware import Torino
from qiskit import QuantumCircuit, transpile
from report import header, row

import pl_nand as nand

HADAMARD = {"coin": "hadamard", "shift": "moving"}


def cascade(size, steps):
    """Return the CNOTs of an increment and a decrement under the coin, at Qiskit's level 3."""
    circuit = QuantumCircuit(size + 1)
    for _ in range(steps):
        circuit.h(size)
        for state in (2**size - 1, 0):
            for bit in reversed(range(size)):
                circuit.mcx([size, *range(bit)], bit, ctrl_state=state % 2 ** (bit + 1))
    lowered = transpile(circuit, basis_gates=["cx", "u"], optimization_level=3, seed_transpiler=0)
    return f"{lowered.count_ops()['cx']:,}"


def counts():
    header("CNOTs", "walk", "steps", "ours", "no work wires", "Qiskit")
    for graph, steps, options, peer in [
        (nand.Loop(64), 10, HADAMARD, cascade(6, 10)),
        (nand.Loop(1024), 10, HADAMARD, cascade(10, 10)),
        (nand.Line(1000), 10, HADAMARD, "-"),
        (nand.Product(nand.Loop(16), nand.Loop(16)), 20, {"marked": [(3, 5)]}, "-"),
        (nand.Hypercube(16), 284, {"marked": [0]}, "-"),
        (nx.karate_club_graph(), 1, {}, "-"),
    ]:
        bare = nand.coined_walk(graph, steps, **options)
        work = range(len(bare.wires), 2 * len(bare.wires))
        ops = nand.coined_walk(graph, steps, work_wires=work, **options), bare
        row(bare.graph, steps, *(f"{nand.count_cnots(op):,}" for op in ops), peer)


def on_a_chip():
    backend = Torino()
    op = nand.coined_walk(nand.Loop(16), 7, chip=backend, **HADAMARD)
    tape = qp.tape.QuantumScript([*nand.prepare(op, 8, coin=[1, 1j]), op], [qp.probs(op.wires)])
    exact = nand.on_nodes(op, *qp.execute([tape], qp.device("default.qubit"))).probabilities
    results = [nand.sample(op, 8, backend, 20_000, coin=[1, 1j], seed=seed) for seed in range(3)]
    header("Hellinger fidelity of 7 steps on Loop(16)", "gates", "measured", "mitigated")
    both = np.array([[result.measured, result.probabilities] for result in results])
    row(nand.count_cnots(op), *np.median(np.sqrt(both * exact).sum(axis=2) ** 2, axis=0).round(3))


if __name__ == "__main__":
    counts()
    on_a_chip()
