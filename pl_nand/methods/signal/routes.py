"""The route by signal processing. Its price is known before its phases are."""

import itertools
import logging
import math
from bisect import bisect_left
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import cast

import numpy as np

from pl_nand import effort
from pl_nand.ansatz.exact import light_cone
from pl_nand.arguments import Array
from pl_nand.errors.error import rounding
from pl_nand.gates.cost import COSTS
from pl_nand.graphs.graph import Graph
from pl_nand.limits import TooLarge
from pl_nand.methods.signal.encoding import encoding_of, plain_blocks
from pl_nand.methods.signal.phases import digits_needed, steps_needed
from pl_nand.methods.signal.signal_walk import SignalProcessing, SignalWalk
from pl_nand.refinement.least_squares import descend
from pl_nand.search import tuning
from pl_nand.search.request import Request, Times
from pl_nand.search.routes import GaveUp, Order, Route
from pl_nand.templates.template import rebuilt
from pl_nand.templates.walk_template import WalkTemplate, ansatz_of

_log = logging.getLogger(__name__)

_LEAST_WORK_WIRES = 2
"""The signal qubit, and one index qubit."""


@dataclass(frozen=True)
class BySignalProcessing(Route):
    """It comes late, so that its phases are found only if it wins. Its price bounds all others."""

    graph: Graph
    _priced: dict[Request, tuple[int, SignalWalk]] = field(default_factory=dict, compare=False)

    order, is_sure = Order.SYNTHESIS, True
    name = "signal processing"

    def usual_price(self, request: Request) -> float:
        with suppress(GaveUp, TooLarge):
            if request.num_work >= _LEAST_WORK_WIRES:
                return self._blank(request)[0]
        return math.inf

    def follow(self, request: Request, ceiling: float) -> WalkTemplate | None:
        price = self.usual_price(request)
        if _log.isEnabledFor(logging.INFO):
            self._advise(request, min(price, ceiling))
        if math.isinf(price) and math.isfinite(ceiling):
            return None
        op = self._blank(request)[1]
        signal = cast(SignalProcessing, ansatz_of(op))
        degrees = _trainable_degrees(signal, request)
        if price * (min(degrees, default=signal.degree) + 2) / (signal.degree + 2) >= ceiling:
            return None
        angles = signal.angles_for(request.time)
        for degree in degrees:
            if (fewer := _trained(replace(signal, degree=degree), request)) is None:
                break
            angles = fewer
        return rebuilt(op, angles)

    def _blank(self, request: Request) -> tuple[int, SignalWalk]:
        """Return the price of the cheapest template, and that template with angles of 0."""
        if request not in self._priced:
            # It is asked for between other routes, whose shares of the effort it must not change.
            with effort.budget(request.effort):
                options = [(request.price(op), op) for op in self._options(request)]
            self._priced[request] = min(options, key=lambda option: option[0])
        return self._priced[request]

    def _options(self, request: Request) -> list[SignalWalk]:
        if request.times is not Times.ONE or not request.may_leak or request.coupling is not None:
            raise GaveUp("signal processing serves one time, and leaves amplitude on work wires")
        graph, size = self.graph, self.graph.num_wires
        span = encoding_of(graph).scale * abs(request.time)
        degree, repeats = _fewest_repeats(span, request.error)
        angles = np.zeros(2 * degree + 4)
        blocks = self._large_block(request.num_work) or plain_blocks(graph, request.num_work)
        needs = {block: encoding_of(graph, block).num_work + 1 for block in blocks}
        if (fewest := min(needs.values())) > request.num_work:
            raise GaveUp(f"signal processing needs {fewest} or more work_wires")
        return [
            SignalWalk(
                angles,
                graph,
                range(size),
                repeats=repeats,
                block=block,
                work_wires=range(size, size + needs[block]),
            )
            for block in blocks
            if needs[block] <= request.num_work
        ]

    def _large_block(self, num_work: int) -> list[int]:
        """Return the block of rows that takes the fewest ANDs, if the work wires can hold one."""
        tables = encoding_of(self.graph).tables
        # A block is read by an AND for each bit, and looked up by one for each block.
        bits = sum(int(arcs.degrees.max()) * len(arcs.qubits) for arcs in tables)
        most = math.sqrt(2 * sum(len(arcs.degrees) for arcs in tables) / max(bits, 1))
        blocks = [2**k for k in range(int(min(most, num_work / max(bits, 1))).bit_length())[:0:-1]]
        fitting = (
            b
            for b in blocks
            if encoding_of(self.graph, b).num_work + b.bit_length() + 3 <= num_work
        )
        return list(itertools.islice(fitting, 1))

    def _advise(self, request: Request, price: float) -> None:
        """Log the work wires with which this route would have been clearly cheaper."""
        with suppress(GaveUp, TooLarge):
            plain = encoding_of(self.graph)
            ladder = self.graph.num_wires + len(plain.index)
            more = replace(request, num_work=plain.num_work + 1 + ladder)
            for block in self._large_block(tuning.ADVISED_WORK_WIRES):
                more = replace(more, num_work=encoding_of(self.graph, block).num_work + ladder)
            if (
                more.num_work > request.num_work
                and (found := self._blank(more)[0]) < tuning.ADVISED_GAIN * price
            ):
                unit = COSTS[request.cost].unit
                _log.info(
                    "  with %d work wires, %s would take %d %s", more.num_work, self, found, unit
                )


def _fewest_repeats(span: float, error: float) -> tuple[int, int]:
    """Return the degree and the fewest repeats whose phases can be found within the effort."""
    if (error := error - tuning.SIGNAL_ROUNDING * rounding(span)) <= 0:
        raise GaveUp("rounding errors add up over the steps, so allow a larger error")
    most = tuning.PHASE_WORK * effort.patience()

    def is_quick(repeats: int) -> bool:
        if (once := span / repeats) ** 2 > most:
            return False
        degree = steps_needed(once, error / repeats)
        return degree**2 * digits_needed(once, degree) <= most

    repeats = bisect_left(range(tuning.SIGNAL_REPEATS + 1), True, lo=1, key=is_quick)
    if repeats > tuning.SIGNAL_REPEATS:
        raise GaveUp(f"signal processing would take {span:.0e} steps, which is beyond its limit")
    return steps_needed(span / repeats, error / repeats), repeats


def _trainable_degrees(signal: SignalProcessing, request: Request) -> list[int]:
    """Return the lower degrees, falling, at which the series itself still meets the error.

    The phases from its completion have about the square root of its error, and training regains
    some of that.
    """
    if signal.degree > tuning.TRAINED_SIGNAL_STEPS:
        return []
    least = (
        light_cone(signal.encoding.scale * request.time, request.error / tuning.SIGNAL_TAILS) - 1
    )
    return list(range(signal.degree - 2, max(least, 2) - 1, -2))


def _trained(signal: SignalProcessing, request: Request) -> Array | None:
    model, goal = signal.across_the_band(request.time, 2), tuning.MARGIN**2 * request.error
    with effort.budget(request.effort):
        angles = descend(
            [model], signal.angles_for(request.time), tuning.ITERATIONS // 2, goal=goal
        ).angles
    return angles if signal.error_bound(angles, request.time) <= request.error else None
