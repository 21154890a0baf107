"""Circuits as data that does not depend on the angles' values, and their lowering to CNOTs."""
