"""The walk by signal processing: its gates against SciPy, leaks included, and its counts."""

import re

import networkx as nx
import numpy as np
import pennylane as qp
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import pl_nand as nand
from pl_nand import limits
from pl_nand.gates.program import estimated_cnots
from pl_nand.methods.signal.encoding import encoding_of
from pl_nand.methods.signal.phases import steps_needed
from pl_nand.methods.signal.signal_walk import SignalProcessing, SignalWalk
from pl_nand.templates.compiled import compiled_for
from tests.compiler.test_any_graph import GRAPHS, seeded
from tests.examples import slow
from tests.methods.test_block_encoding import PAIR, TORUS
from tests.references import (
    error_from_gates,
    error_on_a_state,
    exact,
    follow_state,
    lower,
    run_gates,
)

SEARCH = nand.Hypercube(3).with_potential({5: 2})


def signal_walk(graph, time, error, repeats=1, block=0, spare=0):
    degree = steps_needed(encoding_of(graph).scale * time / repeats, error / repeats)
    signal = SignalProcessing(graph, degree, repeats, block)
    work = range(50, 50 + signal.fewest_work_wires() + spare)
    wires = range(graph.num_wires)
    return SignalWalk(
        signal.angles_for(time), graph, wires, repeats=repeats, block=block, work_wires=work
    )


def meets_the_error(drawn, span, error):
    graph, matrix = drawn
    encoding = encoding_of(graph, 0)
    assume(graph.num_wires + encoding.num_work <= 10 and estimated_cnots(encoding.gates) < 120)
    op = signal_walk(graph, time := span / encoding.scale, error)
    assert (
        error_on_a_state(op, time, matrix) <= nand.operator_error(op, time) + 1e-10 <= error + 1e-10
    )


REQUESTS = st.sampled_from([0.01, -0.8, 3.0]), st.sampled_from([1e-2, 1e-7])


@pytest.mark.slow
@seeded(3)
@given(GRAPHS, *REQUESTS)
def test_any_graph(drawn, span, error):
    meets_the_error(drawn, span, error)


@pytest.mark.slow
@seeded(30)
@given(GRAPHS, *REQUESTS)
def test_many_graphs(drawn, span, error):
    meets_the_error(drawn, span, error)


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize(
    ("time", "error", "repeats"),
    [(1, 1e-2, 1), (-2, 1e-12, 2), slow(30, 1e-6, 1), slow(1e-5, 1e-9, 1)],
)
def test_the_error_is_that_of_the_gates_and_within_its_bound(time, error, repeats, monkeypatch):
    op = signal_walk(SEARCH, time, error, repeats)
    measured = error_from_gates(op, time)
    assert nand.operator_error(op, time) == pytest.approx(measured, abs=1e-13)
    monkeypatch.setattr(limits, "EXACT_NODES", 0)
    found = nand.summary(op, time)
    assert found.error_kind == "bound"
    assert measured <= found.error <= error


@pytest.mark.slow
@pytest.mark.parametrize("block", [1, 2])
@pytest.mark.parametrize(
    "source", [nx.petersen_graph(), nx.lollipop_graph(4, 5)], ids=["regular", "irregular"]
)
def test_tables_with_measured_ands(source, block):
    graph = nand.Network(source).with_potential({3: 0.5})
    op = compiled_for(signal_walk(graph, 0.1, 1e-2, block=block, spare=8), "t", None)
    shift = len(op.work_wires)
    reached = follow_state(lower(op), op.wires, 3 << shift)
    column = [reached.get(node << shift, 0) for node in graph.basis_states.tolist()]
    assert np.linalg.norm(column - exact(graph, 0.1)[:, 3]) <= nand.operator_error(op, 0.1) <= 1e-2


def test_a_control_costs_little_and_keeps_the_phase():
    op = signal_walk(SEARCH, 0.7, 1e-6)
    controlled = qp.ctrl(op, "c")
    reached = run_gates(controlled, ["c", *op.system_wires], np.eye(16))[:, 0]
    np.testing.assert_allclose(reached[:8, :8], np.eye(8), atol=1e-12)
    np.testing.assert_allclose(reached[8:, 8:], exact(SEARCH, 0.7), atol=1e-6)
    assert nand.count_cnots(controlled) <= nand.count_cnots(op) + 2 * len(op.data[0]) + 4


@pytest.mark.parametrize("graph", [SEARCH, nand.Loop(2**20).with_potential({0: 1})], ids=repr)
def test_it_can_be_refined_and_saved(graph, tmp_path):
    op = signal_walk(graph, 0.3, 0.1, repeats=2)
    result = nand.refine(op, 0.3, restarts=0)
    assert result.error_after < result.error_before / 3
    nand.save(result.op, tmp_path / "op.json")
    assert nand.load(tmp_path / "op.json") == result.op
    if graph == SEARCH:
        assert error_from_gates(result.op, 0.3) == pytest.approx(result.error_after, abs=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("shots", [None, 2000])
def test_it_can_be_refined_on_a_device(shots):
    op = signal_walk(nand.Hypercube(2), 0.4, 0.3)
    op = op.with_angles(op.data[0] + 0.1)
    result = nand.refine(
        op, 0.4, device="lightning.qubit", shots=shots, restarts=0, max_iterations=3
    )
    assert error_from_gates(result.op, 0.4) < error_from_gates(op, 0.4)


@pytest.mark.slow
def test_factors_that_leak_share_their_work_wires():
    graph = nand.Product(SEARCH, nand.Hypercube(4).with_potential({0: 1}))
    op = nand.evolve(graph, 1, error=1e-8, work_wires=range(20, 26), cost="t", effort="quick")
    assert error_on_a_state(op, 1) <= nand.operator_error(op, 1) <= 1e-8


def cubic(size):
    return nand.Network(nx.random_regular_graph(3, size, seed=1))


@pytest.mark.slow
def test_the_marked_torus():
    for cost, measure, most in [("cnots", "cnots", 116_000), ("t", "t_gates", 175_000)]:
        op = nand.evolve(TORUS, 100, error=1e-6, work_wires=range(10, 40), cost=cost)
        found = nand.summary(op, 100)
        assert getattr(found, measure) <= most
        assert found.error <= 1e-6


@pytest.mark.slow
@pytest.mark.parametrize(
    ("graph", "time", "num_work", "most"),
    [(PAIR, 20, 42, 70_000), (cubic(3000), 0.5, 250, 70_000)],
    ids=repr,
)
def test_t_gates_beyond_the_limit_of_matrices(graph, time, num_work, most):
    op = nand.evolve(graph, time, work_wires=range(100, 100 + num_work), cost="t", effort="quick")
    found = nand.summary(op, time)
    assert found.t_gates == qp.estimator.estimate(op).gate_counts["T"] <= most
    assert found.error <= 1e-3


@pytest.mark.slow
def test_it_says_how_many_work_wires_it_needs(caplog):
    with pytest.raises(ValueError, match="signal processing needs 32 or more work_wires"):
        nand.evolve(nand.Line(2500, weights=np.ones(20) + np.arange(20) % 19), 1)
    with caplog.at_level("INFO", "pl_nand"):
        nand.evolve(nand.Hypercube(20).with_potential({0: 1}), 0.1, error=1e-9, effort="quick")
    assert re.search(r"with \d+ work wires, signal processing would take \d+ CNOTs", caplog.text)


def test_bad_arguments():
    wires = {"wires": range(3), "work_wires": range(3, 7)}
    with pytest.raises(ValueError, match="a multiple of 4 entries, got 6"):
        SignalWalk(np.zeros(6), SEARCH, **wires)
    with pytest.raises(ValueError, match="0 or a power of two, got 3"):
        SignalWalk(np.zeros(8), SEARCH, block=3, **wires)
    with pytest.raises(ValueError, match="work_wires must hold at least"):
        SignalWalk(np.zeros(8), SEARCH, range(3), work_wires=[3])
