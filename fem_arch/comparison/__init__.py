"""The hand methods beside the solver, on the user's own model."""

from fem_arch.comparison.methods import compare
from fem_arch.comparison.result import Comparison

__all__ = ["Comparison", "compare"]
