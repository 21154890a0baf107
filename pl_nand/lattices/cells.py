"""The cells of the lattices that have a name. Their sites are numbered as in ``qp.spin``."""

from typing import NamedTuple

_HEIGHT = 3**0.5 / 2
_OBLIQUE, _UPRIGHT = ((1, 0), (0.5, _HEIGHT)), ((0, 1), (1, 0))


class Cell(NamedTuple):
    """The bonds ``(a, b, offset)``, and for drawings the cell's vectors and its sites' points."""

    bonds: tuple[tuple[int, int, tuple[int, ...]], ...]
    vectors: tuple[tuple[float, float], ...]
    points: tuple[tuple[float, float], ...] = ((0, 0),)


CELLS = {
    "chain": Cell(((0, 0, (1,)),), ((1, 0),)),
    "square": Cell(((0, 0, (1, 0)), (0, 0, (0, 1))), _UPRIGHT),
    "triangle": Cell(((0, 0, (1, 0)), (0, 0, (0, 1)), (0, 0, (1, -1))), _OBLIQUE),
    "honeycomb": Cell(
        ((1, 0, (0, 0)), (1, 0, (1, 0)), (1, 0, (0, 1))), _OBLIQUE, ((0, 0), (0.5, _HEIGHT / 3))
    ),
    "kagome": Cell(
        (
            (0, 1, (0, 0)),
            (0, 2, (0, 0)),
            (1, 2, (0, 0)),
            (1, 0, (-1, 1)),
            (2, 0, (0, 1)),
            (2, 1, (1, 0)),
        ),
        _OBLIQUE,
        ((0, 0), (-0.25, _HEIGHT / 2), (0.25, _HEIGHT / 2)),
    ),
    "lieb": Cell(
        ((0, 1, (0, 0)), (0, 2, (0, 0)), (1, 0, (0, 1)), (2, 0, (1, 0))),
        _UPRIGHT,
        ((0, 0), (0.5, 0), (0, 0.5)),
    ),
    "cubic": Cell(
        ((0, 0, (1, 0, 0)), (0, 0, (0, 1, 0)), (0, 0, (0, 0, 1))), ((1, 0), (0, 1), (0.3, 0.2))
    ),
}
