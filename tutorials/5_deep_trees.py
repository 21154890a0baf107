# %% [markdown]
# # A tree of two million nodes
#
# A tree of depth 20 needs 21 wires. Its unitary would fill 70 TB, so no generic compiler can
# start on it. But in the right basis the tree is only a set of separate paths, none longer than 21
# nodes. `pl_nand` trains circuits and computes their errors on those.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pennylane as qp
from scipy.linalg import expm

import pl_nand as nand

depth, time = 20, 0.5
tree = nand.Tree(depth, layout="inorder")
wires, work_wires = range(21), range(21, 42)

# %% [markdown]
# ## CNOTs against error
#
# We compare three circuits: `TreeSweeps`, which applies the tree's levels one after another, the
# paper's `TreeEvolution`, and what `evolve` finds. All get work wires, which are spare qubits in
# `|0>`. With those, all the edges between two levels together take only 4 CNOTs.

# %%
options = {"wires": wires, "layout": "inorder", "work_wires": work_wires}
routes = {
    "TreeSweeps, untrained": [
        nand.TreeSweeps(nand.sweep_angles(depth, time, sweeps), **options)
        for sweeps in (2, 4, 8, 16, 32, 64)
    ],
    "TreeEvolution, untrained": [
        nand.TreeEvolution(*nand.tree_angles(depth, time, order=3), **options)
    ],
    "evolve": [
        nand.evolve(tree, time, error=error, work_wires=work_wires) for error in (1e-1, 1e-2, 1e-3)
    ],
}

_, ax = plt.subplots()
for name, ops in routes.items():
    errors = [nand.operator_error(op, time) for op in ops]
    ax.loglog(errors, list(map(nand.count_cnots, ops)), "o-", label=name)
ax.set(xlabel="error", ylabel="CNOTs", title="depth 20")
ax.legend()
print("evolve at 1e-3:", nand.count_cnots(routes["evolve"][-1]), "CNOTs")

# %% [markdown]
# ## Beside PennyLane's generic circuits
#
# `qp.QubitUnitary` takes four times the CNOTs for each further level, and `qp.TrotterProduct` grows
# faster still. We count their CNOTs on small trees, and extend the first by its trend (dotted).


# %%
def padded_adjacency(depth):
    return np.pad(nand.Tree(depth).adjacency().toarray(), (1, 0))


def generic_unitary(depth):
    return qp.QubitUnitary(expm(1j * time * padded_adjacency(depth)), range(depth + 1))


def generic_trotter(depth):
    # Two steps of order 4 bring these trees below 1e-3.
    return qp.TrotterProduct(qp.pauli_decompose(padded_adjacency(depth)), time, n=2, order=4)


def ours(depth):
    return nand.evolve(nand.Tree(depth, layout="inorder"), time, work_wires=work_wires)


_, ax = plt.subplots()
counts = {}
for make, name, depths in [
    (generic_trotter, "qp.TrotterProduct", [2, 3]),
    (generic_unitary, "qp.QubitUnitary", [2, 3, 4]),
    (ours, "evolve", [2, 3, 4, 7, 20]),
]:
    counts[name] = [nand.count_cnots(make(size)) for size in depths]
    ax.semilogy(depths, counts[name], "o-", label=name)
ax.semilogy([4, 20], counts["qp.QubitUnitary"][-1] * np.array([1, 4.0**16]), "C1:")
ax.set(xlabel="depth", ylabel="CNOTs", title="error 1e-3", xticks=range(2, 21, 3))
ax.legend()
plt.show()
