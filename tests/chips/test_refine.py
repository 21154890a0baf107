"""Refinement on a noisy chip."""

import networkx as nx
import numpy as np
import pennylane as qp
import pytest

import pl_nand as nand
from pl_nand.refinement import tomography
from pl_nand.templates.lowering import opened
from pl_nand.templates.walk_template import flat_angles, with_flat_angles
from tests.chips.test_routing import fake
from tests.devices import Noisy
from tests.examples import slow
from tests.plugins.test_hardware import PLUGINS, plugin_device
from tests.references import error_from_gates, exact, lower
from tests.refinement.test_refine import paper


def knocked(op, seed):
    angles = flat_angles(op)
    return with_flat_angles(op, angles * np.random.default_rng(seed).normal(1, 0.1, len(angles)))


def scaled(op, factor=1.1):
    return with_flat_angles(op, factor * flat_angles(op))


def turn_too_far(monkeypatch):
    """From now on, a device gets each of the template's angles 10% too large."""
    monkeypatch.setattr(tomography, "opened", lambda op: opened(scaled(op)))


@pytest.mark.parametrize("graph", [nand.Tree(4), nand.Line(32)], ids=str)
@pytest.mark.slow
def test_noise_does_not_stop_it(graph, monkeypatch):
    op = nand.evolve(graph, 0.5)
    result = nand.refine(knocked(op, 2), 0.5, device=Noisy(5, 0.01, 0.02), shots=2000)
    assert result.circuits == 60
    assert error_from_gates(result.op, 0.5) < 0.025 < result.error_before

    turn_too_far(monkeypatch)
    result = nand.refine(op, 0.5, device=Noisy(5, 0.01, 0.02), shots=2000)
    assert error_from_gates(scaled(result.op), 0.5) < 0.025 < error_from_gates(scaled(op), 0.5) / 2


@pytest.mark.slow
def test_it_says_when_no_angle_can_help():
    op = nand.TreeEvolution(*nand.exact_tree_angles(3, 1.0), range(4))
    result = nand.refine(op, 1.0, device=Noisy(4, 0.02, 0.02), shots=2000)
    assert result.error_after < 1e-12
    assert result.message.startswith("no angle was moved; ")
    assert "incoherent noise takes" in result.message
    assert "no angle can undo it" in result.message


@pytest.mark.slow
def test_it_repairs_one_pair_of_a_backend():
    aer, library = pytest.importorskip("qiskit_aer"), pytest.importorskip("qiskit.circuit.library")
    chip, graph = fake("FakeManilaV2"), nand.Network(nx.lollipop_graph(3, 4))
    op = nand.evolve(graph, 1.0, chip=chip, error=1e-6, work_wires=[])
    pair, model = op.chip_qubits[:2], aer.noise.NoiseModel(chip.operation_names)
    slip = aer.noise.coherent_unitary_error(library.CRXGate(0.1).to_matrix())
    for way in (pair, pair[::-1]):
        model.add_quantum_error(slip, "cx", way)
    backend = aer.AerSimulator.from_backend(chip, noise_model=model)

    def infidelity(own):
        gates = []
        for gate in lower(own):
            gates += [gate, qp.CRX(0.1, gate.wires)] if set(gate.wires) == {0, 1} else [gate]
        matrix = qp.matrix(qp.tape.QuantumScript(gates), wire_order=range(3))[:7, :7]
        return 1 - abs(np.vdot(exact(graph, 1.0), matrix) / 7) ** 2

    result = nand.refine(op, 1.0, device=backend, shots=4000)
    assert result.op.chip_qubits == op.chip_qubits
    assert infidelity(result.op) < infidelity(op) / 10


@pytest.mark.parametrize("depth", [slow(10), slow(15)])
def test_distributions_on_many_wires(depth, monkeypatch):
    op = nand.TreeSweeps(nand.sweep_angles(depth, 0.3), range(depth + 1))
    op = nand.refine(op, 0.3, restarts=0).op
    turn_too_far(monkeypatch)
    result = nand.refine(op, 0.3, device="lightning.qubit", shots=4000, max_circuits=12)
    assert nand.operator_error(scaled(result.op), 0.3) < nand.operator_error(scaled(op), 0.3) / 2


@pytest.mark.parametrize("plugin", PLUGINS)
@pytest.mark.slow
def test_on_each_plugin(plugin):
    result = nand.refine(
        paper(2, 1), 1, device=plugin_device(plugin, 3), shots=2000, max_circuits=12
    )
    assert error_from_gates(result.op, 1) < 0.03
    assert result.cost_after < result.cost_before
