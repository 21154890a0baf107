# %% [markdown]
# # A walker on a tree and on a line
#
# A continuous-time quantum walk is the evolution `exp(i * time * A)`, where `A` is a graph's
# adjacency matrix. Each node is a basis state, so five wires hold a tree of 31 nodes.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pennylane as qp

import pl_nand as nand

tree = nand.Tree(4)
print(tree, "has", len(tree.nodes), "nodes on", tree.num_wires, "wires")

# %% [markdown]
# ## Down a tree
#
# `TreeEvolution` is a template like any of PennyLane's. `exact_tree_angles` gives the angles at
# which it is exact. We start the walker on the root, which is the basis state 1.


# %%
@qp.qnode(qp.device("lightning.qubit", wires=tree.num_wires))
def on_tree(time):
    nand.prepare(tree, 1)
    rho, theta = nand.exact_tree_angles(tree.depth, time)
    nand.TreeEvolution(rho, theta, wires=range(tree.num_wires))
    return qp.probs()


figure, axes = plt.subplots(1, 3, figsize=(12, 3), layout="constrained")
for ax, time in zip(axes, (0.9, 1.5, 2.3), strict=True):
    nand.plot.walker(tree, on_tree(time), ax, vmax=0.15).set_title(f"time {time}")
figure.savefig("walker.png", dpi=90)

# %% [markdown]
# The walker moves down as a front, at a steady speed, and bounces off the leaves. An array of
# times gives a batch of angles, so one call covers the whole history.

# %%
times = np.linspace(0, 6, 41)
nand.plot.spacetime(tree, times, on_tree(times))

# %% [markdown]
# ## Along a line
#
# `LineEvolution` is a product formula: it applies the even and the odd edges in turn, with the step
# sizes from `trotter_steps`. A line's nodes are encoded as Gray codes, so that neighbours differ in
# one bit. `line.basis_states[k]` is the basis state of node `k`, which `prepare` sets.

# %%
line = nand.Line(50)
wires = range(line.num_wires)


@qp.qnode(qp.device("default.qubit"))
def on_line(steps):
    nand.prepare(line, 25)
    nand.LineEvolution(steps, wires, num_nodes=line.num_nodes)
    return qp.probs(wires=wires)


times = np.linspace(1, 10, 46)
probabilities = on_line(nand.trotter_steps(times, order=4, num_steps=8))
nand.plot.spacetime(line, times, probabilities)

# %% [markdown]
# A random walker would spread as the square root of the time. This one spreads in proportion to it.

# %%
spread = np.sqrt(probabilities[:, line.basis_states] @ (np.arange(50) - 25) ** 2)
print("spread per unit of time:", (spread / times)[::15].round(3))

# %% [markdown]
# ## Letting `evolve` choose
#
# You need not choose a template yourself. Name the graph, the time and the error that you can
# accept, and `evolve` searches for the circuit with the fewest CNOTs.

# %%
op = nand.evolve(tree, 1.2, error=1e-3)
print(f"{op.name}: {nand.count_cnots(op)} CNOTs, error {nand.operator_error(op, 1.2):.1e}")
plt.show()
