"""A small noisy device, which is quicker than default.mixed."""

import itertools

import numpy as np
import pennylane as qp


class Noisy(qp.devices.Device):
    """Each CNOT depolarises its pair with the chance ``fault``, and each bit is misread.

    ``distort`` turns each gate into those that the device really applies.
    """

    def __init__(self, wires, fault=0.0, misread=0.0, seed=0, distort=lambda gate: [gate]):
        super().__init__(wires)
        self.fault, self.misread, self.distort = fault, misread, distort
        self.rng, self.batches = np.random.default_rng(seed), []

    def preprocess_transforms(self, execution_config=None):
        def is_native(gate):
            return gate.name == "CNOT" or (len(gate.wires) == 1 and gate.has_matrix)

        return qp.CompilePipeline(qp.devices.preprocess.decompose(stopping_condition=is_native))

    def execute(self, circuits, execution_config=None):
        self.batches.append(circuits)
        return tuple(map(self.measured, circuits))

    def measured(self, tape):
        size = len(self.wires)
        chances = self.probabilities(tape.operations)
        outcomes = self.rng.choice(len(chances), tape.shots.total_shots, p=chances)
        bits = outcomes[:, None] >> np.arange(size)[::-1] & 1
        bits ^= self.rng.random(bits.shape) < self.misread
        return tape.measurements[0].process_samples(bits, self.wires)

    def probabilities(self, operations):
        size = len(self.wires)
        rho = np.zeros([2] * 2 * size, dtype=complex)
        rho[(0,) * 2 * size] = 1
        for gate in itertools.chain(*map(self.distort, operations)):
            axes, matrix = self.wires.indices(gate.wires), gate.matrix()
            channel = np.kron(matrix, matrix.conj())
            if gate.name == "CNOT":
                mixed = np.outer(np.eye(4), np.eye(4)) / 4
                channel = (1 - self.fault) * channel + self.fault * mixed
            axes += [axis + size for axis in axes]
            moved = np.moveaxis(rho, axes, range(len(axes)))
            moved = (channel @ moved.reshape(len(channel), -1)).reshape(moved.shape)
            rho = np.moveaxis(moved, range(len(axes)), axes)
        chances = np.maximum(rho.reshape(2**size, -1).diagonal().real, 0)
        return chances / chances.sum()
