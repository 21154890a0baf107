import networkx as nx
import numpy as np
import pennylane as qp
import pytest
from scipy.linalg import expm

import pl_nand as nand
from pl_nand.ansatz.model import spectral_error
from pl_nand.errors.measure import gate_error
from pl_nand.methods.splitting.split_walk import SplitWalk, each_part
from pl_nand.templates.walk_template import ansatz_of, flat_angles
from tests.references import error_from_gates, lattice_matrix, on_nodes


def random_lattice(seed):
    rng = np.random.default_rng(seed)
    num_axes, num_sites = rng.integers(1, 4, size=2)
    longest, reach = [(19, 5), (7, 2), (4, 1)][num_axes - 1]
    shape = rng.integers(1, longest + 1, num_axes)
    shape = 2 ** np.log2(shape).astype(int) if seed % 3 == 0 else shape
    periodic, cell = rng.integers(2, size=num_axes) > 0 if seed % 2 else True, {}
    for _ in range(rng.integers(1, 4)):
        start, end = rng.integers(num_sites, size=2).tolist()
        offset = tuple(rng.integers(-reach, reach + 1, num_axes).tolist())
        is_complex = seed % 4 < 2 and (start != end or any(offset))
        if (end, start, tuple(-step for step in offset)) not in cell:
            cell[start, end, offset] = rng.normal() + 1j * rng.normal() * is_complex
    return nand.Lattice(shape, cell, periodic), lattice_matrix(shape, cell, periodic)


def one_stage(graph, repeats=1):
    angles = np.random.default_rng(0).normal(0, 0.2, 2 * len(each_part(graph).steps) - 1)
    return SplitWalk(angles, graph, range(graph.num_wires), 1, repeats=repeats)


@pytest.mark.quick_cases(4)
@pytest.mark.parametrize("seed", range(60))
def test_any_cell_has_its_matrix_and_its_gates(seed):
    graph, matrix = random_lattice(seed)
    np.testing.assert_allclose(graph.adjacency().toarray(), matrix, atol=1e-14)
    if graph.bonds:
        ansatz, angles = ansatz_of(op := one_stage(graph)), flat_angles(op)
        error = spectral_error(ansatz.models(0.2), angles)
        for circuit in ansatz.circuits():
            assert gate_error(circuit, angles, graph, 0.2).value == pytest.approx(error, abs=1e-10)
        assert nand.operator_error(nand.evolve(graph, 1e-3, error=0.1), 1e-3) <= 0.1


@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize(
    "name", ["chain", "square", "triangle", "honeycomb", "kagome", "lieb", "cubic"]
)
def test_a_named_lattice_is_pennylanes(name, periodic):
    shape = {"chain": [5], "cubic": [3, 4, 3]}.get(name, [4, 3])
    graph, theirs = (
        nand.Lattice(shape, name, periodic),
        qp.spin.generate_lattice(name, shape, periodic),
    )
    assert set(map(tuple, graph.edge_list()[0].tolist())) == {edge[:2] for edge in theirs.edges}
    if len(shape) == 2 and not periodic:
        np.testing.assert_allclose(graph.positions(), theirs.lattice_points, atol=1e-12)


@pytest.mark.parametrize(
    ("shape", "cell"),
    [
        ((2, 4), {(0, 1, (0, 0)): 1, (1, 0, (1, 0)): 0.5j, (0, 0, (1, 1)): -1, (1, 1, (0, 0)): 2}),
        ((4, 2), {(0, 0, (1, 1)): 1 + 1j, (0, 0, (2, 0)): 0.3}),
    ],
)
def test_bands_are_exact(shape, cell):
    graph = nand.Lattice(shape, cell, periodic=True)
    op = nand.ExactWalk(37.0, graph, range(graph.num_wires))
    np.testing.assert_allclose(
        on_nodes(op), expm(37j * lattice_matrix(shape, cell, True)), atol=1e-10
    )


@pytest.mark.parametrize("offsets", [[1], [1, 2, 5], [4, 6], [3, 9]])
def test_a_circulant_is_networkxs(offsets):
    expected = nx.to_numpy_array(nx.circulant_graph(12, offsets))
    np.testing.assert_array_equal(nand.Circulant(12, offsets).adjacency().toarray(), expected)


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize(
    "graph",
    [
        nand.Lattice((20, 21), "honeycomb"),
        nand.Lattice((25, 23), "triangle", periodic=(True, False)),
        nand.Circulant(700, [1, 3]),
    ],
    ids=repr,
)
def test_the_error_without_a_dense_matrix(graph):
    op = one_stage(graph)
    exact = spectral_error([ansatz_of(op).node_model(0.1)], flat_angles(op))
    assert exact - 1e-12 <= nand.operator_error(op, 0.1) <= 1.03 * exact


def test_an_energy_on_all_sites_is_a_global_phase():
    plain, raised = (nand.Lattice((4, 4), "honeycomb", energies=[e, e + 1]) for e in (0, 1000))
    ops = [nand.evolve(graph, 0.1, error=0.01) for graph in (plain, raised)]
    assert nand.count_cnots(ops[1]) <= nand.count_cnots(ops[0])
    assert error_from_gates(ops[1], 0.1) <= 0.01


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: nand.Lattice((4, 4), "hexagon"), "cell must be one of .*'honeycomb'"),
        (lambda: nand.Lattice((4,), "square"), r"has 2 axes, got the shape \(4,\)"),
        (lambda: nand.Lattice((4, 0), "square"), "each size in shape must be at least 1"),
        (lambda: nand.Lattice((4, 4), {(0, 1, (1,)): 1}), "with 2 numbers in the offset"),
        (lambda: nand.Lattice((4,), {}), "at least one hopping"),
        (lambda: nand.Lattice((4,), {(0, 0, (0,)): 1j}), "on-site energy, which must be real"),
        (lambda: nand.Lattice((4,), {(0, 1, 1): 1j, (1, 0, -1): 1j}), "must be the conjugate"),
        (lambda: nand.Lattice((4,), "chain", periodic="yes"), "periodic must be True, False"),
        (lambda: nand.Lattice((4,), "chain", energies=[1, 2]), "each of the cell's 1 sites"),
        (lambda: nand.Lattice((4,), "chain").index((4, 0)), r"has no node \(4, 0\)"),
        (lambda: nand.Circulant(8, {4: 1j}), "equals its reverse"),
        (lambda: nand.Circulant(8, {1: 1, 9: 2}), "given twice"),
        (lambda: nand.Circulant(8, {1: 1, 7: 2}), "must be the conjugate"),
        (lambda: nand.ExactWalk(1.0, nand.Circulant(6, [1]), range(3)), "powers of two"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
