# %% [markdown]
# # Search and state transfer on your own graph
#
# ## Finding a marked vertex
#
# Put a walker on all 64 corners of a hypercube at once, and lower the energy of one corner. With
# the right potential the walker gathers there, in a time that grows as the square root of the
# number of corners (Childs and Goldstone).

# %%
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pennylane as qp
from scipy.linalg import expm

import pl_nand as nand

marked = (1, 0, 1, 1, 0, 1)
cube = nand.Network(nx.hypercube_graph(6)).with_potential({marked: 4.8})
wires = range(cube.num_wires)
step = nand.evolve(cube, 0.25, error=0.01, work_wires=range(6, 10))
print(step, "takes", nand.count_cnots(step), "CNOTs")


@qp.qnode(qp.device("lightning.qubit", wires=10))
def search(num_steps):
    nand.prepare(step)
    for _ in range(num_steps):
        qp.apply(step)
    return qp.probs(wires=step.wires)


steps = np.arange(17)
found = [nand.on_nodes(step, search(count))[marked] for count in steps]
print(f"the chance of the marked corner rises from {found[0]:.3f} to {max(found):.3f}")

_, ax = plt.subplots()
ax.plot(0.25 * steps, found, "o-")
ax.set(xlabel="time", ylabel="chance of the marked corner")

# %% [markdown]
# ## Training the weights of a line
#
# On a line with equal weights a walker smears out, and never arrives whole at the other end.
# `graph_angles` is differentiable in the weights, so gradients can find better ones.

# %%
line, time = nand.Line(8), 5.0
last = [int(bit) for bit in f"{line.basis_states[-1]:03b}"]


@qp.qnode(qp.device("lightning.qubit", wires=3), diff_method="adjoint")
def arrives(weights):
    angles = nand.graph_angles(line, time / 4, weights=weights, order=4)
    nand.GraphWalk(angles, line, wires=range(3), repeats=4)
    return qp.expval(qp.Projector(last, wires=range(3)))


optimiser, weights = qp.MomentumOptimizer(0.06, momentum=0.5), qp.numpy.ones(7)
print(f"before: {arrives(weights):.4f}")
for _ in range(25):
    weights = optimiser.step(lambda weights: -arrives(weights), weights)
print(f"after:  {arrives(weights):.4f}, with the weights {weights.round(2)}")

# %% [markdown]
# The circuit is a product formula, so we check the weights on the exact walk.


# %%
def exact_walk(weights, times):
    adjacency = np.diag(weights, 1) + np.diag(weights, -1)
    return np.array([np.abs(expm(1j * t * adjacency)[:, 0]) ** 2 for t in times])


times = np.linspace(0, time, 51)
fidelity = exact_walk(weights.numpy(), times)[-1, -1]
print(f"exactly: {fidelity:.5f}")
assert fidelity > 0.999

_, axes = plt.subplots(1, 2, figsize=(10, 3.5), layout="constrained")
for ax, title, own in zip(axes, ("equal", "trained"), (np.ones(7), weights.numpy()), strict=True):
    by_node = dict(enumerate(exact_walk(own, times).T))
    nand.plot.spacetime(line, times, by_node, ax, vmax=1).set_title(f"{title} weights")
plt.show()
