"""Many inputs in one call give what a call for each gives."""

import itertools
import pickle
from dataclasses import asdict

import numpy as np
import pennylane as qp
import pytest

import pl_nand as nand

FORMULA = nand.Formula("a & (b | ~c) | ~a & c")
ROWS = np.array(list(itertools.product((0, 1), repeat=3)))
VALUES = [int(bool((a and (b or not c)) or (not a and c))) for a, b, c in ROWS]


def values(results):
    return [result.value for result in results]


def assert_as_single_calls(rows, **keywords):
    for result, row in zip(nand.evaluate(rows, **keywords), rows, strict=True):
        assert asdict(result) == pytest.approx(asdict(nand.evaluate(row, **keywords)), abs=1e-9)


@pytest.mark.quick_cases(2)
@pytest.mark.parametrize(
    "keywords", [{}, {"success": 0.95}, {"num_work_wires": 2}, {"device": "default.qubit"}]
)
def test_each_row_is_as_its_own_call(keywords):
    assert_as_single_calls(ROWS[1:6], formula=FORMULA, **keywords)


@pytest.mark.parametrize("text", ["a", "~a", "a | ~a", "a & 0"])
def test_the_smallest_formulas(text):
    assert_as_single_calls([[0], [1]], formula=nand.Formula(text))


@pytest.mark.parametrize("method", [None, "span"])
def test_bits_without_a_formula(method):
    assert_as_single_calls([[0, 1], [1, 1]], method=method)


@pytest.mark.slow
@pytest.mark.parametrize("memory", [False, True])
def test_a_trained_walk(memory):
    evaluator = nand.train_evaluator(formula=FORMULA, num_steps=2, memory=memory, restarts=0)
    assert_as_single_calls(ROWS, method=evaluator)


def test_more_rows_than_one_circuit_takes():
    rows = np.random.default_rng(0).integers(0, 2, (129, 16))
    expected = rows.T
    while len(expected) > 1:
        expected = 1 - expected[::2] * expected[1::2]
    assert values(nand.evaluate(rows, method="span")) == expected[0].tolist()


def test_every_form_of_rows():
    dicts = [dict(zip("cba", row[::-1], strict=True)) for row in ROWS]
    for rows in (ROWS, ROWS > 0, ROWS * 1.0, ROWS.tolist(), tuple(ROWS), dicts):
        assert values(nand.evaluate(rows, formula=FORMULA)) == VALUES
    assert nand.evaluate(ROWS[:0], formula=FORMULA) == []


def test_a_table_is_read_by_its_columns():
    table = pytest.importorskip("pandas").DataFrame(ROWS, columns=list("abc"))
    assert values(nand.evaluate(table[list("cab")], formula=FORMULA)) == VALUES
    with pytest.raises(ValueError, match="has no variable 'd'"):
        nand.evaluate(table.assign(d=1), formula=FORMULA)


def test_each_row_has_shots_of_its_own():
    first, again = (nand.evaluate([ROWS[4]] * 6, formula=FORMULA, shots=500, seed=0) for _ in "12")
    assert first == again
    assert {sum(result.counts.values()) for result in first} == {500}
    assert len({result.counts[1] for result in first}) > 1


def test_a_device_gets_one_batch():
    with qp.Tracker(device := qp.device("lightning.qubit", wires=6)) as tracker:
        assert values(nand.evaluate(ROWS, formula=FORMULA, device=device)) == VALUES
    assert (tracker.totals["batches"], tracker.totals["executions"]) == (1, len(ROWS))


def test_results_can_be_pickled():
    results = nand.evaluate(ROWS[:2], formula=FORMULA)
    assert pickle.loads(pickle.dumps(results)) == results


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([[0, 1, 1], [0, 2, 1]], r"row 1 \(from 0\): 'b' must be 0 or 1"),
        ([[0, 1, 1], [0, 1]], "row 1 .* got 2 bits"),
        (ROWS.T, "row 0 .* 3 variables, got 8 bits"),
        (ROWS[None], "one dimension"),
    ],
)
def test_a_bad_row_is_named(rows, message):
    with pytest.raises(ValueError, match=message):
        nand.evaluate(rows, formula=FORMULA)
