"""What a device does is asked or counted, and never assumed."""

import numpy as np
import pennylane as qp
import pytest

import pl_nand as nand
from pl_nand.refinement.device import BudgetSpent, Device
from pl_nand.templates.hooks.devices import takes_seed
from tests.plugins.test_hardware import plugin_device
from tests.references import error_from_gates
from tests.refinement.test_refine import paper, strang


@pytest.mark.slow
@pytest.mark.parametrize("budget", [300, 500])
def test_the_cap_holds_where_the_shift_rule_skips_gates(budget):
    op = nand.LineBlocks(np.full(11, 0.2), range(3))
    device = qp.device("lightning.qubit", wires=3, seed=0)
    with qp.Tracker(device) as tracker:
        result = nand.refine(
            op, 0.5, device=device, shots=100, max_circuits=budget, method="gradient"
        )
    assert 0 < tracker.totals["executions"] == result.circuits <= budget
    assert tracker.totals["shots"] == result.shots


@pytest.mark.slow
def test_the_cap_holds_where_the_device_multiplies_circuits():
    @qp.transform
    def thrice(tape):
        return [tape] * 3, lambda results: results[0]

    device = thrice(qp.device("default.qubit", wires=3, seed=0))
    with qp.Tracker(device) as tracker:
        result = nand.refine(
            paper(2, 1), 1, device=device, shots=500, max_circuits=250, method="gradient"
        )
    assert 100 < tracker.totals["executions"] == result.circuits <= 250
    assert "max_circuits" in result.message


@pytest.mark.slow
@pytest.mark.parametrize("plugin", ["qiskit.aer", "qiskit.remote"])
def test_a_device_that_always_samples(plugin):
    result = nand.refine(strang(1, 1), 0.4, device=plugin_device(plugin, 1), max_circuits=6)
    assert result.shots == 1024 * result.circuits > 0
    evaluator = nand.train_evaluator(1, 3, restarts=0)
    evaluation = nand.evaluate("01", method=evaluator, device=plugin_device(plugin, 4))
    assert sum(evaluation.counts.values()) == 1024


@pytest.mark.parametrize("name", ["lightning.qubit", "cirq.simulator"])
def test_single_precision_is_not_miscalibration(name):
    pytest.importorskip(f"pennylane_{name.split('.')[0]}")
    options = {"c_dtype": np.complex64} if name == "lightning.qubit" else {}
    op = (
        nand.refine(strang(2, 1), 0.5).op
        if name != "lightning.qubit"
        else nand.evolve(nand.Tree(4), 0.5)
    )
    device = qp.device(name, wires=len(op.wires), **options)
    result = nand.refine(op, 0.5, device=device, restarts=0)
    assert result.error_after <= result.error_before


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize(("shots", "method"), [(None, None), (2000, None), (2000, "gradient")])
def test_labels_that_are_tuples(shots, method):
    op = nand.TreeEvolution(*nand.tree_angles(2, 1.0), wires=[("q", k) for k in range(3)])
    result = nand.refine(
        op, 1.0, device="lightning.qubit", shots=shots, max_circuits=130, method=method
    )
    assert result.error_after < 0.06


def test_a_seed_goes_only_to_devices_that_take_one():
    names = ["lightning.qubit", "reference.qubit", "default.tensor", "no.such"]
    assert [takes_seed(name) for name in names] == [True, True, False, False]


@pytest.mark.quick_cases(2)
@pytest.mark.parametrize("unit", [1e-15, 1e12])
@pytest.mark.parametrize("device", [None, "lightning.qubit"])
def test_only_weights_times_time_matters(unit, device):
    def refined(unit):
        time = 0.5 / unit
        op = nand.TreeSweeps(nand.sweep_angles(3, time, 4), range(4), weights=[unit] * 3)
        result = nand.refine(op, time, device=device, restarts=2)
        assert result.error_after == pytest.approx(error_from_gates(result.op, time), abs=1e-12)
        return result.error_after

    assert refined(unit) == pytest.approx(refined(1), rel=0.1)


def test_no_circuit_is_sent_beyond_the_budget():
    device = Device("lightning.qubit", [0], shots=None, seed=0, max_circuits=3)
    circuit = [qp.X(0)], qp.probs(0)
    device.run([circuit] * 3)
    with pytest.raises(BudgetSpent):
        device.run([circuit])
    assert device.circuits == 3
