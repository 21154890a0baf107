import numpy as np
import pennylane as qp
import pytest

import pl_nand as nand
from pl_nand.templates.walk_template import (
    flat_angles,
    with_flat_angles,
)
from tests.examples import each
from tests.plugins.test_hardware import noisy_backend, plugin_device
from tests.references import error_from_gates
from tests.refinement.test_refine import WALKS, paper


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize(("budget", "error"), [(4, 0.15), (13, 0.06), (None, 0.025), (240, 0.012)])
def test_the_budget_is_kept_and_used(budget, error):
    device = qp.device("lightning.qubit", wires=3, seed=0)
    with qp.Tracker(device) as tracker:
        result = nand.refine(paper(2, 1), 1, device=device, shots=4000, max_circuits=budget)
    assert tracker.totals["executions"] == result.circuits == (budget or 60)
    assert tracker.totals["shots"] == result.shots
    assert result.error_after == pytest.approx(error_from_gates(result.op, 1))
    assert result.error_after < error
    assert len(result.costs) == len(result.history)
    assert result.cost_after < result.cost_before


@pytest.mark.slow
@each(WALKS)
def test_every_walk_finds_its_way_back(example):
    """Its angles are knocked away from their best, and end within a third of the way."""
    best = nand.refine(
        example.build(*(0.3 * np.array(p) for p in example.params), num_work=1), 0.2, restarts=1
    )
    angles = flat_angles(best.op)
    knocked = with_flat_angles(best.op, angles + 0.1 * np.cos(np.arange(len(angles))))
    result = nand.refine(knocked, 0.2, device="lightning.qubit", shots=20_000, max_circuits=30)
    assert result.error_after < 1.3 * best.error_after + result.error_before / 3


@pytest.mark.slow
def test_depolarising_noise_does_not_move_exact_angles():
    device = qp.noise.insert(
        qp.device("default.mixed", wires=3, seed=0), qp.DepolarizingChannel, 0.05, "end"
    )
    op = nand.TreeEvolution(*nand.exact_tree_angles(2, 1.0), range(3))
    assert nand.refine(op, 1.0, device=device, shots=4000).error_after < 1e-12


@pytest.mark.slow
def test_on_a_noisy_chip():
    device = plugin_device("qiskit.remote", 3, noisy_backend())
    assert nand.refine(paper(2, 1), 1, device=device, shots=4000).error_after < 0.04


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "gradient"}, "needs a device"),
        ({"method": "fit", "device": "default.qubit"}, "method must be one of"),
        ({"method": "distributions", "device": "default.qubit"}, "needs shots"),
        ({"device": "default.qubit", "shots": 10, "max_circuits": 3}, "at least 4"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ValueError, match=message):
        nand.refine(paper(2), 1, **options)
