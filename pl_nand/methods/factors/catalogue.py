"""The circuits of a graph that has factors."""

from collections.abc import Sequence

import pennylane as qp

from pl_nand.ansatz.catalogue import Candidate, Catalogue, Factoring, Relabelling
from pl_nand.arguments import Tensor
from pl_nand.gates.circuit import Gate, remapped
from pl_nand.graphs.graph import Graph
from pl_nand.methods.factors.factor_walk import FactorWalk, side_by_side


class ProductCatalogue(Catalogue):
    def factoring(self) -> Factoring:
        return Factoring(self.graph.factors, (1.0,) * len(self.graph.factors))

    def relabelling(self) -> Relabelling:
        parts = [factor.catalogue().relabelling() for factor in self.graph.factors]
        gates: list[Gate] = []
        qubits: list[int] = []
        for part in reversed(parts):
            own = range(len(qubits), len(qubits) + len(part.qubits))
            gates += remapped(part.gates, own)
            qubits += (own[qubit] for qubit in part.qubits)
        return Relabelling(gates, self.graph.joined_states([part.states for part in parts]), qubits)


def exact_circuit(graph: Graph, time: Tensor, num_work: int) -> Candidate | None:
    """Return the graph's own exact circuit, or those of all its factors."""
    catalogue = graph.catalogue()
    if (own := catalogue.exact(time, num_work)) or not (factoring := catalogue.factoring()):
        return own
    spare = num_work - factoring.num_borrowed
    scaled = zip(factoring.factors, factoring.scales, strict=True)
    found = [exact for g, scale in scaled if (exact := exact_circuit(g, scale * time, spare))]
    return (
        joined(graph, found, time) if spare >= 0 and len(found) == len(factoring.factors) else None
    )


def joined(graph: Graph, factors: Sequence[Candidate], time: Tensor) -> Candidate:
    walk = side_by_side(graph, factors)
    params = [param for factor in factors for param in factor.params]
    params += [time * walk.factoring.shift] * bool(walk.factoring.shift)
    angles = qp.math.concatenate([qp.math.reshape(param, (-1,)) for param in params or [[]]])
    return Candidate(FactorWalk, walk, (angles,))
