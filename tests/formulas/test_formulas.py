import itertools

import numpy as np
import pennylane as qp
import pytest
from scipy import stats

import pl_nand as nand
from pl_nand.formulas.oracles.bits import distinct_inputs
from pl_nand.formulas.runway.training import Simulation
from tests.examples import slow
from tests.gradients import autograd_gradient, finite_differences
from tests.references import formula_value

METHODS = ["scattering", "phase_estimation", "reflections"]


def every_input(depth):
    return distinct_inputs(3) if depth == 3 else list(itertools.product((0, 1), repeat=2**depth))


def hard_input(value, depth):
    """Every true gate has one true and one false child, so no bit can be skipped."""
    if depth == 0:
        return [value]
    return hard_input(1 - value, depth - 1) + hard_input(1, depth - 1)


def check(bits, method):
    result = nand.evaluate(bits, method=method)
    assert result.value == formula_value(bits)
    assert abs(result.probability - formula_value(bits)) < 1 / 3


def test_there_are_21_distinct_inputs_at_depth_3():
    def shape(bits):
        half = len(bits) // 2
        return tuple(sorted([shape(bits[:half]), shape(bits[half:])])) if half else bits

    kinds = set(map(shape, itertools.product((0, 1), repeat=8)))
    assert sorted(map(shape, distinct_inputs(3))) == sorted(kinds)
    assert len(kinds) == 21


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("depth", [1, 2, slow(3)])
def test_every_small_formula(method, depth):
    for bits in every_input(depth):
        check(bits, method)


@pytest.mark.quick_cases(2)
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("value", [0, 1])
def test_hard_formulas(method, value):
    assert formula_value(hard_input(value, 4)) == value
    check(hard_input(value, 4), method)


def test_shots_give_counts_and_a_confidence():
    result = nand.evaluate("1110", shots=9, seed=1)
    assert result == nand.evaluate("1110", shots=9, seed=1)
    assert sum(result.counts.values()) == 9
    assert result.probability == result.counts[1] / 9
    posterior = stats.beta(result.counts[1] + 1, result.counts[0] + 1)
    assert result.confidence == pytest.approx(posterior.sf(0.5))


def test_the_value_comes_from_the_measurement():
    assert formula_value("00") == 1
    with pytest.warns(UserWarning, match="num_steps=1 is below the default of 26"):
        assert nand.evaluate("00", num_steps=1).value == 0


def test_a_missed_margin_warns():
    with pytest.warns(UserWarning, match="below min_margin=0.9"):
        nand.train_evaluator(1, 2, min_margin=0.9)


@pytest.mark.filterwarnings("ignore:.*is below the default")
@pytest.mark.parametrize("method", METHODS)
def test_sizes_devices_and_work_wires(method):
    sizes = {"method": method, "runway": 8, "num_steps": 4}
    plain = nand.evaluate("0111", **sizes)
    device = qp.device("default.qubit", wires=list("zyxwvutsrq"))
    other = nand.evaluate("0111", device=device, num_work_wires=2, **sizes)
    assert other.probability == pytest.approx(plain.probability)
    assert other.cnots <= plain.cnots
    assert other.num_wires == plain.num_wires + 2
    assert plain.queries == (8 if method == "scattering" else 6)


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize(
    ("depth", "num_steps", "min_margin"),
    [(2, 8, None), slow(3, 16, None), (1, 3, 0.5), (2, 4, 0.5)],
)
def test_a_trained_margin_holds_on_the_gates(depth, num_steps, min_margin):
    evaluator = nand.train_evaluator(depth, num_steps, min_margin=min_margin)
    chances = {0: [], 1: []}
    for bits in every_input(depth):
        result = nand.evaluate(bits, method=evaluator)
        assert result.value == formula_value(bits)
        assert result.queries <= 2 * num_steps
        chances[result.value].append(result.probability)
    assert min(chances[1]) - max(chances[0]) == pytest.approx(evaluator.margin)
    assert evaluator.margin >= (min_margin or 0.8)


@pytest.mark.slow
def test_pruning_saves_cnots():
    full, lean = (nand.train_evaluator(1, 3, min_margin=margin) for margin in (None, 0.5))
    assert nand.evaluate("01", method=lean).cnots <= 36 < nand.evaluate("01", method=full).cnots


def test_a_packet_on_a_longer_runway():
    evaluator = nand.train_evaluator(1, 4, runway=7, packet=3, restarts=0)
    chances = [nand.evaluate(bits, method=evaluator).probability for bits in ("00", "01", "11")]
    assert min(chances[:2]) - chances[2] == pytest.approx(evaluator.margin)


def test_the_read_out_is_differentiable_in_a_qnode():
    evaluator = nand.train_evaluator(1, 3, restarts=0)

    def circuit(steps):
        return evaluator.circuit("01", steps)

    qnode, steps = qp.QNode(circuit, qp.device("lightning.qubit")), [evaluator.steps + 0.2]
    assert qnode(evaluator.steps) == pytest.approx(
        nand.evaluate("01", method=evaluator).probability
    )
    expected = finite_differences(circuit, steps)
    assert np.abs(expected).max() > 0.01
    np.testing.assert_allclose(autograd_gradient(qnode, steps), expected, atol=1e-7)


def test_ctrl_c_keeps_the_best_evaluator(monkeypatch):
    first, train, calls = (
        nand.train_evaluator(1, 3, restarts=0),
        Simulation.trained,
        itertools.count(),
    )

    def trained(*args):
        if next(calls):
            raise KeyboardInterrupt
        return train(*args)

    monkeypatch.setattr(Simulation, "trained", trained)
    assert nand.train_evaluator(1, 3).margin == pytest.approx(first.margin)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: nand.evaluate([0] * 2**11), "limit for scattering is 1024 bits"),
        (
            lambda: nand.evaluate("01", method="grover"),
            "method must be one of 'span', 'scattering'",
        ),
        (lambda: nand.evaluate("01", method="reflections", step=1), "step has no meaning"),
        (lambda: nand.evaluate("01", method="reflections", num_steps=6), "power of two"),
        (lambda: nand.evaluate("01", method="phase_estimation", runway=7), "must be even"),
        (lambda: nand.evaluate("01", runway=2**40), "limit is 24"),
        (lambda: nand.evaluate("01", device=qp.device("default.qubit", 3)), "at least 8 wires"),
        (lambda: nand.evaluate("01", shots=0), "shots must be at least 1"),
        (lambda: nand.evaluate("0110", method=nand.train_evaluator(1, 1)), "trained for 2 bits"),
        (lambda: nand.train_evaluator(5, 8), "depth must be at most 4, got 5"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*is below the default")
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()
