"""Lines and loops from glued rings: the gates against SciPy, and the counts at any length."""

import numpy as np
import pennylane as qp
import pytest

import pl_nand as nand
from pl_nand.lines.glued_rings import RingWalk, ring_sizes
from pl_nand.templates.compiled import compiled_for
from tests.examples import slow
from tests.references import adjacency, error_from_gates, error_on_a_state, follow_state, lower


def rings(graph, time, ring_qubits, repeats=1, num_work=3):
    wires, work = range(graph.num_wires), range(50, 50 + num_work)
    return RingWalk(time, graph, wires, ring_qubits, repeats=repeats, work_wires=work)


@pytest.mark.quick_cases(4)
@pytest.mark.parametrize(
    "graph",
    [
        nand.Loop(16),
        nand.Loop(13, layout="gray"),
        nand.Line(8),
        nand.Line(11, layout="binary", weights=[-0.8]).laplacian(),
        *(slow(nand.Loop(size)) for size in (9, 15, 17, 24, 31)),
        *(slow(nand.Line(size)) for size in (9, 12, 14, 15, 16, 21)),
        slow(nand.Line(16).laplacian()),
    ],
    ids=repr,
)
def test_the_bound_holds_and_is_close(graph):
    for size in ring_sizes(graph):
        time = -(2**size) / 50
        op = rings(graph, time, size, repeats=1 + (size == 2))
        measured, found = error_from_gates(op, time), nand.summary(op, time)
        assert found.error_kind == "bound"
        assert found.error / 30 < measured <= found.error


@pytest.mark.slow
@pytest.mark.parametrize("graph", [nand.Line(300), nand.Loop(777), nand.Loop(1024)], ids=repr)
def test_evolve_meets_a_small_error(graph):
    op = nand.evolve(graph, 4, error=1e-9, work_wires=range(20, 24), effort="quick")
    assert op.name == "RingWalk"
    # The simulator rounds at each gate.
    assert error_on_a_state(op, 4) - 1e-13 <= nand.operator_error(op, 4) <= 1e-9


@pytest.mark.slow
@pytest.mark.parametrize("graph", [nand.Line(10**9), nand.Loop(10**9 + 7)], ids=repr)
def test_a_billion_nodes_from_single_starts(graph):
    op, size = rings(graph, 0.4, 5, num_work=40), graph.count_nodes()
    gates, short = lower(compiled_for(op, "t", None)), type(graph)(60)
    energies, modes = np.linalg.eigh(adjacency(short))
    walk = modes * np.exp(0.4j * energies) @ modes.T
    for start, near in [(0, 0), (size - 2, 58), (2**29, 30)]:
        reached = follow_state(gates, op.wires, graph.basis_state(start) << 40)
        for step in range(-9, 10):
            if graph.closed or 0 <= start + step < size:
                state = graph.basis_state((start + step) % size) << 40
                expected = walk[(near + step) % 60, near]
                assert abs(reached.get(state, 0) - expected) <= nand.operator_error(op, 0.4) < 1e-7


@pytest.mark.parametrize(
    ("graph", "time", "error", "most"),
    [
        (nand.Loop(2**20), 100, 1e-10, 1600),
        slow(nand.Line(2**20), 100, 1e-10, 3500),
        slow(nand.Line(10**6), 100, 1e-10, 3500),
        slow(nand.Line(1024), 100, 1e-3, 3000),
        slow(nand.Line(10**6), 10, 1e-6, 2000),
        slow(nand.Line(10**6, weights=[0.5]).laplacian(), -20, 1e-6, 2000),
        slow(nand.Product(nand.Loop(2**20), nand.Line(999)), 100, 1e-8, 4600),
        slow(nand.Loop(2**30), 1e5, 1e-8, 900_000),
    ],
    ids=repr,
)
def test_counts(graph, time, error, most):
    work = range(100, 100 + 3 * graph.num_wires)
    op = nand.evolve(graph, time, error=error, work_wires=work, effort="quick")
    assert nand.count_cnots(op) <= most
    assert nand.operator_error(op, time) <= error


def test_the_time_may_vary_and_be_refined():
    graph, options = nand.Loop(2**12), {"error": 1e-8, "work_wires": [20], "effort": "quick"}
    op = nand.evolve(graph, qp.numpy.array(-3.0), max_time=20, **options)
    assert op.name == "RingWalk"
    assert nand.operator_error(op, -3) <= 1e-8
    assert nand.refine(op.with_angles(-3.1), -3, restarts=0).error_after <= 1e-8


@pytest.mark.parametrize(
    ("graph", "size", "num_work", "message"),
    [
        (nand.Tree(3), 2, 3, "must be a Line or a Loop"),
        (nand.Line(16, weights=[1, 2]), 2, 3, "one real weight"),
        (nand.Loop(16), 4, 3, "ring_qubits must be"),
        (nand.Line(16), 3, 2, "at least 3 wires"),
    ],
)
def test_bad_arguments(graph, size, num_work, message):
    with pytest.raises(ValueError, match=message):
        rings(graph, 1.0, size, num_work=num_work)
