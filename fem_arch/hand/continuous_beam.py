"""The continuous beam on cross girders that twist, by slope deflection. Derived here.

Kasarnowsky (1917) announces the problem as his third. Loads count downward, and x from the first
support. Spans are prismatic and have no shear strain.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fem_arch.arrays import Floats
from fem_arch.errors import ModelError
from fem_arch.hand import _checks as check
from fem_arch.hand._quadrature import sample

__all__ = ["ContinuousBeam", "cross_girder", "solve"]


@dataclass(frozen=True)
class ContinuousBeam:
    """Sagging `end_moments`, (start, end) for each span, and the state of each support.

    `reactions` act upward. `torques` are the steps in the beam's moment, which the cross girders
    take. `rotations` are right-handed about Y for a beam along +X, and `deflections` downward.
    """

    end_moments: Floats
    reactions: Floats
    torques: Floats
    rotations: Floats
    deflections: Floats


def cross_girder(
    *, arms: tuple[float, float], GT: float, EI: float = math.inf, clamped: bool = True
) -> tuple[float, float]:
    """The (rotational, vertical) stiffness of a cross girder, `arms` from its two ends.

    Its ends are held against twist, and against bending too if `clamped`. The vertical stiffness
    leaves out the torsion of the beam above, which is exact for equal arms.
    """
    check.positive(arms=arms, GT=GT)
    check.stiff(EI=EI)
    if np.shape(arms) != (2,):
        raise ModelError("arms must be a pair: the distances to the cross girder's two ends")
    a, b = arms
    shape = (1 / a + 1 / b) ** 3 if clamped else (a + b) / (a * b) ** 2
    return GT * (1 / a + 1 / b), 3 * EI * shape


def solve(
    *,
    spans: Sequence[float],
    EI: ArrayLike,
    rotational: ArrayLike,
    vertical: ArrayLike = math.inf,
    load: ArrayLike = 0,
    point_loads: Sequence[tuple[float, float]] = (),
) -> ContinuousBeam:
    """The beam under a uniform `load` and `point_loads`, which are pairs of (x, force).

    `EI` and `load` are one number or one for each span. The stiffnesses `rotational` (0 for a
    knife edge) and `vertical` are one number or one for each support. Infinity is rigid.
    """
    check.positive(spans=spans, EI=EI)
    check.stiff(vertical=vertical)
    check.within("rotational", rotational, 0, math.inf)
    check.finite(load=load)
    lengths = np.ravel(check.floats("spans", spans))
    if not len(lengths):
        raise ModelError("spans must list at least one length")
    x = np.append(0, np.cumsum(lengths))
    springs = np.column_stack(
        [sample("vertical", vertical, x), sample("rotational", rotational, x)]
    )
    held = _clamped_actions(x, sample("load", load, lengths), point_loads)
    matrices = list(map(_span, lengths.tolist(), sample("EI", EI, lengths).tolist()))

    matrix, actions = np.zeros((springs.size, springs.size)), np.zeros(springs.size)
    for i, span in enumerate(matrices):
        matrix[2 * i : 2 * i + 4, 2 * i : 2 * i + 4] += span
        actions[2 * i : 2 * i + 4] += held[i]
    free = np.isfinite(springs.ravel())
    moves = np.zeros(springs.size)
    sprung = matrix[free][:, free] + np.diag(springs.ravel()[free])
    moves[free] = np.linalg.solve(sprung, actions[free])

    ends = held - [span @ moves[2 * i : 2 * i + 4] for i, span in enumerate(matrices)]
    passed_on = actions - matrix @ moves
    return ContinuousBeam(
        end_moments=ends[:, 1::2] * [-1, 1],
        reactions=passed_on[::2],
        torques=-passed_on[1::2],
        rotations=moves[1::2],
        deflections=moves[::2],
    )


def _span(length: float, EI: float) -> Floats:
    """The slope-deflection equations, in the deflection and clockwise rotation of each end."""
    from_chord = np.array([[1 / length, 1, -1 / length, 0], [1 / length, 0, -1 / length, 1]])
    return from_chord.T @ (EI / length * np.array([[4, 2], [2, 4]])) @ from_chord


def _clamped_actions(x: Floats, load: Floats, point_loads: Sequence[tuple[float, float]]) -> Floats:
    """The downward force and clockwise moment that each clamped span puts on its two supports."""
    lengths = np.diff(x)
    shear, moment = load * lengths / 2, load * lengths**2 / 12
    actions = np.column_stack([shear, moment, shear, -moment])
    pairs = check.pairs("point_loads", point_loads, "x, force")
    check.finite(point_loads=pairs)
    for place, force in pairs:
        i = np.searchsorted(x[1:-1], check.within("a point load's x", place, 0, x[-1]))
        a, b, l = (place - x[i]) / lengths[i], (x[i + 1] - place) / lengths[i], lengths[i]
        shares = [b * b * (1 + 2 * a), a * b * b * l, a * a * (1 + 2 * b), -a * a * b * l]
        actions[i] += force * np.array(shares)
    return actions
