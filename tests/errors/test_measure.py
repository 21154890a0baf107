"""Each way to find an error on a large graph, run on a tiny one and held against the gates."""

import math
from contextlib import contextmanager

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

import pl_nand as nand
from pl_nand import effort, limits
from pl_nand.ansatz.exact import light_cone
from pl_nand.compiler import pipeline
from pl_nand.errors.error import Error
from pl_nand.errors.measure import error_up_to, gate_error
from pl_nand.gates.circuit import Circuit, Section, parameter, rotation
from pl_nand.methods.changes.alternation import AlternatingWalk
from pl_nand.methods.splitting.split_walk import SplitWalk, each_part
from pl_nand.search import tuning
from pl_nand.templates.template import recipe_of
from pl_nand.templates.walk_template import ansatz_of
from tests.compiler.test_any_graph import seeded
from tests.examples import slow
from tests.references import adjacency, error_from_gates, error_on_a_state, lattice_matrix

TINY = {
    "MAX_DENSE_NODES": 130,
    "EXACT_NODES": 4,
    "SMALL_NODES": 4,
    "MAX_SPARSE_NODES": 256,
    "MAX_REPEATED_NODES": 300,
    "LINE_WINDOW": 40,
    "MAX_TRUNCATED_LINE": 100,
    "TRUNCATED_LATTICE": 16,
    "FEW_CHANGES": 2,
    "MAX_CHANGES": 200,
    "MAX_CHANGED_WIRES": 7,
    "KRYLOV_RADIUS": 9,
    "MAX_TABLE_NODES": 256,
    "MAX_TABLE_QUBITS": 12,
    "MAX_SWAPPED_ARCS": 64,
    "SMALL_TABLE": 8,
    "MAX_SIMULATED_WIRES": 2,
    "MAX_SIMULATED_WORK": 2**22,
    "MAX_START_MODEL_WIRES": 3,
}


@contextmanager
def tiny_limits():
    with pytest.MonkeyPatch.context() as patch:
        for name, value in TINY.items():
            patch.setattr(limits, name, value)
        patch.setattr(tuning, "TRAINED_WAVES", 16)
        patch.setattr(tuning, "TRAINED_NODES", 12)
        patch.setattr(tuning, "MATCHINGS_TOO", 4)
        effort.forget()
        yield
    effort.forget()


def test_every_limit_is_shrunk():
    assert TINY.keys() == {name for name in vars(limits) if name.isupper()}


def lattice(shape, cell, periodic=False):
    return nand.Lattice(shape, cell, periodic), lattice_matrix(shape, cell, periodic)


def plain(graph):
    return graph, adjacency(graph)


def marked(drawn, places):
    (graph, matrix), values = drawn, np.zeros(len(drawn[1]))
    values[list(places)] = np.cos(places)
    return graph.with_potential(values), matrix + np.diag(values)


def laplacian(drawn):
    graph, matrix = drawn
    sizes = np.abs(matrix) if matrix.imag.any() else matrix.real
    return graph.laplacian(), matrix - np.diag(sizes.sum(axis=1))


def product(left, right):
    matrix = np.kron(left[1], np.eye(len(right[1]))) + np.kron(np.eye(len(left[1])), right[1])
    return nand.Product(left[0], right[0]), matrix


LENGTHS = st.integers(101, 128)
CHAINS = st.builds(
    lambda kind, size, weights: plain(kind(size, weights=weights)),
    st.sampled_from([nand.Line, nand.Loop]),
    LENGTHS,
    st.sampled_from([None, (1, 0.5), (1, 0.5j, -1, 1)]),
)
LONG_HOPS = st.builds(
    lambda size, hop, wraps: lattice([size], {(0, 0, (1,)): 1, (0, 0, (hop,)): 0.7}, wraps),
    LENGTHS,
    st.sampled_from([2, 3, 6, 12]),
    st.booleans(),
)
LADDERS = st.builds(
    lambda size, wraps: lattice([size // 2], {(0, 1, (0,)): 1, (1, 0, (1,)): 1j}, wraps),
    LENGTHS,
    st.booleans(),
)
SHORT = st.builds(lambda size: plain(nand.Line(size)), st.integers(9, 11))
GRAPHS = st.one_of(
    CHAINS,
    LONG_HOPS,
    LADDERS,
    st.builds(laplacian, CHAINS | LADDERS),
    st.builds(marked, CHAINS, st.sampled_from([[0], [50, 51], range(1, 101)])),
    st.builds(product, SHORT, SHORT),
)
CASES = GRAPHS, st.sampled_from([0.15, -0.4, 1.5]), st.booleans()


def holds_on_a_tiny_graph(drawn, time, follows_the_time):
    (graph, matrix), options = drawn, {"max_time": abs(time)} if follows_the_time else {}
    times = time * np.array([1, -0.83, 0.61] if follows_the_time else [1])
    with tiny_limits():
        ops = [nand.evolve(graph, own, error=0.02, effort="quick", **options) for own in times]
        reports = list(map(nand.operator_error, ops, times))
    for op, own, reported in zip(ops, times, reports, strict=True):
        assert error_from_gates(op, own, matrix) - 1e-12 <= reported <= 0.02


@pytest.mark.slow
@seeded(4)
@given(*CASES)
def test_the_paths_for_large_graphs_meet_the_error(drawn, time, follows_the_time):
    holds_on_a_tiny_graph(drawn, time, follows_the_time)


@pytest.mark.slow
@seeded(50)
@given(*CASES)
def test_they_do_so_on_many_graphs(drawn, time, follows_the_time):
    holds_on_a_tiny_graph(drawn, time, follows_the_time)


@pytest.mark.slow
@seeded(12)
@given(LONG_HOPS | LADDERS | st.builds(laplacian, LONG_HOPS), st.integers(1, 4), st.integers(0, 9))
def test_an_estimate_errs_upward(drawn, repeats, seed):
    graph, matrix = drawn
    count = len(each_part(graph).steps)
    shares = np.where(np.arange(2 * count - 1) == count - 1, 1, 0.5)
    angles = 0.1 * shares * np.random.default_rng(seed).normal(1, 0.01, len(shares))
    op = SplitWalk(angles, graph, range(graph.num_wires), 1, repeats=repeats)
    true = error_from_gates(op, 0.1 * repeats, matrix)
    with tiny_limits():
        assert true - 1e-12 <= nand.operator_error(op, 0.1 * repeats) <= 1.6 * true


@seeded(10)
@given(st.lists(st.floats(-1, 1), min_size=8, max_size=8), st.integers(1, 4), st.integers(0, 2))
def test_the_gates_are_run_with_their_stride(angles, repeats, stride):
    gates = [rotation("X", 0, parameter(0)), rotation("X", 1, parameter(1))]
    circuit, angles = Circuit([Section(gates, repeats, stride)]), np.array(angles)
    low, high = (sum(angles[k * stride + bit] for k in range(repeats)) for bit in range(2))
    flip = np.array([[0, 1], [1, 0]])
    walked = [np.kron(expm(1j * a * flip), expm(1j * b * flip)) for a, b in [(high, low), (1, 1)]]
    found = gate_error(circuit, angles, nand.Hypercube(2), 1.0)
    assert found.value == pytest.approx(np.linalg.norm(walked[0] - walked[1], 2), abs=1e-12)


def test_the_errors_of_a_base_add_up_over_the_repeats():
    graph, repeats, time = nand.Line(300).with_potential({7: 1e-3}), 20, 0.05
    base = nand.LineEvolution([1.05 * time] * 2, range(9), 300)
    arguments = [*base.data[0], time], graph, range(9), [0, 1], [recipe_of(base)], [1]
    op = AlternatingWalk(*arguments, repeats=repeats)
    found = nand.summary(op, repeats * time)
    assert found.error_kind == "bound"
    assert found.error >= error_on_a_state(op, repeats * time) > 5 * nand.operator_error(base, time)


@pytest.mark.parametrize("size", [10_001, 10_002, 10_004, 10_008])
def test_a_truncated_ring_keeps_its_seams(size):
    graph = nand.Circulant(size, [1, 4])
    for formula in [*each_part(graph).truncations(0.1), each_part(graph).truncated(0.1)]:
        assert formula.graph.count_nodes() < size
        parts = (step.part.matrix(formula.graph) for step in formula.steps)
        assert not (sum(parts) - formula.graph.adjacency()).count_nonzero()
        assert formula.graph.count_nodes() % 8 == size % 8


@pytest.mark.slow
@pytest.mark.parametrize(("size", "hop"), [(1024, 96), slow(4096, 384)])
def test_a_long_hop_is_seen_whole(size, hop):
    op = nand.evolve(
        nand.Lattice([size], {(0, 0, (1,)): 1, (0, 0, (hop,)): 1}), 0.1, effort="quick"
    )
    assert ansatz_of(op).truncations(0.1)[0].graph.count_nodes() >= 8 * hop
    assert gate_error(ansatz_of(op).narrowest_circuit(), op.data[0], op.graph, 0.1).value <= 1.02e-3
    assert error_on_a_state(op, 0.1) <= nand.operator_error(op, 0.1) <= 1e-3


@pytest.mark.slow
@pytest.mark.usefixtures("fresh_search")
def test_a_formula_is_tried_between_the_times_of_its_training(monkeypatch):
    monkeypatch.setattr(tuning, "TRAINED_SHARES", (1.0,))
    monkeypatch.setattr(pipeline, "passes", lambda *_: True)
    for time in np.linspace(0.1, 0.9, 9):
        op = nand.evolve(nand.Line(36), time, max_time=1, effort="quick")
        assert nand.operator_error(op, time) <= 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("field", [20.0, 30.0])
def test_max_time_holds_at_a_resonance(field):
    graph = nand.Hypercube(9).with_potential(field * (np.arange(512) % 2))
    for time in np.linspace(0.03, 0.6, 20):
        op = nand.evolve(graph, time, max_time=0.6, effort="quick")
        assert error_on_a_state(op, time) <= 1e-3


@pytest.mark.parametrize("peak", [-0.93, 0.0, 0.41])
def test_no_peak_hides_between_the_samples(peak):
    def error_at(share):
        return 1e-3 * abs(np.sinc(40 * (share - peak) / np.pi))

    assert error_up_to(error_at, 20, 0.99e-3) > 0.99e-3
    assert 1e-3 <= error_up_to(error_at, 20, 1.05e-3) <= 1.05e-3


@pytest.mark.quick_cases(4)
@pytest.mark.parametrize("span", [0.01, 3, 80])
@pytest.mark.parametrize("tolerance", [1e-3, 1e-12])
def test_the_light_cone_holds_a_walker(span, tolerance):
    amplitudes = expm(0.5j * span * adjacency(nand.Loop(400)))[0]
    radius = light_cone(span, tolerance)
    assert np.linalg.norm(amplitudes[radius : 401 - radius]) <= tolerance
    assert np.linalg.norm(amplitudes[radius - 3 : 404 - radius]) > tolerance / 10
    assert light_cone(span, tolerance, hop=7) == 7 * radius


def test_an_error_knows_how_it_is_known():
    exact, estimate = Error(0.1), Error.estimated(0.1)
    assert (exact + exact, exact.repeated(30)) == (Error(0.2, "bound"), Error(2, "bound"))
    assert exact + Error(0.0) == exact.repeated(1) == exact
    assert (exact + estimate).kind == estimate.repeated(2).kind == "estimate"
    assert math.isclose(estimate.value, 0.102)


@pytest.mark.quick_cases(2)
@pytest.mark.parametrize(
    ("graph", "kind"),
    [
        (nand.Tree(12), "exact"),
        (nand.Line(2**30), "bound"),
        (nand.Product(nand.Line(64), nand.Line(64)), "bound"),
        (nand.Lattice((500, 500), "honeycomb", periodic=True), "estimate"),
    ],
    ids=repr,
)
def test_the_summary_says_how_the_error_is_known(graph, kind):
    assert nand.summary(nand.evolve(graph, 0.05, effort="quick"), 0.05).error_kind == kind
