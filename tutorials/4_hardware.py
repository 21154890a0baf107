# %% [markdown]
# # On a noisy chip
#
# This tutorial needs the `qiskit` extra. It uses a fake backend, a local simulator with the
# connections and the noise of a real chip. A real backend goes in the same place.

# %%
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from qiskit import qasm2
from qiskit_ibm_runtime.fake_provider import FakeNairobiV2
from scipy.linalg import expm

import pl_nand as nand

backend = FakeNairobiV2()

# %% [markdown]
# ## Compile and run
#
# `evolve` chooses the qubits, routes the gates on them, and picks the error at which approximation
# and noise add up to least. `sample` prepares the walker, runs the walk and mitigates the noise.

# %%
loop, time, start = nand.Loop(16), 2.0, 8
op = nand.evolve(loop, time, chip=backend)
print(nand.summary(op, time))
result = nand.sample(op, start, backend, shots=20_000, seed=0)
print(result)

# %% [markdown]
# The distance in the legend is the total variation distance from the exact distribution.

# %%
exact = np.abs(expm(1j * time * loop.adjacency().toarray())[:, start]) ** 2
raw, left = (abs(own - exact).sum() / 2 for own in (result.measured, result.probabilities))
_, ax = plt.subplots(figsize=(7, 3), layout="constrained")
ax.bar(loop.nodes, exact, color="0.85", label="exact")
ax.plot(loop.nodes, result.measured, "x", color="C1", label=f"measured, distance {raw:.2f}")
label = f"mitigated, distance {left:.2f}"
ax.errorbar(loop.nodes, result.probabilities, result.uncertainties, fmt=".", label=label)
ax.set(xlabel="node", ylabel="probability")
ax.legend()

# %% [markdown]
# For an expectation value in your own QNode, PennyLane's `qp.noise.mitigate_with_zne` works on a
# template too. Give it the odd scales `[1, 3, 5]`, since `fold_global` counts a template as one
# gate. [The guide](../docs/hardware.md#noise-models) has a sample.
#
# ## Refining with shots
#
# Circuits cost money, so `refine` takes a budget, and spends none of it on gradients. The measured
# cost cannot fall below the chip's noise. The other curve is the error that the circuit would have
# on an ideal device, which is computed.

# %%
op = nand.TreeEvolution(*nand.tree_angles(2, 1.0), wires=range(3))
tuned = nand.refine(op, 1.0, device=backend, shots=4000, max_circuits=12)
print(tuned)
nand.plot.history(tuned)

# %% [markdown]
# ## A formula under noise
#
# With trained angles, a formula of four bits takes two queries and three wires.

# %%
evaluator = nand.train_evaluator(formula=nand.Formula("a & b | c & d"), num_steps=2)
for bits in ("0000", "0110", "1100", "1111"):
    print(bits, nand.evaluate(bits, method=evaluator, device=backend, shots=1000, seed=1))

# %% [markdown]
# ## Keeping and exporting
#
# Results are saved as plain JSON, and any template can be written as OpenQASM.

# %%
tuned.save("tree.json")
Path("tree.qasm").write_text(nand.to_qasm(nand.Refinement.load("tree.json").op))
print(dict(qasm2.load("tree.qasm").count_ops()))
plt.show()
