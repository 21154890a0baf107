import numpy as np
import pennylane as qp
import pytest

import pl_nand as nand
from tests.examples import own_oracle

GRAPH = nand.NandGraph("01", 6)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (
            lambda: nand.TreeEvolution([1, 2], [1], range(3)),
            r"rho.*\(3,\) for 3 wires.*shape \(2,\)",
        ),
        (lambda: nand.TreeEvolution([1], [], [0]), "wires must hold at least 2 labels, got 1"),
        (lambda: nand.TreeEvolution([1], [], [0, 0]), "wires must all differ, got 0 twice"),
        (lambda: nand.TreeEvolution([np.nan], [], [0, 1]), "rho must be finite, got nan"),
        (lambda: nand.TreeEvolution([1j], [], [0, 1]), "rho must be real"),
        (lambda: nand.TreeEvolution(np.ones((2, 3)), np.ones((4, 1)), range(3)), "one batch size"),
        (lambda: nand.TreeSweeps(np.ones(4), range(4)), r"num_sweeps \* 2 \+ 1 entries.*got 4"),
        (lambda: nand.TreeSweeps([1], range(3), levels=[3]), "levels must be at most 2, got 3"),
        (lambda: nand.LineEvolution([1], range(2), 5), "3 labels for Line.*got 2"),
        (lambda: nand.LineEvolution([], range(2)), r"steps must have shape \(n,\).*\(0,\)"),
        (lambda: nand.LineEvolution(0.5, range(2)), r"steps must have shape.*got shape \(\)"),
        (lambda: nand.LineEvolution([[1], [1, 2]], range(2)), "steps must be a regular array"),
        (lambda: nand.LineEvolution(["a"], range(2)), "steps must be a regular array"),
        (lambda: nand.LineEvolution(qp.numpy.array([np.inf]), [0]), "steps must be finite"),
        (lambda: nand.LineEvolution([1], range(3), work_wires=[2]), r"got \[2\] in both"),
        (lambda: nand.LineEvolution([1], range(3), repeats=0), "repeats must be at least 1"),
        (lambda: nand.LineBlocks(np.ones(5), range(3)), r"4 \+ 7 \* crossings entries, got 5"),
        (lambda: nand.LoopEvolution(1, range(21)), "at most 20 labels, got 21"),
        (lambda: nand.EdgeEvolution(1, (2, 2), range(2)), "two different basis states"),
        (lambda: nand.EdgeEvolution(1, (0, 4), range(2)), "on 2 wires, must be at most 3, got 4"),
        (lambda: nand.OracleEvolution(1, "0110", range(2)), "need 2 bits, got 4"),
        (lambda: nand.OracleEvolution(1, nand.Bands((0, 5)), range(3)), "reach 4 bits"),
        (lambda: nand.OracleEvolution(1, own_oracle, range(3)), "at least 1 wire for your oracle"),
        (lambda: nand.NandWalk(np.ones((1, 5)), GRAPH, range(4)), "6 or 4 columns"),
        (lambda: nand.NandWalk(np.ones((1, 4)), GRAPH, range(4)), "runway of 2.*got 6"),
        (lambda: nand.NandWalk(np.ones((1, 6)), nand.Tree(3), range(4)), "must be a NandGraph"),
        (lambda: nand.NandWalk(np.ones((1, 6)), GRAPH, range(4), mask=[1]), "shape of steps"),
        (lambda: nand.WavePacket(5, GRAPH, range(4)), "loop of 6, must be at most 4, got 5"),
        (lambda: nand.GroverWalk([1, 1], 0, range(2)), r"powers must have shape \(n, 2\)"),
    ],
)
def test_bad_input_is_refused_at_once(make, message):
    with (
        qp.queuing.AnnotatedQueue() as queue,
        pytest.raises((TypeError, ValueError), match=message),
    ):
        make()
    assert not queue.queue


@pytest.mark.parametrize("steps", [[1, 2], (1, 2.0), np.array([1, 2]), [np.int8(1), np.float32(2)]])
@pytest.mark.parametrize("wires", [[0, 1], (0, 1), np.arange(2), qp.wires.Wires([0, 1])])
def test_any_container_and_number_type(steps, wires):
    op = nand.LineEvolution(steps, wires, np.int32(3))
    qp.assert_equal(op, nand.LineEvolution(np.array([1.0, 2.0]), range(2), 3))


def test_a_list_of_trainable_scalars_keeps_its_gradient():
    @qp.qnode(qp.device("lightning.qubit"))
    def circuit(step):
        nand.LineEvolution([step, 0.1, 2 * step], [0])
        return qp.expval(qp.Z(0))

    assert qp.grad(circuit)(qp.numpy.array(0.2)) == pytest.approx(-6 * np.sin(1.2))


def test_long_arrays_do_not_collide():
    steps = np.zeros(2001)
    first = nand.LineEvolution(steps, [0])
    steps[1000] = 1
    second = nand.LineEvolution(steps, [0])
    assert hash(first) != hash(second)
    assert hash(second) == hash(nand.LineEvolution(steps, [0]))


def test_trainable_weights_are_refused():
    with pytest.raises(TypeError, match="weights must be constant"):
        qp.grad(lambda weights: nand.Tree(2, weights=weights))(qp.numpy.ones(2))
