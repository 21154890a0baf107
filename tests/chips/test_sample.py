import re

import networkx as nx
import numpy as np
import pennylane as qp
import pytest

import pl_nand as nand
from pl_nand.chips.pinning import pinned
from tests.chips.test_routing import fake
from tests.devices import Noisy
from tests.examples import slow
from tests.plugins.test_hardware import PLUGINS, plugin_device
from tests.references import exact

LOOP = nand.Loop(8)


def chances(graph, time, start):
    return np.abs(exact(graph, time)[:, graph.index(start)]) ** 2


def distance(probabilities, graph, time, start):
    return np.abs(probabilities - chances(graph, time, start)).sum() / 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("graph", "start", "num_work"),
    [(LOOP, 2, 0), slow(nand.Line(13), 5, 0), slow(nand.Tree(4), 1, 2)],
    ids=str,
)
def test_mitigation_takes_away_most_of_the_noise(graph, start, num_work):
    op = nand.evolve(graph, 1, error=0.01, work_wires=range(9, 9 + num_work))
    device = Noisy(op.wires, 0.4 / nand.count_cnots(op), 0.03)
    result = nand.sample(op, start, device, 100_000)
    assert (
        distance(result.probabilities, graph, 1, start)
        < distance(result.measured, graph, 1, start) / 4
    )
    assert result.probabilities.min() >= 0
    assert result.probabilities.sum() == pytest.approx(1)
    assert result[start] == result.probabilities[graph.index(start)]
    (batch,) = device.batches
    assert sum(tape.shots.total_shots for tape in batch) == 100_000
    assert re.search(r"Corrected the read-out, which gets (2\.[89]|3\.[012])%", str(result))
    assert "Extrapolated" in str(result)


@pytest.mark.parametrize("fault", [0, 0.02])
@pytest.mark.parametrize("mitigate", [False, True])
@pytest.mark.slow
def test_the_uncertainties_are_honest(fault, mitigate):
    op, scores = nand.evolve(LOOP, 1), []
    for seed in range(20):
        result = nand.sample(op, 0, Noisy(3, fault, fault, seed), mitigate=mitigate)
        scores.append((result.probabilities - chances(LOOP, 1, 0)) / result.uncertainties)
    spread = np.sqrt(np.mean(np.square(scores)))
    # Without mitigation, they cover the shots alone.
    assert spread > 3 if fault and not mitigate else 0.5 < spread < 1.3


def test_it_backs_off_where_there_is_no_noise():
    result = nand.sample(nand.evolve(LOOP, 1), 0, "lightning.qubit", seed=0)
    assert "Did not extrapolate" in str(result)
    assert distance(result.probabilities, LOOP, 1, 0) < 0.03


def test_factors_are_mitigated_apart_unless_the_start_joins_them():
    graph = nand.Product(nand.Loop(4), nand.Loop(4), nand.Line(3))
    op, pair = nand.evolve(graph, 0.4), {(0, 0, 0): 1, (1, 2, 1): 1j}
    apart, joined = (
        nand.sample(op, s, "lightning.qubit", 40_000, seed=0) for s in ((0, 0, 1), pair)
    )
    assert "groups of wires apart" in str(apart)
    assert distance(apart.probabilities, graph, 0.4, (0, 0, 1)) < 0.02
    state = exact(graph, 0.4)[:, [graph.index(node) for node in pair]] @ [1, 1j]
    assert np.abs(joined.probabilities - np.abs(state) ** 2 / 2).sum() / 2 < 0.03


@pytest.mark.slow
@pytest.mark.parametrize("plugin", [*PLUGINS[:1], *map(slow, PLUGINS[1:])])
def test_on_each_plugin(plugin):
    op, device = nand.evolve(LOOP, 1), plugin_device(plugin, 3)
    with qp.Tracker(device) as tracker:
        result = nand.sample(op, {1: 1}, device)
    assert distance(result.probabilities, LOOP, 1, 1) < 0.06
    assert tracker.totals["batches"] == 1


@pytest.mark.slow
@pytest.mark.parametrize("routed", [True, slow(False)])
def test_a_backend_runs_every_circuit_on_the_same_gates(routed, monkeypatch):
    backend, graph, sent = fake("FakeManilaV2"), nand.Tree(2), []
    op = nand.evolve(graph, 0.5, list("xyz"), error=0.02, chip=backend if routed else None)
    run = type(backend).run
    monkeypatch.setattr(
        type(backend),
        "run",
        lambda own, circuits, **k: sent.extend(circuits) or run(own, circuits, **k),
    )
    result = nand.sample(op, 1, backend, 20_000, seed=1)
    assert (
        distance(result.probabilities, graph, 0.5, 1) < distance(result.measured, graph, 0.5, 1) / 2
    )

    def qubits(circuit, name):
        return [
            [circuit.find_bit(q).index for q in g.qubits] for g in circuit.data if g.name == name
        ]

    placed = op if routed else pinned(op, backend, 0)[0]
    assert all(qubits(own, "measure") == [[q] for q in placed.chip_qubits] for own in sent)
    once, thrice = (qubits(own, "cx") for own in sent[2:])
    assert len(once) == nand.count_cnots(placed)
    assert thrice == once + once[::-1] + once


@pytest.mark.slow
def test_a_walk_for_another_chip_is_placed_anew():
    op = nand.evolve(LOOP, 1, chip=fake("FakeTorino"), effort="quick")
    with pytest.warns(UserWarning, match="of another chip"):
        result = nand.sample(op, 0, fake("FakeManilaV2"), 20_000, seed=1)
    assert distance(result.probabilities, LOOP, 1, 0) < 0.05


@pytest.mark.slow
def test_a_users_own_layout_is_kept():
    device = qp.device(
        "qiskit.remote", wires=3, backend=fake("FakeManilaV2"), initial_layout=[2, 0, 1]
    )
    assert "qubits [2, 0, 1]" in str(nand.sample(nand.evolve(LOOP, 1), 0, device, mitigate=False))


@pytest.mark.slow
def test_aer_does_not_cancel_the_folded_gates():
    noise = pytest.importorskip("qiskit_aer.noise")
    model = noise.NoiseModel()
    model.add_all_qubit_quantum_error(noise.depolarizing_error(0.03, 2), "cx")
    device = qp.device("qiskit.aer", wires=3, noise_model=model, seed_simulator=1)
    result = nand.sample(nand.evolve(LOOP, 1), 0, device, 50_000)
    assert distance(result.probabilities, LOOP, 1, 0) < distance(result.measured, LOOP, 1, 0) / 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((9, "default.qubit"), "9"),
        ((0, nx.path_graph(3)), "or a Qiskit backend"),
        ((0, "default.qubit", 50), "at least 100 shots, got 50"),
        ((0, "default.qubit", None), "shots must be"),
        ((0, "default.qubit", 100, "yes"), "mitigate must be True or False"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        nand.sample(nand.evolve(LOOP, 1), *arguments)


@pytest.mark.slow
def test_on_many_wires():
    op = nand.evolve(nand.Hypercube(15), 0.2)
    result = nand.sample(op, 0, "lightning.qubit", seed=0)
    assert abs(result[0] - np.cos(0.2) ** 30) < 3 * result.uncertainties[0] < 0.05
