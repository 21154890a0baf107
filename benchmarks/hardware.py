"""Routing, mitigation, refinement and formulas on noisy fake backends.

python benchmarks/hardware.py [routing] [sampling] [starts] [refinement] [formulas] [t_gates]
"""

import copy
import itertools
import runpy
import sys
from functools import cached_property
from pathlib import Path
from unittest import mock

import networkx as nx
import numpy as np
import pennylane as qp
from qiskit import transpile
from qiskit.circuit.library import CRXGate
from qiskit.qasm2 import loads
from qiskit_aer import AerSimulator, noise
from qiskit_ibm_runtime.fake_provider import FakeManilaV2, FakeTorino
from report import header, row, timed
from scipy.linalg import expm

import pl_nand as nand
from pl_nand.formulas.oracles.bits import distinct_inputs
from pl_nand.refinement import tomography
from pl_nand.templates.lowering import lowered, opened
from pl_nand.templates.walk_template import flat_angles, with_flat_angles

SHOTS = 4000
GRID = nand.Network(nx.grid_2d_graph(16, 16))


class Torino(FakeTorino):
    """The same chip and noise, but quicker.

    Qiskit would build the noise of all 133 qubits for each circuit, and hand all of it to Aer.
    """

    def __deepcopy__(self, memo):
        return self

    @cached_property
    def whole_noise(self):
        return self._get_noise_model_from_backend_v2()

    def run(self, circuits, **options):
        used = {own.find_bit(q).index for own in circuits for gate in own.data for q in gate.qubits}
        model = copy.copy(self.whole_noise)
        model._local_quantum_errors = {
            name: {qubits: error for qubits, error in errors.items() if used.issuperset(qubits)}
            for name, errors in model._local_quantum_errors.items()
        }
        return AerSimulator(noise_model=model).run(circuits, **options)


def inorder(depth):
    return nand.Tree(depth, layout="inorder")


def routing():
    torino, square = Torino(), nx.grid_2d_graph(12, 12)
    columns = "all pairs", "Qiskit", "ours", "depth", "seconds", "square grid", "depth"
    header("Two-qubit gates at error 1e-3", "walk", "time", *columns)
    walks = [(inorder(depth), 0.5) for depth in (4, 7, 20)]
    for graph, time in [*walks, (nand.Line(128), 2), (nand.Loop(256), 20), (GRID, 2)]:
        free = nand.evolve(graph, time, work_wires=range(graph.num_wires, 2 * graph.num_wires))
        circuit = loads(nand.to_qasm(free))
        peers = (
            transpile(circuit, torino, optimization_level=3, seed_transpiler=k) for k in range(6)
        )
        op, seconds = timed(nand.evolve, graph, time, error=1e-3, chip=torino)
        heavy, flat = nand.summary(op), nand.summary(nand.evolve(graph, time, chip=square))
        before = nand.count_cnots(free), min(own.num_nonlocal_gates() for own in peers)
        row(
            graph, time, *before, heavy.cnots, heavy.depth, f"{seconds:.0f}", flat.cnots, flat.depth
        )

    header("Without a chip, for depth", "walk", "depth")
    wide = nand.Product(nand.Line(49), nand.Line(49))
    for graph, time, error, count in [(nand.Loop(256), 20, 1e-3, 0), (wide, 3, 0.05, 12)]:
        op = nand.evolve(graph, time, error=error, work_wires=range(20, 20 + count), cost="depth")
        row(graph, nand.summary(op).depth)


def sampled(graph, time, start, backend, **options):
    """Print the medians of three seeds, with 20,000 shots in all."""
    op = nand.evolve(graph, time, chip=backend, **options)
    exact = np.abs(expm(1j * time * graph.adjacency().toarray())[:, graph.index(start)]) ** 2
    figures = []
    for seed in range(3):
        result = nand.sample(op, start, backend, 20_000, seed=seed)
        raw, left = np.abs(result.measured - exact), np.abs(result.probabilities - exact)
        figures.append([raw.sum() / 2, left.sum() / 2, np.mean(left < 2 * result.uncertainties)])
    counts, medians = nand.summary(op), np.median(figures, axis=0).round(3)
    row(graph, time, counts.asked_error, counts.cnots, *medians)


def sampling():
    columns = "error", "gates", "measured", "mitigated", "within two uncertainties"
    header("Total variation on FakeTorino", "walk", "time", *columns)
    backend = Torino()
    for case in [
        (inorder(4), 0.5, 1),
        (inorder(5), 1, 1),
        (nand.Line(64), 2, 32),
        (GRID, 2, (8, 8)),
        (nand.Loop(64), 8, 0),
        (inorder(3), 3, 1),
        (nand.Line(15), 4, 7),
    ]:
        sampled(*case, backend)


def starts():
    backend = Torino()
    for source, start in [(nx.karate_club_graph(), 0), (nx.les_miserables_graph(), "Valjean")]:
        sampled(nand.Network(source, weight=None), 1, start, backend, starts=[start])


def refinement():
    # Through the plugin, Aer takes five times as long as the tests' own noisy device.
    noisy_device = runpy.run_path(Path(__file__).parent.parent / "tests" / "devices.py")["Noisy"]

    def errors(op, seed, fault, misread, is_device_off):
        """Return the errors of what the device really does, before and after."""
        factors = np.random.default_rng(seed).normal(1, 0.1, len(flat_angles(op)))

        def off(own):
            return with_flat_angles(own, factors * flat_angles(own))

        really, given = (off, op) if is_device_off else (lambda own: own, off(op))
        with mock.patch.object(tomography, "opened", lambda own: opened(really(own))):
            device = noisy_device(op.wires, fault, misread, seed) if fault else "lightning.qubit"
            result = nand.refine(given, 0.5, device=device, shots=2000, max_circuits=60, seed=seed)
        return [nand.operator_error(really(own), 0.5) for own in (given, result.op)]

    columns = "before", "device off, no noise", "device off, noise", "template off, noise"
    header("Angles 10% off, 60 circuits of 2,000 shots", "walk", "CNOTs", *columns)
    for graph in (nand.Tree(4), nand.Line(32)):
        op = nand.evolve(graph, 0.5)
        cases = (0, 0, True), (0.01, 0.02, True), (0.01, 0.02, False)
        medians = [np.median([errors(op, seed, *c) for seed in range(5)], axis=0) for c in cases]
        row(graph, nand.count_cnots(op), *np.round([medians[0][0], *(m[1] for m in medians)], 3))
    one_pair()


def one_pair():
    """The CNOTs of one pair of qubits turn their target 0.1 too far."""
    chip, graph = FakeManilaV2(), nand.Tree(2)
    op = nand.evolve(graph, 1.0, chip=chip, error=1e-3, work_wires=[])
    pair, model = op.chip_qubits[:2], noise.NoiseModel(chip.operation_names)
    for way in (pair, pair[::-1]):
        model.add_quantum_error(noise.coherent_unitary_error(CRXGate(0.1).to_matrix()), "cx", way)
    backend = AerSimulator.from_backend(chip, noise_model=model)
    result = nand.refine(op, 1.0, device=backend, shots=SHOTS)
    for own in (op, result.op):
        gates = []
        for gate in lowered(own):
            gates += [gate, qp.CRX(0.1, gate.wires)] if set(gate.wires) == {0, 1} else [gate]
        matrix = qp.matrix(qp.tape.QuantumScript(gates), wire_order=range(3))[1:, 1:]
        overlap = np.vdot(expm(1j * graph.adjacency().toarray()), matrix) / 7
        print(f"One pair, {result.circuits} circuits: infidelity {1 - abs(overlap) ** 2:.1e}")


def noisy(backend, wires, seed=1):
    options = {"seed_transpiler": seed, "simulator": {"seed_simulator": seed}}
    return qp.device("qiskit.remote", wires=wires, backend=backend, optimization_level=3, **options)


def formulas(depths=(2, 3)):
    header("FakeTorino", "leaves", "queries", "CNOTs", "least chance of the right value")
    for depth in depths:
        inputs = list(itertools.product((0, 1), repeat=4)) if depth == 2 else distinct_inputs(depth)
        device, chances = noisy(Torino(), depth + 1), []
        results = [nand.evaluate(b, method="span", device=device, shots=SHOTS) for b in inputs]
        for bits, result in zip(inputs, results, strict=True):
            chances.append(1 - abs(result.probability - nand.evaluate(bits, method="span").value))
        cnots = max(result.cnots for result in results)
        row(2**depth, results[0].queries, cnots, f"{min(chances):.2f}")


def t_gates():
    header("qp.estimator.estimate", "circuit", "T gates")
    formula = nand.Formula.balanced(20)
    phases, work = nand.formula_phases(formula), range(21, 42)
    for op in (
        nand.evolve(nand.Tree(7, layout="inorder"), 0.5, work_wires=work),
        nand.FormulaWalk(phases, formula, lambda wires: None, range(21), work_wires=work),
    ):
        row(op, f"{qp.estimator.estimate(op).gate_counts['T']:,}")


if __name__ == "__main__":
    for part in sys.argv[1:] or (
        "routing",
        "sampling",
        "starts",
        "refinement",
        "formulas",
        "t_gates",
    ):
        globals()[part]()
