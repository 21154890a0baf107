"""Closed-form angles: plain arrays, differentiable in time."""
