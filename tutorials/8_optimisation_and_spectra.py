# %% [markdown]
# # A walk inside a larger algorithm
#
# `evolve` can compile a walk for the way in which it will be used. In the first part the time is
# trained, as the mixer of an optimisation. In the second the walk stands under a control, and phase
# estimation reads off a graph's eigenvalues.

# %%
import itertools
import math

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pennylane as qp

import pl_nand as nand

# %% [markdown]
# ## An optimisation that never leaves the valid solutions
#
# We must choose three of six people so that their friendships weigh as much as possible. The
# quantum walk optimisation algorithm (QWOA) gives each of the 20 teams a node, and joins two teams
# if they differ in one person. That is the Johnson graph J(6, 3). A walk on it mixes valid teams
# only, so no penalty is needed for the others.

# %%
friendship = np.triu(np.random.default_rng(1).uniform(size=(6, 6)), 1)
teams = list(itertools.combinations(range(6), 3))
scores = np.array([friendship[np.ix_(team, team)].sum() for team in teams])

neighbours = nx.empty_graph(teams)
neighbours.add_edges_from(
    (left, right) for left, right in itertools.combinations(teams, 2) if len({*left, *right}) == 4
)
mixer = nand.Network(neighbours)

# %% [markdown]
# Each layer turns every team's phase by its score, and then walks. The phases are a walk too, on a
# graph that has a potential and no edges. With a trainable time, a graph on up to 5 wires gets a
# circuit that is exact at any time. It is found once, so the training pays only for running it.

# %%
phases = nand.Network(np.diag(scores))
wires = range(mixer.num_wires)
objective = np.zeros(2**mixer.num_wires)
objective[mixer.basis_states] = scores


def layers(times):
    nand.prepare(mixer)
    for turn, mix in times:
        nand.evolve(phases, turn)
        nand.evolve(mixer, mix)


@qp.qnode(qp.device("lightning.qubit", wires=wires))
def loss(times):
    layers(times)
    return qp.expval(qp.Hermitian(-np.diag(objective), wires))


@qp.qnode(qp.device("lightning.qubit", wires=wires))
def chances(times):
    layers(times)
    return qp.probs(wires)


times = qp.numpy.array([[0.5, 0.3], [1.0, 0.2], [1.5, 0.1]])
optimiser, means = qp.AdamOptimizer(0.1), []
for _ in range(25):
    times, value = optimiser.step_and_cost(loss, times)
    means.append(-value)

found = chances(times)[mixer.basis_states]
best = scores.argmax()
print(f"The mixer takes {nand.count_cnots(nand.evolve(mixer, times[0, 1]))} CNOTs.")
print(f"The best team, {teams[best]}, comes out with a chance of {found[best]:.2f}, up from 0.05.")

_, (left, right) = plt.subplots(1, 2, figsize=(9, 3), layout="constrained")
left.plot(means)
left.axhline(scores.max(), linestyle=":")
left.set(xlabel="training step", ylabel="mean score")
right.stem(scores, found, basefmt=" ")
right.set(xlabel="a team's score", ylabel="chance")

# %% [markdown]
# On more than 5 wires, tell `evolve` the largest time that the training may reach. The error then
# holds for all times up to that one.

# %%
long_line = nand.evolve(nand.Line(128), qp.numpy.array(0.5), max_time=2, work_wires=range(7, 14))
print(f"A line of 128 nodes takes {nand.count_cnots(long_line)} CNOTs for any time up to 2.")

# %% [markdown]
# ## A graph's eigenvalues by phase estimation
#
# Phase estimation applies the walk for the times t, 2t, 4t and so on, each under a control. A
# circuit that was made to be cheap on its own becomes expensive, because each of its rotations
# gets the control. With `controlled=True`, the search counts the CNOTs under the control.

# %%
house = nand.Network(nx.house_graph())
for controlled in (False, True):
    op = nand.evolve(house, 1.0, controlled=controlled)
    print(f"controlled={controlled}: {nand.count_cnots(qp.ctrl(op, 'c'))} CNOTs under a control")

# %% [markdown]
# With `max_time=math.inf`, one circuit serves all the times, and the longest costs no more than the
# shortest. No node has more than 3 neighbours, so the eigenvalues lie between -3 and 3, and with
# t = 1 their phases cannot be confused. A walker on one node is a superposition of all the
# eigenvectors that do not vanish there, and each shows as a peak.

# %%
counting = range(house.num_wires, house.num_wires + 7)


@qp.qnode(qp.device("lightning.qubit", wires=counting.stop))
def estimate():
    # The wires begin in node 0, a corner of the floor.
    for power, wire in enumerate(reversed(counting)):
        qp.Hadamard(wire)
        qp.ctrl(nand.evolve(house, 2**power, controlled=True, max_time=math.inf), wire)
    qp.adjoint(qp.QFT(counting))
    return qp.probs(counting)


spectrum = np.fft.fftshift(estimate())
energies = np.linspace(-np.pi, np.pi, len(spectrum), endpoint=False)
is_peak = (spectrum > np.roll(spectrum, 1)) & (spectrum > np.roll(spectrum, -1)) & (spectrum > 0.02)
eigenvalues = np.linalg.eigvalsh(house.adjacency().toarray())
print("estimated:", energies[is_peak].round(2))
print("exact:    ", eigenvalues.round(2))

_, ax = plt.subplots(figsize=(7, 3), layout="constrained")
ax.bar(energies, spectrum, width=energies[1] - energies[0], label="phase estimation")
ax.plot(eigenvalues, 0 * eigenvalues, "k^", clip_on=False, label="eigenvalues")
ax.set(xlabel="eigenvalue", ylabel="chance")
ax.legend()
plt.show()
