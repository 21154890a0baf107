import numpy as np
import pennylane as qp
import pytest

import pl_nand as nand
from tests.examples import slow
from tests.references import error_from_gates
from tests.sizes import observed_order

PAPER_ERRORS = {
    2: ["2.353e-04", "2.838e-02", "1.664e-05", "1.004e-02"],
    3: ["3.329e-04", "4.035e-02", "1.729e-05", "1.209e-02"],
    5: ["4.081e-04", "5.045e-02", "2.426e-05", "1.666e-02"],
}


@pytest.mark.quick_cases(2)
@pytest.mark.parametrize("depth", PAPER_ERRORS)
def test_errors_of_the_papers_circuit(depth):
    errors = [
        error_from_gates(
            nand.TreeEvolution(*nand.tree_angles(depth, t, order), range(depth + 1)), t
        )
        for order in (2, 3)
        for t in (0.1, 0.5)
    ]
    assert [f"{error:.3e}" for error in errors] == PAPER_ERRORS[depth]


@pytest.mark.quick_cases(4)
@pytest.mark.parametrize("depth", range(1, 7))
@pytest.mark.parametrize("time", [0, 1e-9, 0.5, np.pi / np.sqrt(2), -3, 10, -10])
def test_exact_angles(depth, time):
    op = nand.TreeEvolution(*nand.exact_tree_angles(depth, time), range(depth + 1))
    assert error_from_gates(op, time) < 1e-12


@pytest.mark.parametrize("weights", [[2, -1, 0.5], [1, 0, 1], [0, 0, 0]])
def test_exact_angles_with_weights(weights):
    angles = nand.exact_tree_angles(3, 1.3, weights=weights)
    assert error_from_gates(nand.TreeEvolution(*angles, range(4), weights=weights), 1.3) < 1e-12


@pytest.mark.slow
@pytest.mark.parametrize("time", [1e-4, 0.5, 100])
def test_exact_angles_on_a_deep_tree(time):
    op = nand.TreeEvolution(*nand.exact_tree_angles(20, time), range(21))
    assert nand.operator_error(op, time) < 1e-12


def test_exact_angles_at_a_very_long_time():
    op = nand.TreeEvolution(*nand.exact_tree_angles(3, 1e7), range(4))
    assert nand.operator_error(op, 1e7) < 1e-7


@pytest.mark.parametrize("order", [2, 3])
@pytest.mark.parametrize("weights", [None, [1.5, -0.5, 1]])
def test_order_of_the_papers_angles(order, weights):
    def make(time):
        angles = nand.tree_angles(3, time, order, weights=weights)
        return nand.TreeEvolution(*angles, range(4), weights=weights)

    assert observed_order(make, 0.05) == pytest.approx(order, abs=0.05)


def test_order_of_sweeps():
    observed = observed_order(lambda t: nand.TreeSweeps(nand.sweep_angles(3, t), range(4)), 0.1)
    assert observed == pytest.approx(2, abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("angles", [nand.tree_angles, nand.exact_tree_angles])
@pytest.mark.parametrize("time", [0.0, slow(0.7), slow(-2.0)])
def test_tree_angles_are_differentiable(angles, time):
    def joined(time):
        return qp.math.concatenate(angles(4, time))

    expected = (joined(time + 1e-6) - joined(time - 1e-6)) / 2e-6
    np.testing.assert_allclose(qp.jacobian(joined)(qp.numpy.array(time)), expected, atol=1e-7)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: nand.tree_angles(0, 1), "depth must be at least 1, got 0"),
        (lambda: nand.exact_tree_angles(65, 1), "depth must be at most 64"),
        (lambda: nand.tree_angles(2, 1, order=4), "order must be at most 3, got 4"),
        (lambda: nand.tree_angles(2, np.inf), "time must be finite, got inf"),
        (lambda: nand.exact_tree_angles(2, 1j), "time must be real"),
        (lambda: nand.exact_tree_angles(2, 1, weights=np.ones(6)), "one value per level"),
        (lambda: nand.trotter_steps([[1, 2]]), r"one number or a row of them, got shape \(1, 2\)"),
        (lambda: nand.trotter_steps(1, order=3), "1 or an even number, got 3"),
        (lambda: nand.sweep_angles(2, 1, 0), "num_sweeps must be at least 1, got 0"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    "angles",
    [
        lambda time: nand.tree_angles(3, time)[1],
        lambda time: nand.exact_tree_angles(1, time)[1],
        lambda time: nand.exact_tree_angles(3, time)[0],
        lambda time: nand.sweep_angles(3, time),
        lambda time: nand.trotter_steps(time, 4),
        lambda time: nand.walk_steps(nand.NandGraph("01", 4), time),
        lambda time: nand.graph_angles(nand.Loop(5), time, order=4),
    ],
)
def test_a_row_of_times_gives_a_batch(angles):
    times = [0.0, 0.4, -2.0]
    np.testing.assert_allclose(angles(times), list(map(angles, times)), atol=1e-14)
