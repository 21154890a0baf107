"""All the numbers that tune the search of `evolve`. They change its CNOTs and time, not its error.

Effort is counted in a model's `work`, about 30 ns a unit, and not by a clock, so results repeat.
"""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Growth:
    """How the search goes through the sizes of one family.

    Attributes:
        sizes: The sizes worth training.
        size_per_time: The size that one unit of ``norm * time`` takes at least.
        size_per_digit: The further size that a tenth of the error takes at least.
        longest_repeat: The largest ``norm * time`` that still trains well. Longer times repeat.
        whole_up_to: The nodes up to which repeats are also trained together, on the whole graph.
        restarts: The scattered starting points to try at one size.
        after_pruning: The share of its CNOTs that a trained member keeps at least, once single
            angles are left out. At 1, none are.
        trains_on: Whether a member that meets the error only on its stand-in is trained further.
    """

    sizes: range = range(1, 13)
    size_per_time: float = 0.7
    size_per_digit: float = 0.7
    longest_repeat: float = 6.0
    whole_up_to: int = 0
    restarts: int = 16
    after_pruning: float = 1.0
    trains_on: bool = False


LINE_STEPS = Growth()
CROSSINGS = Growth(range(1, 21), 0.5, 1.2, longest_repeat=21.0, whole_up_to=140, restarts=8)
SEAM_CROSSINGS = replace(CROSSINGS, longest_repeat=18.0)
TREE_LAYERS = Growth(range(2, 31), 1.5, 1.5, after_pruning=0.9)
RUNWAY_LAYERS = Growth(range(1, 23), 1.6, 4.0, restarts=5)
STAGES = Growth(range(1, 31), 0.6, 3.0, longest_repeat=14.0, whole_up_to=64, restarts=4)
KIND_STAGES = replace(STAGES, size_per_digit=1.5, longest_repeat=10.0, trains_on=True)
FREE_STAGES = replace(STAGES, whole_up_to=0)

# One descent
ITERATIONS, DESCENT_WORK = 60, 1e8  # It ends at either.
RATE_WINDOW = 6  # The iterations from which its rate is judged.
MARGIN = 0.95  # It aims below the error, because a graph can differ from its stand-in.
FLATTENINGS, FLATTENED_ENTRIES = 12, 2**20  # Steps on the spectral norm follow, if it is small
FLATTENING_GAIN = 2.2  # and has missed by no more than this factor.

# One size, and the step to the next
RESTART_WORK = 1e7  # Further starts are tried until this is spent,
HOPELESS = 50  # or while the best is within this factor of the error.
FOURTH_ORDER_FROM = 5  # The stages from which a fourth-order formula is the first start.
FIRST_STRIDE = 4  # A size grows by at most this much, or else doubles.
WHOLE_ITERATIONS, WHOLE_GAIN = 8, 5  # Repeats that miss by up to this factor train together.
FURTHER_CUTS = (1, 2, 8)  # The repeats are multiplied by these in turn, while no size suffices.

# Pruning
PRUNING_WORK, PRUNING_FAILURES = 1.2e7, 4  # It ends at either.
PRUNED_MEMBERS, MEMBERS_PER_SIZE = 6, 2  # The members to prune, in all and of one size,
WORTH_ANOTHER = 0.6  # while this share of the work is left.

# Untrained product formulas
ORDERS, TRIES_PER_ORDER = (2, 4, 6, 8), 6

# Trees, lines and runways
QUICK_EXACT_DEPTH, QUICK_EXACT_WIRES = 8, 9  # Larger exact circuits are slow, so come last,
MANY_REPEATS = 8  # unless training would need more repeats than this.
SCOUT_DEPTH, TREE_SCOUTS, SCOUT_ITERATIONS = 6, 8, 15  # A shallow tree finds the basins,
BEST_SCOUTS = 2  # of which this many are trained on the deep one.
DEEP_TREE = 44  # From this depth a descent is so dear that only scouted starts get one.
SCOUTED_FROM, LOOP_SCOUTS = 5, 3  # The crossings from which a loop finds a line's basin.
ROOM_FOR_OTHER_BITS = 0.8  # The share of a runway's error that the sample inputs may take.
TRAINING_SAMPLES, JUDGING_SAMPLES = 3, 6

# Splitting
SPLIT_TOO = 128  # Up to these nodes, a graph with cheap parts or changes is split by its edges too.
DEAR_AT_LEAST = 512  # An exact circuit of so many CNOTs waits for the parts to set a ceiling.
MAX_FREE_NODES = 128  # Up to this size, edges may get angles of their own,
ALMOST_FREE = 1.2  # where that multiplies their CNOTs by no more than this.
FREE_GAIN = 0.75  # Such angles leave at least this share of the stages.

# Fits of CZs with any one-qubit gates between them
DEAREST_ITERATION = 1e7  # A matrix whose fit would take more work an iteration is split first,
LEAF_WIRES = {6: 5, 7: 5, 8: 4}  # into leaves on so many wires,
LEAF_SLACK = 1.01  # which get this multiple of the CZs that they need.
FIT_ITERATIONS, REFUSED_STEPS = 80, 8  # A fit ends at either,
STALLED = 0.99  # when two iterations leave this share of its miss, or by its rate.
FIRST_DAMPING, CORRECTIONS = 0.3, 2  # For each unit of the miss; the bends of one step.
EXTRA_CZS = (0, 0, 1, 1, 2, 4, 8, 16, 32, 64)  # Beyond those needed, in turn, until one fit works.
SPARE_ONE_IN = 150  # A large fit begins with one spare CZ in so many.
LARGE_FIT, CUT_ONE_IN = 100, 16  # From so many CZs, it is worth cutting only one in so many.
PATIENCE, LONG_PATIENCE = 150, 900  # The iterations for one CZ fewer. The second holds for a goal
NEAR_MISS = 4  # with structure, and once a fit is within this factor of the error.
PATIENCE_WORK, SHORTENING_WORK = 3e7, 7e7  # The most work for one CZ fewer, and for all of them.
TRIES_PER_PATTERN = 4  # Few CZs or few wires have few patterns.
LUCKY_WIRES, LUCK = 3, 0.95  # On more wires, a fit is not expected to get below this share
BAD_LUCK = 1.03  # of the CZs that its freedoms ask for, or on any to need more than this multiple.
# By the wires: starts that take more CNOTs than this also get the whole search without them.
SEARCHED_TWICE = {2: 0, 3: 0, 4: 20, 5: 100}
NARROW_STAIR = 3  # The wires of a fit in a staircase that is always worth trying.

# Angles that follow the time
NUM_KNOTS = 3  # The terms of each angle's polynomial,
TRAINED_SHARES = (1.0, -0.95, 0.84, -0.69, 0.5, -0.27)  # which is trained at these times.
JUDGED_TIMES, JUDGED_PER_TIME = 8, 1.0  # It is judged at so many, and more for each norm * time.
MARGIN_OVER_TIMES, TRIES_OVER_TIMES = 0.85, 2  # The share of the error to aim at; tries a size.
SOLVED_PER_UNIT = 1000  # The multiplications of a linear solver in a unit of work.
DEAR_EXACT = 2000  # With max_time, other circuits compete with an exact one of more CNOTs.

# Lattices
TRAINED_WAVES, TRAINED_NODES = 512, 72  # The nodes of a stand-in, with Bloch waves and without,
TRAINED_REACH = 6.0  # unless a walk of this norm * time would cross it.

# A base and its changes in turn
QUICK_BASE_WIRES, CHEAP_PER_WIRE = 6, 16  # Such an exact base, in CNOTs, is taken without a search.
SPLIT_SHARE = 0.7  # With any other base, the splitting gets this share of the error,
DROPPED_SHARE = 0.15  # and the Walsh terms that a smooth potential loses get this.
TURNS_PER_TIME, MOST_TURNS = 0.4, 10  # The fewest stages for a norm * time, the most unrepeated.
REPEATED_TURNS, TRIES_OF_REPEATS = (5, 7), 8  # The stages that are repeated; the counts to try.
TURN_ITERATIONS, TURN_RESTARTS, TURN_WORK = 40, 4, 4e5  # Restarts are fewer on larger models.
HOPELESS_TURNS = 5  # There are no restarts where the error is missed by more than this factor.
DETOUR = 2.5  # The base's times, some of them backwards, are expected to add up to this multiple.
SHARED_BY_TURNS = 1.3  # The bases' CNOTs, added up, are at most this multiple of those in turn.
ECHO_WIRES, SEEN_FOR_AN_ECHO = 6, 128  # The most wires of an echo; the nodes to find it on.
ECHO_REACHES = (12, 8, 5, 3, 1.5)  # The norm * time of one repeat, tried in turn.
ECHO_SHARE = 0.4  # The share of the error that an echo may take.
SPLIT_TIMES = (1.0, 0.8, 0.5)  # The shares of a last time on which a splitting is trained.
