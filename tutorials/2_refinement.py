# %% [markdown]
# # Training a circuit to the exact walk
#
# `tree_angles` gives angles with which `TreeEvolution` is close to the walk on a tree for short
# times. At time 1 they are poor. The same gates can do much better if we train their angles.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pennylane as qp

import pl_nand as nand

depth, time = 2, 1.0
op = nand.TreeEvolution(*nand.tree_angles(depth, time), wires=range(depth + 1))
print(f"error at the start: {nand.operator_error(op, time):.3f}")

# %% [markdown]
# ## With `refine`
#
# Given a device, `refine` runs the template's gates there and follows the measured gradient.
# Without one it computes with a few small matrices, which is faster and reaches depth 64.

# %%
result = nand.refine(op, time, device="lightning.qubit")
print(result)
print(nand.refine(nand.TreeEvolution(*nand.tree_angles(12, 0.5), wires=range(13)), 0.5))
nand.plot.history(result)

# %% [markdown]
# ## With your own optimiser
#
# `device_cost` is the function that `refine` minimised. It is differentiable like any QNode.

# %%
cost = nand.device_cost(op, time, "lightning.qubit")
optimiser = qp.AdamOptimizer(0.02, beta1=0.7)
params = [qp.numpy.array(angles) for angles in op.data]
path = [np.concatenate(params)]
for _ in range(80):
    params = optimiser.step(cost, *params)
    path.append(np.concatenate(params))

# %% [markdown]
# For this template the best angles are known, and `exact_tree_angles` gives them. They are the
# dotted lines below. Both `refine` and Adam end there.

# %%
known = np.concatenate(nand.exact_tree_angles(depth, time))
print("known: ", known.round(4))
print("refine:", np.concatenate(result.params).round(4))
print("Adam:  ", path[-1].round(4))

_, ax = plt.subplots()
ax.plot(path, label=["rho[0]", "rho[1]", "rho[2]", "theta[0]"])
ax.hlines(known, 0, len(path), colors="k", linestyles="dotted")
ax.set(xlabel="step of Adam", ylabel="angle")
ax.legend(loc=(0.75, 0.2))

# %% [markdown]
# ## Where no exact angles exist
#
# A product formula of five steps on a line cannot be exact. But with trained step sizes, its error
# can be hundreds of times smaller than with Trotter's equal ones. The good sizes lie far from those
# and include negative ones, so `refine` also restarts from scattered points.

# %%
line = nand.LineEvolution(nand.trotter_steps(0.5, num_steps=5), wires=range(4))
trained = nand.refine(line, 0.5)
print(trained)

_, ax = plt.subplots()
ax.plot(line.data[0], "o:", label=f"Trotter, error {trained.error_before:.0e}")
ax.plot(trained.params[0], "o-", label=f"trained, error {trained.error_after:.0e}")
ax.set(xlabel="exponential", ylabel="step size")
ax.legend()
plt.show()
