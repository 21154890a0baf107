"""The route by signal processing. Its price is known before its phases are."""

import logging
import math
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from pl_nand import effort
from pl_nand.errors.error import rounding
from pl_nand.gates.cost import COSTS
from pl_nand.graphs.graph import Graph
from pl_nand.limits import TooLarge
from pl_nand.methods.signal.encoding import encoding_of, plain_blocks
from pl_nand.methods.signal.phases import signal_phases, steps_needed
from pl_nand.methods.signal.signal_walk import SignalWalk
from pl_nand.search import tuning
from pl_nand.search.request import Request, Times
from pl_nand.search.routes import GaveUp, Order, Route
from pl_nand.templates.template import rebuilt
from pl_nand.templates.walk_template import WalkTemplate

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
        if price >= ceiling and math.isfinite(ceiling):
            return None
        op, encoding = self._blank(request)[1], encoding_of(self.graph)
        time = request.time / op.hyperparameters["repeats"]
        phases = signal_phases(encoding.scale * time, len(op.data[0]) // 2 - 2)
        return rebuilt(op, np.append(phases, encoding.constant * time))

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
        repeats = math.ceil(span / (tuning.SIGNAL_SPAN * math.cbrt(effort.patience())))
        if repeats > tuning.SIGNAL_REPEATS:
            raise GaveUp(
                f"signal processing would take {span:.0e} steps, which is beyond its limit"
            )
        if (error := request.error - tuning.SIGNAL_ROUNDING * rounding(span)) <= 0:
            raise GaveUp("rounding errors add up over the steps, so allow a larger error")
        angles = np.zeros(2 * steps_needed(span / repeats, error / repeats) + 4)
        blocks = [*plain_blocks(graph), *self._large_block(request.num_work)]
        needs = {block: encoding_of(graph, block).num_work + 1 for block in blocks}
        if (fewest := min(needs.values())) > request.num_work:
            raise GaveUp(f"signal processing needs {fewest} or more work_wires")
        fitting = [block for block in blocks if needs[block] <= request.num_work]
        # Where there is a choice, the ways that take fewer wires are dearer on a large table.
        if sum(len(arcs.states) for arcs in encoding_of(graph).tables) > tuning.SMALL_TABLE:
            fitting = fitting[-1:]
        return [
            SignalWalk(
                angles,
                graph,
                range(size),
                repeats=repeats,
                block=block,
                work_wires=range(size, size + needs[block]),
            )
            for block in fitting
        ]

    def _large_block(self, num_work: int) -> list[int]:
        """Return the block of rows that takes the fewest ANDs, if the work wires can hold one."""
        plain = encoding_of(self.graph)
        spare, best = num_work - plain.num_work - 1, list[int]()
        # A row is read by an AND for each bit, and the look-up takes one for each block.
        bits = sum(int(arcs.degrees.max()) * (len(arcs.qubits) + 1) for arcs in plain.tables)
        nodes, block = sum(len(arcs.degrees) for arcs in plain.tables), 2
        while bits and bits * block <= spare and bits * block**2 <= 2 * nodes:
            best, block = [block], 2 * block
        return best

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
