"""The three costs, and the summary that counts them."""

import networkx as nx
import numpy as np
import pennylane as qp
import pytest

import pl_nand as nand
from tests.examples import EXAMPLES, each, slow
from tests.references import error_from_gates, error_on_a_state, exact, gate_matrix, lower

MEASURES = {"cnots": "cnots", "depth": "depth", "t": "t_gates"}


def depth(op):
    reached = dict.fromkeys(qp.tape.QuantumScript(gates := lower(op)).wires, 0)
    for wires in (gate.wires for gate in gates if gate.name == "CNOT"):
        reached.update(dict.fromkeys(wires, 1 + max(reached[wire] for wire in wires)))
    return max(reached.values(), default=0)


def t_gates(op):
    return qp.estimator.estimate(op).gate_counts.get("T", 0)


@pytest.mark.quick_cases(4)
@each(EXAMPLES)
def test_a_summary_counts_the_real_gates(example):
    op = example.build()
    for own in (op, qp.ctrl(qp.adjoint(op), "control")):
        found = nand.summary(own)
        assert found.num_wires >= len(own.wires)
        assert (found.cnots, found.depth) == (nand.count_cnots(own), depth(own))
        assert (found.t_gates, found.error, found.error_kind) == (t_gates(own), None, None)


def test_a_summary_takes_any_operation():
    found = nand.summary(qp.QFT(range(3)))
    assert (found.num_wires, found.cnots, found.depth) == (3, 9, depth(qp.QFT(range(3))))
    with pytest.raises(TypeError, match="must be a pl_nand template"):
        nand.summary(qp.QFT(range(3)), 1.0)


def test_a_billion_repeats_are_not_written_out():
    def made(repeats):
        steps, work = nand.trotter_steps(0.1), range(6, 9)
        return nand.LineEvolution(steps, range(6), 50, "binary", repeats=repeats, work_wires=work)

    few, step = depth(made(7)), depth(made(8)) - depth(made(7))
    assert nand.summary(made(7)).depth == few
    assert nand.summary(made(10**9 + 7)).depth == few + 10**9 * step


@pytest.mark.parametrize(
    ("graph", "time", "strictly"),
    [
        (nand.Tree(4, layout="inorder"), 0.2, ("cnots", "t")),
        slow(nand.Loop(16), 3, set()),
        slow(nand.Product(nand.Line(49), nand.Tree(4)), 0.5, {"t"}),
        slow(nand.Network(nx.petersen_graph()), 0.3, {"t"}),
        slow(nand.Hypercube(7).with_potential({3: 2}), 1, set()),
        slow(nand.Lattice((8, 8), "honeycomb", periodic=True), 0.5, set()),
    ],
    ids=repr,
)
def test_each_cost_wins_on_its_own_measure(graph, time, strictly):
    work = range(20, 20 + min(graph.num_wires, 16 - graph.num_wires))
    ops = {
        cost: nand.evolve(graph, time, error=0.01, work_wires=work, cost=cost) for cost in MEASURES
    }
    for cost, measure in MEASURES.items():
        counts = {name: getattr(nand.summary(op), measure) for name, op in ops.items()}
        assert counts[cost] == min(counts.values())
        assert cost not in strictly or counts[cost] < max(counts.values())
        assert error_on_a_state(ops[cost], time) <= 0.01


@pytest.mark.parametrize("starts", [None, [1]])
def test_a_template_keeps_its_cost(starts, tmp_path):
    tree = nand.Tree(3)
    op = nand.evolve(tree, 0.1, error=0.01, work_wires=range(4, 7), cost="t", starts=starts)
    assert "cost='t'" in repr(op)
    nand.save(op, tmp_path / "op.json")
    refined = nand.refine(op, 0.1, restarts=0).op
    for own in (nand.load(tmp_path / "op.json"), op.adjoint(), op.map_wires({0: "a"}), refined):
        assert t_gates(own) == t_gates(op)
    assert error_from_gates(refined, 0.1, with_starts=True) <= nand.operator_error(op, 0.1) + 1e-12
    column = gate_matrix(qp.ctrl(op, "c"), ["c", *op.system_wires])[16 + tree.basis_states, 17]
    np.testing.assert_allclose(column, exact(tree, 0.1)[:, 0], atol=0.01)


def test_a_long_line_with_a_cost_is_refined_on_a_shorter_one():
    op = nand.evolve(nand.Line(2**12), 0.1, error=0.01, cost="depth")
    result = nand.refine(op, 0.1, device="lightning.qubit", restarts=0, max_iterations=1)
    assert result.op.graph == op.graph
    assert result.error_after <= result.error_before


@pytest.mark.parametrize("factor", [nand.Line(49), slow(nand.Tree(5, layout="inorder"))], ids=repr)
def test_factors_get_work_wires_of_their_own(factor):
    alone = nand.evolve(factor, 0.5, error=0.025, work_wires=range(20, 26))
    both = nand.evolve(nand.Product(factor, factor), 0.5, error=0.05, work_wires=range(20, 32))
    assert nand.count_cnots(both) == 2 * nand.count_cnots(alone)
    assert depth(both) == depth(alone)


def test_factors_with_work_wires_of_their_own_are_right():
    grid = nand.Product(nand.Line(28), nand.Tree(3, layout="inorder"))
    op = nand.evolve(grid, 0.1, error=0.01, work_wires=range(20, 25), cost="depth")
    assert error_on_a_state(op, 0.1) <= 0.01
    assert depth(op) < nand.count_cnots(op)
