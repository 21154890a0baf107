# %% [markdown]
# # Who wins the game?
#
# Ann and Ben take turns to put one or two stones on a pile, three turns each. Ann begins, and she
# wins if the pile ends at one of her lucky sizes. Can she force that?
#
# She can if there is a move of hers such that, for every move of Ben's, there is a move of hers,
# and so on. That is an OR of ANDs of ORs, with one leaf for each of the 64 ways to play. It is the
# same as the balanced NAND formula of depth 6.

# %%
import itertools

import matplotlib.pyplot as plt
import numpy as np
import pennylane as qp

import pl_nand as nand

turns = 6
game = nand.Formula.balanced(turns)

# %% [markdown]
# ## The referee is a circuit
#
# We never list the 64 outcomes. Instead we give `evaluate` an oracle: a circuit that computes the
# value of a leaf from its address. The address has one wire for each move, which is 1 for two
# stones. The oracle counts the extra stones on three wires of its own, flips the target wire if the
# pile is lucky, and counts back down.

# %%
counter = ["fours", "twos", "ones"]


def count(moves):
    for move in moves:
        for place, digit in enumerate(counter):
            qp.ctrl(qp.X(digit), control=[move, *counter[place + 1 :]])


def referee(lucky, turns=turns):
    def oracle(wires):
        target, *moves = wires
        count(moves)
        for size in lucky:
            qp.ctrl(qp.X(target), counter, [int(bit) for bit in f"{(size - turns) % 8:03b}"])
        qp.adjoint(count, lazy=False)(moves)

    return oracle


for lucky in [(7, 8, 10, 11), (9, 10, 11, 12), (6, 8, 9, 10)]:
    print(lucky, nand.evaluate(formula=game, oracle=referee(lucky)))

# %% [markdown]
# With 9 not among her sizes Ann loses, because Ben can make every round add three stones.
#
# The referee was asked 9 times. A classical search that is never wrong asks 25 times on average, in
# the worst game. The `guarantee` is the least chance that one shot is right, whatever the rules. A
# surer answer takes more queries, or more shots.

# %%
print(nand.evaluate(formula=game, oracle=referee((9, 10, 11, 12)), success=0.9))
print(nand.evaluate(formula=game, oracle=referee((9, 10, 11, 12)), success=0.999))
print(nand.evaluate(formula=game, oracle=referee((9, 10, 11, 12)), shots=25, seed=0))

# %% [markdown]
# ## Finding the winning move
#
# Now Ann opens with any number of stones from 0 to 7. Four turns follow, Ben's first, and she wins
# if the pile leaves a remainder of 3 when divided by 8. How should she open?
#
# Her opening goes on the counter, so the referee adds the later moves to it. `FormulaPhase` puts a
# sign on each opening after which Ben can force a win. Up to an overall sign, that marks the
# openings that win for Ann, which is what amplitude amplification needs. The rest of the circuit
# now uses the counter too, so we must declare its wires with `oracle_wires`.

# %%
rest = nand.Formula.balanced(4)
ben_wins = referee([size for size in range(8) if size != 3], turns=4)
mark = nand.FormulaPhase(rest, ben_wins, range(rest.num_wires), error=0.1, oracle_wires=counter)
all_openings = qp.prod(*(qp.Hadamard(wire) for wire in counter))


@qp.qnode(qp.device("lightning.qubit"))
def search():
    qp.apply(all_openings)
    qp.AmplitudeAmplification(all_openings, mark, iters=2)
    return qp.probs(wires=counter)


chances = search()
print(f"Open with {chances.argmax()} stones (chance {chances.max():.2f}).")
print(f"Each of the two rounds asked the referee {mark.queries} times.")

# %% [markdown]
# After 5 stones, Ann makes each round add three, and the pile ends at 11.
#
# For a game this small, the walk does not pay. Asking for all 16 leaves, combining them with
# Toffoli gates and undoing it all takes 32 queries. But that grows with the number of leaves, and
# the walk only with its square root, so from eight to ten turns on, depending on the error, the
# walk is cheaper. It also needs only one wire for each turn, and one more.

# %% [markdown]
# ## Any formula
#
# A game need not be balanced. In this one Ann can stop at once, or let Ben choose how it goes on.

# %%
short = nand.Formula("stop | (left & (up | down) & ~trap)")
outcomes = {"stop": 0, "left": 1, "up": 0, "down": 1, "trap": 0}
print(nand.evaluate(outcomes, formula=short))
nand.plot.formula(short, outcomes)

# %% [markdown]
# For a small formula, the walk's angles can be trained on all inputs at once. The same queries then
# give a much surer answer.

# %%
evaluator = nand.train_evaluator(formula=short, num_steps=3)
print(evaluator)

inputs = list(itertools.product((0, 1), repeat=5))
_, ax = plt.subplots(figsize=(9, 3.5), layout="constrained")
for offset, name, method in [(-0.2, "formula_phases", "span"), (0.2, "trained", evaluator)]:
    results = [nand.evaluate(bits, formula=short, method=method) for bits in inputs]
    label = f"{name}, {results[0].queries} queries"
    ax.bar(np.arange(32) + offset, [result.probability for result in results], 0.4, label=label)
ax.set(xlabel="input, as a number", ylabel="chance of reading 1")
ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)

# %% [markdown]
# ## The paper's picture: a packet passes or bounces
#
# The first such algorithm was a scattering experiment. Build the NAND formula as a tree, hang an
# extra node on each leaf that is 1, and join the root to a long path, which is called the runway.

# %%
nand.plot.walker(nand.NandGraph("1110", runway=16, shape="line"))

# %% [markdown]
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
    nand.plot.spacetime(graph, step * layers, probabilities, ax, vmax=0.1).set_title(
        f"{bits}: {truth}"
    )

# %% [markdown]
# `evaluate(bits, method="scattering")` does all this, and reads on which side the walker ends. The
# packet must be long to have a sharp energy, so this takes many more queries than the walk of the
# earlier sections, which is `method="span"`.

# %%
for method in ("scattering", "span"):
    print(f"{method:11}", nand.evaluate("1110", method=method))
plt.show()
