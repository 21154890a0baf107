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
# We walk on a tree of depth 3, once with `evolve` and once with a generic unitary. The layout
# `"inorder"` numbers the nodes from left to right, which makes the circuit cheaper. We allow a
# loose error, because one well below the chip's noise would only waste gates. `on_nodes` drops the
# shots that are visibly wrong, such as those on a basis state that encodes no node. The distance in
# the titles is the total variation distance from the exact distribution.

# %%
tree, time = nand.Tree(3, layout="inorder"), 0.5
unitary = np.eye(16, dtype=complex)
unitary[np.ix_(tree.basis_states, tree.basis_states)] = expm(1j * time * tree.adjacency().toarray())
walk = nand.evolve(tree, time, error=0.05)


@qp.qnode(noisy_device(4), shots=4000)
def from_the_root(op):
    qp.X(0)
    qp.apply(op)
    return qp.counts(wires=range(4))


exact = np.abs(unitary[tree.basis_states, 8]) ** 2
_, axes = plt.subplots(1, 3, figsize=(11, 3), layout="constrained")
nand.plot.walker(tree, exact, axes[0], vmax=0.6).set_title("exact")
for ax, op in zip(axes[1:], (walk, qp.QubitUnitary(unitary, range(4))), strict=True):
    measured = nand.on_nodes(walk, from_the_root(op)).probabilities
    distance = abs(measured - exact).sum() / 2
    title = f"{op.name}, {nand.count_cnots(op)} CNOTs\ndistance {distance:.2f}"
    nand.plot.walker(tree, measured, ax, vmax=0.6).set_title(title)

# %% [markdown]
# ## Refining with shots
#
# Circuits cost money, so `refine` takes a budget, and spends none of it on gradients. The measured
# cost scatters, and cannot fall below the chip's noise. The other curve is the error that the
# circuit would have on an ideal device, which is computed.

# %%
op = nand.TreeEvolution(*nand.tree_angles(2, 1.0), wires=range(3))
result = nand.refine(op, 1.0, device=noisy_device(3), shots=4000, max_circuits=20)
print(result)
nand.plot.history(result)

# %% [markdown]
# ## A formula under noise
#
# With trained angles, a formula of four bits takes two queries and three wires.

# %%
evaluator = nand.train_evaluator(formula=nand.Formula("a & b | c & d"), num_steps=2)
for bits in ("0000", "0110", "1100", "1111"):
    print(bits, nand.evaluate(bits, method=evaluator, device=noisy_device(3), shots=1000))

# %% [markdown]
# ## Keeping and exporting
#
# Results are saved as plain JSON, and any template can be written as OpenQASM.

# %%
result.save("tree.json")
Path("tree.qasm").write_text(nand.to_qasm(nand.Refinement.load("tree.json").op))
print(dict(qasm2.load("tree.qasm").count_ops()))
plt.show()
