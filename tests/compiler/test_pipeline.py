import logging

import networkx as nx
import numpy as np
import pennylane as qp
import pytest
from scipy.linalg import expm

import pl_nand as nand
from pl_nand.cli import main
from pl_nand.compiler.pipeline import passes
from pl_nand.errors.measure import gate_error
from pl_nand.search.formulas import Exact
from pl_nand.search.request import Request
from pl_nand.templates.walk_template import ansatz_of, flat_angles
from tests.examples import each, slow
from tests.references import error_from_gates
from tests.refinement.test_refine import WALKS


# The paper's split derives further angles from its steps, and evolve never returns it.
@each([example for example in WALKS if example.name != "NandWalk-tail-4"])
def test_the_check_measures_the_gates(example):
    op = example.build()
    for circuit in ansatz_of(op).circuits():
        measured = gate_error(circuit, flat_angles(op), op.graph, 0.4).value
        assert measured == pytest.approx(error_from_gates(op, 0.4))


@pytest.mark.parametrize("repeats", [1, 3, 40])
def test_the_check_comes_close_on_a_large_graph(repeats):
    op = nand.LineEvolution(nand.trotter_steps(0.1), range(9), 300, repeats=repeats)
    (circuit,), time = ansatz_of(op).circuits(), 0.1 * repeats
    measured, error = (
        gate_error(circuit, flat_angles(op), op.graph, time).value,
        nand.operator_error(op, time),
    )
    assert 0.97 * error < measured <= 1.02 * error * (1 + 1e-9)


@pytest.mark.parametrize("repeats", [1, 5])
@pytest.mark.parametrize("num_wires", [4, 12])
def test_the_check_draws_its_line_at_the_error(num_wires, repeats):
    op = nand.LineEvolution(nand.trotter_steps(0.05), range(num_wires), repeats=repeats)
    error = nand.operator_error(op, time := 0.05 * repeats)
    assert passes(op, op.graph, Request(time, 1.05 * error, 0))
    assert not passes(op, op.graph, Request(time, 0.99 * error, 0))


def test_the_check_adds_up_the_errors_of_factors():
    op = nand.evolve(nand.Product(nand.Line(64), nand.Line(64)), 0.1)
    assert not passes(op, op.graph, Request(0.1, 0.99 * nand.operator_error(op, 0.1), 0))


def test_a_loose_error_does_not_excuse_a_circuit_for_any_time():
    graph = nand.Network(0.01 * nx.to_numpy_array(nx.bull_graph()))
    op = nand.evolve(graph, qp.numpy.array(200.0), error=0.1)
    assert error_from_gates(op, 200.0) < 1e-7


def test_a_short_max_time_keeps_the_time():
    op = nand.evolve(nand.Line(64), qp.numpy.array(1e-5), max_time=1e-4)
    assert op.num_params == 1


def test_the_check_sees_one_wrong_node():
    op, request = nand.ExactWalk(1.0, nand.Hypercube(11), range(11)), Request(1.0, 1e-3, 0)
    assert passes(op, op.graph, request)
    assert not passes(op, op.graph.with_potential({77: 0.01}), request)


@pytest.mark.parametrize("size", [32, 2**12])
@pytest.mark.usefixtures("fresh_search")
def test_a_wrong_route_is_never_returned(size, monkeypatch):
    wrong = nand.LineEvolution([0.5], range(size.bit_length() - 1))
    monkeypatch.setattr(Exact, "follow", lambda *_: wrong)
    assert nand.operator_error(nand.evolve(nand.Line(size), 0.5), 0.5) <= 1e-3


@pytest.mark.usefixtures("fresh_search")
def test_a_wrong_shortcut_is_never_returned(monkeypatch):
    monkeypatch.setattr(nand.Complete, "norm_bound", lambda _: 1e-9)
    with pytest.raises(ValueError, match="can be shown to meet"):
        nand.evolve(nand.Complete(50), 0.5)


@pytest.mark.parametrize(("time", "error"), [(0.005, 0.1), slow(4e-5, 1e-3)])
def test_the_laplacian_of_a_star(time, error):
    star = nx.star_graph(60 if error > 0.01 else 40)
    op = nand.evolve(nand.Network(star).laplacian(), time, error=error)
    assert error_from_gates(op, time, -nx.laplacian_matrix(star).toarray()) <= error


@pytest.mark.parametrize(
    "graph",
    [
        nand.Hypercube(40).with_potential({5: 1e3}),
        nand.Line(2**30).laplacian().with_potential({5: 1}),
        nand.Product(nand.Tree(30, weights=[9] * 30), nand.Complete(100))
        .with_potential({})
        .laplacian(),
    ],
    ids=repr,
)
def test_a_norm_bound_covers_a_row_of_a_graph_too_large_to_list(graph):
    assert graph.norm_bound() >= {40: 1e3, 30: 4, 38: 127}[graph.num_wires]


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize("as_matrix", [False, True])
def test_a_constant_costs_nothing(as_matrix):
    def cnots(offset):
        graph = nand.Line(32).with_potential(np.random.default_rng(0).uniform(-1, 1, 32) + offset)
        graph = nand.Network(graph.adjacency()) if as_matrix else graph
        op = nand.evolve(graph, 0.3, error=0.01)
        assert error_from_gates(op, 0.3) <= 0.01
        return nand.count_cnots(op)

    assert cnots(1000) == cnots(0)


def test_a_diagonal_matrix_is_exact_at_any_time():
    matrix = np.diag(np.random.default_rng(0).uniform(-1, 1, 64))
    op = nand.evolve(matrix, 400)
    assert nand.count_cnots(op) == 62
    np.testing.assert_allclose(qp.matrix(op), expm(400j * matrix), atol=1e-10)


@pytest.mark.slow
@pytest.mark.parametrize(
    "wrap", [lambda g: g, nand.Product, lambda g: g.with_potential(np.ones(len(g.nodes)))]
)
def test_no_circuit_is_fitted_to_the_bits(wrap):
    graph, other = (wrap(nand.NandGraph(bits, 4)) for bits in ("01", "11"))
    options = {"error": 0.1, "coupling": [(0, 1), (1, 2), (2, 3)], "effort": "quick"}
    np.testing.assert_array_equal(*(nand.evolve(g, 0.1, **options).data for g in (graph, other)))
    np.testing.assert_array_equal(*(nand.evolve(g, 4.0, error=0.1).data for g in (graph, other)))


def test_the_advice_for_a_large_grid_works():
    grid = nx.grid_2d_graph(40, 70)
    with pytest.raises(ValueError, match='1 or more work_wires, or .* layout="cheapest"'):
        nand.evolve(grid, 0.1)
    assert nand.operator_error(nand.evolve(grid, 0.1, work_wires=["w"]), 0.1) <= 1e-3


@pytest.mark.slow
def test_a_limit_is_met_under_the_users_name():
    with pytest.raises(ValueError, match=r"^NandGraph\('0110.* the limit is 2048"):
        nand.evolve(nand.NandGraph("0110" * 256, 16), 0.5)
    op = nand.LineEvolution(np.ones(3), range(20))
    for measure in (nand.operator_error, nand.refine):
        with pytest.raises(ValueError, match=r"^Line\(1048576.* the limit is (1280|2048)"):
            measure(op, 400)


def test_a_kept_result_gets_the_callers_labels():
    for labels in ([0, 1], [False, True], [0.0, 1.0]):
        assert repr(nand.evolve(nx.path_graph(labels), 0.3).graph.nodes) == repr(tuple(labels))


@pytest.mark.usefixtures("fresh_search")
def test_the_log_tells_what_was_recognised_and_tried(caplog):
    with caplog.at_level(logging.INFO, "pl_nand"):
        nand.evolve(2 * nx.to_numpy_array(nx.path_graph(32)) + np.eye(32), 0.1)
    assert "is 2 * Line(32, layout='binary'), plus the constant 1" in caplog.text
    assert "trained blocks of four nodes: LineBlocks, " in caplog.text
    assert "fit or synthesis of the matrix: nothing below" in caplog.text


@pytest.mark.usefixtures("fresh_search")
def test_the_command_shows_the_log_only_when_asked(capsys):
    assert main(["compile", "loop", "--nodes", "32", "--verbose"]) == 0
    assert "exact circuit: LoopEvolution, 56 CNOTs" in capsys.readouterr().err
    assert main(["compile", "loop", "--nodes", "64"]) == 0
    assert not capsys.readouterr().err
