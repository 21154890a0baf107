"""The cheapest of a graph's routes."""

import math
from collections.abc import Sequence

from pl_nand.ansatz.catalogue import Candidate, Request, Route
from pl_nand.progress import report


def cheapest(
    routes: Sequence[Route], request: Request, ceiling: float = math.inf
) -> Candidate | None:
    """Follow the routes in turn, and keep what meets the request with the fewest CNOTs."""
    best, fewest = None, ceiling
    for done, route in enumerate(routes):
        report(f"{fewest} CNOTs" if best else "", done / len(routes))
        found = route(request, fewest)
        if found is not None and (cnots := found.walk.cnots(request.num_work)) < fewest:
            best, fewest = found, cnots
    return best
