"""Checks of users' arguments. Each error names the argument, what came and what was expected."""

import cmath
import math
import numbers
import reprlib
from collections.abc import Callable, Collection
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Tensor: TypeAlias = Any
"""An array of NumPy, Autograd, JAX or Torch, or numbers that convert to one."""

Array: TypeAlias = NDArray[Any]

Weight: TypeAlias = float | complex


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
    """Return ``value`` as a finite ``float``."""
    number = _scalar(value)
    if not isinstance(number, numbers.Real):
        raise TypeError(f"{name} must be one real number, got {reprlib.repr(value)}")
    if not math.isfinite(number):
        raise ValueError(f"{name} must be finite, got {number}")
    return float(number)


def positive(name: str, value: Any) -> float:
    """Return ``value`` as a finite ``float`` above zero."""
    number = real(name, value)
    if number <= 0:
        raise ValueError(f"{name} must be above 0, got {number}")
    return number


def real_array(name: str, values: Any) -> Array:
    """Return ``values`` as an array of finite floats."""
    expected = f"{name} must be a regular array of real numbers"
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{expected}, got {reprlib.repr(values)}") from None
    except (RuntimeError, TypeError):
        array = np.array(None)
    if array.dtype.kind == "O" and hasattr(values, "shape") and not isinstance(values, np.ndarray):
        raise TypeError(f"{name} must be constant, got a trainable or traced array")
    if array.dtype.kind == "c":
        raise ValueError(f"{name} must be real, got complex values {reprlib.repr(values)}")
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{expected}, got {reprlib.repr(values)}")
    if not np.isfinite(array).all():
        position = np.argwhere(~np.isfinite(array))[0].tolist()
        where = f" at {position}" if position else ""
        raise ValueError(f"{name} must be finite, got {array[tuple(position)]}{where}")
    return array.astype(float)


def weight(name: str, value: Any) -> Weight:
    """Return ``value`` as a finite ``float``, or as a ``complex`` if it is not real."""
    number = _scalar(value)
    if not isinstance(number, numbers.Complex):
        raise TypeError(f"{name} must be one number, got {reprlib.repr(value)}")
    if not cmath.isfinite(number):
        raise ValueError(f"{name} must be finite, got {number}")
    return complex(number) if number.imag else float(number.real)


def choice(name: str, value: Any, options: Collection[str]) -> str:
    """Return ``value``, which must be one of ``options``."""
    if not isinstance(value, str) or value not in options:
        listed = ", ".join(map(repr, options))
        raise ValueError(f"{name} must be one of {listed}, got {reprlib.repr(value)}")
    return value


def by_label(name: str, values: Any, is_known: Callable[[Any], bool]) -> Any:
    """Return a pandas Series as a dict if its labels name anything, and else as an array.

    The labels ``0, 1, ...`` in order are pandas' default, so they name nothing. Any other value is
    returned as it is.
    """
    if not hasattr(values, "to_dict") or getattr(values, "ndim", None) != 1:
        return values
    labels = values.index.tolist()
    if labels == list(range(len(labels))) or not any(map(is_known, labels)):
        return values.to_numpy()
    if twice := values.index[values.index.duplicated()].tolist():
        raise ValueError(f"{name} has the label {twice[0]!r} twice")
    return values.to_dict()


def _scalar(value: Any) -> Any:
    return value.item() if getattr(value, "shape", None) == () else value
