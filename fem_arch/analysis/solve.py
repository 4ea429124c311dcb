"""The static solution of a model."""

from collections.abc import Callable

from fem_arch.analysis.linear import announce, solve_linear
from fem_arch.errors import ModelError
from fem_arch.model.model import Model
from fem_arch.model.names import listing
from fem_arch.results.result import Result


def solve(
    model: Model, *, second_order: bool = False, progress: Callable[[str], None] | None = None
) -> Result:
    """Solves every load case and combination; with `second_order`, on the deformed shape.

    Tension-only members and nonlinear materials always count, and a nonlinear solution tells
    `progress` what it is doing. Raises `SolveError` for a mechanism or a load above the limit.
    """
    if not isinstance(model, Model):
        raise ModelError(
            f"solve takes a Model, not {type(model).__name__}; use fem_arch.load first"
        )
    large = bool(second_order) and model.frame != "grillage"
    if large or not model.linear:
        from fem_arch.analysis.nonlinear.statics import solve_nonlinear

        result = solve_nonlinear(model, large, progress)
    else:
        result = solve_linear(model)
    result.warnings += announce(_unused(model, second_order))
    return result


def _unused(model: Model, second_order: bool) -> list[str]:
    if second_order and model.frame == "grillage":
        return [
            "a grillage has no forces in its plane, so second order changes nothing; for "
            'membrane action or lateral buckling use frame = "space"'
        ]
    if model.imperfections and not second_order:
        return [f"the imperfections of {listing(model.imperfections)} count only in second order"]
    return []
