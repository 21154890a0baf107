"""Every route wins somewhere, the search keeps to its effort, and it says why it gave up."""

import re

import networkx as nx
import numpy as np
import pennylane as qp
import pytest

import pl_nand as nand
from pl_nand import effort
from tests.examples import slow
from tests.references import error_from_gates, error_on_a_state

pytestmark = pytest.mark.usefixtures("fresh_search")


def sparse_and_weighted():
    graph, rng = nx.gnp_random_graph(100, 0.015, 2), np.random.default_rng(9)
    nx.set_edge_attributes(graph, {edge: rng.uniform(0.5, 1.5) for edge in graph.edges}, "weight")
    return nand.Network(graph, layout="cheapest")


WORK = {"work_wires": range(50, 60)}
TIGHT = {"error": 1e-8, "effort": "quick"}
WINNERS = [
    ("no gates", nand.Line(9), 1e-5, {}),
    ("exact circuit", nand.Loop(64), 30, {}),
    ("all edges at once", nand.Network(np.diag(np.cos(np.arange(64)))), 1, {}),
    ("trained blocks of four nodes", nand.Line(64), 0.5, {}),
    ("trained layers of edges", nand.Line(50), 1, {"error": 0.01}),
    ("factors side by side", nand.Product(nand.Line(64), nand.Loop(4)), 0.5, {}),
    ("fit or synthesis of the matrix", nand.Loop(5), 2, {}),
    ("diagonal in an eigenbasis", nand.Loop(5), 2, {"controlled": True}),
    ("one sweep from the root", nand.Tree(30), 0.1, {"starts": [1]}),
    ("the base alternating with its changes", nand.Hypercube(20).with_potential({0: 1}), 0.1, {}),
    ("exact walks on short rings, glued", nand.Loop(2**20), 30, {**WORK, **TIGHT}),
    slow("signal processing", nand.Lattice((20, 20), "honeycomb"), 5, {**WORK, **TIGHT}),
    slow("trained layers of hops", nand.Tree(7), 0.5, WORK),
    slow("trained Strang steps on the kind's parts", nand.Tree(4, branching=3), 1, WORK),
    slow("trained Strang steps on matchings", sparse_and_weighted(), 0.1, {}),
    slow(
        "trained Strang steps with an angle for each edge",
        sparse_and_weighted(),
        0.5,
        {"error": 0.01},
    ),
    slow("Suzuki's formulas as layers of hops", nand.Tree(40), 1, TIGHT),
    slow(
        "repeats of trained blocks of four nodes",
        nand.Line(2**20),
        10,
        {"error": 1e-6, "effort": "quick"},
    ),
    slow(
        "the base and a correction near its changes", nand.Line(999).with_potential({9: 1}), 1, {}
    ),
    slow("sequential preparation of a matrix product state", nand.Line(2**12), 1, {"starts": [99]}),
    slow("the best of these on all states", nand.Loop(6), 0.7, {"starts": range(5)}),
    slow(
        "state preparation from the starts",
        nand.Network(nx.random_regular_graph(3, 3000, seed=0)),
        2,
        {"starts": [0]},
    ),
    slow("the best of these on the graph's own bits", nand.NandGraph("01", 8), 0.1, {}),
]


@pytest.mark.quick_cases(2)
@pytest.mark.parametrize(("route", "graph", "time", "options"), WINNERS)
def test_each_route_wins_somewhere(route, graph, time, options, caplog):
    with caplog.at_level("INFO", "pl_nand"):
        nand.evolve(graph, time, **options)
    assert re.findall(r" gets \w+ from (.*)", caplog.text)[-1] == route


def test_short_lines_that_must_not_leak_need_no_repeats():
    grid = nand.Network(nx.grid_2d_graph(5, 70))
    op = nand.evolve(grid, 8, error=0.05, work_wires=["w"], effort="quick")
    assert op.hyperparameters["factors"][0].arguments["repeats"] == 1


@pytest.mark.parametrize(
    "graph", [nand.Line(2**20), slow(nand.Tree(12)), slow(nand.GluedTrees(9))], ids=repr
)
def test_without_any_effort_there_is_still_a_circuit(graph, monkeypatch, caplog):
    monkeypatch.setitem(effort.EFFORTS, "quick", 1e-9)
    with caplog.at_level("INFO", "pl_nand"):
        op = nand.evolve(graph, 3, error=1e-7, effort="quick")
    assert nand.operator_error(op, 3) <= 1e-7
    assert "its effort ran out" in caplog.text


def test_a_result_does_not_depend_on_what_was_compiled_before(monkeypatch):
    monkeypatch.setitem(effort.EFFORTS, "quick", 0.01)
    grid, options = nand.Product(nand.Line(64), nand.Line(100)), {"error": 1e-5, "effort": "quick"}
    first = nand.evolve(grid, 2, **options)
    effort.forget()
    nand.evolve(nand.Line(64), 2, error=5e-6, effort="quick")
    assert nand.evolve(grid, 2, **options) == first


@pytest.mark.slow
def test_more_effort_gives_fewer_gates():
    quick, normal = (
        nand.evolve(nand.Line(2**20), 10, error=1e-6, effort=level) for level in ("quick", "normal")
    )
    assert nand.count_cnots(normal) < nand.count_cnots(quick)
    assert nand.operator_error(normal, 10) <= 1e-6


def test_the_log_says_why_each_route_gave_up(caplog):
    with caplog.at_level("INFO", "pl_nand"):
        nand.evolve(nand.Loop(2**12), 0.1)
    assert "exact circuit: nothing below" in caplog.text
    assert "matrix: it does not apply, since a circuit is fitted" in caplog.text


@pytest.mark.parametrize(
    ("graph", "options", "reason"),
    [
        (
            nand.Line(99),
            {"cost": "gates"},
            "cost must be one of 'cnots', 'depth', 't', got 'gates'",
        ),
        (
            nand.Line(99),
            {"effort": 3},
            "effort must be one of 'quick', 'normal', 'thorough', got 3",
        ),
        (nand.Line(99), {"error": 1e-16}, "rounding alone can leave 1e-14"),
        (nand.Line(3000, weights=np.arange(20)), {}, "the limit for that is 2048 nodes, got 3000"),
        (nand.Product(nand.Line(3000, weights=np.arange(20)), nand.Line(2)), {}, "got 3000"),
    ],
)
def test_a_refusal_gives_its_true_reason(graph, options, reason):
    with pytest.raises(ValueError, match=reason):
        nand.evolve(graph, 1, **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("graph", "time", "options"),
    [
        (nand.Loop(6), 0.7, {}),
        (nand.Line(2**40), 0.1, {}),
        (nand.Tree(5), qp.numpy.array(0.3), {"max_time": 1e13}),
        (nand.Product(nand.Hypercube(30), nand.Loop(4)), 0.3, {"controlled": True}),
        slow(nand.Network(nx.petersen_graph()), 1, {}),
        slow(nand.Lattice((300, 300), "honeycomb", periodic=True), 0.1, {}),
        slow(nand.Line(2**25).with_potential({3: 1}), 0.2, {"max_time": 0.2}),
        slow(nand.NandGraph("0110", 8), 0.2, {}),
        slow(nand.GluedTrees(30), 0.2, {"cost": "depth"}),
    ],
    ids=repr,
)
def test_starts_never_make_a_circuit_dearer_or_a_refusal(graph, time, options):
    nodes = {nand.Product: [(0, 0), (5, 1)], nand.Lattice: [(0, 0, 0)], nand.GluedTrees: [(0, 1)]}
    starts = nodes.get(type(graph)) or graph.nodes[:9]
    some, every = (nand.evolve(graph, time, starts=own, **options) for own in (starts, None))
    assert nand.count_cnots(some) <= nand.count_cnots(every)
    assert nand.operator_error(some, float(time)) <= 1e-3


@pytest.mark.parametrize("with_graph", [False, True])
def test_a_power_of_a_walk_from_starts_warns(with_graph, request):
    if with_graph:
        request.getfixturevalue("graph_decomposition")
    op = nand.evolve(nand.Loop(4), 0.9, controlled=True, starts=[1])
    gate_set = {"CNOT", "RX", "RY", "RZ", "Hadamard", "PauliX", "PhaseShift", "GlobalPhase"}
    for user in (
        qp.QuantumPhaseEstimation(op, estimation_wires=[3, 4]),
        qp.ControlledSequence(op, [3, 4]),
    ):
        with pytest.warns(UserWarning, match="compiled for starts=.*powers are not"):
            qp.transforms.decompose(qp.tape.QuantumScript([user]), gate_set=gate_set)


def test_a_time_in_single_precision_warns_of_its_rounding():
    time = qp.numpy.array(100.0, dtype=np.float32)
    with pytest.warns(UserWarning, match="float32.*give a time of the type float64"):
        nand.evolve(nand.Tree(2), time, error=1e-6)
    assert error_from_gates(nand.evolve(nand.Tree(2), time), 100.0) <= 1e-3
    assert error_on_a_state(nand.evolve(nand.Tree(2), np.float32(100), error=1e-6), 100) <= 1e-6


@pytest.mark.slow
def test_a_sure_route_spares_one_that_is_beyond_the_effort(caplog):
    with caplog.at_level("INFO", "pl_nand"):
        op = nand.evolve(nand.Tree(64), 1000, work_wires=range(65, 130), effort="quick")
    assert "exact circuit: it needs more effort" in caplog.text
    assert nand.operator_error(op, 1000) <= 1e-3
