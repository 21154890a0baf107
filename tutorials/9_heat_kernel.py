# %% [markdown]
# # Heat on a graph, by QSVT
#
# A walk is one function of a graph's matrix. `BlockEncoding` puts that matrix inside a unitary, and
# `qp.QSVT` then applies any polynomial of it. Here the function is the heat kernel `exp(-t L)`,
# which spreads heat over a torus.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pennylane as qp
from numpy.polynomial import chebyshev
from scipy.linalg import expm

import pl_nand as nand

# %% [markdown]
# ## The matrix as a block
#
# Every node of a torus has four neighbours, so `L = 4 - A`. The encoding applies `A / scale` where
# its index wires are in `|0>` before and after. With `x` for that block, the heat kernel is
# `exp(4 t (x - 1))`.

# %%
torus = nand.Product(nand.Loop(8), nand.Loop(8))
encoding = nand.BlockEncoding(torus)
print(encoding.scale, encoding.system_wires.tolist(), encoding.index_wires.tolist())

# %% [markdown]
# ## The function as two polynomials
#
# QSVT applies a polynomial that is even or odd, and below 1 in size from -1 to 1. We cut the
# kernel's Chebyshev series, and find the angles of its even and its odd half.

# %%
time, degree = 0.8, 10
series = chebyshev.chebinterpolate(lambda x: np.exp(encoding.scale * time * (x - 1)), degree)
halves = [series * (np.arange(degree + 1) % 2 == parity) for parity in (0, 1)]
angles = [qp.poly_to_angles(chebyshev.cheb2poly(half), "QSVT") for half in halves]

# %% [markdown]
# ## The circuit
#
# The polynomial is the real part of what QSVT applies, and the opposite angles give the complex
# conjugate. So the kernel is half the sum of four circuits. Two more wires in an even superposition
# choose among them, which gives a quarter of that sum where they end in `|0>` too.

# %%
choice = ["half", "sign"]
wires = [*choice, *encoding.index_wires, *encoding.system_wires]


def qsvt(phases):
    with qp.QueuingManager.stop_recording():
        projectors = [qp.PCPhase(phase, dim=1, wires=encoding.index_wires) for phase in phases]
        return qp.QSVT(encoding, projectors)


@qp.qnode(qp.device("lightning.qubit", wires=wires))
def heat(start):
    qp.BasisState(torus.basis_states[torus.index(start)], encoding.system_wires)
    for wire in choice:
        qp.Hadamard(wire)
    for half, sign in np.ndindex(2, 2):
        qp.ctrl(qsvt((-1) ** sign * angles[half]), choice, [half, sign])
    for wire in choice:
        qp.Hadamard(wire)
    return qp.state()


start = (3, 4)
kept = heat(start)[torus.basis_states]
laplacian = -torus.laplacian().adjacency().toarray()
exact = expm(-time * laplacian)[:, torus.index(start)]
assert np.abs(2 * kept - exact).max() < 1e-4
print(f"largest error {np.abs(2 * kept - exact).max():.0e}")
print(f"share of runs that end with those wires in 0: {np.linalg.norm(kept) ** 2:.3f}")

figure, axes = plt.subplots(1, 2, figsize=(7, 3), layout="constrained")
for ax, values, title in zip(axes, [2 * kept.real, exact], ["by QSVT", "exact"], strict=True):
    image = ax.imshow(values.reshape(8, 8), cmap="inferno", vmin=0, vmax=exact.max())
    ax.set_title(title)
figure.colorbar(image, ax=axes, label="heat")
plt.show()

# %% [markdown]
# ## A larger torus
#
# The polynomial's degree depends on the time and the error alone, and one step of the encoding
# grows only with the wires.

# %%
for side in (2**3, 2**10, 2**20):
    large = nand.Product(nand.Loop(side), nand.Loop(side))
    step = nand.summary(nand.BlockEncoding(large, work_wires=range(100, 130)))
    print(f"{side} by {side}: {step.cnots} CNOTs and {step.t_gates} T gates in a step")
