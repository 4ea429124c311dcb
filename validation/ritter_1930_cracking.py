"""Ritter 1930, section 3: cracks relieve the thermal thrust only a little."""

import numpy as np
from scipy.optimize import fsolve

from fem_arch.arrays import Floats
from validation.checks import MESH, SAME_ASSUMPTIONS, Check, Table
from validation.structures import on_bar, one_member, solved

_E, _DEPTH, _LOAD, _COOLING = 2e6, 0.8, 3.0, -3e-4
_X = (np.arange(4000) + 0.5) / 200
"""From the crown, over half of a parabola of 40 by 8."""


def _strains(N: Floats, M: Floats, cracks: bool) -> tuple[Floats, Floats]:
    """Of a rectangle of unit width. Beyond the kern, a triangle of stress carries the thrust."""
    compressed = np.minimum(3 * (_DEPTH / 2 - np.abs(M / N)), _DEPTH)
    cracked = (compressed < _DEPTH) & cracks
    bending = -2 * N / (_E * compressed**2)
    strain = np.where(cracked, -bending * (compressed - _DEPTH / 2), N / (_E * _DEPTH))
    return strain, np.where(cracked, np.sign(M) * bending, 12 * M / (_E * _DEPTH**3))


def _by_hand(cracks: bool) -> Floats:
    """The loss of thrust and the crown moment that leave the springing where it is."""
    drop, secant = _X**2 / 50, np.hypot(1, _X / 25)

    def misfit(unknowns: Floats) -> list[float]:
        loss, crown = unknowns
        N = -_LOAD * 25 * secant + loss / secant
        strain, curvature = _strains(N, crown - loss * drop, cracks)
        turn = curvature * secant
        return [1e4 * turn.mean(), 1e4 * (strain + _COOLING + turn * (8 - drop)).mean()]

    return np.asarray(fsolve(misfit, [1.0, 1.0], xtol=1e-10))


def _by_solver(cracks: bool) -> tuple[float, float]:
    model = one_member(
        end=[40, 0, 0],
        axis={"shape": "parabola", "rise": 8},
        material={"E": _E, "alpha": 1, "tension": not cracks},
        section={"shape": "rectangle", "b": 1, "h": _DEPTH},
        loads={"cold": on_bar(qz=-_LOAD, per="plan") + on_bar(temperature=_COOLING)},
    )
    state = solved(model)["cold"]
    return _LOAD * 25 - state.reactions["a"]["Fx"], state.member("bar").at(0.5)["My"]


def relief() -> Table:
    (whole, _), (cracked, _) = (_by_hand(cracks) for cracks in (False, True))
    checks = []
    for label, cracks in (("uncracked", False), ("without tension", True)):
        names = ("loss of thrust, tf", "crown moment, tf·m")
        for name, hand, fe in zip(names, _by_hand(cracks), _by_solver(cracks), strict=True):
            allowed = MESH if cracks else SAME_ASSUMPTIONS
            checks.append(Check(f"{label}: {name}", None, hand, fe, to_hand=allowed))
    note = (
        "A plain vault of 40 by 8 m, 0.8 m deep, under 3 tf/m and 30° of cooling. The paper works "
        "no example. The cracks are no hinges: with no tensile strength at all, the loss of thrust "
        f"is only {100 * (1 - cracked / whole):.0f} % smaller."
    )
    return Table("What cracking relieves (section 3)", note, checks)
