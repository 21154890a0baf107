import itertools
import math

import numpy as np
import pennylane as qp
import pytest

import pl_nand as nand
from pl_nand.formulas.span.formula_walk import schedule_for
from pl_nand.formulas.span.guarantee import Chebyshev, Tapered
from tests.formulas.expressions import (
    RULES,
    check,
    hard_bits,
    random_tree,
    shaped,
    text_of,
    value_of,
)
from tests.gradients import autograd_gradient, finite_differences
from tests.references import formula_value, lowered_cnots

SHAPES = ["and", "or", "balanced", "lopsided", "nested", "cnf"]
WORK = range(100, 140)


def oracle_for(formula, values, calls):
    def oracle(wires):
        calls.append(wires)
        for name, address in zip(formula.leaves, formula.addresses, strict=True):
            if values[name]:
                setting = [int(bit) for bit in f"{address:0{len(wires) - 1}b}"]
                qp.ctrl(qp.X("scratch"), wires[1:], setting)
                qp.CNOT(["scratch", wires[0]])
                qp.ctrl(qp.X("scratch"), wires[1:], setting)

    return oracle


def check_every_input(seed, most_variables):
    rng = np.random.default_rng(seed)
    names = [*"abcdefghij"[: rng.integers(2, most_variables + 1)], *"01"[: seed % 8 == 0]]
    with_xor = seed % 5 == 0
    gates = [*RULES][: 4 + with_xor]
    tree = random_tree(rng, rng.integers(1, 6 if with_xor else 11), names, gates)
    formula, success = nand.Formula(text_of(tree)), 0.9 if seed % 7 == 0 else 2 / 3
    for bits in itertools.product((0, 1), repeat=len(formula.variables)):
        value = value_of(tree, dict(zip(formula.variables, bits, strict=True)))
        check(nand.evaluate(bits, formula=formula, success=success), value, success)


@pytest.mark.quick_cases(4)
@pytest.mark.parametrize("seed", range(12))
def test_the_guarantee_on_every_input(seed):
    check_every_input(seed, most_variables=4)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12, 312))
def test_the_guarantee_on_every_input_of_many_formulas(seed):
    check_every_input(seed, most_variables=10)


@pytest.mark.quick_cases(2)
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    "size", [23, *(pytest.param(n, marks=pytest.mark.slow) for n in (200, 1024))]
)
def test_the_guarantee_on_hard_inputs(shape, size):
    formula, rng = nand.Formula(shaped(shape, size)), np.random.default_rng(size)
    for value in (0, 1):
        result = nand.evaluate(hard_bits(formula, value, rng), formula=formula)
        check(result, value)
        assert result.queries <= 1.05 * math.sqrt(size) + 2
        assert result.num_wires <= math.ceil(math.log2(size)) + 2


@pytest.mark.quick_cases(2)
@pytest.mark.parametrize("depth", [1, 2, 3, 5, 8])
def test_balanced_trees(depth):
    formula, rng = nand.Formula.balanced(depth), np.random.default_rng(depth)
    for value in (0, 1):
        bits = [hard_bits(formula, value, np.random.default_rng(0))[x] for x in formula.variables]
        assert formula_value(bits) == value
        check(nand.evaluate(bits, method="span"), value)
    bits = rng.integers(2, size=2**depth)
    result = nand.evaluate(bits, formula=formula, num_work_wires=depth)
    check(result, formula_value(bits))
    assert result.cnots <= 10_000


@pytest.mark.slow
@pytest.mark.parametrize(("success", "factor"), [(2 / 3, 1.05), (0.9, 4.8)])
def test_queries_grow_as_the_root_of_the_leaves(success, factor):
    formulas = [nand.Formula.balanced(depth) for depth in (3, 7, 12, 20)]
    for formula in formulas + [nand.Formula(shaped(shape, 8)) for shape in SHAPES]:
        queries = len(nand.formula_phases(formula, success)) - 1
        assert queries <= factor * math.sqrt(formula.num_leaves) + 2


def test_a_formula_too_large_to_list():
    schedule = schedule_for(nand.Formula.balanced(40), 2 / 3)
    assert schedule.filter.queries <= 1.05 * 2**20
    assert schedule.guarantee >= 2 / 3


@pytest.mark.parametrize("kind", [Chebyshev, Tapered])
@pytest.mark.parametrize(("queries", "ripple"), [(1, 0.5), (3, 0.9), (17, 0.33), (1201, 0.01)])
def test_a_filters_failure_bounds_its_phases(kind, queries, ripple):
    weights = np.geomspace(1e-3 / queries**2, 1, 500)
    cos, sin = 1 - 2 * weights, 2 * np.sqrt(weights * (1 - weights))
    top, bottom = cos, sin
    for phase in kind(queries, ripple).phases():
        top, bottom = top * np.exp(1j * phase), bottom * np.exp(-1j * phase)
        top, bottom = cos * top + sin * bottom, sin * top - cos * bottom
    slack = kind(queries, ripple).failure(weights) - np.abs(top) ** 2
    assert slack.min() > -1e-9
    assert slack[weights < 4 / queries**2].max() < 1e-9


@pytest.mark.quick_cases(2)
@pytest.mark.parametrize("shape", ["balanced", "nested", "cnf"])
@pytest.mark.parametrize("device", [None, "default.qubit"])
def test_an_oracle_is_called_once_a_query(shape, device):
    formula, calls = nand.Formula(shaped(shape, 8)), []
    values = hard_bits(formula, 1, np.random.default_rng(0))
    result = nand.evaluate(
        formula=formula, oracle=oracle_for(formula, values, calls), device=device
    )
    assert len(calls) == result.queries
    assert result.probability == pytest.approx(nand.evaluate(values, formula=formula).probability)
    assert result.num_wires == formula.num_wires + 1


@pytest.mark.filterwarnings("ignore:.*is below the default")
@pytest.mark.parametrize("method", ["scattering", "phase_estimation", "reflections", "trained"])
@pytest.mark.parametrize("bits", ["01", "0111"])
def test_oracles_and_bands_serve_the_papers_read_outs(method, bits):
    formula = nand.Formula.balanced(len(bits) // 2)
    options = {"method": method, "runway": 8, "num_steps": 4}
    if method == "trained":
        options = {"method": nand.train_evaluator(formula.depth, 3, restarts=0)}
    expected = nand.evaluate(bits, **options)
    oracle = oracle_for(formula, dict(zip(formula.variables, map(int, bits), strict=True)), [])
    for given in ({"oracle": oracle}, {"bits": nand.Bands((1, len(bits)))}):
        result = nand.evaluate(formula=formula, **given, **options)
        assert result.probability == pytest.approx(expected.probability)
        assert result.queries == expected.queries


def idle(wires):
    qp.Identity(wires[0])


def step_cnots(formula):
    wires = range(formula.num_wires)
    walks = (
        nand.FormulaWalk(np.ones((n, 2)), formula, idle, wires, work_wires=WORK) for n in (2, 3)
    )
    return np.diff(list(map(nand.count_cnots, walks))).item()


def test_the_cost_of_a_step():
    assert all(step_cnots(nand.Formula.balanced(depth)) <= 8 * depth for depth in (2, 9, 20))
    for shape in SHAPES:
        assert step_cnots(nand.Formula(shaped(shape, 256))) <= 10 * 256 * 8
    assert step_cnots(nand.Formula(shaped("balanced", 256))) <= 8 * 8


@pytest.mark.parametrize("shape", SHAPES)
def test_the_count_is_that_of_the_gates(shape):
    formula = nand.Formula(shaped(shape, 8))
    for work in ([], WORK[:2]):
        op = nand.FormulaWalk(
            np.ones((4, 2)), formula, "01101011", range(formula.num_wires), work_wires=work
        )
        assert nand.count_cnots(op) == lowered_cnots(op)


@pytest.mark.parametrize(
    "bits",
    [
        {"b": False, "a": np.True_, "c": 1.0},
        "b=0, a=1, c=1",
        "Run 1\nc;b;a\n1;0;1",
        "a,1\nc,TRUE\nb,0",
        [1, 0, 1],
    ],
)
def test_values_by_name(bits):
    assert nand.evaluate(bits, formula=nand.Formula("a & ~b & c")).value == 1


@pytest.mark.parametrize(("text", "value"), [("a & 0", 0), ("nand(0, a) | a", 1)])
def test_a_constant_takes_no_query(text, value):
    result = nand.evaluate("1", formula=nand.Formula(text))
    assert (result.value, result.queries, result.guarantee) == (value, 0, 1)


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize(
    ("formula", "queries", "memory", "margin"),
    [
        (nand.Formula.balanced(2), 2, False, 0.6),
        (nand.Formula.balanced(2), 2, True, 0.91),
        pytest.param(nand.Formula.balanced(3), 3, False, 0.55, marks=pytest.mark.slow),
        (nand.Formula("a & (b | c & (d | ~a & (b | c)))"), 3, False, 0.5),
        pytest.param(nand.Formula("a & (b | c & (d | ~e))"), 2, True, 0.5, marks=pytest.mark.slow),
        pytest.param(nand.Formula("~a"), 1, True, 0.99, marks=pytest.mark.slow),
        pytest.param(
            nand.Formula("a & (b | c & (d | ~a & (b | c)))"), 3, True, 0.5, marks=pytest.mark.slow
        ),
    ],
    ids=repr,
)
def test_a_trained_margin_holds_on_the_gates(formula, queries, memory, margin, tmp_path):
    evaluator = nand.train_evaluator(formula=formula, num_steps=queries, memory=memory, restarts=1)
    chances = {0: [], 1: []}
    for bits in itertools.product((0, 1), repeat=len(formula.variables)):
        result = nand.evaluate(bits, method=evaluator)
        assert (result.queries, result.value) == (
            queries,
            nand.evaluate(bits, formula=formula).value,
        )
        chances[result.value].append(result.probability)
    assert min(chances[1]) - max(chances[0]) == pytest.approx(evaluator.margin)
    assert min(*chances[1], 1 - max(chances[0])) == pytest.approx(result.guarantee)
    assert evaluator.margin >= margin
    evaluator.save(tmp_path / "evaluator.json")
    assert nand.Evaluator.load(tmp_path / "evaluator.json") == evaluator
    assert isinstance(evaluator, nand.Evaluator)


def test_a_trained_read_out_is_differentiable():
    evaluator = nand.train_evaluator(formula=nand.Formula("a | b & c"), num_steps=2, restarts=0)

    def circuit(phases):
        return evaluator.circuit("011", phases)

    qnode, phases = qp.QNode(circuit, qp.device("lightning.qubit")), [evaluator.phases + 0.2]
    expected = finite_differences(circuit, phases)
    assert np.abs(expected).max() > 0.01
    np.testing.assert_allclose(autograd_gradient(qnode, phases), expected, atol=1e-7)


F = nand.Formula("alpha & beta")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: nand.evaluate({"alpha": 1}, formula=F), "'beta' has no value"),
        (
            lambda: nand.evaluate({"alpha": 1, "bet": 1}, formula=F),
            "no variable 'bet'; did you mean",
        ),
        (lambda: nand.evaluate({"alpha": 1, "beta": 2}, formula=F), "'beta' must be 0 or 1, got 2"),
        (lambda: nand.evaluate([None, 1], formula=F), "'alpha' must be 0 or 1"),
        (lambda: nand.evaluate("1", formula=F), "first one missing is 'beta'"),
        (lambda: nand.evaluate("beta=1 beta=0", formula=F), "'beta' is given twice"),
        (lambda: nand.evaluate(nand.Bands((0, 3)), formula=F), "has 2 variables, got the band"),
        (lambda: nand.evaluate("11", formula="a & b"), "must be a Formula"),
        (lambda: nand.evaluate("11", formula=F, oracle=idle), "got both"),
        (lambda: nand.evaluate(oracle=idle), "needs formula="),
        (lambda: nand.evaluate("11", formula=F, method="scattering"), "only Formula.balanced"),
        (lambda: nand.evaluate("11", formula=F, success=0.5), "above 0.5 and below 1"),
        (lambda: nand.evaluate("11", method="scattering", success=0.9), "success has no meaning"),
        (lambda: nand.evaluate(oracle=idle, formula=nand.Formula.balanced(40)), "limit is 24"),
        (lambda: nand.FormulaWalk(np.ones((3, 3)), F, "11", range(2)), "2 or 4 columns"),
        (lambda: nand.train_evaluator(2, 3, memory=True), r"formula=Formula.balanced\(2\)"),
        (lambda: nand.formula_phases(nand.Formula("1")), "is a constant"),
        (lambda: nand.train_evaluator(num_steps=3, formula=nand.Formula.balanced(5)), "at most 16"),
        (lambda: nand.train_evaluator(num_steps=3, formula=nand.Formula("a | ~a")), "same value"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


def test_a_classical_function_is_no_oracle():
    with pytest.raises(TypeError, match="must apply gates to its wires, but it returned 1"):
        nand.evaluate(formula=nand.Formula("a & b"), oracle=lambda wires: 1)
