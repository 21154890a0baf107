"""The numbers that tune the search of `evolve`. They change its cost and its time, not its error.

Work is in the units of `pl_nand.effort`. A span is the graph's norm times a time.
"""

import math
from dataclasses import dataclass, replace

MATCHINGS_TOO = 128
"""Up to these nodes, a table of matchings can be cheaper than a kind's own arithmetic."""


@dataclass(frozen=True)
class Growth:
    """How the search goes through the sizes of one family.

    Attributes:
        sizes: The sizes worth training.
        size_per_time: The size that one unit of span takes at least.
        size_per_digit: The further size that a tenth of the error takes at least.
        longest_repeat: The largest span that still trains well. Longer times repeat.
        quick_size: Where a larger size is expected, repeats of ``repeated_sizes`` are tried first.
        whole_up_to: The nodes up to which all the repeats are also trained together, for
            ``whole_iterations``.
        restarts: The scattered starting points to try at one size.
        after_pruning: The share of its price that a trained member keeps at least, once single
            angles are left out. At 1, none are.
        best_gain: The share of the best price so far below which no member has been seen to do.
        trains_on: Whether a member that meets the error only on its truncation is trained further.
        is_linear: Whether the angles must stay in proportion to the time.
        matchings_up_to: As in `Route`.
    """

    sizes: range = range(1, 13)
    size_per_time: float = 0.7
    size_per_digit: float = 0.7
    longest_repeat: float = 6.0
    quick_size: int = 10
    repeated_sizes: tuple[int, ...] = (5, 7)
    whole_up_to: int = 0
    whole_iterations: int = 8
    restarts: int = 16
    after_pruning: float = 1.0
    best_gain: float = 0.0
    trains_on: bool = False
    is_linear: bool = False
    matchings_up_to: float = 0


LINE_STEPS = Growth()
BLOCKS = Growth(range(1, 21), 0.5, 1.2, 21.0, repeated_sizes=(4, 6), whole_up_to=140, restarts=8)
SEAM_BLOCKS = replace(BLOCKS, longest_repeat=18.0)
TREE_LAYERS = Growth(range(2, 31), 1.5, 1.5, 6.0, 15, (11, 15), after_pruning=0.9)
RUNWAY_LAYERS = Growth(range(1, 23), 1.6, 4.0, quick_size=22, restarts=5)
STRANG = Growth(
    range(1, 31), 0.6, 3.0, 14.0, 16, whole_up_to=64, restarts=4, matchings_up_to=math.inf
)
KIND_STRANG = replace(
    STRANG,
    size_per_digit=1.5,
    longest_repeat=10.0,
    quick_size=13,
    trains_on=True,
    matchings_up_to=MATCHINGS_TOO,
)
FREE_STRANG = replace(STRANG, whole_up_to=0, best_gain=0.6)
SCHEDULES = Growth(
    range(1, 11), 0.4, 0.7, math.inf, 6, whole_iterations=40, restarts=4, is_linear=True
)

# What a route may take of the effort that is left, while other routes wait.
USUAL_SHARE = 0.8  # The first route to train is mostly the one that wins.
SUZUKI_SHARE, REPEATED_SHARE = 0.1, 0.3  # These are fallbacks for when training does not finish.
FACTORS_SHARE = 0.9  # Only a synthesis of a small product can beat its factors.
SCHEDULE_SHARE, CORRECTION_SHARE = 0.4, 0.5  # The base must still be compiled, or alternated.
OVERRUN = 1.3  # With a synthesis that may follow, they may take this multiple of it together.

# Work that no model counts, as measured.
WORK_PER_QUBIT = {"cnots": 250, "depth": 2000, "t": 2000}  # Of a gate; the last two lower it first.
WORK_PER_EXACT_CNOT = {"cnots": 300, "depth": 3000, "t": 3000}
WORK_PER_TREE_ROTATION = 3e4  # In the exact circuit, where each has a strand's matrix too.
WORK_PER_PHASE = 1000  # For each node of a gauge.
SOLVED_PER_UNIT = 1000  # The multiplications of a linear solver in a unit of work.
SYNTHESIS_WORK, CORRECTION_WORK = {6: 1.5e8, 7: 6e8, 8: 8.5e8}, 2e7  # The first is by the wires.
LARGE_EXACT = 512  # An exact circuit of so many CNOTs is built only if Suzuki's formula is dearer.
DEAR_EXACT = 2000  # With max_time, other circuits compete with an exact one of more CNOTs.

# One descent.
ITERATIONS, DESCENT_WORK = 60, 1e8  # It ends at either, since a restart then gains more.
RATE_WINDOW = 6  # The iterations from which its rate is judged.
MARGIN = 0.95  # It aims below the error, because a graph can differ from its truncation.
LAWSON_STEPS, LAWSON_ENTRIES = 12, 2**20  # Steps on the spectral norm follow on a small Jacobian,
LAWSON_GAIN = 2.2  # if the miss is within the most that they have been seen to gain.

# One size, and the step to the next.
RESTART_WORK = 1e7  # Further starts are tried until this is spent,
HOPELESS = 50  # unless the best misses by this factor, which no restart makes up for.
FOURTH_ORDER_FROM = 5  # The Strang steps that a fourth-order formula needs.
FIRST_STRIDE = 4  # A size grows by at most this much, or else doubles.
WHOLE_GAIN = 5  # The most that training the repeats together gains on a graph of many energies.
NEAR_MISS = 4  # A miss within this factor is worth more starts.

# Pruning.
PRUNING_WORK, PRUNING_FAILURES = 1.2e7, 4  # It ends at either.
PRUNED_MEMBERS, MEMBERS_PER_SIZE = 6, 2  # The members to prune, in all and of one size,
PRUNING_RESERVE = 0.6  # while this share of the work is left, so that the next can finish.

# Repeats.
SUZUKI_ERRORS = {2: 2e-2, 4: 2e-4, 6: 2e-7, 8: 1e-10}  # Of one step at a span of 1, on a line.
QUICK_ORDER = 6  # The next has 251 steps, whose error alone takes seconds to find.
RIVAL_ORDER = 2.5  # On other graphs, those figures misjudge the steps by up to this factor.
TRIES_OF_REPEATS = 8  # Extrapolation mostly needs three, and bisection the rest.
FEWER_REPEATS = 0.98  # Another try must save at least the rest.
REPEATED_STARTS = 6  # Each try of some repeats gets so many, since a miss only costs more of them.
TOO_FEW_STEPS = 0.5  # No repeats are trained that have this share of the size that the span takes.
FURTHER_REPEATS = 8  # While no size suffices, the repeats double up to this multiple.

# Trees, lines, lattices and runways.
MULTISTART_DEPTH, TREE_STARTS, MULTISTART_ITERATIONS = 6, 8, 15  # Warm starts come from a
WARM_STARTS = 2  # multistart on a tree of that depth, of which the best few go on to the deep one.
DEEP_TREE = 44  # From this depth a descent is so dear that only warm starts get one.
WARM_START_FROM, LOOP_STARTS = 5, 3  # From this size, a line's warm start comes from a loop.
TRAINED_WAVES, TRAINED_NODES = 512, 72  # A truncation's nodes, with Bloch's theorem and without,
TRAINED_SPAN = 6.0  # unless a walk of this span would cross it.
ROOM_FOR_OTHER_BITS = 0.8  # The share of a runway's error that the sample inputs may take.
TRAINING_SAMPLES, JUDGING_SAMPLES = 3, 6  # All zeros, all ones, and random bits.
RING_REPEATS = 4  # A ring that needs more for each unit of span loses to a product formula.

# Matchings.
MAX_FREE_NODES = 128  # Up to this size, edges may get angles of their own,
ALMOST_FREE = 1.2  # where that multiplies their CNOTs by no more than this.

# Fits of CZs with any one-qubit gates between them.
USUAL_FIT_ITERATIONS = 20
LARGEST_FIT_WORK = 2e8  # A matrix whose fit would take more is first split,
LEAF_WIRES = {6: 5, 7: 5, 8: 4}  # into leaves on so many wires,
LEAF_SLACK = 1.01  # which get this multiple of the CZs that they need, so as to fit at once.
FIT_ITERATIONS, REFUSED_STEPS = 80, 8  # A fit ends at either,
STALLED = 0.99  # when two iterations leave this share of its miss, or by its rate.
FIRST_DAMPING, CORRECTIONS = 0.3, 2  # For each unit of the miss; the bends of one step.
EXTRA_CZS = (0, 0, 1, 1, 2, 4, 8, 16, 32, 64)  # Beyond those needed, until one fit works.
SPARE_ONE_IN = 150  # A large fit begins with one spare CZ in so many.
LARGE_FIT, CUT_ONE_IN = 100, 16  # From so many CZs, it is worth cutting only one in so many.
PATIENCE, LONG_PATIENCE = (
    150,
    900,
)  # Iterations for one CZ fewer; more with structure or a near miss.
PATIENCE_WORK, SHORTENING_WORK = 3e7, 7e7  # The most work for one CZ fewer, and for all of them.
TRIES_PER_PATTERN = 4  # Few CZs or few wires have few patterns.
STRUCTURED_WIRES = 3  # On so few wires, most walks need fewer CZs than their parameters ask for.
PARAMETER_SHARE = 0.95  # On more, no fit is tried below this share of the parameter-counting bound,
PARAMETER_EXCESS = 1.03  # and hardly any needs more than this multiple of it.
NARROW_FIT = 3  # The wires of a fit in a sequential preparation that is always worth trying.

# Chips.
ROUTING_FACTOR = 1.8  # What routing does to the price of a circuit that is not in a row.
ALWAYS_FITTED = 4  # On so few wires, no routed circuit has beaten a fit on the given pairs.
CHIP_ERRORS = (0.1, 0.05, 0.02, 0.01, 3e-3, 1e-3)  # Looser ones blur the walk more than they gain.

# Starts.
ALWAYS_ON_ALL_STATES = 5  # On so few wires, the search without the starts takes only seconds.
RESTART_SPREAD = 1.5  # No restart has been seen to change a price by this factor.

# Angles that follow the time.
NUM_NODES = 3  # The terms of each angle's polynomial,
TRAINED_SHARES = (1.0, -0.95, 0.84, -0.69, 0.5, -0.27)  # which is trained at these times,
MARGIN_OVER_TIMES = 0.85  # and aims lower, for the times between them.
TRIES_OVER_TIMES = 2  # Such training is dear, so one size gets only so many.

# A base and its changes.
QUICK_BASE_WIRES, CHEAP_PER_WIRE = 6, 16  # Such an exact base, in CNOTs, is taken without a search.
SPLIT_ERROR = 0.7  # With any other, the schedule gets this share of the error, being the dearer.
DROPPED_ERROR = 0.15  # The share for the Walsh terms that a smooth potential loses.
BACKTRACKING = 2.5  # The sizes of the base's times, some negative, add up to at most this multiple.
SHARED_LADDERS = 1.3  # Alone, the bases cost at most this multiple of what they do in a row.
CORRECTION_WIRES, CORRECTION_NODES = 6, 128  # Its largest fit, and the nodes to find it on.
CORRECTION_SPANS = (12, 8, 5, 3, 1.5)  # Of one repeat, from the longest whose light cone can fit.
CORRECTION_ERROR = 0.4  # The share of the error for the modes that it drops.

# Signal processing.
PHASE_WORK = 5.5e7  # The digits times the squared degree that take seconds. Longer times repeat,
SIGNAL_REPEATS = 2048  # up to so often.
SIGNAL_ROUNDING = 2  # The multiple of the usual rounding error that its steps leave.
TRAINED_SIGNAL_STEPS, SIGNAL_TAILS = 24, 2  # So few are trained, down to that multiple of the tail.
ADVISED_WORK_WIRES, ADVISED_GAIN = 1000, 0.9  # The log names up to so many, for such a share.
