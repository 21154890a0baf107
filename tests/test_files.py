import json
import os
from pathlib import Path

import numpy as np
import pennylane as qp
import pytest

import pl_nand as nand
from tests.examples import EXAMPLES, each
from tests.references import error_from_gates, error_on_a_state, gate_matrix
from tests.refinement.test_refine import WALKS

DATA = Path(__file__).parent / "data"
KINDS = {"refinement-v1.json": nand.Refinement, "evaluator-v1.json": nand.Evaluator}
each_file = pytest.mark.parametrize("name", KINDS)


@pytest.mark.quick_cases(4)
@each(WALKS)
def test_a_refinement_comes_back_bit_for_bit(example, tmp_path):
    op = example.build(wires=['é"\n', 3, (1, "x"), "0", 0][: example.num_wires + 2])
    result = nand.refine(op, 0.4, restarts=0, max_iterations=2)
    result.save(tmp_path / "result.json")
    loaded = nand.Refinement.load(str(tmp_path / "result.json"))
    assert loaded == result
    assert [np.asarray(p).tobytes() for p in loaded.params] == [
        np.asarray(p).tobytes() for p in result.params
    ]


@each(EXAMPLES)
def test_any_template_comes_back(example, tmp_path):
    op = example.build(wires=["a", 3, (1, "x"), "0", 0, 9][: example.num_wires + 2])
    path = tmp_path / "op"
    if any(map(callable, op.hyperparameters.values())):
        with pytest.raises(TypeError, match="your own oracle cannot be saved"):
            nand.save(op, path)
        return
    batch = example.build(*(np.array([p, p]) for p in example.params))
    for saved, expected in [(op, op), (qp.adjoint(op), op.adjoint()), (batch, batch)]:
        nand.save(saved, path)
        with qp.queuing.AnnotatedQueue() as queue:
            loaded = nand.load(path)
        assert queue.queue == [loaded]
        assert loaded == expected
        assert hash(loaded) == hash(expected)


@pytest.mark.parametrize("name", ["network", "product", "formula"])
def test_version_2_templates_stay_readable(name):
    op = nand.load(DATA / f"{name}-v2.json")
    if name == "formula":
        assert np.sum(np.abs(gate_matrix(op)[op.reads_one, 0]) ** 2) > 2 / 3
    else:
        assert error_from_gates(op, 0.3) < 0.01


@pytest.mark.parametrize(
    ("name", "time", "error"),
    [
        ("marked", 0.05, 0.00169554543),
        ("nested", 0.05, 4.74008312e-5),
        ("pieces", 0.2, 0.326256461),
    ],
)
def test_version_2_files_have_the_error_that_they_had(name, time, error):
    op = nand.load(DATA / f"{name}-v2.json")
    assert error_from_gates(op, time) == pytest.approx(error)
    assert nand.operator_error(op, time) == pytest.approx(error)


@pytest.mark.quick_cases(4)
@pytest.mark.parametrize("name", ["changed", "echo", "lattice", "pieces", "starts"])
def test_version_3_templates_stay_readable(name):
    op = nand.load(DATA / f"{name}-v3.json")
    assert 0 < nand.operator_error(op, 0.2) <= 0.02
    assert error_on_a_state(op, 0.2, near=[0]) <= nand.operator_error(op, 0.2) + 1e-12


# What version 0.3.0 itself gave as each file's CNOTs, and its error at time 0.4.
SAVED_BY_EVOLVE = {
    "AlternatingWalk": (96, 0.00830487),
    "ExactLine": (214, 0),
    "ExactWalk": (92, 0),
    "FactorWalk": (19, 0.000368927),
    "FittedEvolution": (12, 1.86084e-05),
    "FromStarts": (6, 9.52542e-05),
    "LineBlocks": (31, 0.000205646),
    "LineEvolution": (42, 0.00749027),
    "LineSeam": (132, 0.000762878),
    "LoopEvolution": (32, 0),
    "NandWalk": (44, 0.0123105),
    "SpectralEvolution": (22, 0),
    "SplitWalk-free": (40, 0.00882024),
    "SplitWalk": (70, 0.0122104),
    "Standstill": (0, 6.9282e-05),
    "TreeEvolution": (28, 0),
    "TreeSweeps": (66, 0.000911486),
}


@pytest.mark.parametrize("name", SAVED_BY_EVOLVE)
def test_every_template_that_evolve_saved_in_version_3_is_unchanged(name):
    op, (cnots, error) = nand.load(DATA / "evolve-v3" / f"{name}.json"), SAVED_BY_EVOLVE[name]
    assert op.name == name.removesuffix("-free")
    assert nand.count_cnots(op) <= cnots
    for found in (error_from_gates(op, 0.4, with_starts=True), nand.operator_error(op, 0.4)):
        assert found == pytest.approx(error, rel=1e-5, abs=1e-12)


@pytest.mark.parametrize(("name", "setting"), [("network", "terms"), ("pieces", "pieces")])
def test_a_new_file_states_its_pieces(name, setting, tmp_path):
    op, path = nand.load(DATA / f"{name}-v2.json"), tmp_path / "op.json"
    nand.save(op, path)
    saved = json.loads(path.read_text())
    assert nand.load(path) == op
    saved["settings"][setting].reverse()
    path.write_text(json.dumps(saved))
    assert nand.load(path).hyperparameters[setting] == op.hyperparameters[setting][::-1]
    assert error_from_gates(nand.load(path), 0.2) != pytest.approx(error_from_gates(op, 0.2))


def test_an_evaluator_comes_back_bit_for_bit(tmp_path):
    evaluator = nand.train_evaluator(1, 3, restarts=0)
    evaluator.save(tmp_path / "evaluator.json")
    assert nand.Evaluator.load(tmp_path / "evaluator.json") == evaluator
    assert evaluator != nand.train_evaluator(1, 3, restarts=0, seed=1)


def test_version_1_files_stay_readable():
    result = nand.Refinement.load(DATA / "refinement-v1.json")
    assert result.op.wires == qp.wires.Wires(["a", "b", "c", "work"])
    assert error_from_gates(result.op, result.time) == pytest.approx(result.error_after)
    assert (result.circuits, result.shots) == (201, 804_000)
    evaluator = nand.Evaluator.load(DATA / "evaluator-v1.json")
    chances = [nand.evaluate(bits, method=evaluator).probability for bits in ("00", "01", "11")]
    assert min(chances[:2]) - chances[2] == pytest.approx(evaluator.margin)


def test_a_version_1_file_with_a_graph():
    result = nand.Refinement.load(DATA / "runway-v1.json")
    assert result.op.graph == nand.NandGraph("0110", 6, shape="line")
    assert error_from_gates(result.op, result.time) == pytest.approx(result.error_after)


@each_file
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_saved_again_on_windows(name, encoding, tmp_path):
    (tmp_path / name).write_text((DATA / name).read_text(), encoding, newline="\r\n")
    KINDS[name].load(tmp_path / name).save(tmp_path / "again.json")
    again, original = (json.loads(p.read_text()) for p in (tmp_path / "again.json", DATA / name))
    assert again == {**original, "version": 4}


@each_file
@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:200], "is cut off"),
        (lambda text: "", "is empty"),
        (lambda text: "a,b\n1,2\n", "is not JSON"),
        (lambda text: "[1, 2]", "is not a saved pl_nand"),
        (lambda text: text.replace("pl_nand.", "other."), "is not a saved pl_nand"),
        (lambda text: text.replace('"version": 1', '"version": 5'), "newer.*upgrade"),
        (lambda text: json.dumps(dict([*json.loads(text).items()][:-1])), "has no entry"),
        (lambda text: text.replace("0.", "NaN, 0.", 1), "damaged"),
    ],
)
def test_a_bad_file_names_its_fault(name, damage, message, tmp_path):
    (tmp_path / name).write_text(damage((DATA / name).read_text()))
    with pytest.raises(ValueError, match=message):
        KINDS[name].load(tmp_path / name)


def test_only_templates_can_be_named_in_a_file(tmp_path):
    text = (DATA / "refinement-v1.json").read_text().replace("TreeEvolution", "builtins.print")
    (tmp_path / "other.json").write_text(text)
    with pytest.raises(ValueError, match="template must be one of"):
        nand.Refinement.load(tmp_path / "other.json")


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError("no space left")

    (tmp_path / "kept.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="no space"):
        nand.Refinement.load(DATA / "refinement-v1.json").save(tmp_path / "kept.json")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("kept.json", "old")]


def test_saving_over_a_file_keeps_its_permissions(tmp_path):
    (path := tmp_path / "op.json").touch(mode=0o600)
    nand.save(nand.LoopEvolution(0.3, range(2)), path)
    assert path.stat().st_mode & 0o777 == 0o600


def test_a_tiny_angle_in_qasm_has_a_decimal_point():
    assert "rx(-1.0e-07) q[0];" in nand.to_qasm(nand.LineEvolution([5e-8], [0]))


@pytest.mark.parametrize(
    ("name", "time", "error"),
    [
        ("Routed", 0.5, 0.01),
        ("Compiled", 0.5, 0.01),
        ("RingWalk", 2, 1e-6),
        ("SignalWalk", 1, 1e-7),
    ],
)
@pytest.mark.slow
def test_walks_of_version_4_keep_their_meaning(name, time, error):
    op = nand.load(DATA / "v4" / f"{name}.json")
    assert op.name == name
    assert error_on_a_state(op, time) <= error
    assert nand.operator_error(op, time) <= error


def test_discrete_walks_of_version_4_keep_their_meaning():
    coined, szegedy = (nand.load(DATA / "v4" / f"{name}.json") for name in ("coined", "szegedy"))
    assert coined == nand.coined_walk(nand.Line(5), 2, [[0, 1j], [1, 0]], "moving", marked=[3])
    assert szegedy == nand.szegedy_walk([[0.25, 0.75], [1, 0]], 2)
