"""A progress bar."""

import sys
import time

_QUIET_SECONDS = 1.0
_WIDTH = 24


class ProgressBar:
    """A bar on standard error, shown only at a terminal and once a run has taken a second."""

    def __init__(self, title: str):
        self._title = title
        self._next_draw = time.monotonic() + _QUIET_SECONDS
        self._drawn = False

    def __enter__(self) -> "ProgressBar":
        return self

    def __exit__(self, *_: object) -> None:
        if self._drawn:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)

    def update(self, fraction: float, status: str) -> None:
        if time.monotonic() < self._next_draw or not (sys.stderr and sys.stderr.isatty()):
            return
        self._next_draw, self._drawn = time.monotonic() + 0.1, True
        bar = ("#" * round(_WIDTH * fraction)).ljust(_WIDTH, "-")
        print(f"\r{self._title} [{bar}] {status}\x1b[K", end="", file=sys.stderr, flush=True)
