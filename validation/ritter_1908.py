"""Ritter 1908: the shape of the axis, rib shortening and temperature."""

from itertools import pairwise

from fem_arch.hand import ritter1908, ritter1930
from validation.checks import Check, Fault, Table
from validation.structures import WARM, Description, on_bar, ritter_arch, solved

_AREA = 15.0
_SLENDERNESS = 1 / (_AREA * 8**2)
"""(i/f)²"""


def quartic_for(ratio: float) -> float:
    return ritter1908.funicular(span=40, rise=8, crown_load=1, springing_load=ratio).c


def _shape_checks(label: str, printed: str | None, shape: str, **form: float) -> list[Check]:
    state = solved(ritter_arch(WARM, area=_AREA, shape=shape, **form))["warm"]
    H, crown = state.reactions["a"]["Fx"], state.member("bar").at(0.5)["My"]
    epsilon = ritter1908.shortening_ratio(rise=8, area=_AREA, inertia=1, **form)
    warm = ritter1908.temperature_thrust(E=1, area=_AREA, strain=1, epsilon=epsilon)
    found = H / (_AREA - H)
    return [
        Check(f"{label}: ε (f/i)²", printed, epsilon / _SLENDERNESS, found / _SLENDERNESS),
        Check(f"{label}: ys / f", None, ritter1908.centre_depth(rise=1, **form), -crown / H / 8),
        Check(f"{label}: thermal thrust (eq. 28)", None, warm, H),
    ]


def axis_shapes() -> Table:
    checks = []
    for ratio, printed in ((1, "11.25"), (2, "11.71"), (4, "12.30")):
        checks += _shape_checks(f"λ = {ratio}", printed, "quartic", c=quartic_for(ratio))
    for m in (2.5, 3):
        checks += _shape_checks(f"power curve, m = {m}", None, "power", m=m)
    return Table(
        "The shape of the axis (eq. 22, 24, 28)",
        "λ is the dead load at the springing over that at the crown. The solver's rib does not "
        "shorten, and one abutment yields by l / EA instead, which is what Ritter's ε amounts to.",
        checks,
    )


def parabolic_load(crown: float, springing: float, pieces: int = 80) -> list[Description]:
    """Straight pieces, each with the weight and the moment of the parabola that it replaces."""

    def load(x: float) -> float:
        return -crown - (springing - crown) * ((x / 20 - 1) ** 2 - (2 / pieces) ** 2 / 6)

    edges = [40 * i / pieces for i in range(pieces + 1)]
    return [
        {"member": "bar", "qz": [load(a), load(b)], "x": [a, b], "per": "plan"}
        for a, b in pairwise(edges)
    ]


def rib_shortening() -> Table:
    checks = []
    for ratio in (1, 2, 4):
        shape = ritter1908.funicular(span=40, rise=8, crown_load=1, springing_load=ratio)
        dead = {"dead": parabolic_load(1, ratio)}
        rigid, yielding = (
            solved(ritter_arch(dead, area=area, shape="quartic", c=shape.c))["dead"]
            for area in (None, _AREA)
        )
        H, peaks = rigid.reactions["a"]["Fx"], rigid.member("bar").extremes["My"]
        epsilon = ritter1908.shortening_ratio(rise=8, area=_AREA, inertia=1, c=shape.c)
        loss = ritter1908.shortening_thrust(thrust=shape.thrust, epsilon=epsilon)
        largest = max(peaks["max"], -peaks["min"])
        checks += [
            Check(f"λ = {ratio}: funicular thrust", None, shape.thrust, H),
            Check(f"λ = {ratio}: largest moment over H f", None, 0, largest / H / 8, scale=1),
            Check(f"λ = {ratio}: ΔH", None, loss, yielding.reactions["a"]["Fx"] - H),
        ]
    note = "The quartic carries its dead load without moment, until the rib shortens."
    return Table("The funicular and rib shortening (eq. 19, 20, 26)", note, checks)


def eccentricities() -> Table:
    checks = []
    printed = {1: ("3.75", "-7.50"), 0.5: ("4.50", "-11.57"), 0.25: ("5.00", "-15.45")}
    for n, texts in printed.items():
        state = solved(ritter_arch({"dead": on_bar(qz=-1, per="plan")}, n, _AREA))["dead"]
        formula = ritter1908.eccentricities(rise=1, area=1, inertia=1, n=n)
        exact, depth = ritter1930.stiffness_factor(n=n, c=0), ritter1908.centre_depth(rise=1, n=n)
        his = ritter1908.shortening_ratio(rise=1, area=1, inertia=1, n=n)
        fault = Fault(
            "approximation",
            f"For n = {n} his ε is {his:.2f} (i/f)². The integral, which he tabulates himself in "
            f"1930, gives {exact:.2f}.",
        )
        places = (("crown", 0.5, depth), ("springing", 0, depth - 1))
        for (place, at, lever), text, hand in zip(places, texts, formula, strict=True):
            fe = state.member("bar").at(at)["My"] / state.reactions["a"]["Fx"] * 8 * _AREA
            name = f"n = {n}, {place}"
            if n == 1:
                checks.append(Check(name, text, hand, fe))
            else:
                checks.append(Check(f"{name}, by eq. 27", text, hand))
                checks.append(Check(f"{name}, exactly", text, exact * lever, fe, fault=fault))
    note = "The height of the dead load's line of pressure above the axis, times f / i²."
    return Table("Table of eccentricities (eq. 27)", note, checks)
