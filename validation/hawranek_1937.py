"""Hawranek 1937: the 400 m arch with an older, stiffer bottom slab."""

from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from fem_arch.hand import arch, hawranek
from validation import long_arch
from validation.checks import Chart, Check, Fault, Series, Table, Tolerance
from validation.long_arch import AXIS, CONSTANT, LAYERED, POINTS, Rib, by_hand, by_solver
from validation.structures import on_bar, solved

_HALF = {
    "constant E": "2467.35 -484.65 -1417.65 -1205.65 67.35 1348.35 1384.35 267.35 -2092.65",
    "layered": "3180.15 13.99 -1087.87 -1036.07 77.79 1224.14 1128.45 -117.39 -2602.31",
}
_WARM = {
    "constant E": ("53.3", "3420 720 -746 -1611 -1920"),
    "layered": ("52.559", "3530.14 870.14 -575.86 -1428.86 -1733.86"),
}
_RIBS = {"constant E": CONSTANT, "layered": LAYERED}
_MET = {("constant E", "M6")}
_OTHER_ORDINATES = Fault(
    "not reproduced",
    "His table is in equilibrium with H = 101.2 and V = 38.6 on an axis 50.5, 78.1 and 94.3 m high "
    "at points 9, 6 and 3. The catenary has 49.9, 78.2 and 94.6 m, and 0.6 m is worth 60 tf·m. "
    "The crown's 67.35 is that of an arch without axial strain.",
)


def _too_large() -> Fault:
    """The main finding: nothing that the paper leaves open comes near its +28.9 %."""
    variants = {
        "h = 4.3 m": (replace(LAYERED, depth=4.3), None),
        "h = 7 m": (replace(LAYERED, depth=7), None),
        "plane sections": (replace(LAYERED, rule="plane"), None),
        "no axial strain": (LAYERED.without_axial_strain(), None),
        "26 pieces": (LAYERED, 26),
    }
    found = ", ".join(
        f"{long_arch.change(rib, 'half', 'M13', pieces):+.1f} % with {name}"
        for name, (rib, pieces) in variants.items()
    )

    def shear_missed(share: float) -> float:
        moduli = (4e6, 4e6 * share)
        return by_hand(Rib(moduli, moduli), "half")["V"] - 35.544

    needed = brentq(shear_missed, 0.05, 1, xtol=1e-3)
    return Fault(
        "not reproduced",
        f"His layered results do not follow from his equations. The springing moment grows by "
        f"{found}; he prints +28.9 %. His V would need a crown only {needed:.2f} times as stiff as "
        "the springing, where his moduli give 0.69. For a like fall of E, to 0.74, his own paper "
        "of 1936 has +5.2 %.",
    )


def redundants() -> Table:
    checks, too_large = [], _too_large()
    printed = {"H": "101.304", "V": "38.597", "M": "3707.34", "t": "64.548"}
    for key, text in printed.items():
        sums = [
            by_hand(rib, "half", 26)[key] for rib in (CONSTANT, CONSTANT.without_axial_strain())
        ]
        evidence = (
            f"Summing over 26 pieces gives {sums[0]:.5g}, or {sums[1]:.5g} without axial strain."
        )
        if key == "t":
            evidence += " His own temperature table implies 3420 / 53.3 = 64.2."
        fault = Fault("not reproduced", evidence)
        checks.append(long_arch.check(f"constant E: {key}", text, CONSTANT, "half", key, fault))
    for key, text in {"H": "102.111", "V": "35.544", "M": "3473.59"}.items():
        checks.append(long_arch.check(f"layered: {key}", text, LAYERED, "half", key, too_large))
    centre = by_hand(LAYERED, "half")["t"], by_solver(LAYERED, "half")["t"]
    checks.append(Check("layered: t (eq. 11)", None, *centre))
    for name, text, case, key in (
        ("change in V", "-7.9", "half", "V"),
        ("change in M at point 13", "28.9", "half", "M13"),
        ("change in M at point 13′", "24.4", "half", "M13′"),
        ("change in M at the crown", "15.3", "half", "M0"),
        ("change in M at the springing under full load", "54", "full", "M13"),
    ):
        checks.append(long_arch.change_check(name, text, LAYERED, case, key, too_large))
    note = (
        "1 tf/m on the right half. The depth of the section is not legible: 5.5 m was chosen to "
        "give his t = 66.744 m, so that figure is no check. The springing moments grow, as he "
        "says, but by far less; at the crown and under full load even the direction is the "
        "opposite."
    )
    return Table("The redundants, and the +28.9 % (IV)", note, checks)


def half_load_moments() -> Table:
    checks, series = [], []
    faults = {"constant E": _OTHER_ORDINATES, "layered": _too_large()}
    for label, rib in _RIBS.items():
        for point, text in zip(POINTS, _HALF[label].split(), strict=True):
            fault = None if (label, f"M{point}") in _MET else faults[label]
            name = f"{label}, point {point}"
            checks.append(long_arch.check(name, text, rib, "half", f"M{point}", fault))
        line = long_arch.result(rib)["half"].member("bar").stations(101)
        x = list(POINTS.values())
        series.append(Series(label, "solver", line["x"], line["My"]))
        series.append(Series(label, "hand", x, [by_hand(rib, "half")[f"M{p}"] for p in POINTS]))
        series.append(Series(label, "printed", x, np.array(_HALF[label].split(), float)))
    difference = Fault(
        "not reproduced",
        "It is the sum of the two springing moments above, a small difference of large terms.",
    )
    for label, text in (("constant E", "374.696"), ("layered", "577.835")):
        name = f"{label}, springing, full load"
        checks.append(long_arch.check(name, text, _RIBS[label], "full", "M13", difference))
    note = "Statics places his points 3, 6 and 9 at 48, 96 and 144 m from the crown."
    return Table("Table of moments under half load", note, checks, Chart("x, m", "M, tf·m", series))


def temperature() -> Table:
    unstated = Fault(
        "not reproduced",
        "α is not stated, nor is the E used for temperature. The values here take α = 1e-5; his "
        "thrusts would need about half of that, or half of E.",
    )
    summed = Tolerance(0.005, "a hand summation, whose two arms add up to 100.2 m instead of 100")
    heights = Fault(
        "not reproduced",
        "These arms place his points 9, 6 and 3 at heights of 50.6, 78.1 and 94.4 m, as his table "
        "for half load does. The catenary has 49.9, 78.2 and 94.6 m.",
    )
    checks, series = [], []
    for label, (thrust, moments) in _WARM.items():
        rib, arms = _RIBS[label], np.array(moments.split(), float) / float(thrust)
        checks.append(long_arch.check(f"{label}: H", thrust, rib, "warm", "H", unstated))
        hand, fe = by_hand(rib, "warm"), by_solver(rib, "warm")
        for point, arm in zip(POINTS, arms, strict=False):
            values = hand[f"M{point}"] / hand["H"], fe[f"M{point}"] / fe["H"]
            name, fault = (
                f"{label}: M / H at point {point}",
                None if point in ("13", "0") else heights,
            )
            checks.append(Check(name, f"{arm:.2f}", *values, summed, fault=fault))
        line = long_arch.result(rib)["warm"].member("bar").stations(101)
        series.append(Series(label, "solver", line["x"][:51], line["My"][:51] / fe["H"]))
        series.append(Series(label, "printed", list(POINTS.values())[:5], arms))
    above = [found["M13"] / found["H"] - found["t"] for found in (hand, fe)]
    depends = Fault(
        "not reproduced", "It grows with the depth of the section, which is not legible."
    )
    checks.append(Check("layered: Mt / H (eq. 16, 17)", "0.307", above[0], above[1], fault=depends))
    note = "15° of warming. Since α is not stated, his moments are compared as lever arms M / H."
    return Table("Table of moments from warming", note, checks, Chart("x, m", "M / H, m", series))


def shrinkage_and_creep() -> Table:
    """The bottom slab is older, so it has less of both left to do."""
    edges = [(1e-4, 2e-7), (2.2e-4, 5e-7)]
    bottom, top = (
        hawranek.shrinkage_and_creep(shrinkage=free, creep=p, stress=-600, reinforcement=0.01)
        for free, p in edges
    )
    load = hawranek.free_strain(bottom=bottom, top=top, depth=5.5)
    hand = arch.solve(axis=AXIS, section=LAYERED.section(), loads=[load])
    shortening = [free / 1.1 + 600 * p / 1.4 for free, p in edges]
    state = solved(LAYERED.model() | {"loads": {"c": on_bar(shrinkage={"material": shortening})}})[
        "c"
    ]
    checks = [Check("H", None, hand.thrust, state.reactions["a"]["Fx"])]
    for name, at in (("springing", 0), ("crown", 0.5)):
        fe = state.member("bar").at(at)["My"]
        checks.append(Check(f"M at the {name}", None, float(hand.forces(at).My), fe))
    note = (
        "The paper works no figures. Its eq. 20 carries a factor nμ, by which plain concrete would "
        "not shrink; the shortening here is the ε / (1 + nμ) of the text before it."
    )
    return Table("Shrinkage and creep that differ at the two edges (eq. 19-26)", note, checks)
