"""An oracle that reads a register of the user's."""

import re
from functools import partial

import numpy as np
import pennylane as qp
import pytest

import pl_nand as nand
from tests.references import lowered_cnots, reader

AND = nand.Formula("a & b")
GRAPH = nand.NandGraph("00", 4)
REGISTER = [10, 11]


def nand_walk(oracle, **keywords):
    return nand.NandWalk(
        np.ones((1, 6)), GRAPH, range(4), oracle=oracle, work_wires=[4], **keywords
    )


ANGLES = np.array([[0.3, 0.1], [0.8, -0.4]])
TEMPLATES = {
    "OracleEvolution": partial(nand.OracleEvolution, 0.4, wires=[0, 1], work_wires=[2]),
    "NandWalk": nand_walk,
    "FormulaWalk": partial(nand.FormulaWalk, ANGLES, AND, wires=[0, 1]),
    "Amplified": partial(nand.AmplifiedFormulaWalk, ANGLES, [0.2, 0.7], AND, wires=[0, 1]),
    "FormulaPhase": partial(nand.FormulaPhase, AND, wires=[0, 1], error=0.9, work_wires=[2]),
}
each_template = pytest.mark.parametrize("make", TEMPLATES.values(), ids=TEMPLATES)
WRAPPERS = {
    "plain": lambda op: op,
    "adjoint": lambda op: qp.adjoint(op, lazy=False),
    "ctrl": lambda op: qp.ctrl(qp.adjoint(op, lazy=False), 9).decomposition()[0],
}
each_wrapper = pytest.mark.parametrize("wrap", WRAPPERS.values(), ids=WRAPPERS)


def declared(make):
    return make(reader(REGISTER), oracle_wires=REGISTER)


def action(operations, wires):
    """Return what the operations make of one fixed, generic state."""
    rng = np.random.default_rng(0)
    start = qp.StatePrep(rng.normal(size=2 ** len(wires)), wires, normalize=True)
    tape = qp.tape.QuantumScript([start, *operations], [qp.state()])
    return qp.execute([tape], qp.device("default.qubit", wires=wires))[0]


def test_gates_do_not_cancel_across_the_walk():
    walk = nand.FormulaWalk(
        nand.formula_phases(AND), AND, reader("ab"), [0, 1], oracle_wires=["a", "b"]
    )

    @qp.qnode(qp.device("default.qubit"))
    def circuit():
        qp.X("a")
        qp.X("b")
        qp.apply(walk)
        qp.X("a")
        qp.X("b")
        return qp.probs(wires=walk.system_wires)

    chance = qp.transforms.cancel_inverses(circuit)()[walk.reads_one].sum()
    assert chance == pytest.approx(nand.evaluate("11", formula=AND).probability)


@pytest.mark.quick_cases(2)
@each_template
@each_wrapper
def test_the_wires_survive_being_rebuilt(make, wrap):
    op = wrap(declared(make))
    assert op.wires[-2:] == op.oracle_wires == qp.wires.Wires(REGISTER)
    assert len(op.system_wires) + len(op.work_wires) + 2 == len(op.wires)
    assert "oracle_wires=[10, 11]" in repr(op)
    assert nand.count_cnots(op) == lowered_cnots(op)
    qp.assert_equal(qp.pytrees.unflatten(*qp.pytrees.flatten(op)), op)
    qp.assert_equal(qp.ops.functions.bind_new_parameters(op, op.data), op)


@pytest.mark.quick_cases(4)
@each_template
@each_wrapper
def test_mapping_moves_the_oracles_gates(make, wrap):
    op = wrap(declared(make))
    # The template's wires take the labels by which the oracle means its register.
    there = {0: 10, 1: 11, 10: 1, 11: "b"}
    mapped = op.map_wires(there)
    assert list(mapped.wires) == [there.get(wire, wire) for wire in op.wires]
    np.testing.assert_allclose(action([mapped], mapped.wires), action([op], op.wires), atol=1e-12)
    qp.assert_equal(mapped.map_wires({new: old for old, new in there.items()}), op)
    assert hash(mapped) != hash(op)


def test_swapped_oracle_wires_are_another_operation():
    op = declared(TEMPLATES["FormulaWalk"])
    swapped = op.map_wires({10: 11, 11: 10})
    listed_otherwise = TEMPLATES["FormulaWalk"](op.hyperparameters["bits"], oracle_wires=[11, 10])
    assert not qp.equal(swapped, listed_otherwise)
    assert hash(swapped) != hash(listed_otherwise)


@pytest.mark.usefixtures("graph_decomposition")
@pytest.mark.parametrize("name", ["OracleEvolution", "FormulaPhase"])
def test_graph_decomposition(name):
    op = qp.ctrl(qp.adjoint(declared(TEMPLATES[name]).map_wires({10: "a"})), [8, 9], [0, 1])
    gate_set = {"CNOT", "RX", "RY", "RZ", "GlobalPhase", "MultiControlledX", "X", "H", "PhaseShift"}
    (tape,), _ = qp.transforms.decompose(qp.tape.QuantumScript([op]), gate_set=gate_set)
    assert {gate.name for gate in tape.operations} <= {*gate_set, "PauliX", "Hadamard"}
    zeroed = [qp.Projector([0], wires=2)]
    np.testing.assert_allclose(
        action([*zeroed, *tape.operations], op.wires), action([*zeroed, op], op.wires), atol=1e-10
    )


@each_template
def test_capture(make):
    jax = pytest.importorskip("jax")
    oracle = reader(REGISTER)
    qp.capture.enable()
    try:
        program = jax.make_jaxpr(lambda: make(oracle, oracle_wires=REGISTER))()
        (op,) = qp.tape.plxpr_to_tape(program.jaxpr, program.consts).operations
    finally:
        qp.capture.disable()
    qp.assert_equal(op, make(oracle, oracle_wires=REGISTER))


@pytest.mark.quick_cases(4)
@each_template
@each_wrapper
def test_undeclared_wires_work_with_a_warning(make, wrap):
    op, hidden = wrap(declared(make)), wrap(make(reader(REGISTER), oracle_wires=[10]))
    with pytest.warns(UserWarning, match=re.escape("the wires [11], which are not among")):
        state = action([hidden], op.wires)
    np.testing.assert_allclose(state, action([op], op.wires), atol=1e-12)


@pytest.mark.parametrize(
    ("bits", "oracle_wires", "message"),
    [
        (reader([1]), [1], "must differ"),
        (reader("a"), ["a", "a"], "twice"),
        ("01", "a", "no meaning"),
    ],
)
def test_bad_oracle_wires(bits, oracle_wires, message):
    with pytest.raises(ValueError, match=message):
        TEMPLATES["FormulaWalk"](bits, oracle_wires=oracle_wires)
