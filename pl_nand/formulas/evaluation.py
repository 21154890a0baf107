"""Evaluating a formula on a device."""

import inspect
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from scipy.special import betainc

from pl_nand.arguments import choice, integer, optional_integer
from pl_nand.formulas.boolean.formula import Formula, checked_formula
from pl_nand.formulas.evaluator import Evaluator
from pl_nand.formulas.oracles.bits import Bands, BitsLike, read_bits
from pl_nand.formulas.readout import MAX_WIRES, Inputs, Outcome, ReadOut, run, run_superposed
from pl_nand.formulas.rows import RowOracle, are_rows, checked_rows, listed_rows
from pl_nand.formulas.runway.readout import RUNWAY_METHODS, listed_bits
from pl_nand.formulas.span.formula_walk import SpanTemplate
from pl_nand.formulas.span.readout import span
from pl_nand.refinement.device import DeviceLike
from pl_nand.templates.hooks.capture import untraced
from pl_nand.templates.inputs import WiresLike
from pl_nand.templates.operations import Oracle

METHODS = ("span", *RUNWAY_METHODS)

_MAX_BATCH = 256
_MAX_ROW_WIRES, _MAX_SUPERPOSED_WIRES = 6, 15
"""Beyond these, the amplitudes take longer than the handling of the gates, which rows can share."""


class _Deferred:
    """A dataclass's field that may be given as a function, which is called when first read."""

    def __set_name__(self, _: type, name: str) -> None:
        self._name = name

    def __get__(self, owner: object, _: type) -> int:
        if owner is None:
            raise AttributeError(self._name)  # So the field has no default.
        if callable(value := vars(owner)[self._name]):
            value = vars(owner)[self._name] = value()
        return int(value)

    def __set__(self, owner: object, value: int | Callable[[], int]) -> None:
        vars(owner)[self._name] = value


@dataclass(frozen=True, repr=False)
class Evaluation:
    """What `evaluate` measured. In an ``if``, it counts as the formula's value.

    Attributes:
        probability: The chance that one shot reads 1; with shots, the share that did.
        queries: Calls of the bit oracle in one shot.
        num_wires: The circuit's wires, work wires included.
        cnots: The circuit's CNOTs.
        counts: How many shots read 0 and 1. None without shots.
        guarantee: The least chance, on any input, that one shot of an ideal device is right. None
            for the paper's methods, which have no proof.
        kept: The share of the outcomes that count towards ``probability`` and ``counts``. The
            others can only come from noise, because a work wire is at 1 or the state encodes no
            node.
    """

    probability: float
    queries: int
    num_wires: int
    cnots: _Deferred = _Deferred()
    counts: dict[int, int] | None = None
    guarantee: float | None = None
    kept: float = 1.0

    @property
    def value(self) -> int:
        """The formula's value: the likelier reading."""
        return int(self.probability > 0.5)

    @property
    def confidence(self) -> float | None:
        """The chance, from a flat prior, that endless shots would give the same value."""
        if self.counts is None:
            return None
        return float(betainc(self.counts[1 - self.value] + 1, self.counts[self.value] + 1, 0.5))

    def __bool__(self) -> bool:
        """Return `value`, so that ``if nand.evaluate(...)`` tests the formula."""
        return bool(self.value)

    def __repr__(self) -> str:
        shots = f", counts {self.counts}, confidence {self.confidence:.4f}" if self.counts else ""
        # A guarantee close to 1 gets the digits that tell it from 1.
        failure = 1 - (self.guarantee or 0)
        digits = 1 - math.floor(math.log10(failure)) if 0 < failure < 1e-3 else 3
        proof = "" if self.guarantee is None else f", guarantee {self.guarantee:.{digits}f}"
        if self.kept < 0.9995:
            shots += f", kept {self.kept:.3f}"
        return (
            f"<Evaluation: value {self.value}, probability of 1 {self.probability:.{digits}f}, "
            f"{self.queries} queries{proof}{shots}>"
        )


def evaluate(
    bits: BitsLike | Bands = None,
    *,
    formula: Formula | None = None,
    oracle: Oracle | None = None,
    success: float | None = None,
    method: str | Evaluator | None = None,
    device: DeviceLike = None,
    shots: int | None = None,
    seed: int | None = None,
    runway: int | None = None,
    packet: int | None = None,
    num_steps: int | None = None,
    step: float | None = None,
    num_work_wires: int = 0,
) -> Any:
    """Evaluate a formula by running a walk's gates and measuring.

    The method ``"span"`` takes any formula, and about ``sqrt(leaves)`` queries. The paper's methods
    take only the balanced NAND formula, up to depth 10 for scattering, 7 for phase estimation and 8
    for reflections. By default, one shot of each is right with a chance of at least 2/3. The result
    is an `Evaluation`, or for many inputs a list with one for each.

    Args:
        bits: The variables' values: a dict by name, or in order as a string, a sequence or `Bands`.
            Many inputs are the rows of a 2-D array or a DataFrame, or a list of sequences or dicts.
        formula: A `Formula`. The default is the balanced one on as many leaves as there are bits.
        oracle: In place of the bits, a function of ``wires`` that flips the first wire where the
            others spell the address of a leaf whose variable is 1. It may use further wires, with
            labels that are not numbers, if it returns them to ``|0>``.
        success: For ``"span"``, the least chance that one shot is right. The default is 2/3.
            It takes one `FormulaWalk` or an `AmplifiedFormulaWalk`, whichever needs fewer queries.
        method: ``"span"``, ``"scattering"``, ``"phase_estimation"``, ``"reflections"``, or what
            `train_evaluator` returned. The default is ``"span"``, but ``"scattering"`` if bits are
            given without a formula.
        device: A PennyLane device, or the name of one. The default is ``lightning.qubit``.
        shots: The shots for each input. The default is the device's own, or exact probabilities.
        seed: Seeds a PennyLane simulator that is given by name.
        runway: For the paper's methods, the length of the path that `NandGraph` joins to the tree.
        packet: For scattering, the length of the wave packet.
        num_steps: For the paper's methods, the number of steps of the walk. Where its phase is
            estimated, this must be a power of two.
        step: The size of each step, for scattering and phase estimation.
        num_work_wires: How many spare wires to add after the others, to save CNOTs on hardware.

    Example:
        >>> nand.evaluate({"a": 1, "b": 0, "c": 0}, formula=nand.Formula("a & (b | ~c)")).value
        1
        >>> nand.evaluate("0110").value, nand.evaluate("0110" * 64, method="span").queries
        (0, 17)
        >>> results = nand.evaluate([[0, 0], [0, 1], [1, 1]], formula=nand.Formula("a ^ b"))
        >>> [result.value for result in results]
        [0, 1, 0]
    """
    if (bits is None) == (oracle is None):
        raise ValueError(f"give bits or oracle=, got {'neither' if bits is None else 'both'}")
    if oracle is not None and not callable(oracle):
        raise TypeError(f"oracle must be a function of wires, got {oracle!r:.60}")
    if method is None:
        method = "scattering" if formula is None and success is None else "span"
    given = dict(runway=runway, packet=packet, num_steps=num_steps, step=step, success=success)  # noqa: C408
    options = {name: value for name, value in given.items() if value is not None}
    # The work wires' numbers are known only once the method has taken its own.
    work = [("work", k) for k in range(integer("num_work_wires", num_work_wires, 0))]
    seed = optional_integer("seed", seed, 0)
    inputs = listed_rows(bits) if are_rows(bits) else [bits if oracle is None else oracle]
    if not inputs:
        return []
    with untraced():
        formula = _formula(formula, method, inputs[0])
        build = partial(_read_out, method, formula, options=options)
        if are_rows(bits):
            return _evaluate_rows(
                checked_rows(formula, inputs), formula, build, work, device, shots, seed
            )
        read_out = build(inputs[0], work)
        return _evaluation(read_out, *run([read_out], device, shots, seed))


def _evaluate_rows(
    rows: Sequence[Bands],
    formula: Formula,
    build: Callable[[Inputs, WiresLike], ReadOut],
    work_wires: WiresLike,
    device: DeviceLike,
    shots: int | None,
    seed: int | None,
) -> list[Evaluation]:
    """Without shots, lightning takes many rows in one span walk. All else is sent as a batch."""
    plain = build(rows[0], [])
    row_wires = min(_MAX_ROW_WIRES, _MAX_SUPERPOSED_WIRES - plain.num_wires)
    is_exact = shots is None and device in (None, "lightning.qubit")
    # The paper's walks need a work wire for an oracle, which costs more than the rows would share.
    superposed = is_exact and row_wires > 0 and isinstance(plain.operations[0], SpanTemplate)
    # The results of a batch are to fit in the memory that one circuit may take.
    room = 2 ** max(0, MAX_WIRES - build(rows[0], work_wires).num_wires)
    size, evaluations = 2**row_wires if superposed else min(_MAX_BATCH, room), list[Evaluation]()
    for start in range(0, len(rows), size):
        read_outs = [build(row, work_wires) for row in rows[start : start + size]]
        if superposed:
            oracle = RowOracle(formula, rows[start : start + size])
            outcomes = run_superposed(read_outs, build(oracle, []), oracle.register, device)
        else:
            outcomes = run(read_outs, device, shots, None if seed is None else seed + start)
        evaluations += map(_evaluation, read_outs, outcomes)
    return evaluations


def _evaluation(read_out: ReadOut, outcome: Outcome) -> Evaluation:
    probability, counts = outcome.probability, None
    if outcome.shots is not None:
        total = round(outcome.kept * outcome.shots)
        ones = round(probability * total)
        probability, counts = ones / total, {0: total - ones, 1: ones}
    sizes = read_out.queries, outcome.num_wires, outcome.cnots
    return Evaluation(probability, *sizes, counts, read_out.guarantee, round(outcome.kept, 10))


def _formula(formula: Formula | None, method: str | Evaluator, inputs: Inputs) -> Formula:
    """Return the formula that was given, or the one that the method or the bits imply."""
    if formula is not None:
        checked_formula(formula)
    if isinstance(method, Evaluator):
        if formula not in (None, method.formula):
            raise ValueError(f"this evaluator was trained for {method.formula!r}, got {formula!r}")
        return method.formula
    if formula is None and (callable(inputs) or isinstance(inputs, Bands | dict)):
        raise TypeError(
            "an oracle, Bands or a dict needs formula=, such as Formula.balanced(depth)"
        )
    return formula or Formula.balanced(len(read_bits(inputs)).bit_length() - 1)


def _read_out(
    method: str | Evaluator,
    formula: Formula,
    inputs: Inputs,
    work_wires: WiresLike,
    options: dict[str, Any],
) -> ReadOut:
    if isinstance(method, Evaluator):
        if options:
            raise ValueError(
                f"an evaluator's sizes are fixed by its training, so leave out {options}"
            )
        return method._read_out(inputs, work_wires)
    if choice("method", method, METHODS) == "span":
        return span(formula, inputs, work_wires, **_accepted(options, span, method))

    build, max_depth = RUNWAY_METHODS[method]
    if formula.depth is None:
        raise ValueError(
            f"{method} takes only Formula.balanced(depth); use method='span' for {formula!r}"
        )
    if formula.depth > max_depth:
        raise ValueError(
            f"a formula of {formula.num_leaves} bits is too deep to simulate: the limit for "
            f"{method} is {2**max_depth} bits (depth {max_depth}); use method='span'"
        )
    bits, oracle = listed_bits(formula, inputs), inputs if callable(inputs) else None
    return build(bits, work_wires, oracle, **_accepted(options, build, method))


def _accepted(
    options: dict[str, Any], build: Callable[..., ReadOut], method: str
) -> dict[str, Any]:
    for name, value in options.items():
        if name not in inspect.signature(build).parameters:
            raise ValueError(f"{name} has no meaning for {method}, got {name}={value!r}")
    return options
