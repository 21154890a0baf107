"""The circuits that serve any graph."""
