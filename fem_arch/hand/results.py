"""What the force method and the deformation theory return, in the solver's names and signs."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from fem_arch.arrays import Floats
from fem_arch.hand import _checks as check

__all__ = ["Displacements", "Forces", "Reaction", "Solution"]


@dataclass(frozen=True)
class Reaction:
    """What a support exerts on the structure: global and right-handed."""

    Fx: float
    Fy: float
    Fz: float
    Mx: float
    My: float
    Mz: float


@dataclass(frozen=True)
class Forces:
    """Section forces: `N` in tension, `My` sagging, `Mz` stretching the −y side, V = dM/ds."""

    N: Floats
    Vy: Floats
    Vz: Floats
    Mt: Floats
    My: Floats
    Mz: Floats


@dataclass(frozen=True)
class Displacements:
    """Global translations, and right-handed rotations in radians."""

    ux: Floats
    uy: Floats
    uz: Floats
    rx: Floats
    ry: Floats
    rz: Floats


@dataclass(frozen=True)
class Solution:
    """The reactions at the start (`left`) and end (`right`) of the axis, and the state between.

    At a jump, a position takes the value just after it; `at = 1` takes the one just before.
    """

    left: Reaction
    right: Reaction
    _forces: Callable[[Floats], Floats] = field(repr=False)
    _displacements: Callable[[Floats], Floats] = field(repr=False)

    @property
    def thrust(self) -> float:
        """H at the left springing, positive in compression."""
        return self.left.Fx

    def forces(self, at: ArrayLike) -> Forces:
        """The section forces at fractions of the arc length."""
        return Forces(*_columns(self._forces, at))

    def displacements(self, at: ArrayLike) -> Displacements:
        """The displacements at fractions of the arc length."""
        return Displacements(*_columns(self._displacements, at))


def _columns(table: Callable[[Floats], Floats], at: ArrayLike) -> Floats:
    fractions = check.within("at", at, 0, 1)
    return np.reshape(table(fractions.ravel()).T, (6, *fractions.shape))
