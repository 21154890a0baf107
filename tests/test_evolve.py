import io
import itertools

import numpy as np
import pennylane as qp
import pytest

import pl_nand as nand
from pl_nand import effort, progress
from tests.examples import slow
from tests.references import (
    error_from_gates,
    error_on_a_state,
    exact,
    lower,
    lowered_cnots,
)

# The fewest CNOTs of PennyLane 0.45 and Qiskit 2.3 at error 1e-3, for times 0.5 and 2.
BEST_PEERS = {
    nand.Tree(4): (423, 423),
    nand.Tree(5): (1783, 1783),
    nand.Tree(6): (7319, 7319),
    nand.Line(32): (353, 423),
    nand.Line(64): (765, 1783),
    nand.Line(128): (1527, 5919),
    nand.Loop(32): (226, 423),
    nand.Loop(64): (525, 1767),
    nand.Loop(128): (949, 3429),
}


def with_work_wires(graph, time, **options):
    return nand.evolve(graph, time, work_wires=range(100, 100 + graph.num_wires), **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("graph", "time", "ceiling"),
    [
        (nand.Tree(7, layout="inorder"), 0.5, 147),
        (nand.Tree(7), 0.5, 287),
        (nand.Tree(5), 0.5, 175),
        (nand.Line(128), 0.5, 53),
        (nand.Line(128), 2, 155),
        (nand.Loop(128), 0.5, 57),
        (nand.Loop(128), 2, 143),
        (nand.Tree(2), 2, 14),
        (nand.Line(8), 2, 10),
        (nand.Loop(8), 2, 8),
        (nand.Loop(5), 2, 12),
        (nand.Loop(7), 2, 14),
        slow(nand.Line(20), 10, 220),
        (nand.Line(100), 0.5, 130),
        (nand.Loop(101), 0.5, 300),
        (nand.Line(127), 100, 400),
        slow(nand.Tree(7), 2, 370),
        slow(nand.Tree(7, layout="inorder"), 2, 238),
        slow(nand.Tree(3), 2, 62),
        slow(nand.Loop(9), 2, 50),
        slow(nand.Loop(13), 2, 61),
        slow(nand.Line(1000), 0.5, 200),
        slow(nand.Loop(101), 17.5, 7000),
        slow(nand.Line(128), 20, 1200),
        slow(nand.Line(128), 100, 6500),
        slow(nand.Tree(4, weights=np.random.default_rng(0).uniform(0.5, 1.5, 30)), 0.5, 255),
        slow(nand.Tree(6, weights=np.random.default_rng(0).uniform(0.5, 1.5, 126)), 0.5, 1800),
    ],
    ids=repr,
)
def test_cnot_ceilings(graph, time, ceiling):
    op = with_work_wires(graph, time)
    assert nand.count_cnots(op) == lowered_cnots(op) <= ceiling
    assert error_on_a_state(op, time) - 1e-12 <= nand.operator_error(op, time) <= 1e-3


@pytest.mark.slow
@pytest.mark.parametrize(
    "graph",
    [
        *(kind(n) for kind in (nand.Line, nand.Loop) for n in range(3, 41)),
        *map(nand.Tree, range(1, 6)),
    ],
    ids=repr,
)
def test_never_dearer_than_generic_synthesis(graph):
    seed = [len(graph.nodes), graph.adjacency().nnz]
    time = float(np.exp(np.random.default_rng(seed).uniform(np.log(0.1), np.log(50))))
    unitary = np.eye(2**graph.num_wires, dtype=complex)
    unitary[np.ix_(graph.basis_states, graph.basis_states)] = exact(graph, time)
    op = with_work_wires(graph, time)
    assert nand.count_cnots(op) <= nand.count_cnots(
        qp.QubitUnitary(unitary, range(graph.num_wires))
    )
    assert error_on_a_state(op, time) <= 1e-3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("graph", "ceiling"), [(nand.Tree(2), 15), (nand.Line(4), 2), slow(nand.Loop(9), 54)], ids=repr
)
def test_cnots_stay_on_the_coupling(graph, ceiling):
    wires = list("cadb")[: graph.num_wires]
    row = [("c", "a"), ("d", "a"), ("d", "b"), ("b", "elsewhere")]
    op = nand.evolve(graph, 2, wires, coupling=row, work_wires=["w"])
    used = [set(gate.wires) for gate in lower(op) if len(gate.wires) > 1]
    assert 0 < len(used) <= ceiling
    assert all(pair in map(set, row) for pair in used)
    assert error_from_gates(op, 2) <= 1e-3


@pytest.mark.parametrize(
    "graph", [nand.Tree(20), nand.Loop(7), nand.NandGraph("01", 8), nand.Complete(9)], ids=repr
)
def test_time_0_takes_no_gates(graph, tmp_path):
    op = nand.evolve(graph, 0)
    assert (op.decomposition(), nand.count_cnots(op), nand.operator_error(op, 0)) == ([], 0, 0)
    assert nand.operator_error(op, 0.5) > 0.5
    assert nand.refine(op, 0).op == op
    nand.save(op, tmp_path / "op")
    qp.ops.functions.assert_valid(nand.load(tmp_path / "op"))


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize(
    ("graph", "time"),
    [
        (nand.Line(32), 0.377),
        (nand.Product(nand.Line(32), nand.Line(8)), 0.377),
        slow(nand.NandGraph("01", 8), 0.577),
    ],
    ids=repr,
)
def test_a_long_search_shows_a_bar_and_ctrl_c_gives_the_best_so_far(graph, time, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

        def write(self, text):
            super().write(text)
            if "angles" in text:
                raise KeyboardInterrupt

    with monkeypatch.context() as patch, qp.queuing.AnnotatedQueue() as queue:
        patch.setattr("sys.stderr", stream := Terminal())
        patch.setattr(progress.time, "monotonic", itertools.count(step=2).__next__)
        with pytest.warns(RuntimeWarning, match="best circuit so far"):
            op = nand.evolve(graph, time)
    assert queue.queue == [op]
    assert "searching [" in stream.getvalue()
    assert stream.getvalue().endswith("\r\x1b[K")
    assert error_on_a_state(op, time) <= 1e-3
    assert nand.count_cnots(nand.evolve(graph, time)) < nand.count_cnots(op)


@pytest.mark.slow
def test_sizes_beyond_any_matrix():
    for graph, ceiling in [(nand.Tree(20, layout="inorder"), 550), (nand.Line(2**20), 200)]:
        op = with_work_wires(graph, 0.5)
        assert nand.count_cnots(op) <= ceiling
        assert nand.operator_error(op, 0.5) <= 1e-3


@pytest.mark.slow
def test_the_deepest_tree_at_a_small_error():
    assert nand.operator_error(nand.evolve(nand.Tree(64), 0.5, error=1e-6), 0.5) <= 1e-6


@pytest.mark.parametrize("graph", BEST_PEERS, ids=repr)
@pytest.mark.slow
def test_beats_the_best_peer_without_work_wires(graph):
    for time, peer in zip((0.5, 2), BEST_PEERS[graph], strict=True):
        op = nand.evolve(graph, time)
        assert nand.count_cnots(op) < peer
        assert error_from_gates(op, time) <= 1e-3


@pytest.mark.quick_cases(2)
@pytest.mark.parametrize(
    ("graph", "time", "error"),
    [
        (nand.Tree(1), 3, 1e-3),
        (nand.Tree(3), 0, 1e-3),
        (nand.Tree(3, layout="inorder"), -40, 1e-10),
        (nand.Tree(3, weights=[3, 0, -1]), 0.4, 1e-4),
        (nand.Tree(3, weights=np.arange(14) % 3), 0.5, 1e-3),
        (nand.Tree(2, weights=np.zeros(6)), 1, 1e-3),
        (nand.Tree(3, weights=[1e-15] * 3), 0.5e15, 1e-3),
        (nand.Tree(4, weights=np.arange(30) % 3 * 1e9), 0.2e-9, 1e-3),
        (nand.Line(2), 5, 1e-9),
        (nand.Line(11, layout="binary"), -0.7, 1e-9),
        (nand.Loop(7), 1, 1e-2),
        (nand.Loop(16, layout="gray"), 1, 1e-3),
        (nand.NandGraph("0110", 6, shape="line"), 0.5, 1e-3),
        (nand.NandGraph("01101111", 5, shape="tail"), 0.5, 1e-2),
        (nand.NandGraph("0110" * 4, 16), 0.1, 1e-2),
    ],
    ids=repr,
)
def test_the_gates_meet_the_error(graph, time, error):
    op = nand.evolve(graph, time, error=error)
    assert op.graph == graph
    assert error_from_gates(op, time) <= error


@pytest.mark.slow
def test_a_long_time_repeats_a_block():
    op = with_work_wires(nand.Line(64), 20, error=0.01)
    assert op.hyperparameters["repeats"] > 1
    assert error_on_a_state(op, 20) - 1e-12 <= nand.operator_error(op, 20) <= 0.01


@pytest.mark.slow
def test_a_short_line_needs_no_repeats_for_any_time():
    op = nand.evolve(nand.Line(5), 1000)
    assert nand.count_cnots(op) < 200
    assert error_from_gates(op, 1000) <= 1e-3


def test_the_walks_angles_do_not_depend_on_the_bits():
    first, second = (nand.evolve(nand.NandGraph(bits, 8), 0.5) for bits in ("0001", "1110"))
    np.testing.assert_array_equal(first.data, second.data)


@pytest.mark.slow
def test_it_queues_one_operator_and_searches_once(monkeypatch):
    @qp.qnode(qp.device("lightning.qubit"))
    def circuit():
        nand.evolve(nand.Line(8), 0.31, ["a", "b", "c"], work_wires=["w"])
        return qp.probs(wires=["a", "b", "c"])

    assert len(qp.workflow.construct_tape(circuit, level="top")().operations) == 1
    monkeypatch.setattr("pl_nand.search.formulas.train", None)
    expected = np.abs(exact(nand.Line(8), 0.31)[:, 0]) ** 2
    np.testing.assert_allclose(circuit()[nand.Line(8).basis_states], expected, atol=2e-3)


@pytest.mark.slow
def test_it_is_deterministic_and_its_result_is_the_users_own():
    first = nand.evolve(nand.Tree(4), 0.3)
    angles = first.data[0].copy()
    first.data[0][:] = 0
    np.testing.assert_array_equal(nand.evolve(nand.Tree(4), 0.3).data[0], angles)
    effort.forget()
    np.testing.assert_array_equal(nand.evolve(nand.Tree(4), 0.3).data[0], angles)


@pytest.mark.parametrize(
    "graph", [nand.Tree(2), nand.Tree(2, layout="inorder"), nand.Loop(8)], ids=repr
)
def test_a_trainable_time_gets_its_gradient(graph):
    @qp.qnode(qp.device("lightning.qubit", wires=3))
    def circuit(time):
        qp.StatePrep(np.eye(8)[graph.basis_states[0]], range(3))
        nand.evolve(graph, time)
        return qp.expval(
            qp.Hermitian(np.diag(np.arange(8) == graph.basis_states[0]) * 1.0, range(3))
        )

    later, earlier = (abs(exact(graph, 0.6 + shift)[0, 0]) ** 2 for shift in (1e-6, -1e-6))
    assert qp.grad(circuit)(qp.numpy.array(0.6)) == pytest.approx((later - earlier) / 2e-6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: nand.evolve(nand.Line(8), 1, error=1e-17), "allow a larger error"),
        (lambda: nand.evolve(nand.Line(8), 1, error=0), "error must be above 0"),
        (lambda: nand.evolve(nand.Line(8), 1, range(4)), "wires must hold 3 labels"),
        (lambda: nand.evolve("line", 1), "graph must be one of pl_nand's"),
        (lambda: nand.evolve(nand.Line(64), 1, coupling=[(0, 1)]), "must connect all the wires"),
        (lambda: nand.evolve(nand.Line(8), 1, coupling=[(0, 1)]), r"groups \[\[0, 1\], \[2\]\]"),
        (lambda: nand.evolve(nand.Line(4), 1, coupling=[0, 1]), "pairs of wires, got 0"),
    ],
)
def test_what_cannot_be_done_gets_a_message(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
