"""Ritter 1930: the tables of c0 and λ, and the examples on elastic abutments."""

import math
from functools import cache

import numpy as np

from fem_arch.arrays import Floats
from fem_arch.hand import axes, ritter1930
from fem_arch.results.state import State
from validation.checks import Chart, Check, Fault, Series, Table, solver_and_print
from validation.structures import WARM, Description, on_bar, ritter_arch, solved

_N, _C = (1, 0.5, 0.25, 0.1, 0), (0, 0.1, 0.2, 0.3, 0.4, 0.5)
_CENTRE = """
    0.6667 0.7200 0.7556 0.7810 0.8000    0.6800 0.7326 0.7676 0.7927 0.8114
    0.6933 0.7451 0.7797 0.8044 0.8229    0.7067 0.7577 0.7917 0.8161 0.8343
    0.7200 0.7703 0.8038 0.8278 0.8457    0.7333 0.7829 0.8159 0.8395 0.8571
"""
_STIFFNESS = """
    11.25 15.81 20.82 26.43 32.81    11.62 16.42 21.81 27.96 35.09
    11.89 17.03 22.84 29.58 37.57    12.20 17.65 23.90 31.30 40.25
    12.51 18.27 25.00 33.11 43.16    12.81 18.90 26.12 35.01 46.29
"""
_ROUNDED_TWICE = Fault(
    "misprint",
    "One too high in the last digit. The value lies just below a tie, and rounding it first to "
    "three decimals and then to two gives the print.",
)
_STIFFNESS_FAULTS = {
    (0.1, 1): Fault(
        "misprint",
        "The column rises by 0.37, 0.27, 0.31, 0.31, 0.30 as printed, and evenly with 11.57.",
    ),
    **dict.fromkeys([(0, 0.25), (0.4, 0), (0.5, 1)], _ROUNDED_TWICE),
}
_CELLS = [(c, n) for c in _C for n in _N]
_ARCH = {"span": 40, "rise": 8, "EI": 1}


@cache
def _warmed(c: float, n: float) -> State:
    # A model needs a finite inertia at the springings, which n = 0 would not give.
    return solved(ritter_arch(WARM, n=n or 1e-10, shape="quartic", c=c))["warm"]


def _thrust(state: State) -> float:
    return state.reactions["a"]["Fx"]


def _chart(checks: list[Check], name: str) -> Chart:
    series = []
    for column, n in enumerate(_N):
        series += solver_and_print(f"n = {n}", _C, checks[column :: len(_N)])
    return Chart("c of the quartic", name, series)


def centre_table() -> Table:
    checks = [
        Check(
            f"c = {c}, n = {n}",
            printed,
            ritter1930.centre_factor(n=n, c=c),
            _warmed(c, n).member("bar").at(0)["My"] / _thrust(_warmed(c, n)) / 8,
        )
        for (c, n), printed in zip(_CELLS, _CENTRE.split(), strict=True)
    ]
    note = "The solver warms each arch; c0 is the springing moment over H f."
    return Table("Table of c0 (eq. 19)", note, checks, _chart(checks, "c0"))


def stiffness_table() -> Table:
    checks = [
        Check(
            f"c = {c}, n = {n}",
            printed,
            ritter1930.stiffness_factor(n=n, c=c),
            _thrust(_warmed(c, n)) * 8**2,
            fault=_STIFFNESS_FAULTS.get((c, n)),
        )
        for (c, n), printed in zip(_CELLS, _STIFFNESS.split(), strict=True)
    ]
    note = (
        "From the same arches, λ = H f² / (E Js α t). The expression printed under eq. 20 is 1/λ."
    )
    return Table("Table of λ (eq. 20)", note, checks, _chart(checks, "λ"))


def _on_blocks(model: Description, flexibility: float) -> Description:
    """Rigid blocks, a third of the rise deep, that turn on springs."""
    model["nodes"] |= {"under a": [-1, 0, -8 / 3], "under b": [41, 0, -8 / 3]}
    for node in "ab":
        model["members"][f"block {node}"] = {"nodes": [node, f"under {node}"], "rigid": True}
    springs = {"ry": 1 / flexibility} if flexibility < math.inf else {}
    base = {"fix": ["ux", "uz"], "springs": springs}
    return model | {"supports": {"under a": base, "under b": base}}


def _relief(c: float, n: float, flexibility: float) -> tuple[float, float]:
    """H on turning blocks over H of the fixed arch, by hand and by the solver."""
    arch = {**_ARCH, "n": n, "c": c, "strain": 1, "abutment_depth": 8 / 3}
    hand = ritter1930.restraint(**arch, flexibility=flexibility).H / ritter1930.restraint(**arch).H
    state = solved(_on_blocks(ritter_arch(WARM, n, shape="quartic", c=c), flexibility))["warm"]
    return hand, state.reactions["under a"]["Fx"] / _thrust(_warmed(c, n))


def _footing_number() -> Check:
    """The paper's E, subgrade modulus and span in tf and m, on a base of 100 times the inertia."""
    model = ritter_arch({"warm": on_bar(temperature=1e-4)})
    model["materials"]["material"]["E"] = 4e6
    footing = {"footing": {"length": 10, "width": 1.2, "modulus": 2e4}}
    state = solved(model | {"supports": {"a": footing, "b": footing}})["warm"]
    turn = -state.displacements["a"]["ry"] / state.reactions["a"]["My"]
    hand = ritter1930.abutment_flexibility(subgrade_modulus=2e4, base_inertia=100)
    return Check("α′ of a footing on gravel (eq. 24)", "0.05", hand * 4e6 / 40, turn * 4e6 / 40)


def abutments() -> Table:
    hand, fe = _relief(0, 1, 0.05 * 40)
    swapped = Fault("misprint", "Two digits are swapped: the paper's formula gives 1/12.25.")
    checks = [
        _footing_number(),
        Check("the ground's term in eq. 23 at α′ = 0.05", "1.0", 1 / hand - 1, 1 / fe - 1),
        Check("the thrust that is left", "0.5", hand, fe),
        Check("μ with hinges, n = 1, c = 0", "0.028", *_relief(0, 1, math.inf), fault=swapped),
        Check("μ with hinges, n = 0.1, c = 0.4", "0.031", *_relief(0.4, 0.1, math.inf)),
    ]
    numbers = [0.002, 0.005, 0.01, 0.02, 0.035, 0.05, 0.075, 0.1, 0.15, 0.2]
    by_hand, by_solver = zip(*(_relief(0, 1, 40 * number) for number in numbers), strict=True)
    series = [Series("", "solver", numbers, by_solver), Series("", "hand", numbers, by_hand)]
    return Table(
        "Elastic abutments (eq. 21-25)",
        "The arch stands on rigid blocks, a third of the rise deep, which turn on the ground.",
        checks,
        Chart("α′", "H over that of the fixed arch", [*series, Series("", "printed", 0.05, 0.5)]),
    )


def free_strains() -> Table:
    loads = {"uniform": on_bar(temperature=1), "warmer on top": on_bar(temperature=[0, 1])}
    result = solved(_on_blocks(ritter_arch(loads, 0.5, shape="quartic", c=0.2), 0.05 * 40))

    def sunlit(points: axes.Points) -> Floats:
        """The inertia law deepens the section, so the curvature falls towards the springings."""
        return -np.cbrt(points.cos * (1 - 0.5 * (points.x / 20 - 1) ** 2))

    arch: Description = {**_ARCH, "n": 0.5, "c": 0.2, "abutment_depth": 8 / 3, "flexibility": 2}
    by_hand = {
        "uniform": ritter1930.restraint(**arch, strain=1),
        "warmer on top": ritter1930.restraint(**arch, strain=0.5, curvature=sunlit),
    }
    checks = []
    for name, found in by_hand.items():
        bar = result[name].member("bar")
        checks += [
            Check(f"{name}: H", None, found.H, result[name].reactions["under a"]["Fx"]),
            Check(f"{name}: M at the springing", None, found.springing_moment, bar.at(0)["My"]),
            Check(f"{name}: M at the crown", None, found.crown_moment, bar.at(0.5)["My"]),
        ]
    note = "l = 40, f = 8, n = 0.5, c = 0.2, α′ = 0.05, per unit of E Js and of free strain."
    return Table("Strain and curvature on elastic abutments (eq. 22, 23)", note, checks)
