"""Checks of users' arguments. Each error names the argument, what came and what was expected."""

import cmath
import numbers
import reprlib
import sys
import warnings
from collections.abc import Callable, Collection
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Tensor: TypeAlias = Any
"""An array of NumPy, Autograd, JAX or Torch, or numbers that convert to one."""

Array: TypeAlias = NDArray[Any]

Weight: TypeAlias = float | complex

ROUNDING = 1e-12
"""The share of the largest number by which others may miss being real, or conjugates."""
_SINGLE_ROUNDING = 1e-6


def integer(name: str, value: Any, minimum: int, maximum: int | None = None) -> int:
    """Return ``value`` as an ``int`` within the bounds."""
    number = _scalar(value)
    if isinstance(number, bool) or not isinstance(number, numbers.Integral):
        raise TypeError(f"{name} must be an integer, got {reprlib.repr(value)}")
    if int(number) < minimum:
        raise ValueError(f"{name} must be at least {minimum}, got {number}")
    if maximum is not None and int(number) > maximum:
        raise ValueError(f"{name} must be at most {maximum}, got {number}")
    return int(number)


def optional_integer(name: str, value: Any, minimum: int) -> int | None:
    """Return ``value`` as `integer` does, but let None pass."""
    return None if value is None else integer(name, value, minimum)


def real(name: str, value: Any) -> float:
    """Return ``value`` as a finite ``float``. An imaginary part may only be rounding."""
    # A setting such as a time to compare with has no gradient to lose, so it may be Torch's.
    number = _scalar(value if hasattr(value, "detach") else constant(name, value))
    if not isinstance(number, numbers.Complex) or not _is_real(complex(number), rounding(value)):
        raise TypeError(f"{name} must be one real number, got {reprlib.repr(value)}")
    if not cmath.isfinite(number):
        raise ValueError(f"{name} must be finite, got {number}")
    return complex(number).real


def positive(name: str, value: Any) -> float:
    """Return ``value`` as a finite ``float`` above zero."""
    number = real(name, value)
    if number <= 0:
        raise ValueError(f"{name} must be above 0, got {number}")
    return number


def real_array(name: str, values: Any, scale: Callable[[], float] = lambda: 0.0) -> Array:
    """Return ``values`` as an array of finite floats.

    An imaginary part may be the rounding of the largest value, or of numbers as large as ``scale``.
    """
    expected, values = f"{name} must be a regular array of real numbers", constant(name, values)
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{expected}, got {reprlib.repr(values)}") from None
    except (RuntimeError, TypeError):
        array = np.array(None)
    if array.dtype.kind == "c":
        largest = max(np.abs(array).max(initial=0), scale())
        if (np.abs(array.imag) > rounding(array) * largest).any():
            raise ValueError(f"{name} must be real, got complex values {reprlib.repr(values)}")
        array = array.real if np.isfinite(array).all() else np.abs(array)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{expected}, got {reprlib.repr(values)}")
    if not np.isfinite(array).all():
        position = np.argwhere(~np.isfinite(array))[0].tolist()
        where = f" at {position}" if position else ""
        raise ValueError(f"{name} must be finite, got {array[tuple(position)]}{where}")
    return array.astype(float)


def weight(name: str, value: Any) -> Weight:
    """Return ``value`` as a finite ``float``, or as a ``complex`` if it is not real."""
    number = _scalar(constant(name, value))
    if not isinstance(number, numbers.Complex):
        raise TypeError(f"{name} must be one number, got {reprlib.repr(value)}")
    if not cmath.isfinite(number):
        raise ValueError(f"{name} must be finite, got {number}")
    return complex(number) if number.imag else float(number.real)


def real_weight(name: str, value: Any, scale: Callable[[], float] = lambda: 0.0) -> float:
    """Return a weight that must be real, but for the rounding of numbers as large as ``scale``."""
    number = weight(name, value)
    if not _is_real(number, rounding(value), scale):
        raise TypeError(f"{name} must be one real number, got {reprlib.repr(value)}")
    return number.real


def constant(name: str, value: Any) -> Any:
    """Return ``value``, unless reading its numbers would drop a gradient."""
    if isinstance(value, list | tuple) or getattr(value, "dtype", None) is np.dtype(object):
        for entry in value.flat if isinstance(value, np.ndarray) else value:
            if not isinstance(entry, int | float):
                constant(name, entry)
    # Autograd's boxes and JAX's tracers both hold their trace.
    elif hasattr(value, "_trace") or _is_tracked_by_torch(value):
        raise TypeError(
            f"{name} must be constant, got a trainable or traced value; to train a graph's "
            "weights or potential, give them to graph_angles, and its angles to GraphWalk"
        )
    return value


def rounding(value: Any) -> float:
    """Return `ROUNDING`, or what takes its place for numbers of single precision."""
    is_single = str(getattr(value, "dtype", "")).endswith(("float32", "complex64"))
    return _SINGLE_ROUNDING if is_single else ROUNDING


def are_close(first: Weight, second: Weight) -> bool:
    """Whether two weights differ only by rounding."""
    return cmath.isclose(first, second, rel_tol=ROUNDING)


def choice(name: str, value: Any, options: Collection[str]) -> str:
    """Return ``value``, which must be one of ``options``."""
    if not isinstance(value, str) or value not in options:
        listed = ", ".join(map(repr, options))
        raise ValueError(f"{name} must be one of {listed}, got {reprlib.repr(value)}")
    return value


def by_label(name: str, values: Any, is_known: Callable[[Any], bool]) -> Any:
    """Return a pandas Series as a dict if its labels name anything, and else as an array.

    The labels ``0, 1, ...`` in order are pandas' default, so they count only if all are known. Any
    other value is returned as it is.
    """
    if not is_series(values):
        return values
    labels = values.index.tolist()
    enough = all if labels == list(range(len(labels))) else any
    if not labels or not enough(map(is_known, labels)):
        # Integers may be the row numbers that are left from a larger table.
        if not all(isinstance(label, int) for label in labels):
            warnings.warn(
                f"the labels {reprlib.repr(labels)} of {name} name nothing here, so its values "
                "were taken in order; relabel them, or drop the labels with .to_numpy()",
                stacklevel=3,
            )
        return values.to_numpy()
    if twice := values.index[values.index.duplicated()].tolist():
        raise ValueError(f"{name} has the label {twice[0]!r} twice")
    return values.to_dict()


def is_series(values: Any) -> bool:
    return hasattr(values, "to_dict") and getattr(values, "ndim", None) == 1


def is_table(values: Any) -> bool:
    """Whether this is a pandas DataFrame."""
    return hasattr(values, "index") and hasattr(values, "columns")


def _is_real(number: Weight, share: float, scale: Callable[[], float] = lambda: 0.0) -> bool:
    return not number.imag or abs(number.imag) <= share * max(abs(number), scale())


def _is_tracked_by_torch(value: Any) -> bool:
    torch = sys.modules.get("torch")
    if torch is None or not isinstance(value, torch.Tensor):
        return False
    has_tangent = torch.autograd.forward_ad.unpack_dual(value).tangent is not None
    return has_tangent or bool(value.requires_grad and torch.is_grad_enabled())


def _scalar(value: Any) -> Any:
    return value.item() if getattr(value, "shape", None) == () else value
