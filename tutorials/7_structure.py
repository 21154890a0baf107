# %% [markdown]
# # Three known results, from the gates
#
# The walks that people study are seldom on a plain graph. They are on two trees glued together, on
# a graph with one marked node, or on a chain whose weights alternate. `evolve` keeps the structure
# of all three, so their circuits stay short.
#
# ## A walker crosses glued trees
#
# Two binary trees are joined at their leaves. A classical walker that starts at one root gets lost
# in the middle, where nearly all the nodes are. A quantum walker reaches the other root in a time
# that is linear in the depth (Childs et al., arXiv:quant-ph/0209131).

# %%
import matplotlib.pyplot as plt
import numpy as np
import pennylane as qp

import pl_nand as nand


def walk(op, start, repeats=1):
    """Apply the template some times to a walker on one node, and return where it is found."""

    @qp.qnode(qp.device("lightning.qubit", wires=op.wires))
    def circuit():
        nand.prepare(op, start)
        for _ in range(repeats):
            qp.apply(op)
        return qp.probs(wires=op.wires)

    return nand.on_nodes(op, circuit())


trees, entrance, way_out = nand.GluedTrees(4, weight=2), (0, 1), (1, 1)
step = nand.evolve(trees, 1.0, error=0.01)
print(f"a step on {len(trees.nodes)} nodes takes {nand.count_cnots(step)} CNOTs")

_, axes = plt.subplots(1, 3, figsize=(11, 3.5), layout="constrained")
for ax, time in zip(axes, (1, 2, 4), strict=True):
    found = walk(step, entrance, repeats=time)
    nand.plot.walker(trees, found, ax).set_title(f"time {time}")
print(f"at time 4, the walker is at the other root with a chance of {found[way_out]:.2f}")
assert found[way_out] > 0.5

# %% [markdown]
# ## Search takes a time that grows as √N
#
# On a complete graph of `N` nodes, give one node the potential `N`. Dividing the time by `N` then
# gives the Hamiltonian of Farhi and Gutmann (arXiv:quant-ph/9612026), in which the mark has the
# energy 1. A walker that starts on all nodes at once gathers on the marked one. This circuit is
# exact, so it takes an array of times as one batch.


# %%
def search(num_wires, times):
    size, marked = 2**num_wires, 5
    graph = nand.Complete(size).with_potential({marked: size})

    @qp.qnode(qp.device("lightning.qubit", wires=num_wires))
    def circuit():
        nand.prepare(graph)
        nand.evolve(graph, times / size)
        return qp.probs()

    return circuit()[:, marked]


times, sizes, first_found = np.geomspace(2, 64, 31), [16, 64, 256, 1024], []
_, ax = plt.subplots()
for size in sizes:
    until = times[times < 2.5 * np.sqrt(size)]
    chances = search(size.bit_length() - 1, until)
    first_found.append(until[chances.argmax()])
    ax.plot(until, chances, ".-", label=f"N = {size}")
ax.set_xscale("log", base=2)
ax.set(xlabel="time", ylabel="chance of the marked node")
ax.legend()

power = np.polyfit(np.log(sizes), np.log(first_found), 1)[0]
print(f"the time of the peak grows as N to the power {power:.2f}")
assert abs(power - 0.5) < 0.02

# %% [markdown]
# ## An SSH chain holds a walker at its edge
#
# In the chain of Su, Schrieffer and Heeger, strong and weak edges alternate. If the first edge is
# a weak one, a state of zero energy sits at the end of the chain, and a walker that starts there
# stays. If the first edge is a strong one, there is no such state, and the walker leaves.

# %%
times, stays = np.arange(13), []
_, axes = plt.subplots(1, 2, figsize=(10, 3.5), layout="constrained")
for ax, weights in zip(axes, [(0.4, 1), (1, 0.4)], strict=True):
    chain = nand.Line(32, weights=weights)
    step = nand.evolve(chain, 1.0)
    history = np.array([walk(step, 0, repeats=time).probabilities for time in times])
    by_node = dict(enumerate(history.T))
    nand.plot.spacetime(chain, times, by_node, ax, vmax=0.5).set_title(f"weights {weights}")
    stays.append(history[-4:, 0].mean())
    print(f"weights {weights}: late on, the walker is at the edge with a chance of {stays[-1]:.2f}")
assert stays[0] > 0.6 > 0.1 > stays[1]
plt.show()
