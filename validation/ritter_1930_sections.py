"""Ritter 1930: cracked sections, and free strains that vary over the depth."""

import numpy as np

from fem_arch.hand import free_strain, ritter1930
from validation.checks import Chart, Check, Fault, Table, solver_and_print
from validation.structures import Description, lone_section

_DEPTHS, _STEEL = (1, 0.9, 0.8, 0.7, 0.6, 0.5), (0, 0.2, 0.4, 0.6, 0.8, 1)
_CRACKED = """
    1.00 1.00 0.99 0.98 0.98 0.97    0.97 0.98 0.98 0.99 0.99 1.00
    0.90 0.92 0.93 0.95 0.96 0.98    0.78 0.81 0.83 0.86 0.89 0.92
    0.65 0.69 0.73 0.76 0.80 0.84    0.50 0.55 0.60 0.65 0.69 0.74
"""
_SHRINKAGE = """
    0.98 0.10 0.95 0.23 0.91 0.40 0.83 0.64    0.98 0.15 0.95 0.33 0.90 0.54 0.82 0.80
    0.98 0.22 0.94 0.45 0.89 0.70 0.80 0.97    0.97 0.05 0.93 0.11 0.87 0.17 0.77 0.24
    0.97 0.09 0.92 0.18 0.86 0.28 0.75 0.36    0.96 0.14 0.91 0.28 0.84 0.41 0.73 0.49
    0.96 0.00 0.91 0.00 0.83 0.00 0.71 0.00    0.96 0.03 0.90 0.06 0.82 0.08 0.69 0.10
    0.95 0.07 0.89 0.14 0.80 0.19 0.67 0.12
"""
_LAST_DIGIT = Fault("misprint", "Off by one in the last digit, against the paper's own eq. 28.")
_CRACKED_FAULTS = dict.fromkeys(
    [(1, 0.2), (0.8, 0.2), (0.8, 0.6), (0.7, 0.4), (0.6, 0.4)], _LAST_DIGIT
)
_SWAPPED = Fault("misprint", "Two digits are swapped: the row runs 0.07, 0.14, 0.19, 0.21.")
_MATERIALS = {"concrete": {"E": 1, "alpha": 1}, "steel": {"E": 10, "alpha": 1}}
_SQUARE = {"material": "concrete", "shape": "rectangle", "b": 1, "h": 1}


def _bars(bottom: float, top: float = 0) -> Description:
    placed = [(bottom, 0.05), (top, 0.95)]
    return {"bars": [{"material": "steel", "area": area, "z": z} for area, z in placed if area]}


def _cracked(depth: float, steel: float) -> tuple[float, float]:
    """The solver's two stiffnesses under the forces that put the neutral axis at this depth."""
    concrete, bar = -(depth**2) / 2, 10 * steel * (0.95 - depth)
    forces = {"N": concrete + bar, "My": 0.45 * bar - concrete * (0.5 - depth / 3)}
    found = lone_section(_SQUARE | _bars(steel), **_MATERIALS).cracked(**forces)
    return 12 * (found.EIy or np.nan), 12 * found.EIy_active


def cracked_table() -> Table:
    cells = [(depth, steel) for depth in _DEPTHS for steel in _STEEL]
    checks = [
        Check(
            f"x/h = {depth}, μ = {steel} %",
            printed,
            ritter1930.cracked_stiffness(compressed=depth, reinforcement=steel / 100),
            _cracked(depth, steel / 100)[0],
            fault=_CRACKED_FAULTS.get((depth, steel)),
        )
        for (depth, steel), printed in zip(cells, _CRACKED.split(), strict=True)
    ]
    series = []
    for column in (0, 2, 5):
        group, found = f"μ = {_STEEL[column]} %", checks[column :: len(_STEEL)]
        series += solver_and_print(group, _DEPTHS, found)
    checks.append(Check("inertia left at x/h = 0.8, μ = 0", "0.5", 0.8**3, _cracked(0.8, 0)[1]))
    return Table(
        "Bending stiffness of a cracked rectangle (eq. 28)",
        "Over that of the plain, whole section. The solver is given N and M, and finds the crack.",
        checks,
        Chart("compressed depth x/h", "stiffness ratio", series),
    )


def _shrunk(bottom: float, top: float, sound: float) -> tuple[float, float]:
    """The solver's (k, k′). A crack is a layer with next to no stiffness."""
    layers = [("crack", 1 - sound), ("concrete", sound)]
    stack = [{"material": name, "b": 1, "h": h} for name, h in layers if h]
    section = lone_section(
        {"shape": "layers", "layers": stack, "T": 1} | _bars(bottom, top),
        crack={"E": 1e-10, "G": 0.4},
        **_MATERIALS,
    )
    found = section.stresses(shrinkage={"concrete": 1})
    at_centroid = found["strain"] - found["curvature_y"] * section.to_dict()["z_elastic"]
    return -at_centroid, found["curvature_y"]


def shrinkage_table() -> Table:
    printed, checks = iter(_SHRINKAGE.split()), []
    for share, label in ((0, "0"), (0.5, "μ/2"), (1, "μ")):
        for sound in (1, 0.9, 0.8):
            for steel in (0.2, 0.5, 1, 2):
                bars = {"bottom": steel / 100, "top": share * steel / 100}
                by_hand = free_strain.shrinkage_factors(**bars, uncracked=sound)
                by_solver = _shrunk(**bars, sound=sound)
                for name, hand, fe in zip(("k", "k′"), by_hand, by_solver, strict=True):
                    fault = _SWAPPED if (name, share, sound, steel) == ("k′", 1, 0.8, 2) else None
                    cell = f"{name}: μ = {steel} %, μ′ = {label}, ξ = {sound}"
                    checks.append(Check(cell, next(printed), hand, fe, scale=0.01, fault=fault))
    note = "The shortening and the curvature of a reinforced rectangle, per unit of shrinkage."
    return Table("Table of k and k′ (eq. 42, 43)", note, checks)


def _cooling(steel: float) -> list[Check]:
    """E = 200 000 kg/cm², α = 1e-5, and faces 10° colder than the middle."""
    heights = np.linspace(0, 1, 41)
    profile = [[z, 10 * (4 * z * (1 - z))] for z in heights.tolist()]
    materials = {"concrete": {"E": 2e5, "alpha": 1e-5}, "steel": {"E": 2e6, "alpha": 1e-5}}
    section = lone_section(_SQUARE | _bars(steel, steel), **materials)
    coarse, fine = (section.stresses(temperature=points) for points in (profile[::2], profile))
    # A profile is linear between its points, so its error goes with their spacing squared.
    fe = {key: (4 * fine[key] - coarse[key]) / 3 for key in ("strain", "sigma_top")}
    k = (1 + 12 * 20 * steel * 0.45**2) / (1 + 20 * steel)
    strain, _, face = free_strain.parabolic_temperature(E=2e5, alpha=1e-5, middle=10, faces=0, k=k)
    label = f"{100 * steel:g} % of bars at each face" if steel else "plain"
    return [
        Check(f"{label}: strain", None, strain, fe["strain"]),
        Check(f"{label}: face stress, kg/cm²", None if steel else "13", face, fe["sigma_top"]),
    ]


def _rings(top_depth: float) -> list[Check]:
    layers = [("old", 1 - top_depth), ("new", top_depth)]
    stack = {"shape": "layers", "layers": [{"material": m, "b": 1, "h": h} for m, h in layers]}
    section = lone_section(stack, old={"E": 1}, new={"E": 1})
    found = section.stresses(shrinkage={"old": 1, "new": 2})
    by_hand = free_strain.two_rings(
        E=1, depth=1, top_depth=top_depth, top_shrinkage=2, bottom_shrinkage=1
    )
    names = ("strain", "curvature_y", "sigma_bottom", "sigma_top")
    printed = ("-1.500", "1.500", "0.250", "-0.250") if top_depth == 0.5 else (None,) * 4
    return [
        Check(f"two rings, ξ = {top_depth}: {name}", text, hand, found[name])
        for name, text, hand in zip(names, printed, by_hand, strict=True)
    ]


def over_the_depth() -> Table:
    return Table(
        "Parabolic temperature (eq. 37-39) and two rings (eq. 45-47)",
        "The faces are 10° colder than the middle; the solver's value is extrapolated from "
        "profiles of 20 and 40 chords. The rings have unit E and depth, and shrink by 1 below and "
        "2 above; the paper gives their values as fractions.",
        [*_cooling(0), *_cooling(0.005), *_rings(0.5), *_rings(0.2)],
    )
