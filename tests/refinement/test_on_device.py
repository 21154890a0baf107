import numpy as np
import pennylane as qp
import pytest

import pl_nand as nand
from pl_nand.templates.template import Template
from tests.examples import slow
from tests.references import error_from_gates
from tests.refinement.test_refine import paper, strang

each_method = pytest.mark.parametrize("method", ["distributions", "gradient"])


class Faulty(qp.devices.DefaultQubit):
    """Turns the X rotations, which are the trainable ones, too far, and can break down."""

    def __init__(self, factor=1.0, batches=np.inf):
        super().__init__(seed=1)
        self.factor, self.batches = factor, batches

    def execute(self, circuits, execution_config=None):
        self.batches -= 1
        if self.batches < 0:
            raise ConnectionError("the queue is closed")
        tapes = [tape.copy(operations=list(map(self.turn, tape.operations))) for tape in circuits]
        return super().execute(tapes, execution_config)

    def turn(self, op):
        assert not isinstance(op, Template)
        if op.name != "C(RX)":
            return op
        return qp.ops.functions.bind_new_parameters(op, [self.factor * op.data[0]])


@pytest.mark.slow
@pytest.mark.parametrize("depth", [4, 5])
def test_lightning_trains_the_papers_circuit_by_adjoint(depth):
    device = qp.device("lightning.qubit", wires=depth + 1)
    with qp.Tracker(device) as tracker:
        result = nand.refine(paper(depth), 0.5, device=device)
    assert result.converged
    assert error_from_gates(result.op, 0.5) < 1e-6
    # Lightning's tracker counts each adjoint execution twice.
    assert tracker.totals["derivatives"] == tracker.totals["executions"] == 2 * result.circuits


@pytest.mark.slow
@pytest.mark.parametrize("num_wires", [slow(4), 20])
def test_lightning_trains_a_line(num_wires):
    assert nand.refine(strang(num_wires), 0.5, device="lightning.qubit").error_after < 1e-5


def test_the_cost_sees_the_roots_strand_as_well_as_any():
    rho, theta = nand.exact_tree_angles(5, 0.5)
    cost = nand.device_cost(nand.TreeEvolution(rho, theta, range(6)), 0.5, "lightning.qubit")
    on_root, on_leaves = (cost(rho + 0.05 * np.eye(15)[k], theta) for k in (0, 14))
    assert 0.5 < on_root / on_leaves < 2


@pytest.mark.slow
def test_a_users_own_optimiser():
    cost, optimiser = nand.device_cost(paper(2, 1), 1, "lightning.qubit"), qp.AdamOptimizer(0.02)
    params = [qp.numpy.array(param) for param in paper(2, 1).data]
    for _ in range(50):
        params = optimiser.step(cost, *params)
    assert error_from_gates(nand.TreeEvolution(*params, range(3)), 1) < 0.02


@pytest.mark.parametrize("budget", [66, 200, 1000])
@pytest.mark.slow
def test_shots_within_a_budget(budget):
    device = qp.device("lightning.qubit", wires=3, seed=2)
    with qp.Tracker(device) as tracker:
        result = nand.refine(
            paper(2, 1), 1, device=device, shots=4000, max_circuits=budget, method="gradient"
        )
    assert tracker.totals["executions"] == result.circuits <= budget
    assert tracker.totals["shots"] == result.shots
    assert result.error_after < (0.03 if budget > 100 else 0.1)
    assert result.converged == (budget == 1000)


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize("name", ["default.qubit", "reference.qubit"])
def test_a_budget_without_shots(name):
    device, budget = qp.device(name, wires=3), 100 if name == "reference.qubit" else 7
    with qp.Tracker(device) as tracker:
        result = nand.refine(paper(2, 1), 1, device=device, max_circuits=budget)
    assert tracker.totals["executions"] == result.circuits <= budget
    assert "max_circuits" in result.message


def test_too_small_a_budget_is_refused():
    with pytest.raises(ValueError, match="max_circuits must be at least 66"):
        nand.refine(
            paper(2), 1, device="lightning.qubit", shots=10, max_circuits=65, method="gradient"
        )


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize(
    ("shots", "method"),
    [(None, None), (4000, None), pytest.param(20_000, "gradient", marks=pytest.mark.slow)],
)
def test_refining_makes_up_for_over_rotation(shots, method):
    op = nand.TreeEvolution(*nand.exact_tree_angles(2, 1.0), range(3))
    result = nand.refine(op, 1.0, device=Faulty(factor=1.05), shots=shots, method=method)

    def real_error(params):
        return error_from_gates(nand.TreeEvolution(*(1.05 * p for p in params), range(3)), 1.0)

    assert real_error(result.params) < real_error(op.data) / 5
    assert result.cost_after < result.cost_before
    assert result.error_before < 1e-12
    assert result.error_after == pytest.approx(error_from_gates(result.op, 1.0))
    assert result.error_after > 0.03


@each_method
def test_shot_noise_does_not_spoil_exact_angles(method):
    op = nand.TreeEvolution(*nand.exact_tree_angles(2, 1.0), range(3))
    result = nand.refine(
        op, 1.0, device="lightning.qubit", shots=200, max_iterations=3, method=method
    )
    assert result.error_after < 1e-12


@pytest.mark.quick_cases(1)
@each_method
def test_a_run_goes_on_after_the_device_fails(method):
    with pytest.warns(RuntimeWarning, match="the queue is closed"):
        broken = nand.refine(paper(2, 1), 1, device=Faulty(batches=3), shots=4000, method=method)
    assert not broken.converged
    assert broken.error_after < broken.error_before / 2
    assert nand.refine(broken.op, 1, device=Faulty()).error_after < 1e-6


def test_a_device_that_never_works_raises():
    with pytest.raises(ConnectionError):
        nand.refine(paper(2), 0.5, device=Faulty(batches=0))
