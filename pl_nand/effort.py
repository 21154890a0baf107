"""The budget of a search. It counts work and not seconds, so that results repeat.

The slow loops `spend` by the sizes of what they compute, in units of about 20 ns, and stop when
nothing is `left`. A cached function must not spend, since it does not always run.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import lru_cache, wraps
from typing import Any, ParamSpec, TypeVar

EFFORTS = {"quick": 0.1, "normal": 1.0, "thorough": 10.0}
"""What each level multiplies the budget by, and the patience of every route."""

_NORMAL_WORK = 1e9


@dataclass
class _Budget:
    left: float = math.inf
    patience: float = 1.0
    outer: "_Budget | None" = None
    is_interrupted: bool = False


_CURRENT: ContextVar[_Budget | None] = ContextVar("budget", default=None)


@contextmanager
def budget(level: str) -> Iterator[None]:
    """Give a search the whole budget of a level, whatever an enclosing search has spent."""
    with _within(_NORMAL_WORK * EFFORTS[level], EFFORTS[level]):
        yield


@contextmanager
def share(fraction: float) -> Iterator[None]:
    """Allow a share of what is left. Only what is spent of it is gone afterwards."""
    allowed = fraction * left()
    with _within(allowed, patience()) as own:
        try:
            yield
        finally:
            if own.outer is not None and math.isfinite(allowed):
                own.outer.left -= allowed - own.left


def spend(work: float) -> None:
    _current().left -= work


def left() -> float:
    return 0.0 if is_interrupted() else max(0.0, _current().left)


def patience() -> float:
    return _current().patience


def whole() -> float:
    """Return the budget with which a search at the present level begins."""
    return _NORMAL_WORK * patience()


@contextmanager
def interruptible() -> Iterator[None]:
    """At a first Ctrl-C, go on after this block with no effort left in any running search."""
    try:
        yield
    except KeyboardInterrupt:
        if is_interrupted():
            raise
        own = _CURRENT.get()
        while own is not None:
            own.is_interrupted, own = True, own.outer


def is_interrupted() -> bool:
    return _current().is_interrupted


P = ParamSpec("P")
T = TypeVar("T")
_CACHES: list[Any] = []


class _Unfinished(Exception):
    """It carries the result of an interrupted search past the cache."""


def remembered(search: Callable[P, T]) -> Callable[P, T]:
    """Keep the results of a search that has its own `budget`, unless it was interrupted."""

    @lru_cache(maxsize=256)
    def finished(*args: Any, **keywords: Any) -> T:
        result = search(*args, **keywords)
        if is_interrupted():
            raise _Unfinished(result)
        return result

    @wraps(search)
    def kept(*args: P.args, **keywords: P.kwargs) -> T:
        try:
            return finished(*args, **keywords)  # type: ignore[arg-type]
        except _Unfinished as unfinished:
            result: T = unfinished.args[0]
            return result

    _CACHES.append(finished)
    return kept


def forget() -> None:
    """Drop all results that are `remembered`."""
    for cache in _CACHES:
        cache.cache_clear()


def _current() -> _Budget:
    return _CURRENT.get() or _Budget()


@contextmanager
def _within(work: float, scale: float) -> Iterator[_Budget]:
    own = _Budget(work, scale, _CURRENT.get(), is_interrupted())
    token = _CURRENT.set(own)
    try:
        yield own
    finally:
        _CURRENT.reset(token)
