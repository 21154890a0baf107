"""A QNode around an example, and its gradient by finite differences."""

import numpy as np
import pennylane as qp

from tests.references import random_state

WRAPPERS = {
    "plain": lambda op, _: op,
    "adjoint": lambda op, _: qp.adjoint(op),
    "ctrl": qp.ctrl,
    "ctrl-adjoint": lambda op, wire: qp.ctrl(qp.adjoint(op), wire),
}


def circuit_for(example, wrapper="plain", num_work=0):
    """Return a quantum function that starts from a random state on the nodes, and its wires.

    The control comes first, and the observable sees its phase.
    """
    size, rng = example.num_wires, np.random.default_rng(5)
    total = 1 + size + max(num_work, example.min_work)
    state = np.zeros((2, 2**size), dtype=complex)
    state[:, example.states] = random_state(rng, 2 * len(example.states)).reshape(2, -1)
    probe = random_state(rng, state.size)
    observable = np.outer(probe, probe.conj()) * state.size

    def circuit(*params):
        qp.StatePrep(state.ravel(), wires=range(size + 1))
        WRAPPERS[wrapper](example.build(*params, wires=range(1, total)), 0)
        return qp.expval(qp.Hermitian(observable, wires=range(size + 1)))

    return circuit, total


def tilt(num_wires):
    """Prepare a generic state without CNOTs."""
    for wire in range(num_wires):
        qp.RY(0.9 + 0.4 * wire, wire)
        qp.RZ(0.5 + wire, wire)


def finite_differences(circuit, params):
    qnode = qp.QNode(circuit, qp.device("lightning.qubit"), diff_method=None)
    gradient = []
    for which, param in enumerate(params):
        for index in np.ndindex(np.shape(param)):
            values = []
            for shift in (1e-6, -1e-6):
                moved = [np.array(p, dtype=float) for p in params]
                moved[which][index] += shift
                values.append(qnode(*moved))
            gradient.append((values[0] - values[1]) / 2e-6)
    return np.array(gradient)


def flat(gradient):
    parts = gradient if isinstance(gradient, tuple | list) else [gradient]
    return np.concatenate([np.ravel(part) for part in parts])


def autograd_gradient(qnode, params):
    return flat(qp.grad(qnode)(*(qp.numpy.array(p, requires_grad=True) for p in params)))
