"""Walks, refinement and formulas on Qiskit's local simulator and noisy fake backends.

python benchmarks/hardware.py [walks] [starts] [refinement] [formulas] [t_gates]
"""

import itertools
import sys

import networkx as nx
import numpy as np
import pennylane as qp
from pennylane_qiskit.converter import circuit_to_qiskit
from qiskit_ibm_runtime.fake_provider import FakeNairobiV2, FakeTorino
from report import header, row
from scipy.linalg import expm

import pl_nand as nand
from pl_nand.formulas.oracles.bits import distinct_inputs

SHOTS = 4000
SEEDS = range(5)


class OverRotating(qp.devices.DefaultQubit):
    def execute(self, circuits, execution_config=None):
        tapes = [tape.copy(operations=list(map(self.turn, tape.operations))) for tape in circuits]
        return super().execute(tapes, execution_config)

    def turn(self, op):
        scaled = [1.05 * angle for angle in op.data]
        return qp.ops.functions.bind_new_parameters(op, scaled) if op.name == "C(RX)" else op


def noisy(backend, wires, seed=1):
    options = {"seed_transpiler": seed, "simulator": {"seed_simulator": seed}}
    return qp.device("qiskit.remote", wires=wires, backend=backend, optimization_level=3, **options)


def paper(depth):
    return nand.TreeEvolution(*nand.tree_angles(depth, 1.0), range(depth + 1))


def median_error(op, make_device, *, factor=1.0, **options):
    """The error of what a device that scales the angles by ``factor`` really does."""
    errors = []
    for seed in SEEDS:
        device = make_device(len(op.wires), seed)
        result = nand.refine(op, 1.0, device=device, shots=SHOTS, seed=seed, **options)
        turned = qp.ops.functions.bind_new_parameters(op, [factor * p for p in result.params])
        errors.append(nand.operator_error(turned, 1.0))
    return f"{np.median(errors):.3f}"


def refinement():
    def aer(wires, seed):
        return qp.device("qiskit.aer", wires=wires, seed_simulator=seed)

    def nairobi(wires, seed):
        return noisy(FakeNairobiV2(), wires, seed)

    def lightning(wires, seed):
        return qp.device("lightning.qubit", wires=wires, seed=seed)

    header("60 circuits, the depth-2 tree at time 1", "device", "before", "after")
    for name, make_device in [("`qiskit.aer`", aer), ("FakeNairobiV2", nairobi)]:
        row(name, f"{nand.operator_error(paper(2), 1):.3f}", median_error(paper(2), make_device))
    exact = nand.exact_tree_angles(2, 1.0)
    op, turned = (nand.TreeEvolution(*(k * p for p in exact), range(3)) for k in (1, 1.05))
    after = median_error(op, lambda _, seed: OverRotating(seed=seed), factor=1.05)
    row("5% over-rotation", f"{nand.operator_error(turned, 1):.3f}", after)

    budgets = (15, 30, 60, 240)
    header("By budget, on lightning", "template", "before", *budgets, "no device")
    line = nand.LineEvolution(nand.trotter_steps(1.0, num_steps=3), range(4))
    for name, op in [("Tree(2)", paper(2)), ("Tree(4)", paper(4)), ("Line(16), 3 steps", line)]:
        errors = (median_error(op, lightning, max_circuits=budget) for budget in budgets)
        best = nand.refine(op, 1.0, restarts=0)
        row(name, f"{best.error_before:.3f}", *errors, f"{best.error_after:.3f}")
    print(
        "\nBy gradients, Tree(2), 570 circuits:",
        median_error(paper(2), lightning, method="gradient"),
    )


def on_chip(backend, op, graph, start):
    """Return the two-qubit gates after routing, and the probabilities on the operator's wires."""
    device = noisy(backend, len(op.wires))

    @qp.qnode(device, shots=SHOTS)
    def circuit():
        if start is not None:
            bits = f"{graph.basis_states[start]:0{graph.num_wires}b}"
            qp.BasisState(np.array(list(map(int, bits))), range(graph.num_wires))
        qp.apply(op)
        return qp.probs(wires=op.wires)

    (tape,), _ = qp.workflow.construct_batch(circuit, level="device")()
    (routed,) = device.compile_circuits([circuit_to_qiskit(tape, len(op.wires))])
    return routed.num_nonlocal_gates(), circuit()


def walks():
    backend, inorder = FakeTorino(), nand.Tree(4, layout="inorder")
    header("FakeTorino", "walk", "circuit", "CNOTs", "routed", "distance", "on nodes", "kept")
    row_of_four = list(itertools.pairwise(range(4)))
    cases = [
        *((inorder, 0.5, 0, {"error": error, "work": 0}) for error in (1e-3, 0.03, 0.1)),
        *((inorder, 0.5, 0, {"error": error, "work": 3}) for error in (1e-3, 0.03, 0.1)),
        (nand.Tree(4), 0.5, 0, {"error": 0.1, "work": 3}),
        (inorder, 0.5, 0, None),
        *(
            (graph, time, start, options)
            for graph, time, start in [
                (nand.Tree(3, layout="inorder"), 3, 0),
                (nand.Line(15), 4, 7),
            ]
            for options in ({"error": 0.03, "work": 2}, {"error": 0.03, "coupling": row_of_four})
        ),
    ]
    for graph, time, start, options in cases:
        size, nodes = graph.num_wires, np.ix_(graph.basis_states, graph.basis_states)
        unitary = np.eye(2**size, dtype=complex)
        unitary[nodes] = expm(1j * time * graph.adjacency().toarray())
        op = template = nand.evolve(graph, 0)
        if options is None:
            op = qp.QubitUnitary(unitary, range(size))
        else:
            work = range(size, size + options.get("work", 0))
            keywords = {"error": options["error"], "coupling": options.get("coupling")}
            op = template = nand.evolve(graph, time, work_wires=work, **keywords)
        routed, measured = on_chip(backend, op, graph, start)
        figures = distances(template, measured, np.abs(unitary[:, graph.basis_states[start]]) ** 2)
        row(f"{graph}, time {time}", options or op.name, nand.count_cnots(op), routed, *figures)


def starts():
    """One walker, with the wires in a row, beside PennyLane's preparation of the same state."""
    backend = FakeTorino()
    header("FakeTorino", "walk", "circuit", "CNOTs", "routed", "distance", "on nodes", "kept")
    for name, source, start in [
        ("karate club, from node 0", nx.karate_club_graph(), 0),
        ("Les Misérables, from Valjean", nx.les_miserables_graph(), "Valjean"),
    ]:
        graph = nand.Network(source, weight=None)
        size, place = graph.num_wires, graph.index(start)
        state = np.zeros(2**size, dtype=complex)
        state[graph.basis_states] = expm(1j * graph.adjacency().toarray())[:, place]
        ops = {
            f"error {error}": nand.evolve(
                graph, 1, error=error, starts=[start], coupling=nx.path_graph(size)
            )
            for error in (1e-3, 0.03, 0.1)
        }
        template = next(iter(ops.values()))
        for circuit, op in {**ops, "`qp.StatePrep`": qp.StatePrep(state, range(size))}.items():
            routed, measured = on_chip(
                backend, op, graph, None if op.name == "StatePrep" else place
            )
            figures = distances(template, measured, np.abs(state) ** 2)
            row(name, circuit, nand.count_cnots(op), routed, *figures)


def distances(template, measured, exact):
    """Return the distance as measured and on the nodes, and the share of the shots that is kept."""
    cleaned = nand.on_nodes(template, measured)
    raw = np.abs(measured.reshape(len(exact), -1).sum(axis=1) - exact).sum() / 2
    distance = np.abs(cleaned.probabilities - exact[template.graph.basis_states]).sum() / 2
    return [f"{figure:.2f}" for figure in (raw, distance, cleaned.kept)]


def formulas(depths=(2, 3)):
    header("FakeTorino", "leaves", "queries", "CNOTs", "least chance of the right value")
    for depth in depths:
        inputs = list(itertools.product((0, 1), repeat=4)) if depth == 2 else distinct_inputs(depth)
        device, chances = noisy(FakeTorino(), depth + 1), []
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
    for part in sys.argv[1:] or ("walks", "starts", "refinement", "formulas", "t_gates"):
        globals()[part]()
