"""Follow a stable equilibrium from no load to the full load."""

from collections.abc import Callable
from typing import cast

import numpy as np
from scipy.linalg import eigvals, lu_factor, lu_solve

from fem_arch.arrays import Floats
from fem_arch.errors import ModelError

Residual = Callable[[Floats, float], Floats]


def follow(residual: Residual, size: int) -> Floats:
    """The root of `residual(unknowns as columns, load factor)` at factor 1, starting from zeros."""
    state: Floats = np.zeros(size)
    factor, step, growth = 0.0, 1.0, 1.0
    unloaded = lu_factor(_jacobian(residual, state, 0))
    while factor < 1:
        target = min(1.0, factor + step)
        found = _newton(residual, state, target)
        if found is not None and _stable(lu_solve(unloaded, found[1])):
            state, factor = found[0], target
            step, growth = growth * step, 1.5
            continue
        step, growth = (target - factor) / 2, 1.0
        if step < 2e-4 * factor or step < 1e-12:
            raise ModelError(
                f"the arch loses its stability at about {factor:.3g} times these loads"
            )
    return state


def _jacobian(residual: Residual, state: Floats, factor: float) -> Floats:
    """Exact to rounding, by a tiny imaginary step in each unknown."""
    columns = cast(Floats, state[:, None] + 1e-30j * np.eye(len(state)))
    return residual(columns, factor).imag * 1e30


def _newton(residual: Residual, state: Floats, factor: float) -> tuple[Floats, Floats] | None:
    """The root and its Jacobian. Corrections must shrink fast, or it may be on another branch."""
    last = np.inf
    while True:
        jacobian = _jacobian(residual, state, factor)
        correction = np.linalg.solve(jacobian, residual(state[:, None], factor))[:, 0]
        state, size = state - correction, np.abs(correction).max()
        if size <= 1e-10 * np.abs(state).max():
            return state, jacobian
        if not size < last / 4:
            return None
        last = size


def _stable(relative: Floats) -> bool:
    """Each eigenvalue of the stiffness over the unloaded one is 1 − load / buckling load."""
    return bool(eigvals(relative).real.min() > 0)
