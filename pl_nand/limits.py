"""The sizes at which one method gives way to another, or to a refusal.

Other modules read them as ``limits.NAME``, so that a test can shrink them all.
"""

from collections.abc import Iterator
from contextlib import contextmanager

MAX_DENSE_NODES = 2048
"""A complex matrix of this size takes seconds to diagonalise."""

EXACT_NODES = 512
"""Up to here the whole matrix gives an error, even if the graph's structure offers a bound."""

SMALL_NODES = 256
"""Up to here a dense matrix is quicker than any sparse method."""

MAX_SPARSE_NODES = 2**20
"""Lanczos' method keeps two dozen vectors of this size."""

MAX_REPEATED_NODES = 2**15
"""The nodes times the repeats up to which Lanczos' method runs through all the repeats."""

LINE_WINDOW, MAX_TRUNCATED_LINE = 200, 1280
"""A long line is truncated to two light cones and this window, which keeps its bound tight."""

TRUNCATED_LATTICE = 2**13
"""The nodes of a truncated lattice, if its light cones fit."""

FEW_CHANGES, MAX_CHANGES, MAX_CHANGED_WIRES = 8, 256, 16
"""A Krylov space serves up to 8 changed nodes, or up to 256 if the graph has over 16 wires."""

KRYLOV_RADIUS = 40
"""Beyond so many Lanczos steps, a Krylov space is built for one repeat only."""

MAX_TABLE_NODES, MAX_TABLE_QUBITS = 2**16, 22
"""A table of neighbours has a row for each node and slot, and these are its address qubits."""

MAX_SWAPPED_ARCS = 2**12
"""Up to here arcs can also be reversed pair by pair, which takes no work wires."""

SMALL_TABLE = 512
"""Up to these arcs, that can even be cheaper than a table."""

MAX_SIMULATED_WIRES, MAX_SIMULATED_WORK = 16, 2**32
"""The wires, and the gates times the amplitudes, up to which gates are run to find an error."""

MAX_START_MODEL_WIRES = 10
"""Up to here the error on a few starts comes from a matrix on all nodes."""


class TooLarge(ValueError):
    """A size limit. Its arguments are what is too large, and the rest of the sentence."""

    def __str__(self) -> str:
        return " ".join(map(str, self.args))


def check_dense(what: object, num_nodes: int) -> None:
    """Refuse a dense matrix beyond the size limit, before it is allocated."""
    if num_nodes > MAX_DENSE_NODES:
        raise TooLarge(
            what, f"needs a dense matrix on {num_nodes} nodes, and the limit is {MAX_DENSE_NODES}"
        )


@contextmanager
def refusing_as(graph: object) -> Iterator[None]:
    """Name the user's graph where a limit is met on a factor or a truncation of it."""
    try:
        yield
    except TooLarge as error:
        raise TooLarge(graph, error.args[1]) from None
