import itertools
import math

import numpy as np
import pennylane as qp
import pytest

import pl_nand as nand
from pl_nand.formulas.span.amplified_walk import amplification, amplified_failure
from tests.formulas.expressions import RULES, check, hard_bits, random_tree, text_of, value_of
from tests.references import lowered_cnots, reader

slow = pytest.mark.slow
F = nand.Formula("a & (b | ~c)")


def queries_for(formula, success):
    phases, reflections = nand.amplified_phases(formula, success)
    return (len(phases) - 1) * (len(reflections) + 1)


@pytest.mark.parametrize(("swings", "failure"), [(1, 0.2), (2, 1e-2), (6, 1e-6), (14, 1e-13)])
def test_amplification_on_two_states(swings, failure):
    phases, tolerated = amplification(swings, failure)
    wrong = []
    for chance, outcome in itertools.product(np.linspace(0, tolerated, 200), (0, 1)):
        cos, sin = np.sqrt([chance, 1 - chance] if outcome == 0 else [1 - chance, chance])
        walk = np.array([[cos, sin], [sin, -cos]])
        state = walk[:, 0]
        for phase in phases:
            state = walk @ (np.exp([1j * phase, -1j * phase]) * state)
        wrong.append(abs(state[outcome]) ** 2)
    assert max(wrong) == pytest.approx(failure, rel=2e-3, abs=0)
    assert max(wrong) <= amplified_failure(phases, tolerated) <= 1.003 * failure


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, *(pytest.param(s, marks=slow) for s in range(2, 24))])
def test_the_guarantee_on_every_input(seed):
    rng = np.random.default_rng(seed)
    tree = random_tree(rng, rng.integers(2, 6), [*"abcd"], [*RULES][: 4 + (seed % 5 == 0)])
    formula, success = nand.Formula(text_of(tree)), [1 - 1e-6, 0.99, 0.999][seed % 3]
    for bits in itertools.product((0, 1), repeat=len(formula.variables)):
        value = value_of(tree, dict(zip(formula.variables, bits, strict=True)))
        check(nand.evaluate(bits, formula=formula, success=success), value, success)


@pytest.mark.parametrize("success", [0.99, 0.999, 0.999999])
@pytest.mark.parametrize("value", [0, 1])
@slow
def test_the_guarantee_on_hard_inputs(success, value):
    formula = nand.Formula.balanced(8)
    hard = hard_bits(formula, value, np.random.default_rng(0))
    check(nand.evaluate(hard, formula=formula, success=success), value, success)


@pytest.mark.slow
@pytest.mark.parametrize("depth", [8, *(pytest.param(d, marks=slow) for d in (4, 5, 11, 20))])
def test_queries_grow_with_the_logarithm_of_the_failure(depth):
    formula, root = nand.Formula.balanced(depth), math.sqrt(2**depth)
    assert queries_for(formula, 0.99) <= 12 * root + 10
    assert queries_for(formula, 0.999) <= 20 * root + 20
    assert queries_for(formula, 1 - 1e-6) <= 40 * root + 50
    assert nand.FormulaPhase(formula, nand.Bands(), range(depth + 1)).queries <= 60 * root + 100


@pytest.mark.parametrize("success", [0.7, *(pytest.param(s, marks=slow) for s in (0.88, 0.95))])
def test_one_walk_is_kept_where_it_is_shorter(success):
    queries = nand.evaluate("101", formula=F, success=success).queries
    assert queries == queries_for(F, success) <= len(nand.formula_phases(F, success)) - 1


@pytest.mark.parametrize(
    "formula", [nand.Formula("a | b"), pytest.param(nand.Formula.balanced(6), marks=slow)], ids=repr
)
def test_a_success_beyond_one_walk_is_refused_with_the_way_out(formula):
    with pytest.raises(ValueError, match=r"amplified_phases\(formula, 0.9999\)"):
        nand.formula_phases(formula, 0.9999)
    result = nand.evaluate(nand.Bands(), formula=formula, success=0.9999)
    check(result, 0, 0.9999)
    assert "guarantee 0.9999" in repr(result)


def test_a_walk_without_reflections_is_saved_whole(tmp_path):
    op = nand.AmplifiedFormulaWalk(*nand.amplified_phases(F, 0.7), F, "101", range(3))
    nand.save(op, tmp_path / "walk.json")
    plain = nand.FormulaWalk(nand.formula_phases(F, 0.7), F, "101", range(3))
    assert qp.math.allclose(qp.matrix(nand.load(tmp_path / "walk.json")), qp.matrix(plain))


@pytest.mark.slow
@pytest.mark.parametrize("error", [0.1, pytest.param(1e-6, marks=slow)])
@pytest.mark.parametrize("bits", ["000", "100", "101"])
def test_a_phase_is_within_its_error(bits, error):
    op = nand.FormulaPhase(F, bits, range(3), error)
    state = qp.matrix(op)[:, 0]
    state[0] -= -1 if bits == "100" else 1
    assert np.linalg.norm(state) <= error
    assert nand.count_cnots(op) == lowered_cnots(op)


REGISTER, MARKED = ["a", "b", "c"], np.array([0, 0, 0, 0, 1, 0, 1, 1])


def marking(error):
    on_leaves = dict(zip(F.addresses, F.leaves, strict=True))
    # An address that no leaf has may get any answer.
    oracle = reader([on_leaves.get(address, "a") for address in range(4)])
    return nand.FormulaPhase(F, oracle, range(3), error, oracle_wires=REGISTER)


@pytest.mark.slow
def test_a_controlled_phase_on_a_superposition_of_all_inputs():
    op = marking(0.01)

    @qp.qnode(qp.device("lightning.qubit", wires=[0, 1, 2, "control", *REGISTER]))
    def circuit():
        for wire in ["control", *REGISTER]:
            qp.Hadamard(wire)
        qp.ctrl(op, "control")
        return qp.state()

    # Each of the 16 basis states has the amplitude 1/4, and its own column here.
    errors = 4 * circuit().reshape(8, 16)
    errors[0] -= [*np.ones(8), *(-1) ** MARKED]
    assert np.linalg.norm(errors, axis=0).max() <= 0.01


@pytest.mark.slow
@pytest.mark.parametrize("fixed_point", [False, pytest.param(True, marks=slow)])
def test_a_phase_marks_states_for_amplitude_amplification(fixed_point):
    spread = qp.prod(*map(qp.Hadamard, REGISTER))

    @qp.qnode(qp.device("lightning.qubit"))
    def search(mark):
        qp.apply(spread)
        qp.AmplitudeAmplification(spread, mark, 1 + fixed_point, fixed_point, work_wire="work")
        return qp.probs(wires=REGISTER)

    ideal = qp.DiagonalQubitUnitary((-1.0) ** MARKED, REGISTER)
    np.testing.assert_allclose(search(marking(0.05)), search(ideal), atol=0.01)


@pytest.mark.parametrize(
    "given", [{"formula": nand.Formula("a & b")}, {"depth": 1}], ids=["formula", "depth"]
)
def test_an_evaluators_circuit_takes_oracle_wires(given):
    evaluator = nand.train_evaluator(**given, num_steps=2, restarts=0)

    @qp.qnode(qp.device("default.qubit"))
    def circuit():
        qp.X("b")
        return evaluator.circuit(reader("ab"), oracle_wires=["a", "b"])

    assert circuit() == pytest.approx(nand.evaluate("01", method=evaluator).probability)


@pytest.mark.quick_cases(4)
@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: nand.amplified_phases(F, 1 - 1e-15), "at most 1 - 1e-13"),
        (lambda: nand.amplified_phases(nand.Formula.balanced(60), 0.99), "too large"),
        (lambda: nand.AmplifiedFormulaWalk(np.ones((2, 2)), [1], F, "101", range(3)), "even"),
        (lambda: nand.FormulaPhase(F, "101", range(3), error=0), "at least 1e-06"),
        (lambda: nand.FormulaPhase(F, "101", range(2)), "must hold 3 labels"),
        (lambda: nand.FormulaPhase(nand.Formula("1"), "", range(2)), "is a constant"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()
