"""The cheapest of a graph's routes."""

import math
from collections.abc import Iterable

from pl_nand.walks.catalogue import Candidate, Request, Route


def cheapest(routes: Iterable[Route], request: Request) -> Candidate | None:
    """Follow the routes in turn, and keep what meets the request with the fewest CNOTs."""
    best, fewest = None, math.inf
    for route in routes:
        found = route(request, fewest)
        if found is not None and (cnots := found.walk.cnots(request.num_work)) < fewest:
            best, fewest = found, cnots
    return best
