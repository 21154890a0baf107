"""The phases with which signal processing applies ``exp(i * span * x)``.

A step of the qubitised walk has the eigenvalues ``z = exp(±iθ)``, where ``x = cos θ``. A signal
qubit chooses between the step and its inverse, and is rotated between two steps. That makes a
matrix of Laurent polynomials in ``z``, whose first column is to be ``cos(span * x)`` and
``z sin(span * x)``. This takes half the steps of a controlled walk (Berry, Motlagh, Pantaleoni and
Wiebe, arXiv:2401.10321).

The two Bessel series are cut, and then completed to a unit vector by small imaginary parts. Those
come from the roots of what the cut series lack. The rotations are then stripped off one at a time.
Both stages cancel many digits, so they work in decimals. A complex array is there a pair of rows.
"""

import math
from decimal import Decimal, getcontext, localcontext
from functools import lru_cache

import numpy as np

from pl_nand.ansatz.exact import series_tails
from pl_nand.arguments import Array
from pl_nand.errors.error import ROUNDING

_SHRINK = 1.1
"""The series are scaled down by so many tails, which keeps their norm clear of 1."""

_LEAK = 2.1
"""The error is at most this multiple of the tail's square root."""

_SPARE_DIGITS, _LOSS = 40, 1.3
"""In as many steps as the degree exceeds the span, so many times the tail's digits are lost."""

_MAX_ITERATIONS, _SETTLED = 200, 1e-12


def steps_needed(span: float, error: float) -> int:
    """Return the even degree at which the Bessel series may be cut."""
    first = int(abs(span))
    beyond = np.count_nonzero(series_tails(span, first + 1) > (error / _LEAK) ** 2)
    return max(2, 2 * math.ceil((first + beyond) / 2))


@lru_cache(maxsize=16)
def signal_phases(span: float, degree: int) -> Array:
    """Return ``2 * degree + 3`` angles: one about Z and one about Y in turn.

    An angle ``a`` about Z stands for ``exp(-i a Z)``. One about Y stands for ``exp(-i a Y R)``,
    where ``R`` reflects about the index wires' zeros. The encoding follows each of those but the
    last.
    """
    tail = float(series_tails(span, degree + 1)[0])
    digits = _SPARE_DIGITS - _LOSS * math.log10(tail) * degree / max(degree - abs(span), 2)
    while (angles := _rotations(span, degree, tail, int(digits))) is None:
        digits *= 1.5
    # A step's reflection is a quarter turn about Y R, and a Y, which reverses all later Z.
    angles[3::2] += np.pi / 2
    angles[4::4] *= -1
    angles[1] += np.pi * (degree // 2 % 2)
    return angles


def _rotations(span: float, degree: int, tail: float, digits: int) -> Array | None:
    """Return the signal qubit's rotations, or None if they need more digits."""
    with localcontext(prec=digits):
        cosine, sine = _series(Decimal(span), degree, 1 - Decimal(_SHRINK * tail))
        lack = -np.convolve(cosine, cosine) - np.convolve(sine, sine)
        lack[2 * degree] += 1
        real, imaginary = _completion(lack[2 * degree :: 2])
        # On the circle, the even powers have a real sum and the odd ones an imaginary one.
        upper = np.array([cosine - imaginary, real])[:, ::2]
        lower = np.roll(np.array([sine + real, imaginary]), 1, axis=1)[:, ::2]
        return _stripped(upper, lower)


def _series(span: Decimal, degree: int, factor: Decimal) -> tuple[Array, Array]:
    """Return a multiple of the cosine's and the sine's coefficients, from ``z**-degree`` up."""
    # Miller's recurrence runs down from an order at which any start is forgotten.
    bessels = [Decimal(0), Decimal(1)]
    for order in range(2 * degree + 100, 0, -1):
        bessels.append(2 * order / span * bessels[-1] - bessels[-2])
    values = np.array(bessels[::-1])
    orders = np.abs(np.arange(-degree, degree + 1))
    signed = values[orders] * (1 - (orders & 2)) * factor / (2 * values[::2].sum() - values[0])
    return signed * (1 - orders % 2), signed * (orders % 2)


def _completion(lack: Array) -> Array:
    """Return ``h`` with ``h(-z) = conj(h(z))`` and ``|h|**2 = lack`` on the circle.

    ``lack`` has the coefficients of ``z**0``, ``z**±2``, and so on.
    """
    roots = _roots(np.append(lack[0], 2 * lack[1:]))
    # Each root y = (z**2 + z**-2) / 2 has two z outside the circle, and one of them is taken.
    one = np.array([[Decimal(1)], [Decimal(0)]])
    offset = _square_root(_times(roots, roots) - one)
    offset *= np.where((_rounded(offset) / _rounded(roots)).real > 0, 1, -1)
    chosen = _square_root(roots + offset)
    # With both signs in turn, the stripping loses the fewest digits.
    chosen[:, np.argsort(np.angle(_rounded(chosen)))[::2]] *= -1
    product = one
    for place in _spread(np.angle(_rounded(chosen))):
        real, imaginary = chosen[:, place]
        # The factor conj(r) z + 1 - |r|**2 - r / z has the roots r and -1 / conj(r).
        grown = np.zeros((2, product.shape[1] + 2), dtype=object)
        grown[:, 1:-1] = product * (1 - real**2 - imaginary**2)
        along, across = product * real, product[::-1] * np.array([[-imaginary], [imaginary]])
        grown[:, 2:] += along - across
        grown[:, :-2] -= along + across
        product = grown
    return np.asarray(product * (lack[0] / (product * product).sum()).sqrt())


def _roots(series: Array) -> Array:
    """Return the roots of a real Chebyshev series, to all digits."""
    roots = _separated_roots(series)
    heights = _rounded(roots).imag
    is_paired = heights[heights > -_SETTLED] > _SETTLED
    roots = roots[:, heights > -_SETTLED]
    # The secant method makes the right digits grow as Fibonacci's numbers do.
    earlier = roots + Decimal(_SETTLED) ** 2
    before, known = _evaluated(series, earlier), [-math.log10(_SETTLED)] * 2
    while sum(known[-2:]) < getcontext().prec:
        values = _evaluated(series, roots)
        rise = values - before
        sizes = (rise * rise).sum(axis=0)
        step = _times(_times(values, roots - earlier), rise * [[1], [-1]])
        earlier, before, roots = roots, values, roots - step / np.where(sizes, sizes, 1)
        known.append(sum(known[-2:]))
    return np.hstack([roots, roots[:, is_paired] * [[1], [-1]]])


def _separated_roots(series: Array) -> Array:
    """Return those roots to a few digits. Durand and Kerner's method mends NumPy's poor ones."""
    scaled = (series / series[0]).astype(float)
    # Rounding can make two close roots real, and the method would keep them so.
    roots = _exact(np.polynomial.chebyshev.chebroots(scaled) * (1 + 1e-14j))
    log_leading = np.log(scaled[-1] + 0j) + (len(series) - 2) * np.log(2)
    active = np.arange(len(series) - 1)
    for _ in range(_MAX_ITERATIONS):
        near = _rounded(roots)
        gaps = near[active, None] - near
        gaps[np.arange(len(active)), active] = 1
        values = _rounded(_evaluated(series, roots[:, active]) / series[0])
        steps = values * np.exp(-log_leading - np.log(gaps).sum(axis=1))
        roots[:, active] -= _exact(steps)
        if not len(active := active[np.abs(steps) > _SETTLED * np.abs(near[active])]):
            return roots
    raise ArithmeticError("the roots for the phases of signal processing did not settle")


def _evaluated(series: Array, points: Array) -> Array:
    """Return a Chebyshev series at complex points, by Clenshaw's recurrence."""
    term = later = 0 * points
    doubled = 2 * points
    for coefficient in series[:0:-1]:
        term, later = _times(doubled, term) - later, term
        term[0] += coefficient
    values = _times(points, term) - later
    values[0] += series[0]
    return np.asarray(values)


def _stripped(upper: Array, lower: Array) -> Array | None:
    """Return the rotations of a sequence, given its first column in rising powers of ``z**2``.

    Each is undone so that the upper entry loses its lowest power, and the lower one its highest.
    With too few digits those are not quite zero, and the result is None.
    """
    columns = []
    while upper.size:
        top, bottom = (np.array([upper[:, k], lower[:, k]]) for k in (-1, 0))
        if (bottom * bottom).sum() > (top * top).sum():
            top = np.array([bottom[1] * [1, -1], bottom[0] * [-1, 1]])
        kept, lost = top / (top * top).sum().sqrt()
        columns.append((_rounded(kept), _rounded(lost)))
        upper, lower = (
            (_times(kept * [1, -1], upper) + _times(lost * [1, -1], lower))[:, 1:],
            (_times(kept, lower) - _times(lost, upper))[:, :-1],
        )
    if abs(1 - (top * top).sum()) > ROUNDING**2:
        return None
    # Each rotation is one about Y between two about Z, which merge with their neighbours.
    first, second = np.array(columns[::-1]).T
    before, after = (
        (-np.angle(first) - np.angle(second)) / 2,
        (np.angle(second) - np.angle(first)) / 2,
    )
    result = np.zeros(2 * len(first) + 1)
    result[1::2] = np.arctan2(np.abs(second), np.abs(first))
    result[:-1:2] += before
    result[2::2] += after
    return result


def _spread(values: Array) -> Array:
    """Return an order in which each run covers the values evenly, so that products stay small."""
    return np.argsort(values)[np.argsort(np.arange(len(values)) * (5**0.5 - 1) / 2 % 1)]


def _times(left: Array, right: Array) -> Array:
    return np.array(
        [left[0] * right[0] - left[1] * right[1], left[0] * right[1] + left[1] * right[0]]
    )


def _square_root(values: Array) -> Array:
    size = np.sqrt((values * values).sum(axis=0))
    larger = np.sqrt((size + abs(values[0])) / 2)
    both = np.array([larger, values[1] / (2 * larger)])
    return np.asarray(np.where(values[0] >= 0, both, both[::-1]))


def _exact(values: Array) -> Array:
    return np.array([list(map(Decimal, part.tolist())) for part in (values.real, values.imag)])


def _rounded(values: Array) -> Array:
    real, imaginary = values.astype(float)
    return np.asarray(real + 1j * imaginary)
