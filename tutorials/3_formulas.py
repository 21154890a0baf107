# %% [markdown]
# # Evaluating a NAND formula
#
# The bits `abcd` stand for `NAND(NAND(a, b), NAND(c, d))`. Build that formula as a tree, hang an
# extra node on each leaf that is 1, and glue the root to a long runway.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pennylane as qp

import pl_nand as nand

nand.plot.walker(nand.NandGraph("1110", runway=16, shape="line"))

# %% [markdown]
# ## The packet passes or bounces
#
# A long wave packet comes along the runway. If the formula is true it passes the tree. If it is
# false the tree throws it back.

# %%
step, layers = 0.6, np.arange(1, 40, 2)


@qp.qnode(qp.device("lightning.qubit", wires=8))
def scatter(graph, num_layers):
    wires = range(graph.num_wires)
    nand.WavePacket(32, graph, wires)
    nand.NandWalk(np.full((1, 6), step), graph, wires, repeats=num_layers)
    return qp.probs()


_, axes = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
for ax, bits, truth in zip(axes, ("1110", "0110"), ("true", "false"), strict=True):
    graph = nand.NandGraph(bits, runway=128)
    probabilities = [scatter(graph, count) for count in layers]
    nand.plot.spacetime(graph, step * layers, probabilities, ax).set_title(f"{bits}: {truth}")

# %% [markdown]
# `evaluate` does all this, chooses the sizes, and reads on which side the walker ends. Two more
# methods look for a standing wave of zero energy, which only a false formula has.

# %%
for method in ("scattering", "phase_estimation", "reflections"):
    print(f"{method:17}", nand.evaluate("1110", method=method, shots=100, seed=0))

# %% [markdown]
# ## Step sizes trained for the answer
#
# Those walks are long because they follow the continuous evolution. If only the answer matters,
# every step size can be trained on it, for all inputs at once, and a few layers are enough.

# %%
evaluator = nand.train_evaluator(depth=2, num_steps=6)
print(evaluator)

inputs = [f"{number:04b}" for number in range(16)]
_, ax = plt.subplots(figsize=(9, 3.5), layout="constrained")
for offset, name, method in [(-0.2, "scattering", "scattering"), (0.2, "trained", evaluator)]:
    results = [nand.evaluate(bits, method=method) for bits in inputs]
    label = f"{name}, {results[0].queries} queries"
    ax.bar(np.arange(16) + offset, [result.probability for result in results], 0.4, label=label)
ax.set(xticks=range(16), xticklabels=inputs, xlabel="bits", ylabel="chance of reading 1")
ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
plt.show()

# %% [markdown]
# Reading all four bits would take four queries. The walks' queries grow only as the square root
# of the number of bits, but they start too high to win at any size that we can simulate.
