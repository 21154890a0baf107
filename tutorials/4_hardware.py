# %% [markdown]
# # On a hardware plugin
#
# This tutorial needs the `qiskit` extra. It uses a fake backend, a local simulator with the
# coupling map and the noise of a real chip. A real backend goes in the same place.

# %%
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pennylane as qp
from qiskit import qasm2
from qiskit_ibm_runtime.fake_provider import FakeNairobiV2
from scipy.linalg import expm

import pl_nand as nand


def noisy_device(wires):
    seeds = {"seed_transpiler": 1, "simulator": {"seed_simulator": 1}}
    return qp.device("qiskit.remote", wires=wires, backend=FakeNairobiV2(), **seeds)


# %% [markdown]
# ## Fewer CNOTs, less noise
#
# We walk on a tree of depth 3, once with `evolve` and once with a generic unitary.

# %%
tree, time = nand.Tree(3), 0.5
unitary = np.eye(16, dtype=complex)
unitary[1:, 1:] = expm(1j * time * tree.adjacency().toarray())
walk = nand.evolve(tree, time, error=0.05)


@qp.qnode(noisy_device(4), shots=4000)
def from_the_root(op):
    qp.X(3)
    qp.apply(op)
    return qp.probs(wires=range(4))


exact = np.abs(unitary[:, 1]) ** 2
_, axes = plt.subplots(1, 3, figsize=(11, 3), layout="constrained")
nand.plot.walker(tree, exact, axes[0]).set_title("exact")
for ax, op in zip(axes[1:], (walk, qp.QubitUnitary(unitary, range(4))), strict=True):
    measured = from_the_root(op)
    title = (
        f"{op.name}, {nand.count_cnots(op)} CNOTs\ndistance {abs(measured - exact).sum() / 2:.2f}"
    )
    nand.plot.walker(tree, measured, ax).set_title(title)

# %% [markdown]
# ## Refining with shots
#
# Circuits cost money, so `refine` takes a budget. The measured cost levels off at the noise; the
# error of the ideal circuit, which is computed, is reported apart from it.

# %%
op = nand.TreeEvolution(*nand.tree_angles(2, 1.0), wires=range(3))
result = nand.refine(op, 1.0, device=noisy_device(3), shots=1000, max_circuits=70)
print(result)
nand.plot.history(result)

# %% [markdown]
# ## A formula under noise
#
# `min_margin` trims a trained evaluator to as few gates as keep that margin.

# %%
evaluator = nand.train_evaluator(depth=1, num_steps=3, min_margin=0.5)
for bits in ("00", "01", "10", "11"):
    print(bits, nand.evaluate(bits, method=evaluator, device=noisy_device(4), shots=1000))

# %% [markdown]
# ## Keeping and exporting
#
# Results are saved as plain JSON, and any template can be written as OpenQASM.

# %%
result.save("tree.json")
Path("tree.qasm").write_text(nand.to_qasm(nand.Refinement.load("tree.json").op))
print(dict(qasm2.load("tree.qasm").count_ops()))
plt.show()
