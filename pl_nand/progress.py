"""A progress bar."""

import sys
import time
from contextvars import ContextVar

_QUIET_SECONDS = 1.0
_WIDTH = 24
_CURRENT: ContextVar["ProgressBar | None"] = ContextVar("progress bar", default=None)


class ProgressBar:
    """A bar on standard error, shown only at a terminal and once a run has taken a second."""

    def __init__(self, title: str):
        self._title = title
        self._next_draw = time.monotonic() + _QUIET_SECONDS
        self._drawn = False
        self._fraction = 0.0

    def __enter__(self) -> "ProgressBar":
        self._token = _CURRENT.set(self)
        return self

    def __exit__(self, *_: object) -> None:
        _CURRENT.reset(self._token)
        if self._drawn:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)

    def update(self, fraction: float | None, status: str) -> None:
        self._fraction = self._fraction if fraction is None else fraction
        if time.monotonic() < self._next_draw or not (sys.stderr and sys.stderr.isatty()):
            return
        self._next_draw, self._drawn = time.monotonic() + 0.1, True
        bar = ("#" * round(_WIDTH * self._fraction)).ljust(_WIDTH, "-")
        print(f"\r{self._title} [{bar}] {status}\x1b[K", end="", file=sys.stderr, flush=True)


def report(status: str, fraction: float | None = None) -> None:
    """Update the bar that is open, if any, from deep within a search."""
    if (bar := _CURRENT.get()) is not None:
        bar.update(fraction, status)
