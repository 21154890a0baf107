import io
import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pennylane as qp
import pytest

import pl_nand as nand
from pl_nand import progress
from pl_nand.templates.walk_template import WalkTemplate, ansatz_of
from tests.examples import TRAINABLE, each, slow
from tests.references import error_from_gates

WALKS = [example for example in TRAINABLE if isinstance(example.build(), WalkTemplate)]


def paper(depth, time=0.5):
    return nand.TreeEvolution(*nand.tree_angles(depth, time), range(depth + 1))


def strang(num_wires, num_steps=5, **options):
    return nand.LineEvolution(nand.trotter_steps(0.5, 2, num_steps), range(num_wires), **options)


@pytest.mark.quick_cases(4)
# A template that leaks has a bound for its error, and tests of its own.
@each([example for example in WALKS if not ansatz_of(example.build()).leaks], quick_up_to=32)
@pytest.mark.parametrize("device", [None, "lightning.qubit"])
def test_the_reported_errors_are_those_of_the_gates(example, device):
    op = example.build(
        *(0.3 * np.array(p) for p in example.params),
        wires=["a", 3, 1, "b", 0][: example.num_wires + 1],
    )
    with qp.queuing.AnnotatedQueue() as queue:
        result = nand.refine(op, 0.4, device=device, restarts=1, max_iterations=6)
    assert not queue.queue
    before, after = (error_from_gates(own, 0.4, with_starts=True) for own in (op, result.op))
    assert (result.error_before, result.error_after) == pytest.approx((before, after), abs=1e-12)
    assert result.error_after < result.error_before
    assert result.op.wires == op.wires


@pytest.mark.quick_cases(2)
@pytest.mark.parametrize("depth", [1, 3, 7, 12])
def test_the_papers_circuit_becomes_exact(depth):
    result = nand.refine(paper(depth), 0.5)
    assert result.converged
    assert result.error_after < 1e-12
    assert list(result.history) == sorted(result.history, reverse=True)


def test_it_ends_at_the_known_angles():
    for found, known in zip(
        nand.refine(paper(3), 0.5).params, nand.exact_tree_angles(3, 0.5), strict=True
    ):
        np.testing.assert_allclose(found, known, atol=1e-10)


@pytest.mark.slow
@pytest.mark.parametrize("num_wires", [slow(4), 20])
def test_restarts_take_a_line_far_below_its_local_minimum(num_wires):
    result = nand.refine(strang(num_wires), 0.5)
    assert result.converged
    assert result.error_after < 1e-5
    assert nand.refine(strang(num_wires), 0.5, restarts=0).error_after > 1e-4


@pytest.mark.parametrize(("size", "closed"), [(513, False), (515, True), (600, True)])
@pytest.mark.slow
def test_a_long_lines_error_is_that_of_its_gates(size, closed):
    op = nand.refine(strang(10, 3, num_nodes=size, closed=closed), 0.5, restarts=3).op
    assert nand.operator_error(op, 0.5) == pytest.approx(error_from_gates(op, 0.5), rel=1e-3)


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize("device", [None, "lightning.qubit"])
def test_a_minimum_is_not_made_worse(device):
    best = nand.refine(strang(4, 3), 0.5)
    assert nand.refine(best.op, 0.5, device=device, seed=3).error_after <= best.error_after


def test_a_device_does_not_settle_for_the_wrong_global_phase():
    op = nand.LineEvolution([0.4 + np.pi], [0])
    result = nand.refine(op, 0.5, device="lightning.qubit", restarts=0)
    assert result.error_after == result.error_before
    assert not result.converged


def test_a_limit_is_not_called_convergence():
    result = nand.refine(paper(4), 0.5, max_iterations=1, restarts=0)
    assert not result.converged
    assert "max_iterations" in result.message


@pytest.mark.parametrize("device", [None, "lightning.qubit"])
def test_ctrl_c_keeps_the_best_so_far(device, monkeypatch):
    def interrupt(_, fraction, status):
        if device is None or ("cost" in status and float(status.split()[1]) < 1e-5):
            raise KeyboardInterrupt

    monkeypatch.setattr(progress.ProgressBar, "update", interrupt)
    result = nand.refine(paper(3), 0.5, device=device)
    assert not result.converged
    assert "interrupted" in result.message
    assert 1e-10 < result.error_after < result.error_before / 5
    assert result.error_after == pytest.approx(error_from_gates(result.op, 0.5))


@pytest.mark.parametrize("terminal", [True, False])
def test_the_bar_shows_only_at_a_terminal(terminal, monkeypatch):
    stream = io.StringIO()
    monkeypatch.setattr(stream, "isatty", lambda: terminal)
    monkeypatch.setattr("sys.stderr", stream)
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    nand.refine(paper(2), 0.5)
    assert ("refining [" in stream.getvalue()) == terminal


def check_executor(executor):
    op, options = strang(3, 3), {"seed": 4, "restarts": 4}
    alone = nand.refine(op, 0.5, **options)
    shared = nand.refine(op, 0.5, executor=executor, **options)
    assert alone.error_after < nand.refine(op, 0.5, restarts=0).error_after / 2
    assert shared.history == alone.history
    np.testing.assert_array_equal(shared.params, alone.params)


@pytest.mark.slow
def test_restarts_on_a_process_pool():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        check_executor(pool)
        for op in (example.build() for example in WALKS):
            options = {"restarts": 1, "max_iterations": 2}
            assert nand.refine(op, 9, executor=pool, **options) == nand.refine(op, 9, **options)


@pytest.mark.slow
def test_restarts_on_dask():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    cluster = distributed.LocalCluster(host="127.0.0.1", **options)
    with cluster, distributed.Client(cluster) as client:
        check_executor(client.get_executor())


@pytest.mark.quick_cases(4)
@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: nand.refine(qp.X(0), 1), "op must be a pl_nand template"),
        (lambda: nand.refine(nand.EdgeEvolution(1, (0, 1), [0]), 1), "not a walk on a graph"),
        (lambda: nand.refine(nand.LoopEvolution([1, 2], [0, 1]), 1), "batch of 2"),
        (lambda: nand.refine(paper(2).adjoint(), 1), "without adjoint or control, got Tree†"),
        (lambda: nand.refine(nand.refine(paper(2), 1), 1), "pass its .op"),
        (lambda: nand.device_cost(paper(2), 1, "default.qubit")(), "takes 2 arguments"),
        (lambda: nand.refine(paper(2), np.nan), "time must be finite"),
        (lambda: nand.refine(paper(2), 1, shots=10), "need a device"),
        (lambda: nand.refine(paper(2), 1, device=3), "device must be a PennyLane device"),
        (lambda: nand.refine(paper(2), 1, device=qp.device("default.qubit", 2)), r"\[0, 1, 2\]"),
        (lambda: nand.refine(paper(12), 1, device="lightning.qubit"), "at most 10 wires"),
        (lambda: nand.refine(strang(10, 400), 120), "the limit is 2\\*\\*27"),
        (lambda: nand.operator_error(strang(20), 1e4), "the limit is 1280"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
