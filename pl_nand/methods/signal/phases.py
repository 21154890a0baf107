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
from functools import lru_cache, reduce

import numpy as np

from pl_nand.ansatz.exact import series_tails
from pl_nand.ansatz.part import dagger
from pl_nand.arguments import Array
from pl_nand.errors.error import rounding

_SHRINK = 1.1
"""The series are scaled down by so many tails, which keeps their norm clear of 1."""

_LEAK = 2.1
"""The error is at most this multiple of the tail's square root."""

_SPARE_DIGITS, _LOSS = 30, 1.25
"""The digits lost are that multiple of the tail's, times the degree over its excess of the span."""

_MAX_ITERATIONS, _SETTLED = 200, 1e-12


def steps_needed(span: float, error: float) -> int:
    """Return the even degree at which the Bessel series may be cut."""
    first = int(abs(span))
    beyond = np.count_nonzero(series_tails(span, first + 1) > (error / _LEAK) ** 2)
    return max(2, 2 * math.ceil((first + beyond) / 2))


def digits_needed(span: float, degree: int) -> float:
    """Return the decimal digits that mostly suffice to find the phases."""
    tail = series_tails(span, degree + 1)[0]
    return _SPARE_DIGITS - _LOSS * math.log10(tail) * degree / max(degree - abs(span), 2)


@lru_cache(maxsize=16)
def signal_phases(span: float, degree: int) -> Array:
    """Return ``2 * degree + 3`` angles: one about Z and one about Y in turn.

    An angle ``a`` about Z stands for ``exp(-i a Z)``. One about Y stands for ``exp(-i a Y R)``,
    where ``R`` reflects about the index wires' zeros. The encoding follows each of those but the
    last.
    """
    digits = digits_needed(span, degree)
    tries = (_rotations(span, degree, int(digits * factor)) for factor in (1, 1.5, 2.5, 5))
    if (angles := next((own for own in tries if own is not None), None)) is None:
        raise ArithmeticError(f"the phases of {degree} steps of signal processing were not found")
    # A step's reflection is a quarter turn about Y R, and a Y, which reverses all later Z.
    angles[3::2] += np.pi / 2
    angles[4::4] *= -1
    angles[1] += np.pi * (degree // 2 % 2)
    return angles


def _rotations(span: float, degree: int, digits: int) -> Array | None:
    """Return the signal qubit's rotations, or None if they need more digits."""
    tail = float(series_tails(span, degree + 1)[0])
    with localcontext(prec=digits):
        cosine, sine = _series(Decimal(span), degree, 1 - Decimal(_SHRINK * tail))
        lack = -np.convolve(cosine[::2], cosine[::2])
        lack[1:-1] -= np.convolve(sine[1::2], sine[1::2])
        lack[degree] += 1
        small = _completion(lack[degree:])
        # It cancels the cosine's highest power or its lowest, and the stripping needs the highest.
        real, imaginary = small if small[1, -1] * cosine[-1] < 0 else -small
        # On the circle, the even powers have a real sum and the odd ones an imaginary one.
        upper = np.array([cosine - imaginary, real])[:, ::2]
        lower = np.insert(np.array([sine + real, imaginary])[:, 1::2], 0, 0, axis=1)
        # Errors grow with each rotation that is stripped, so half of them come from either end.
        later = _stripped(upper, lower, degree // 2)
        earlier = _stripped(upper, lower[:, ::-1] * [[-1], [1]], degree // 2).swapaxes(1, 2)
    column = np.array([_rounded(upper), _rounded(lower)])
    whole = _special_unitaries(*column.sum(axis=1))
    middle = dagger(reduce(np.matmul, later)) @ whole @ dagger(reduce(np.matmul, earlier[::-1]))
    matrices = np.concatenate([earlier, [middle], later[::-1]])
    return _euler_angles(matrices) if _miss(matrices, column) <= rounding(degree) else None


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
    chosen *= _even_signs(_rounded(chosen))
    # Only the powers from 0 up are kept, since the symmetry of h gives the others.
    product = np.hstack([one, 0 * one])
    for real, imaginary in chosen.T[_spread(np.angle(_rounded(chosen)))]:
        # The factor conj(r) z + 1 - |r|**2 - r / z has the roots r and -1 / conj(r).
        padded = np.hstack([product[:, 1:2] * [[-1], [1]], product, 0 * one, 0 * one])
        below, above = padded[:, :-2], padded[:, 2:]
        product = padded[:, 1:-1] * (1 - real**2 - imaginary**2) + (below - above) * real
        product += (below + above)[::-1] * np.array([[imaginary], [-imaginary]])
    signs = (-1) ** np.arange(len(lack)) * np.array([[1], [-1]])
    whole = np.hstack([(product[:, :-1] * signs)[:, :0:-1], product[:, :-1]])
    return np.asarray(whole * (lack[0] / (whole * whole).sum()).sqrt())


def _even_signs(roots: Array) -> Array:
    """Return signs that keep each root away from the larger ones. That loses the fewest digits."""
    signs, crowding = np.ones(len(roots), dtype=int), np.zeros(len(roots))
    order = np.argsort(-np.abs(roots))
    for count, place in enumerate(order, start=1):
        signs[place] = 1 if crowding[place] <= 0 else -1
        own, rest = signs[place] * roots[place], order[count:]
        crowding[rest] += np.log(np.abs((roots[rest] + own) / (roots[rest] - own)))
    return signs


def _roots(series: Array) -> Array:
    """Return the roots of a real Chebyshev series, to all digits."""
    with localcontext(prec=_SPARE_DIGITS - series[-1].adjusted()):
        roots = _separated_roots(+series)
    heights = _rounded(roots).imag
    is_paired = heights[heights > -_SETTLED] > _SETTLED
    roots = roots[:, heights > -_SETTLED]
    # The secant method makes the right digits grow as Fibonacci's numbers do.
    earlier = roots + Decimal(_SETTLED) ** 2
    before, known = _evaluated(series, earlier), [-1.5 * math.log10(_SETTLED)] * 2
    while known[-1] < getcontext().prec:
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


def _stripped(upper: Array, lower: Array, count: int) -> Array:
    """Return the last rotations of a sequence, given its first column in rising powers of ``z**2``.

    Each is undone so that the lower entry loses its highest power, and with that the upper its
    lowest. The very last comes first.
    """
    upper, lower, columns = upper[:, -count:], lower[:, -count:], []
    for _ in range(count):
        top = np.array([upper[:, -1], lower[:, -1]])
        kept, lost = top / (top * top).sum().sqrt()
        columns.append((_rounded(kept), _rounded(lost)))
        upper, lower = (
            (_times(kept * [1, -1], upper) + _times(lost * [1, -1], lower))[:, 1:],
            (_times(kept, lower) - _times(lost, upper))[:, :-1],
        )
    return _special_unitaries(*np.array(columns).T)


def _special_unitaries(upper: Array, lower: Array) -> Array:
    return np.stack([np.stack([upper, -lower.conj()], -1), np.stack([lower, upper.conj()], -1)], -2)


def _miss(matrices: Array, column: Array) -> float:
    """Return the largest error in the coefficients of the column that the rotations make."""
    made = matrices[0][:, :1]
    for matrix in matrices[1:]:
        made = matrix @ np.array([np.append(0, made[0]), np.append(made[1], 0)])
    return float(np.abs(made - column).max())


def _euler_angles(matrices: Array) -> Array:
    """Write each matrix as a rotation about Y between two about Z, and merge the neighbours."""
    upper, lower = matrices[:, :, 0].T
    angles = np.zeros(2 * len(matrices) + 1)
    angles[1::2] = np.arctan2(np.abs(lower), np.abs(upper))
    angles[:-1:2] -= (np.angle(lower) + np.angle(upper)) / 2
    angles[2::2] += (np.angle(lower) - np.angle(upper)) / 2
    return angles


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
