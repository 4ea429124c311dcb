"""Hawranek 1936: the 400 m arch with a modulus that falls towards the crown."""

from dataclasses import replace

from validation import long_arch
from validation.checks import Check, Fault, Table
from validation.long_arch import CONSTANT, LAYERED, VARYING, Rib, by_hand, by_solver

# From two other force-method programs; those with constant E also agree with OpenSees.
_EXACT = (
    ("constant E", CONSTANT, "dead", "20065.8936 21598.0476 -6212.1263 3482.6429 -6212.1263"),
    ("constant E", CONSTANT, "half", "100.335267 38.420505 2434.25985 84.83411 -2197.53833"),
    ("constant E", CONSTANT, "warm", "100.471090 0.000000 6437.89542 -3609.21361 6437.89542"),
    ("his rule", LAYERED, "half", "100.467321 37.726053 2546.39041 44.86894 -2363.18832"),
    ("his rule", LAYERED, "warm", "86.059461 0.000000 5759.18867 -2846.75744 5759.18867"),
    ("plane sections", None, "half", "100.458916 37.740030 2543.11220 45.22655 -2360.87591"),
    ("plane sections", None, "warm", "86.985859 0.000000 5814.77213 -2883.81378 5814.77213"),
)
_NAMES = {"H": "H", "V": "V left", "M13": "M left", "M0": "M crown", "M13′": "M right"}

_FIGURES = (
    ("full load, springing", "full", "M13", "374.7", "381.56"),
    ("full load, crown", "full", "M0", "134.7", "119.76"),
    ("half load, unloaded springing", "half", "M13", "2467.3", "2549.56"),
    ("half load, loaded springing", "half", "M13′", "-2092.6", "-2210.00"),
    ("half load, crown", "half", "M0", "67.35", "59.88"),
    ("load at the crown: X", "crown", "H", "0.923", "0.942"),
    ("load at the crown: Y", "crown", "V", "0.500", "0.500"),
    ("load at the crown: Z", "crown", "M", "53.4", "50.8"),
)
_MET = {("crown", "V", CONSTANT), ("crown", "V", VARYING), ("crown", "M", VARYING)}
_MET |= {("half", "M13", VARYING)}


def converged_values() -> Table:
    checks = []
    for label, given, case, texts in _EXACT:
        rib = given or replace(LAYERED, rule="plane")
        for (key, name), text in zip(_NAMES.items(), texts.split(), strict=True):
            values = by_hand(rib, case)[key], by_solver(rib, case)[key]
            checks.append(Check(f"{label}, {case}: {name}", text, *values, scale=1))
    note = (
        "Not from the paper: the printed column holds the values of two other programs for the "
        "stated model, a catenary of 400 by 100 m with F = 39.1 m² and J = 175.5 m⁴. The layered "
        "arches are those of 1937."
    )
    return Table("The 400 m arch, converged", note, checks)


def _missed(rib: Rib, case: str, key: str) -> Fault:
    stiff = rib.without_axial_strain()
    found = [f"{by_hand(stiff, case, pieces)[key]:.5g}" for pieces in (None, 26)]
    text = f"Without axial strain it is {found[0]}, and summed over 26 pieces as well {found[1]}."
    return Fault("not reproduced", text)


def varying_modulus() -> Table:
    checks = []
    for name, case, key, *texts in _FIGURES:
        for label, rib, text in zip(
            ("constant", "varying"), (CONSTANT, VARYING), texts, strict=True
        ):
            fault = None if (case, key, rib) in _MET else _missed(rib, case, key)
            checks.append(long_arch.check(f"{name}, {label} E", text, rib, case, key, fault))
    note = (
        "E falls from 470 000 kg/cm² at the springings to 350 000 at the crown. Most printed "
        "figures lie closer to an arch without axial strain, which he seems to have left out; the "
        "loaded springing, and so the full load, fits neither."
    )
    return Table("E varying along the axis (III.2)", note, checks)


def his_changes() -> Table:
    def fault(case: str, key: str, remark: str = "") -> Fault:
        stiff = long_arch.change(VARYING.without_axial_strain(), case, key)
        return Fault(
            "not reproduced", f"Without axial strain it is {stiff:+.1f} %. {remark}".strip()
        )

    slip = (
        "His own moments give +3.3 %, and their sum, 339.56, is not his 381.56 for the full load. "
        "With 2591.56 in place of 2549.56 the sum holds and the change is +5.0 %, so the agreement "
        "of 2549.56 above may be chance."
    )
    rows = (
        ("full load, springing", "1.8", "full", "M13", ""),
        ("full load, crown", "-11.2", "full", "M0", ""),
        ("half load, unloaded springing", "5.2", "half", "M13", slip),
        ("half load, loaded springing", "5.8", "half", "M13′", ""),
    )
    checks = [
        long_arch.change_check(name, text, VARYING, case, key, fault(case, key, remark))
        for name, text, case, key, remark in rows
    ]
    note = "The change against constant E. Every direction that he reports holds."
    return Table("What the varying E changes (III.2)", note, checks)
