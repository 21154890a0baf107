"""The real plugins, on their local simulators and fake backends."""

import warnings

import numpy as np
import pennylane as qp
import pytest

import pl_nand as nand
from tests.examples import ONE_OF_EACH, each
from tests.gradients import autograd_gradient, finite_differences, tilt
from tests.references import exact, formula_value, gate_matrix

SHOTS = 2000
PLUGINS = ["qiskit.aer", "qiskit.remote", "cirq.simulator", "braket.local.qubit"]


def noisy_backend():
    return pytest.importorskip("qiskit_ibm_runtime.fake_provider").FakeNairobiV2()


def plugin_device(name, wires, backend=None):
    if name == "braket.local.qubit":
        pytest.importorskip("braket.pennylane_plugin")
        np.random.seed(1)  # noqa: NPY002  Its simulator draws from NumPy's global generator.
        return qp.device(name, wires=wires)
    pytest.importorskip(f"pennylane_{name.split('.')[0]}")
    if name == "qiskit.aer":
        return qp.device(name, wires=wires, seed_simulator=1)
    if name == "cirq.simulator":
        cirq = pytest.importorskip("cirq")
        return qp.device(name, wires=wires, simulator=cirq.Simulator(seed=1))
    if backend is None:
        fakes = pytest.importorskip("qiskit.providers.fake_provider")
        coupling = [[a, b] for a in range(7) for b in range(7) if abs(a - b) == 1]
        backend = fakes.GenericBackendV2(7, coupling_map=coupling, noise_info=False)
    options = {"simulator": {"seed_simulator": 1}}
    return qp.device(name, wires=wires, backend=backend, seed_transpiler=1, **options)


def tilted(example, num_work):
    """A circuit with a start state that takes no CNOTs, and its number of wires."""

    def circuit(*params):
        tilt(example.num_wires)
        example.build(*params, num_work=num_work)
        return qp.probs(wires=example.num_wires - 1)

    return circuit, example.num_wires + max(num_work, example.min_work)


@pytest.mark.quick_cases(1)
@each(ONE_OF_EACH, quick_up_to=32)
@pytest.mark.parametrize("plugin", PLUGINS)
def test_every_template_runs_with_shots(example, plugin):
    circuit, wires = tilted(example, num_work=1)
    expected = qp.QNode(circuit, qp.device("lightning.qubit"))(*example.params)
    measured = qp.QNode(circuit, plugin_device(plugin, wires), shots=SHOTS)(*example.params)
    np.testing.assert_allclose(measured, expected, atol=0.04)


@each([example for example in ONE_OF_EACH if example.params])
@pytest.mark.parametrize("plugin", PLUGINS)
@pytest.mark.parametrize("graph", [False, True], ids=["plain", "graph"])
@pytest.mark.slow
def test_parameter_shift_circuits_reach_the_backend(example, plugin, graph, request):
    """The shifted circuits, as the plugin prepares them, give the exact gradient."""
    circuit, wires = tilted(example, num_work=0)
    device, exact_device = plugin_device(plugin, wires), qp.device("lightning.qubit", wires=wires)
    expected = finite_differences(circuit, example.params)[:, 0]
    if graph:
        request.getfixturevalue("graph_decomposition")

    @qp.transform
    def as_on_the_plugin(tape):
        (prepared,), _ = device.preprocess_transforms()([tape.copy(shots=SHOTS)])
        return [tape.copy(operations=prepared.operations)], lambda results: results[0]

    qnode = qp.QNode(circuit, as_on_the_plugin(exact_device), diff_method="parameter-shift")
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        gradient = autograd_gradient(lambda *p: qnode(*p)[0], example.params)
    np.testing.assert_allclose(gradient, expected, atol=1e-6)


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize("plugin", PLUGINS)
@pytest.mark.parametrize("graph", [False, True], ids=["plain", "graph"])
def test_parameter_shift_with_shots(plugin, graph, request):
    if graph:
        request.getfixturevalue("graph_decomposition")

    def circuit(time):
        nand.EdgeEvolution(time, (0, 7), wires=range(3))
        return qp.probs(wires=0)

    qnode = qp.QNode(circuit, plugin_device(plugin, 3), shots=SHOTS, diff_method="parameter-shift")
    gradient = autograd_gradient(lambda time: qnode(time)[1], [0.6])
    assert gradient == pytest.approx(np.sin(1.2), abs=0.15)


@pytest.mark.quick_cases(4)
@each(ONE_OF_EACH)
@pytest.mark.parametrize("plugin", PLUGINS)
@pytest.mark.parametrize("graph", [False, True], ids=["plain", "graph"])
def test_the_backend_gets_the_counted_cnots(example, plugin, graph, request):
    if graph:
        request.getfixturevalue("graph_decomposition")
    circuit, wires = tilted(example, num_work=2)
    qnode = qp.QNode(circuit, plugin_device(plugin, wires), shots=SHOTS)
    (tape,), _ = qp.workflow.construct_batch(qnode, level="device")(*example.params)
    entangling = [op.name for op in tape.operations if len(op.wires) > 1]
    assert entangling == ["CNOT"] * nand.count_cnots(example.build(num_work=2))


@pytest.mark.quick_cases(1)
@each(ONE_OF_EACH, quick_up_to=32)
def test_every_template_runs_under_noise(example):
    circuit, wires = tilted(example, num_work=0)
    ideal = qp.QNode(circuit, qp.device("lightning.qubit"))(*example.params)[0]
    device = plugin_device("qiskit.remote", wires, noisy_backend())
    measured = qp.QNode(circuit, device, shots=500)(*example.params)[0]
    # Noise draws a probability towards one half.
    assert min(ideal, 0.5) - 0.15 < measured < max(ideal, 0.5) + 0.15


@pytest.mark.slow
def test_refines_on_aer():
    op = nand.TreeEvolution(*nand.tree_angles(2, 1.0), wires=range(3))
    device = plugin_device("qiskit.aer", 3)
    with qp.Tracker(device) as tracker:
        result = nand.refine(op, 1.0, device=device, shots=4000)
    assert result.error_before == pytest.approx(0.20, abs=0.005)
    assert result.error_after < 0.025
    assert tracker.totals["executions"] == result.circuits <= 60
    assert tracker.totals["batches"] < 10


@pytest.mark.slow
def test_beats_a_generic_unitary_under_noise():
    graph, device = nand.Tree(4), plugin_device("qiskit.remote", 5, noisy_backend())
    unitary = np.eye(32, dtype=complex)
    unitary[1:, 1:] = exact(graph, 0.5)

    def distance(op):
        @qp.qnode(device, shots=4000)
        def circuit():
            qp.X(4)
            qp.apply(op)
            return qp.probs(wires=range(5))

        return np.abs(circuit() - np.abs(unitary[:, 1]) ** 2).sum() / 2

    assert distance(nand.evolve(graph, 0.5)) < distance(qp.QubitUnitary(unitary, range(5)))


@pytest.mark.slow
def test_evaluates_under_noise():
    evaluator = nand.train_evaluator(1, 3)
    device = plugin_device("qiskit.remote", evaluator.num_wires, noisy_backend())
    for bits in ("00", "01", "10", "11"):
        result = nand.evaluate(bits, method=evaluator, device=device, shots=4000)
        assert result.value == formula_value(bits)
        assert result.confidence > 0.99


@pytest.mark.quick_cases(4)
@each(ONE_OF_EACH)
@pytest.mark.parametrize("num_work", [0, 1])
def test_qiskit_loads_our_qasm(example, num_work):
    qasm2 = pytest.importorskip("qiskit.qasm2")
    operator = pytest.importorskip("qiskit.quantum_info").Operator
    size = example.num_wires + max(num_work, example.min_work)
    op = example.build(wires=['a"; x q[0];', 3, "c", 1, 0, 9][:size])
    loaded = operator(qasm2.loads(nand.to_qasm(op), strict=True).reverse_bits()).data
    stride, expected = 2 ** len(op.work_wires), gate_matrix(op)
    overlap = np.vdot(expected, loaded[::stride, ::stride]) / len(expected)
    np.testing.assert_allclose(loaded[::stride, ::stride], overlap * expected, atol=1e-10)
    assert abs(overlap) == pytest.approx(1)
