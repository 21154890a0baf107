"""Routed gates, against SciPy's exponential and the chip's pairs."""

import itertools

import networkx as nx
import numpy as np
import pennylane as qp
import pytest

import pl_nand as nand
from pl_nand.chips import routing
from tests.examples import slow
from tests.references import apply_gates, error_from_gates, error_on_a_state, exact, lower


def heavy_hexagons():
    cells, heavy = nx.hexagonal_lattice_graph(1, 2), nx.Graph()
    for edge in cells.edges:
        nx.add_path(heavy, [edge[0], edge, edge[1]])
    return nx.convert_node_labels_to_integers(heavy)


CHIPS = {
    "row": nx.path_graph(7),
    "grid": nx.grid_2d_graph(3, 3),
    "heavy hexagons": heavy_hexagons(),
    "directed": nx.DiGraph([(0, 1), (2, 1), (2, 3), (4, 3), (3, 5), (6, 5)]),
}
TREE = nand.Tree(4, layout="inorder")
QUICK = {"error": 0.02, "effort": "quick"}


def fake(name):
    return getattr(pytest.importorskip("qiskit_ibm_runtime.fake_provider"), name)()


def used_pairs(op, gates=None):
    qubit = dict(zip(op.wires, op.chip_qubits, strict=True))
    gates = [g for g in (lower(op) if gates is None else gates) if len(g.wires) > 1]
    assert {gate.name for gate in gates} <= {"CNOT"}
    return [tuple(map(qubit.get, g.wires)) for g in gates if set(g.wires) <= qubit.keys()]


def keeps_to(op, chip, gates=None):
    return all(chip.has_edge(*pair) for pair in used_pairs(op, gates))


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize("chip", CHIPS)
@pytest.mark.parametrize(
    ("graph", "time"),
    [
        (nand.Loop(32), 9),
        slow(TREE, 0.5),
        slow(nand.Line(37), 1),
        slow(nand.Line(31), 20),
        slow(nand.Product(nand.Line(5), nand.Loop(4), nand.Line(2)), 1),
        slow(nand.Hypercube(5), 1),
        slow(nand.Network(nx.petersen_graph()), 0.1),
    ],
    ids=str,
)
def test_routed_gates_are_the_walk_on_the_chips_pairs(graph, time, chip):
    op = nand.evolve(graph, time, chip=CHIPS[chip], work_wires=[20, 21], **QUICK)
    assert keeps_to(op, CHIPS[chip])
    assert len(set(op.chip_qubits)) == len(op.wires)
    assert len(used_pairs(op)) == nand.count_cnots(op)
    assert error_from_gates(op, time) == pytest.approx(nand.operator_error(op, time), abs=1e-9)
    assert nand.operator_error(op, time) <= 0.02


@pytest.mark.slow
@pytest.mark.parametrize("chip", ["directed", slow("row"), slow("grid"), slow("heavy hexagons")])
def test_it_inverts_takes_a_control_and_is_saved(chip, tmp_path):
    op = nand.evolve(TREE, 0.5, list("abcde"), chip=CHIPS[chip], work_wires=["w"], **QUICK)
    nand.save(op, tmp_path / "op.json")
    loaded = nand.load(tmp_path / "op.json")
    qp.assert_equal(loaded, op)
    assert loaded.chip_qubits == op.chip_qubits

    wires, columns = list("abcde"), np.eye(32)[:, TREE.basis_states]
    walked = apply_gates(loaded, wires, columns)
    assert np.linalg.norm(walked[TREE.basis_states] - exact(TREE, 0.5), 2) < 0.02
    inverse, controlled = qp.adjoint(loaded), qp.ctrl(loaded, "control")
    np.testing.assert_allclose(apply_gates(inverse, wires, walked), columns, atol=1e-9)
    both = apply_gates(controlled, ["control", *wires], np.vstack([columns, columns]))
    np.testing.assert_allclose(both, np.vstack([columns, walked]), atol=1e-9)
    assert keeps_to(op, CHIPS[chip], lower(inverse) + lower(controlled))


@pytest.mark.slow
@pytest.mark.parametrize("limit", ["_UNROLLED_UP_TO", slow("MAX_SEARCHED_CNOTS")])
@pytest.mark.usefixtures("fresh_search")
def test_the_paths_for_long_circuits(limit, monkeypatch):
    monkeypatch.setattr(routing, limit, 1)
    graph = nand.Line(40)
    op = nand.evolve(graph, 6, chip=CHIPS["row"], error=1e-5, effort="quick")
    assert keeps_to(op, CHIPS["row"])
    assert error_on_a_state(op, 6) < 1e-5


@pytest.mark.parametrize("size", [6, slow(9)])
def test_a_coupling_of_any_size(size):
    graph, labels = nand.Line(2**size), [*range(size), "near", "far"]
    row = nx.path_graph(labels)
    op = nand.evolve(graph, 1, coupling=row, work_wires=["far", "apart", "near"], **QUICK)
    assert list(op.wires) == op.chip_qubits == labels
    assert keeps_to(op, row)
    assert error_on_a_state(op, 1) < 0.02


def test_a_time_is_trained_through_routed_gates():
    graph = nand.Loop(16)

    @qp.qnode(qp.device("lightning.qubit"))
    def stays(time):
        op = nand.evolve(graph, time, chip=CHIPS["row"], effort="quick")
        return qp.expval(qp.Projector([0] * 4, op.system_wires))

    chances = [abs(exact(graph, time)[0, 0]) ** 2 for time in (0.7 - 1e-5, 0.7 + 1e-5)]
    slope = qp.grad(stays)(qp.numpy.array(0.7))
    assert slope == pytest.approx(np.diff(chances)[0] / 2e-5, abs=1e-6)


@pytest.mark.slow
def test_starts_and_their_preparation_keep_to_the_chip():
    graph, start = nand.Network(nx.karate_club_graph(), weight=None), {0: 0.6, 33: 0.8j}
    op = nand.evolve(graph, 1, chip=CHIPS["heavy hexagons"], starts=[start], **QUICK)
    gates = [gate for part in (*nand.prepare(op, start), op) for gate in lower(part)]
    assert keeps_to(op, CHIPS["heavy hexagons"], gates)
    reached = apply_gates(qp.prod(*gates[::-1]), list(op.system_wires), np.eye(64)[:, :1])
    assert np.linalg.norm(reached[:34, 0] - exact(graph, 1)[:, [0, 33]] @ [0.6, 0.8j]) < 0.02
    assert len(op.starts) == 1


def target(errors, misread=()):
    """A row of qubits, with an error for each pair."""
    transpiler = pytest.importorskip("qiskit.transpiler")
    library, rate = pytest.importorskip("qiskit.circuit.library"), transpiler.InstructionProperties
    own, pairs = transpiler.Target(), itertools.pairwise(range(len(errors) + 1))
    own.add_instruction(
        library.CZGate(), {p: rate(error=e) for p, e in zip(pairs, errors, strict=True)}
    )
    readout = {(q,): rate(error=dict(misread).get(q, 0.01)) for q in range(len(errors) + 1)}
    own.add_instruction(library.Measure(), readout)
    return own


@pytest.mark.parametrize(
    ("errors", "misread", "qubits"),
    [
        ([0.02, 0.02, 0.01, 0.001, 0.002, 0.01], {}, {3, 4, 5}),
        ([0.001, 1.0, 0.001, 1.0, 0.02, 0.02], {}, {4, 5, 6}),
        ([0.001, 0.001, 0.001, 0.02, 0.02], {2: 0.5}, {3, 4, 5}),
    ],
)
def test_the_best_live_qubits_are_chosen(errors, misread, qubits):
    op = nand.evolve(nand.Loop(8), 1, chip=target(errors, misread), work_wires=[], **QUICK)
    assert set(op.chip_qubits) == qubits


@pytest.mark.slow
def test_a_noisier_chip_gets_a_rougher_circuit():
    ops = [nand.evolve(TREE, 1, chip=target([rate] * 7), effort="quick") for rate in (1e-5, 0.02)]
    fine, rough = map(nand.summary, ops)
    assert fine.asked_error == 1e-3 < rough.asked_error
    assert fine.cnots > rough.cnots
    assert rough.noise == pytest.approx(0.02 * rough.cnots + 0.01 * rough.num_wires)
    assert error_from_gates(ops[1], 1) <= rough.asked_error
    assert f"allowed  {rough.asked_error:.2e}" in str(rough)


def test_work_wires_are_the_next_integers():
    op = nand.evolve(TREE, 0.5, [3, 9, "a", 0, 4], chip=CHIPS["grid"], **QUICK)
    assert list(op.work_wires) == list(range(10, 10 + len(op.work_wires))) != []
    assert {wire for gate in lower(op) for wire in gate.wires} == set(op.wires)


@pytest.mark.parametrize(
    ("graph", "time", "most"),
    [
        (TREE, 0.5, 120),
        (nand.Tree(7, layout="inorder"), 0.5, 274),
        (nand.Tree(20, layout="inorder"), 0.5, 1125),
        (nand.Line(128), 2, 326),
        (nand.Loop(256), 20, 350),
        (nand.Network(nx.grid_2d_graph(16, 16)), 2, 125),
    ],
    ids=str,
)
@pytest.mark.slow
def test_gates_on_a_large_chip(graph, time, most):
    backend = fake("FakeTorino")
    op = nand.evolve(graph, time, error=1e-3, chip=backend)
    pairs = used_pairs(op)
    assert len(pairs) <= most
    assert all(backend.target["cz"][pair].error < 0.1 for pair in pairs)
    if len(op.wires) <= 16:
        assert error_on_a_state(op, time) < 1e-3


@pytest.mark.parametrize(
    ("graph", "time", "error", "num_work", "most"),
    [
        (nand.Loop(256), 20, 1e-3, 0, 150),
        slow(nand.Product(nand.Line(49), nand.Line(49)), 3, 0.05, 12, 360),
    ],
    ids=str,
)
def test_depth_without_a_chip(graph, time, error, num_work, most):
    op = nand.evolve(graph, time, error=error, work_wires=range(50, 50 + num_work), cost="depth")
    cnots = qp.tape.QuantumScript([gate for gate in lower(op) if gate.name == "CNOT"])
    assert cnots.graph.get_depth() == nand.summary(op).depth <= most
    if not num_work:
        assert error_on_a_state(op, time) < error


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        (
            {"chip": nx.path_graph(4)},
            "needs 5 qubits that work and are connected, and the chip has 4",
        ),
        ({"chip": [(0, 1), (2, 3), (3, 4), (5, 6)]}, "the chip has 3"),
        ({"chip": []}, "the chip has 0"),
        ({"chip": "FakeTorino"}, "a Qiskit backend or Target, pairs .* got 'FakeTorino'"),
        ({"chip": [(0, 1, 2)]}, "chip must hold pairs"),
        ({"chip": CHIPS["row"], "coupling": CHIPS["row"]}, "not both"),
    ],
)
def test_bad_chips(keywords, message):
    with pytest.raises((TypeError, ValueError), match=message):
        nand.evolve(TREE, 0.5, **keywords)
