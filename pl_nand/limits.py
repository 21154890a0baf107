"""The sizes at which one method gives way to another, or to a refusal."""

from collections.abc import Iterator
from contextlib import contextmanager

MAX_DENSE_NODES = 2048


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
    """Name the user's graph where a limit is met on a stand-in or a factor of it."""
    try:
        yield
    except TooLarge as error:
        raise TooLarge(graph, error.args[1]) from None
