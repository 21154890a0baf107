"""Circuits of CNOTs with free one-qubit rotations between them."""
