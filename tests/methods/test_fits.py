"""Fits and synthesis, on matrices alone."""

from functools import reduce

import networkx as nx
import numpy as np
import pytest
from scipy.linalg import block_diag, expm
from scipy.stats import unitary_group

from pl_nand.methods.fitted.cz_circuit import CZCircuit, Local
from pl_nand.methods.fitted.descent import Goal
from pl_nand.methods.fitted.shortest import sequential_preparation
from pl_nand.methods.fitted.spectral_evolution import diagonalizing, low_rank_completion
from pl_nand.methods.fitted.synthesis import diagonal_gates, split_and_fit, synthesize


def matrix(circuit):
    """Multiply the gates out, by their definitions."""
    count = circuit.num_wires
    bits = np.arange(2**count)[:, None] >> np.arange(count)[::-1] & 1
    product = np.eye(2**count, dtype=complex)
    for gate in circuit.gates():
        if isinstance(gate, Local):
            factors = [np.eye(2**gate.wire), gate.matrix, np.eye(2 ** (count - 1 - gate.wire))]
            product = reduce(np.kron, factors) @ product
        else:
            product = (-1) ** (bits[:, [gate[0]]] & bits[:, [gate[1]]]) * product
    return product


def distance(left, right):
    return np.linalg.norm(left - right, 2)


def random_unitary(size, seed=0):
    return unitary_group.rvs(size, random_state=seed)


def in_a_row(num_wires):
    return tuple((wire, wire + 1) for wire in range(num_wires - 1))


@pytest.mark.parametrize(
    ("num_wires", "num_columns", "most"), [(1, 2, 0), (2, 4, 3), (3, 8, 14), (4, 1, 8), (4, 3, 21)]
)
def test_a_fit_in_a_row_takes_about_a_cz_for_four_freedoms(num_wires, num_columns, most):
    inputs, outputs = (random_unitary(2**num_wires, seed)[:, :num_columns] for seed in (1, 2))
    circuit = synthesize(Goal(inputs, outputs), 1e-12, in_a_row(num_wires))
    assert distance(matrix(circuit) @ inputs, outputs) < 2e-12
    assert len(circuit.pairs) <= most
    assert set(circuit.pairs) <= set(in_a_row(num_wires))


def test_a_fit_gives_up_at_the_ceiling():
    assert synthesize(Goal(np.eye(4), random_unitary(4)), 1e-3, ceiling=3) is None


def test_the_inverse_undoes_a_circuit():
    circuit = CZCircuit.random(3, ((0, 1), (2, 0), (1, 2)), np.random.default_rng(0))
    assert distance(matrix(circuit.inverse()) @ matrix(circuit), np.eye(8)) < 1e-13


AWKWARD = {
    "random": random_unitary(16),
    "identity": np.eye(16),
    "no corner": np.eye(16)[::-1],
    "permutation": np.eye(16)[np.random.default_rng(0).permutation(16)],
    "blocks": block_diag(random_unitary(8), -np.eye(8)),
    "padded": block_diag(random_unitary(9), np.eye(7)),
    "star": expm(2j * nx.to_numpy_array(nx.star_graph(15))),
    "almost still": expm(1e-8j * nx.to_numpy_array(nx.path_graph(16))),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_the_split_is_exact_on_singular_and_degenerate_blocks(name):
    circuit = split_and_fit(AWKWARD[name], 3, 1e-11)
    assert distance(matrix(circuit), AWKWARD[name]) < 1e-11
    assert len(circuit.pairs) < 95


def test_two_splits_hand_their_diagonal_on():
    unitary = random_unitary(32)
    product = unitary.conj().T @ matrix(split_and_fit(unitary, 3, 1e-9, up_to_diagonal=True))
    assert distance(abs(product), np.eye(32)) < 1e-8


def test_the_gates_of_a_diagonal():
    phases = np.random.default_rng(0).normal(size=8)
    circuit = CZCircuit.of(3, diagonal_gates(phases))
    assert distance(matrix(circuit), np.diag(np.exp(1j * phases))) < 1e-13


def test_the_commonest_eigenvalue_needs_no_columns():
    adjacency = nx.to_numpy_array(nx.star_graph(7))
    goal, diagonal = diagonalizing(*np.linalg.eigh(adjacency))
    basis = matrix(synthesize(goal, 1e-11))
    assert goal.inputs.shape == (8, 2)
    assert distance(basis * diagonal @ basis.conj().T, adjacency) < 1e-9


def test_the_least_turn_moves_one_state_for_each_column():
    inputs, outputs = (random_unitary(8, seed)[:, :2] for seed in (1, 2))
    goal, phases = diagonalizing(*low_rank_completion(inputs, outputs, 1e-12))
    assert goal.outputs.shape == (8, 2)
    turn = np.eye(8) + goal.outputs * np.expm1(1j * phases[:2]) @ goal.outputs.conj().T
    assert distance(turn @ inputs, outputs) < 1e-12


def test_a_staircase_prepares_a_w_state_in_a_row():
    state = np.zeros((2**9, 1), dtype=complex)
    state[2 ** np.arange(9), 0] = np.exp(1j * np.arange(9)) / 3
    circuit = sequential_preparation(state, 1e-8, in_a_row(9), np.inf, 3)
    assert distance(circuit.apply(np.eye(2**9, 1)), state) < 1e-8
    assert len(circuit.pairs) <= 16
    assert set(circuit.pairs) <= set(in_a_row(9))
