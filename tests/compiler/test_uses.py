"""A variable time, a control, starts and a coupling, alone and together."""

import itertools
import math

import networkx as nx
import numpy as np
import pennylane as qp
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm, orth

import pl_nand as nand
from pl_nand import effort
from pl_nand.ansatz.model import restricted, spectral_error
from pl_nand.compiler.pipeline import compiled, passes
from pl_nand.graphs.starts import Starts
from pl_nand.search.request import Request, Times
from pl_nand.templates.walk_template import ansatz_of
from pl_nand.trees.routes import FromRoot
from tests.compiler.test_any_graph import GRAPHS, seeded
from tests.examples import slow
from tests.references import (
    adjacency,
    apply_gates,
    error_from_gates,
    error_on_a_state,
    exact,
    gate_matrix,
    lower,
)

KARATE = nand.Network(nx.karate_club_graph(), weight=None)


def dense(size):
    upper = np.triu(np.random.default_rng(size).normal(size=(size, size)), 1)
    return nand.Network(upper + upper.T)


def johnson():
    pairs = itertools.combinations(itertools.combinations(range(6), 3), 2)
    return nand.Network(nx.Graph((a, b) for a, b in pairs if len({*a} & {*b}) == 2))


def row(graph):
    return list(itertools.pairwise(range(graph.num_wires)))


def keeps_to(op, coupling):
    return all(set(gate.wires) in map(set, coupling) for gate in lower(op) if len(gate.wires) > 1)


def error_on(op, time, columns, matrix=None):
    """The error of the gates on the span of some columns, which have a row for each node."""
    states, columns = op.graph.basis_states, orth(np.asarray(columns, dtype=complex))
    placed = np.eye(2**op.graph.num_wires)[:, states] @ columns
    difference = apply_gates(op, list(op.system_wires), placed)
    matrix = adjacency(op.graph) if matrix is None else matrix
    difference[states] -= expm(1j * time * matrix) @ columns
    return np.linalg.norm(difference, 2)


def nodes(graph, *chosen):
    return np.eye(graph.count_nodes())[:, [graph.index(node) for node in chosen]]


def test_fifty_times_take_one_search(caplog):
    graph, times = dense(7), np.linspace(0, 30, 50)
    effort.forget()
    with caplog.at_level("INFO", "pl_nand"):
        op = nand.evolve(graph, times)
    assert caplog.text.count(" gets ") == 1
    assert nand.count_cnots(op) <= 34
    np.testing.assert_allclose(
        qp.matrix(op)[:, :7, :7], [exact(graph, t) for t in times], atol=1e-8
    )


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize(
    ("graph", "ceiling"),
    [
        (nand.Network(np.zeros((3, 3))), 0),
        (nand.Network([[1, 2j], [-2j, 0]]), 0),
        (nand.Network(nx.star_graph(11)).laplacian(), 60),
        (nand.Product(nand.Line(3), nand.Loop(3)).with_potential([2] * 9), 16),
        slow(nand.Loop(20), 430),
        slow(johnson(), 310),
    ],
    ids=repr,
)
def test_a_small_graph_is_exact_at_any_time(graph, ceiling):
    assert nand.count_cnots(nand.evolve(graph, qp.numpy.array(0.0))) <= ceiling
    for time in (0.0, -700.0):
        assert error_from_gates(nand.evolve(graph, qp.numpy.array(time)), time) < 1e-8


@pytest.mark.slow
def test_a_larger_graph_is_exact_if_that_is_asked_for():
    op = nand.evolve(KARATE, 300.0, max_time=math.inf)
    assert nand.count_cnots(op) < 1300
    assert error_on(op, 300.0, nodes(KARATE, 0, 5, 33)) < 1e-8


@pytest.mark.parametrize("graph", [nand.Tree(6), nand.Loop(64), nand.Complete(70)], ids=repr)
def test_an_exact_template_stays(graph):
    name = nand.evolve(graph, qp.numpy.array(0.3)).name
    assert name in ("TreeEvolution", "LoopEvolution", "ExactWalk")
    assert nand.evolve(graph, 0.3, max_time=1).name == nand.evolve(graph, [0.1, 9]).name == name


def test_an_exact_template_gives_way_to_a_cheaper_exact_one_under_a_control():
    ops = [nand.evolve(nand.Tree(3), qp.numpy.array(9.0), controlled=c) for c in (True, False)]
    assert nand.count_cnots(qp.ctrl(ops[0], "c")) < nand.count_cnots(qp.ctrl(ops[1], "c"))
    assert error_from_gates(ops[0], 9.0) < 1e-8


def test_a_dear_exact_template_gives_way_to_a_max_time():
    op = nand.evolve(nand.Loop(2**14), 0.3, max_time=0.5, work_wires=range(20, 34))
    assert nand.count_cnots(op) < 300
    assert nand.operator_error(op, 0.3) <= 1e-3


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize(
    ("graph", "max_time", "ceiling"),
    [
        (nand.Line(128), 2, 200),
        (nand.Product(nand.Line(16), nand.Hypercube(2)).with_potential([3] * 64), 0.5, 60),
        slow(nand.Loop(37), 1, 600),
        slow(nand.Line(64), 30, 2400),
        slow(
            nand.Network(np.diag(1j ** np.arange(63), 1) + np.diag(1j ** -np.arange(63), -1)),
            1,
            900,
        ),
        slow(nand.NandGraph("0110", 8), 0.5, 2000),
    ],
    ids=repr,
)
def test_one_circuit_holds_up_to_max_time(graph, max_time, ceiling):
    options = {"max_time": max_time, "work_wires": range(50, 50 + graph.num_wires)}
    times = max_time * np.linspace(-1, 1, 24)
    ops = [nand.evolve(graph, time, **options) for time in times]
    assert max(map(nand.operator_error, ops, times)) <= 1e-3
    assert nand.count_cnots(ops[0]) <= ceiling
    batch = nand.evolve(graph, times, work_wires=options["work_wires"])
    np.testing.assert_allclose(batch.data[0], [op.data[0] for op in ops], atol=1e-12)


def chance_of_staying(graph, method, interface, **options):
    state = graph.basis_states[1]

    @qp.qnode(qp.device("default.qubit"), diff_method=method, interface=interface)
    def circuit(time):
        qp.BasisState(
            np.array([*np.binary_repr(state, graph.num_wires)], int), range(graph.num_wires)
        )
        nand.evolve(graph, time, **options)
        return qp.probs(wires=range(graph.num_wires))

    return lambda time: circuit(time)[state]


@pytest.mark.parametrize(
    ("graph", "options", "tolerance"),
    [
        (dense(4), {}, 1e-7),
        (nand.Line(8), {"max_time": 0.7, "error": 1e-2}, 0.05),
        slow(dense(7), {"starts": [1], "coupling": [(0, 1), (1, 2)]}, 1e-7),
    ],
    ids=repr,
)
@pytest.mark.parametrize("interface", ["autograd", "shifts", slow("jax"), slow("torch")])
def test_gradients_in_the_time(graph, options, tolerance, interface):
    for time in (0.0, 0.6):
        walk = exact(graph, time)
        expected = 2 * (walk[1, 1].conj() * (1j * adjacency(graph) @ walk)[1, 1]).real
        if interface == "jax":
            jax = pytest.importorskip("jax")
            with jax.experimental.enable_x64():
                cost = chance_of_staying(graph, "backprop", "jax", **options)
                gradient = float(jax.jit(jax.grad(cost))(time))
        elif interface == "torch":
            torch = pytest.importorskip("torch")
            given_time = torch.tensor(time, dtype=torch.float64, requires_grad=True)
            chance_of_staying(graph, "backprop", "torch", **options)(given_time).backward()
            gradient = given_time.grad.item()
        else:
            method = "parameter-shift" if interface == "shifts" else "backprop"
            cost = chance_of_staying(graph, method, "autograd", **options)
            gradient = qp.grad(cost)(qp.numpy.array(time))
        assert gradient == pytest.approx(expected, abs=tolerance)


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize(
    ("graph", "time", "ceiling"),
    [(dense(7), 2, 46), (nand.Tree(3), 32, 128), slow(dense(32), 3, 570)],
    ids=repr,
)
def test_a_control_enters_only_the_diagonal(graph, time, ceiling):
    op = nand.evolve(graph, time, controlled=True)
    assert list(op.wires) == list(range(graph.num_wires))
    assert nand.count_cnots(qp.ctrl(op, "c")) <= ceiling
    states = np.concatenate([graph.basis_states, 2**graph.num_wires + graph.basis_states])
    matrix = gate_matrix(qp.ctrl(op, "c"), ["c", *op.wires])[np.ix_(states, states)]
    expected = expm(1j * time * np.kron(np.diag([0, 1]), adjacency(graph)))
    assert np.linalg.norm(matrix - expected, 2) <= 1e-3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("graph", "time", "starts", "ceiling"),
    [
        (nand.Loop(13), 2, [3], 7),
        slow(KARATE, 1, [0], 30),
        slow(KARATE, 1, [0, 33], 62),
        slow(nand.Network(nx.random_regular_graph(3, 256, seed=0)), 3, [0], 128),
    ],
    ids=repr,
)
def test_starts_in_a_row(graph, time, starts, ceiling):
    op = nand.evolve(graph, time, starts=starts, coupling=nx.path_graph(graph.num_wires))
    assert nand.count_cnots(op) <= ceiling
    assert keeps_to(op, row(graph))
    error = error_on(op, time, nodes(graph, *starts))
    assert nand.operator_error(op, time) == pytest.approx(error, abs=1e-10)
    assert error <= 1e-3 < error_from_gates(op, time)


@pytest.mark.parametrize("depth", [9, slow(20)])
def test_a_walker_from_the_root_costs_two_cnots_a_level(depth):
    op = nand.evolve(nand.Tree(depth, layout="inorder"), 5, starts=[1])
    assert nand.count_cnots(op) <= 2 * depth
    strand = np.sqrt(2) * nx.to_numpy_array(nx.path_graph(depth + 1))
    levels = np.repeat(np.arange(depth + 1), 2 ** np.arange(depth + 1))
    expected = expm(5j * strand)[levels, 0] / np.sqrt(2.0**levels)

    @qp.qnode(qp.device("lightning.qubit", wires=depth + 1))
    def circuit():
        qp.X(0)
        qp.apply(op)
        return qp.state()

    assert np.linalg.norm(circuit()[op.graph.basis_states] - expected) <= 1e-3


@pytest.mark.parametrize("weights", [None, [1, -2, 0.5, 0, 3]], ids=repr)
@pytest.mark.parametrize("time", [0.01, -4.0])
def test_one_sweep_serves_a_walker_from_the_root(weights, time):
    tree = nand.Tree(5, weights=weights)
    op = FromRoot(tree).follow(Request(time, 1e-3, 0), math.inf)
    assert error_on(op, time, nodes(tree, 1)) <= 1e-3


def test_a_walker_from_the_root_of_a_tree_too_deep_to_list():
    op = nand.evolve(nand.Tree(40, layout="inorder"), 5, starts=[1], work_wires=range(50, 91))
    assert nand.count_cnots(op) <= 500
    assert nand.operator_error(op, 5) <= 1e-3 < nand.operator_error(op, 5.01)


def test_the_strands_bound_the_error_on_any_starts():
    tree, rng = nand.Tree(4), np.random.default_rng(0)
    op = nand.TreeSweeps(rng.normal(size=7), range(5))
    (model,) = ansatz_of(op).models(0.5)
    root, others = (
        spectral_error([restricted(model, Starts.of(tree, starts))], op.data[0])
        for starts in ([1], [3, 9])
    )
    assert root == pytest.approx(error_on(op, 0.5, nodes(tree, 1)))
    assert others >= error_on(op, 0.5, nodes(tree, 3, 9))


@pytest.mark.parametrize(
    ("graph", "starts"),
    [
        (nand.Hypercube(4), [0, 5, {3: 1, 9: 1j}]),
        slow(nand.Loop(8), range(7)),
        (nand.Line(64), range(40)),
    ],
    ids=repr,
)
def test_starts_are_never_dearer(graph, starts):
    cnots = [nand.count_cnots(nand.evolve(graph, 0.5, starts=own)) for own in (starts, None)]
    assert cnots[0] <= cnots[1]


def test_only_the_span_of_the_starts_counts():
    graph = nand.Network(nx.Graph(["ab", "bc", "ca", "cd", "de"]))
    starts = [{"a": 3, "e": 3j}, {"a": -1e-3, "e": -1e-3j}, np.array([0, 1, 2, 0, 0])]
    op = nand.evolve(graph, 1.5, starts=starts)
    assert error_on(op, 1.5, np.transpose([[1, 0, 0, 0, 1j], [0, 1, 2, 0, 0]])) <= 1e-3
    assert nand.count_cnots(op) <= 6


def test_the_template_remembers_its_starts(tmp_path):
    op = nand.evolve(nand.Loop(5), 1.0, ["x", "y", "z"], starts=[2, {0: 1, 4: 1j}])
    assert "starts=[2, <on 2 nodes>]" in repr(op)
    nand.save(op, tmp_path / "op.json")
    loaded = nand.load(tmp_path / "op.json")
    assert loaded == op
    assert loaded.starts == op.with_angles(*op.data).starts == [2, {0: 1, 4: 1j}]
    assert nand.operator_error(loaded, 1.0) == nand.operator_error(op, 1.0) <= 1e-3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "reached"),
    [
        ({"restarts": 0}, 1e-8),
        ({"device": "lightning.qubit", "restarts": 0}, 1e-4),
        ({"device": "lightning.qubit", "shots": 20_000}, 0.03),
        slow({"device": "lightning.qubit", "shots": 20_000, "method": "gradient"}, 0.05),
    ],
    ids=repr,
)
@pytest.mark.parametrize("starts", [[2], slow([0, {1: 1, 3: 1j}])], ids=repr)
def test_refine_counts_only_the_starts(starts, options, reached):
    graph = dense(7)
    op = nand.evolve(graph, 1.0, starts=starts, error=1e-9)
    noise = np.random.default_rng(0).normal(0, 0.04, op.data[0].shape)
    result = nand.refine(op.with_angles(op.data[0] + noise), 1.0, **options)
    assert result.op.starts == starts
    assert result.error_after < reached < 0.1 < result.error_before
    columns = Starts.of(graph, starts).columns()
    assert error_on(result.op, 1.0, columns) == pytest.approx(result.error_after, abs=1e-10)


def test_a_qiskit_coupling_map():
    coupling = pytest.importorskip("qiskit.transpiler").CouplingMap([[2, 0], [2, 1], [1, 7]])
    op = nand.evolve(nand.Loop(5), qp.numpy.array(2.0), coupling=coupling)
    assert keeps_to(op, [(0, 2), (1, 2)])
    assert error_from_gates(op, 2.0) < 1e-8


@pytest.mark.slow
@pytest.mark.parametrize(
    ("graph", "coupled", "ceiling"),
    [(dense(32), True, 260), (dense(64), False, 1110)],
    ids=repr,
)
def test_any_graph_costs_less_than_in_qiskit(graph, coupled, ceiling):
    op = nand.evolve(graph, 3, coupling=row(graph) if coupled else None)
    assert nand.count_cnots(op) <= ceiling
    assert not coupled or keeps_to(op, row(graph))
    assert error_on(op, 3, np.random.default_rng(0).normal(size=(len(graph.nodes), 2))) <= 1e-3


USES = st.fixed_dictionaries(
    {
        "max_time": st.sampled_from([None, 1.0, math.inf]),
        "controlled": st.booleans(),
        "num_starts": st.integers(0, 2),
        "coupled": st.booleans(),
    }
)


def serves_the_use(drawn, time, use):
    (graph, matrix), use = drawn, dict(use)
    chosen = [graph.nodes[-1], graph.nodes[0]][: use.pop("num_starts")]
    coupling = row(graph) if use.pop("coupled") and graph.num_wires <= 5 else None
    op = nand.evolve(graph, time, error=0.01, starts=chosen or None, coupling=coupling, **use)
    assert error_on(op, time, nodes(graph, *chosen or graph.nodes), matrix) <= 0.01
    assert coupling is None or keeps_to(op, coupling)


@pytest.mark.slow
@seeded(8)
@given(GRAPHS.filter(lambda drawn: drawn[0].num_wires <= 3), st.sampled_from([-1, 0.3]), USES)
def test_the_uses_combine(drawn, time, use):
    serves_the_use(drawn, time, use)


@pytest.mark.slow
@seeded(20)
@given(GRAPHS, st.sampled_from([-1, 1e-5, 0.3]), USES)
def test_the_uses_combine_on_many_graphs(drawn, time, use):
    serves_the_use(drawn, time, use)


def test_the_check_knows_the_use():
    graph = nand.Loop(5)
    for_one_time = compiled(graph, Request(1.0, 1e-3, 0))
    assert not passes(for_one_time, graph, Request(1.0, 1e-3, 0, times=Times.UP_TO))
    assert not passes(for_one_time, graph, Request(1.0, 1e-3, 0, times=Times.ALL))
    from_0, from_1 = (Request(1.0, 1e-3, 0, starts=Starts.of(graph, [k])) for k in (0, 1))
    assert passes(compiled(graph, from_0), graph, from_0)
    assert not passes(compiled(graph, from_0), graph, from_1)


@pytest.mark.parametrize(
    ("graph", "time", "options", "message"),
    [
        (nand.Line(40), qp.numpy.array(0.5), {}, "needs max_time="),
        (nand.NandGraph("01", 4), qp.numpy.array(0.5), {}, "needs max_time="),
        (nand.Line(40), -2.5, {"max_time": 2}, "at most max_time=2 in size, got 2.5"),
        (nand.Loop(8), [0, 3], {"max_time": 2}, "raise max_time"),
        (nand.Line(40), 0, {"max_time": 0}, "max_time must be above 0"),
        (nand.Line(40), 0, {"max_time": math.nan}, "max_time must be finite"),
        (nand.Line(600), 1, {"max_time": math.inf}, "give a finite max_time"),
        (nand.Line(4), [[1.0]], {}, "one number or a row of them"),
        (nand.Line(4), 1, {"controlled": "c"}, "give the control wire to qp.ctrl"),
        (nand.Line(4), 1, {"starts": 0}, "put it in a list"),
        (nand.Line(4), 1, {"starts": {0: 1}}, "put it in a list"),
        (nand.Line(4), 1, {"starts": []}, "at least one state"),
        (nand.Line(4), 1, {"starts": [4]}, "has no node 4"),
        (nand.Line(4), 1, {"starts": [{0: 0}]}, "an amplitude that is not 0"),
        (nand.Line(4), 1, {"starts": [{0: math.inf}]}, "must be a finite number"),
        (
            nand.Line(4),
            1,
            {"starts": [[0, 1]]},
            "amplitudes must have one value for each of the 4 nodes",
        ),
        (nand.Line(4), 1, {"coupling": 3}, "a Qiskit CouplingMap"),
        (nand.Line(512), 1, {"starts": [0], "coupling": []}, "must connect all the wires"),
    ],
)
def test_what_cannot_be_done_gets_a_message(graph, time, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        nand.evolve(graph, time, **options)


@pytest.mark.parametrize(
    ("size", "options"),
    [(9, {"starts": [0]}), (8, {"starts": range(9)}), (8, {"starts": [9], "max_time": 40})],
)
@pytest.mark.slow
def test_a_coupling_that_no_fit_can_keep_is_routed(size, options):
    graph = nand.Line(2**size)
    op = nand.evolve(graph, 1, error=0.1, coupling=row(graph), effort="quick", **options)
    assert keeps_to(op, row(graph))
    assert error_on_a_state(op, 1, near=list(options["starts"])) < 0.1
