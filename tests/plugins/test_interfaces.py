"""JAX, Torch and Catalyst, against finite differences."""

import networkx as nx
import numpy as np
import pennylane as qp
import pytest

import pl_nand as nand
from tests.examples import ONE_OF_EACH, TRAINABLE, each
from tests.gradients import circuit_for, finite_differences, flat, tilt

TRAINABLE_KINDS = [example for example in ONE_OF_EACH if example.params]
ANGLES = {
    "paper": lambda time: nand.tree_angles(3, time, order=3)[1],
    "exact": lambda time: nand.exact_tree_angles(2, time, weights=[1, 2])[1],
    "sweeps": lambda time: nand.sweep_angles(3, time),
    "trotter": lambda time: nand.trotter_steps(time, 4),
    "walk": lambda time: nand.walk_steps(nand.NandGraph("01", 4), time)[0],
}


@pytest.fixture
def jax():
    module = pytest.importorskip("jax")
    module.config.update("jax_enable_x64", True)
    return module


@pytest.fixture
def torch():
    return pytest.importorskip("torch")


@pytest.fixture
def catalyst():
    return pytest.importorskip("catalyst")


def check(circuit, params, value, gradient):
    assert float(value) == pytest.approx(qp.QNode(circuit, qp.device("default.qubit"))(*params))
    np.testing.assert_allclose(flat(gradient), finite_differences(circuit, params), atol=1e-6)


@pytest.mark.quick_cases(2)
@each(TRAINABLE)
def test_jax_with_jit(example, jax):
    circuit, total = circuit_for(example)
    qnode = qp.QNode(circuit, qp.device("lightning.qubit", wires=total))
    function = jax.jit(jax.value_and_grad(qnode, range(len(example.params))))
    check(circuit, example.params, *function(*map(jax.numpy.array, example.params)))


@pytest.mark.quick_cases(4)
@each(TRAINABLE)
@pytest.mark.parametrize("device", ["default.qubit", "lightning.qubit"])
def test_torch(example, device, torch):
    circuit, total = circuit_for(example)
    params = [torch.tensor(p, dtype=torch.float64, requires_grad=True) for p in example.params]
    value = qp.QNode(circuit, qp.device(device, wires=total))(*params)
    gradient = torch.autograd.grad(value, params, materialize_grads=True)
    check(circuit, example.params, value.detach(), gradient)


def spread(example, num_work):
    def circuit(*params):
        tilt(example.num_wires)
        example.build(*params, num_work=num_work)
        return qp.expval(qp.Z(example.num_wires - 1) + qp.Y(0))

    return circuit, qp.device("lightning.qubit", wires=example.num_wires + max(1, example.min_work))


@pytest.mark.quick_cases(1)
@each(TRAINABLE_KINDS)
@pytest.mark.parametrize("num_work", [0, 1])
def test_qjit(example, num_work, catalyst):
    circuit, device = spread(example, num_work)
    qnode, argnums = qp.QNode(circuit, device, diff_method="adjoint"), [*range(len(example.params))]
    function = qp.qjit(lambda *p: (qnode(*p), catalyst.grad(qnode, argnums=argnums)(*p)))
    check(circuit, example.params, *function(*example.params))


@pytest.mark.quick_cases(4)
@each([example for example in ONE_OF_EACH if not example.params])
def test_qjit_without_angles(example, catalyst):
    qnode = qp.QNode(*spread(example, 0))
    assert qp.qjit(qnode)() == pytest.approx(qnode())


@pytest.mark.slow
@pytest.mark.parametrize("wrap", [lambda op: op, qp.adjoint, lambda op: qp.ctrl(op, 3)])
def test_repeats_are_a_loop_under_qjit(wrap, catalyst):
    def walk(repeats):
        def circuit(steps):
            qp.Hadamard(3)
            wrap(nand.LineEvolution(steps, range(3), layout="binary", repeats=repeats))
            return qp.expval(qp.Z(1))

        return circuit

    steps, device = np.array([0.02, 0.03]), qp.device("lightning.qubit", wires=4)
    qnodes = [qp.QNode(walk(repeats), device, diff_method="adjoint") for repeats in (2, 60)]
    short, long = (qp.qjit(qnode) for qnode in qnodes)
    short(steps)
    check(walk(60), [steps], long(steps), qp.qjit(catalyst.grad(qnodes[1]))(steps))
    assert "scf.for" in long.mlir
    assert long.mlir.count("quantum.custom") == short.mlir.count("quantum.custom")


@pytest.mark.parametrize("name", ANGLES)
@pytest.mark.parametrize("time", [0.0, -0.8])
@pytest.mark.slow
def test_angles_in_jax_and_torch(name, time, jax, torch):
    angles = ANGLES[name]
    expected = (angles(time + 1e-6) - angles(time - 1e-6)) / 2e-6
    np.testing.assert_allclose(jax.jit(jax.jacobian(angles))(time), expected, atol=1e-7)
    jacobian = torch.autograd.functional.jacobian(angles, torch.tensor(time, dtype=torch.float64))
    np.testing.assert_allclose(jacobian, expected, atol=1e-7)


@pytest.mark.slow
def test_evolve_follows_a_traced_time(jax):
    @qp.qnode(qp.device("default.qubit"))
    def circuit(time):
        qp.X(1)
        nand.evolve(nand.Tree(1), time)
        return qp.expval(qp.Z(0))

    slope = jax.jit(jax.grad(circuit))(0.3)
    assert slope == pytest.approx(-np.sqrt(8) * np.sin(np.sqrt(8) * 0.3))


def test_device_cost_and_refine_take_other_interfaces(jax, torch):
    params = nand.tree_angles(2, 1.0)
    op = nand.TreeEvolution(*map(torch.tensor, params), wires=range(3))
    cost = nand.device_cost(op, 1.0, "lightning.qubit")
    expected = qp.grad(cost, 0)(*map(qp.numpy.array, params))
    np.testing.assert_allclose(jax.grad(cost)(*map(jax.numpy.array, params)), expected, atol=1e-10)
    assert nand.refine(op, 1.0).error_after < 1e-12


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize(
    "transform", [qp.compile, qp.transforms.commute_controlled, qp.transforms.merge_rotations]
)
@pytest.mark.parametrize("controls", [[], [3], [3, 4]], ids=len)
def test_no_transform_meets_a_loop(transform, controls, catalyst):
    @qp.qnode(qp.device("lightning.qubit", wires=5))
    def circuit():
        tilt(5)
        op = nand.LineEvolution([0.3, 0.5], range(3), layout="binary", repeats=2)
        if controls:
            qp.ctrl(op, controls)
        tilt(5)
        return qp.probs()

    np.testing.assert_allclose(qp.qjit(transform(nand.lower(circuit)))(), circuit(), atol=1e-12)
    # Under qjit, qp.compile gets even PennyLane's own RX wrong if it has two controls.
    if transform is not qp.compile or len(controls) < 2:
        np.testing.assert_allclose(qp.qjit(transform(circuit))(), circuit(), atol=1e-12)


def test_the_matrix_of_repeats_under_qjit(catalyst):
    def matrix(steps):
        return qp.matrix(nand.LineEvolution(steps, range(3), repeats=3))

    steps = np.array([0.3, 0.5])
    np.testing.assert_allclose(qp.qjit(matrix)(steps), matrix(steps), atol=1e-12)


@pytest.mark.slow
@each(TRAINABLE_KINDS)
def test_torchs_function_transforms(example, torch):
    circuit, _ = spread(example, 0)
    qnode = qp.QNode(circuit, qp.device("default.qubit"), interface="torch")
    params = [torch.tensor(p, dtype=torch.float64) for p in example.params]
    gradient = torch.func.grad(qnode, tuple(range(len(params))))(*params)
    values = torch.vmap(qnode)(*(torch.stack([0.5 * p, p]) for p in params))
    check(circuit, example.params, values[1], gradient)


@pytest.mark.quick_cases(4)
@each(ONE_OF_EACH)
@pytest.mark.parametrize("num_work", [0, 1])
def test_program_capture(example, num_work, jax):
    circuit, device = spread(example, num_work)
    expected = qp.QNode(circuit, device)(*example.params)
    qp.capture.enable()
    try:
        jaxpr = jax.make_jaxpr(circuit)(*example.params)
        tape = qp.tape.plxpr_to_tape(jaxpr.jaxpr, jaxpr.consts, *example.params)
    finally:
        qp.capture.disable()
    assert tape.operations[-1].name == example.build().name
    assert qp.execute([tape], device)[0] == pytest.approx(expected)


@pytest.mark.slow
def test_evolve_compiles_under_program_capture(catalyst):
    def circuit():
        tilt(3)
        nand.evolve(nand.Line(8, layout="binary"), 0.7)
        nand.LineEvolution([0.1, 0.2], range(3), repeats=2)
        return qp.probs()

    device = qp.device("lightning.qubit", wires=3)
    gates = {"CNOT", "RX", "RY", "RZ", "X", "Z", "H", "PhaseShift", "GlobalPhase"}
    expected = qp.QNode(circuit, device)()
    qp.capture.enable()
    try:
        compiled = qp.qjit(qp.transforms.decompose(qp.QNode(circuit, device), gate_set=gates))()
    finally:
        qp.capture.disable()
    np.testing.assert_allclose(compiled, expected, atol=1e-10)


@pytest.mark.quick_cases(4)
@each(ONE_OF_EACH)
def test_vmap_maps_over_a_template(example, jax):
    batches = [jax.numpy.stack([param, 2 * param]) for param in example.params]
    if batches:
        for op in (example.build(*batches), example.build(*batches).adjoint()):
            np.testing.assert_allclose(jax.vmap(lambda one: one.data[-1])(op), batches[-1])


@pytest.mark.slow
def test_a_recognised_graph_keeps_its_repeats_as_a_loop(catalyst):
    def num_lines(graph):
        op = nand.evolve(graph, 48, error=0.1)

        @qp.qjit(target="jaxpr")
        @qp.qnode(qp.device("lightning.qubit", wires=8))
        def circuit():
            qp.apply(op)
            return qp.expval(qp.Z(0))

        return len(str(circuit.jaxpr).splitlines())

    assert num_lines(nx.path_graph(256)) < 1.1 * num_lines(nand.Line(256, layout="binary"))
