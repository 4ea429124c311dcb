"""The static solution of a model."""

from fem_arch.analysis.linear import solve_linear
from fem_arch.errors import ModelError
from fem_arch.model.model import Model
from fem_arch.results.result import Result


def solve(model: Model) -> Result:
    """Solves every load case and combination. Raises `SolveError` for a mechanism."""
    if not isinstance(model, Model):
        raise ModelError(
            f"solve takes a Model, not {type(model).__name__}; use fem_arch.load first"
        )
    return solve_linear(model)
