# %% [markdown]
# # Coined walks and Szegedy's walk
#
# These walks move in steps. The walker stands on a node and points to a neighbour. A coin turns it,
# and a shift moves it. Every figure here comes from running the gates.

# %%
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pennylane as qp
from scipy.stats import binom

import pl_nand as nand


def after(op, start, coin=None):
    """Return the probability of each basis state after a walk."""

    @qp.qnode(qp.device("lightning.qubit"))
    def circuit():
        nand.prepare(op, start, coin=coin)
        qp.apply(op)
        return qp.probs(wires=op.wires)

    return circuit()


# %% [markdown]
# ## Two peaks on a line
#
# A classical walker spreads as the square root of its steps. With the Hadamard coin, the quantum
# one spreads in proportion to them. After an even number of steps, both are on even nodes only.

# %%
line, steps = nand.Line(128), 50
op = nand.coined_walk(line, steps, coin="hadamard", shift="moving")
quantum = nand.on_nodes(op, after(op, 64, coin=[1, 1j])).probabilities
even = np.arange(0, 128, 2)
_, ax = plt.subplots(figsize=(7, 3), layout="constrained")
ax.plot(even, quantum[even], ".-", label="quantum")
ax.plot(even, binom.pmf((even - 64 + steps) // 2, steps, 0.5), ".-", label="classical")
ax.set(xlabel="node", ylabel="probability")
ax.legend()

# %% [markdown]
# ## Search on a torus
#
# The walker starts on all nodes at once. The coin is Grover's, but -1 on the marked node, where the
# probability then gathers.

# %%
torus, mark = nand.Product(nand.Loop(8), nand.Loop(8)), (2, 5)
walks = [nand.coined_walk(torus, steps, marked=[mark]) for steps in range(21)]
results = [nand.on_nodes(op, after(op, None)) for op in walks]
best = max(results, key=lambda result: result[mark])
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
left.plot([result[mark] for result in results], ".-")
left.set(xlabel="steps", ylabel="probability on the marked node", xticks=range(0, 21, 5))
nand.plot.walker(torus, best, right)

# %% [markdown]
# ## Quantum PageRank
#
# Szegedy's walk takes any Markov chain, such as Google's surfer on a directed graph. Paparo and
# Martin-Delgado rank a page by the chance that the walker points to it, averaged over the steps.

# %%
web = nx.DiGraph([(0, 1), (0, 2), (1, 2), (2, 0), (3, 2), (4, 2), (4, 3), (5, 4), (1, 5)])
surfer, ranks = nx.google_matrix(web, nodelist=range(6)), []
for steps in range(16):
    op = nand.szegedy_walk(surfer, steps)
    targets = [target for _, target in op.arcs]
    ranks.append(np.bincount(targets, after(op, None)[op.arc_states]))
classical = nx.pagerank(web)
_, ax = plt.subplots(figsize=(7, 3), layout="constrained")
ax.bar(np.arange(6) - 0.2, np.mean(ranks, axis=0), 0.4, label="quantum")
ax.bar(np.arange(6) + 0.2, [classical[page] for page in range(6)], 0.4, label="classical")
ax.set(xlabel="page", ylabel="rank")
ax.legend()

# %% [markdown]
# ## A trained coin
#
# On a line or a loop the coin may be three angles, new for each step. We train them so that five
# steps spread the walker evenly over the six nodes that it can reach.

# %%
loop, steps = nand.Loop(16), 5
goal = np.isin(loop.nodes, range(3, 14, 2)) / 6
angles = qp.numpy.array(np.random.default_rng(0).uniform(0.5, 1.5, (steps, 3)))
blank = nand.coined_walk(loop, steps, coin=angles, shift="moving")


@qp.qnode(qp.device("default.qubit"))
def circuit(angles):
    nand.prepare(blank, 8, coin=[1, 0])
    blank.with_angles(angles)
    return qp.probs(wires=blank.wires)


def spread(angles):
    return nand.on_nodes(blank, circuit(angles)).probabilities


before, optimiser = spread(angles), qp.AdamOptimizer(0.1)
for _ in range(60):
    angles = optimiser.step(lambda angles: qp.math.sum((spread(angles) - goal) ** 2), angles)
print(f"The total variation from the goal is {abs(spread(angles) - goal).sum() / 2:.3f}.")
_, ax = plt.subplots(figsize=(7, 3), layout="constrained")
ax.bar(loop.nodes, goal, color="0.85", label="goal")
ax.plot(loop.nodes, before, "x", color="C1", label="before")
ax.plot(loop.nodes, spread(angles), "o", label="trained")
ax.set(xlabel="node", ylabel="probability")
ax.legend()
plt.show()
