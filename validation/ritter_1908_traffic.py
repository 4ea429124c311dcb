"""Ritter 1908: influence lines, and the design procedure of section 5."""

from itertools import product

import numpy as np

import fem_arch
from fem_arch.arrays import Floats
from fem_arch.hand import arch, axes, loads, ritter1908, ritter1930, ritter_design
from validation.checks import Chart, Check, Fault, Series, Table, Tolerance
from validation.ritter_1908 import parabolic_load, quartic_for
from validation.structures import INEXTENSIBLE, Description, on_bar, ritter_arch, solved

_AREA = 15.0
_ARCH: Description = {"span": 40, "rise": 8}
_TRAFFIC: Description = {"lane": 0.5, "axles": [(0, 4), (3, 6)]}
_PLACES = {"springing": 0, "quarter point": 10, "crown": 20}
_BEYOND_HIS_BOUND = Fault(
    "not reproduced",
    "He puts the error of his procedure at 1 to 3 kg/cm². That holds here for n = 1. For n = 0.5 "
    "it does not: his influence lines take J cos φ as constant, and so underrate the springing "
    "moments.",
)


def _line(model: Description, response: str, count: int) -> tuple[Floats, Floats]:
    found = fem_arch.influence(fem_arch.load(model), response, ["bar"]).points(count)
    return np.clip(found["x"], 0, 40), found["values"]


def thrust_lines() -> Table:
    shapes: dict[str, Description] = {f"λ = {r}": {"c": quartic_for(r)} for r in (1, 2, 4)}
    checks, series = [], []
    for label, form in (shapes | {"m = 3": {"m": 3}}).items():
        model = ritter_arch({}, area=_AREA, shape="power" if "m" in form else "quartic", **form)
        epsilon = ritter1908.shortening_ratio(rise=8, area=_AREA, inertia=1, **form)
        x, fe = _line(model, "a:Fx", 65)
        hand = ritter1908.influence(x=x, **_ARCH, **form, epsilon=epsilon).H
        hand, fe = (values * 8 * (1 + epsilon) / 40 for values in (hand, fe))
        checks += [Check(f"{label}, x = {x[i]:.2f}", None, hand[i], fe[i]) for i in (8, 16, 24, 32)]
        series += [Series(label, "solver", x, fe), Series(label, "hand", x[::4], hand[::4])]
    note = (
        "H f (1 + ε) / l for a unit load on a span of 40. The paper's own table of ordinates is "
        "lost in the transcription. As he says, the shape of the axis hardly matters."
    )
    chart = Chart("place of the load, x", "H f (1 + ε) / l", series)
    return Table("Influence lines of the thrust (eq. 18, 25)", note, checks, chart)


def moment_lines() -> Table:
    form = {"c": quartic_for(4)}
    model = ritter_arch({}, area=_AREA, shape="quartic", **form)
    sizes = (
        _ARCH
        | form
        | {"epsilon": ritter1908.shortening_ratio(rise=8, area=_AREA, inertia=1, **form)}
    )
    x, fe = _line(model, "a:Fz", 9)
    hand = ritter1908.influence(x=x, **sizes).V
    checks = [Check(f"V, load at x = {x[i]:.2f}", None, hand[i], fe[i]) for i in (1, 3, 6)]
    series = []
    for place, section in _PLACES.items():
        (x, My), (_, N) = (_line(model, f"bar:{key}@x={section}", 65) for key in ("My", "N"))
        for name, kern in (("M", 0), ("kern moment", 0.15)):
            hand = ritter1908.moment_influence(x=x, section=section, kern=kern, **sizes)
            for i in (8, 24, 48):
                label = f"{name} at the {place}, load at x = {x[i]:.2f}"
                checks.append(Check(label, None, hand[i], My[i] + kern * N[i]))
            if not kern:
                series += [Series(place, "solver", x, My), Series(place, "hand", x[::4], hand[::4])]
    note = "On the quartic for λ = 4, with the kern point 0.15 above the axis."
    chart = Chart("place of the load, x", "M", series)
    return Table("Influence lines of V and the moments (eq. 16, 17)", note, checks, chart)


def exact_design() -> Table:
    """Each step on the arch for which it is exact: a parabola with J cos φ constant."""
    rib: Description = {**_ARCH, "x": list(_PLACES.values()), "E": 1, "inertia": 1, "depth": 1}
    rib |= {"crown_load": 3, "springing_load": 3}
    permanent = ritter_design.design(**rib, area=_AREA, thermal_strain=1)
    moving = ritter_design.design(**rib, area=INEXTENSIBLE, **_TRAFFIC)
    cases = {"dead": on_bar(qz=-3, per="plan"), "warming": on_bar(temperature=1)}
    result = solved(ritter_arch(cases, area=_AREA))
    traffic = solved(ritter_arch({}) | {"traffic": {"t": {"path": ["bar"], **_TRAFFIC}}})
    checks = []
    for i, (place, x) in enumerate(_PLACES.items()):
        area = _AREA * np.hypot(1, (20 - x) / 25) ** (1 / 3)
        for case in cases:
            # The solver's rib has no axial strain, and so leaves N / A out of its stresses.
            found = result[case].member("bar").at(x=x)
            fe = found["sigma_bottom"] + found["N"] / area
            checks.append(Check(f"{case}, {place}", None, getattr(permanent.bottom, case)[i], fe))
        bounds = traffic.envelopes["t"].member("bar").at(x=x)
        for side in ("max", "min"):
            hand = getattr(moving.bottom, f"traffic_{side}")[i]
            checks.append(
                Check(f"traffic {side}, {place}", None, hand, bounds[f"sigma_bottom_{side}"])
            )
    note = (
        "The bottom stress of a parabola with J cos φ constant, on which his simplifications are "
        "exact. The traffic is a lane load and two axles."
    )
    return Table("The design procedure, step by step (section 5)", note, checks)


def _bridge(n: float) -> Description:
    """A strip of a concrete vault, 1 m wide and 0.7 m deep at the crown, in tf and m."""
    cases = {"dead": parabolic_load(3, 7.5, pieces=10), "warm": on_bar(temperature=10)}
    model = ritter_arch(cases, n, shape="quartic", c=quartic_for(2.5))
    model["materials"]["material"] = {"E": 2e6, "alpha": 1e-5}
    model["sections"]["section"] = {"material": "material", "shape": "rectangle", "b": 1, "h": 0.7}
    seasons = {"summer": 1, "winter": -1}
    return model | {
        "traffic": {"road": {"path": ["bar"], **_TRAFFIC}},
        "combinations": {name: {"dead": 1, "road": 1, "warm": k} for name, k in seasons.items()},
        "envelopes": {"worst": list(seasons)},
    }


def _by_force_method(n: float, cause: Description, at: float) -> tuple[float, float]:
    """The exact (bottom, top) stresses, with the loads where the solver's envelope has them."""
    axis = axes.quartic(**_ARCH, c=quartic_for(2.5))
    inertia = ritter1930.inertia_law(axis=axis, crown=0.7**3 / 12, n=n)
    assert callable(inertia)

    def depth(points: axes.Points) -> Floats:
        return np.cbrt(12 * np.asarray(inertia(points)))

    pieces = parabolic_load(3, 7.5, pieces=10)
    x, q = ([piece[key][0] for piece in pieces] + [pieces[-1][key][1]] for key in ("x", "qz"))
    applied: list[loads.Load] = [
        loads.DistributedLoad(qz=lambda p: np.interp(p.x, x, q), per="plan"),
        loads.FreeStrain(strain=1e-4 if cause["case"] == "summer" else -1e-4),
    ]
    for lane in cause["lanes"]:
        applied += [loads.PointLoad(at=axle["at"], Fz=-axle["force"]) for axle in lane["axles"]]
        for (start, end), load in ((part["at"], part["load"]) for part in lane["lane"]):
            applied.append(loads.DistributedLoad(qz=-load, per="plan", start=start, end=end))
    breaks = [axis.at(x=place) for place in x]
    section = arch.Section(E=2e6, area=depth, inertia=inertia, depth=depth, breaks=breaks)
    found = arch.solve(axis=axis, section=section, loads=applied)
    bottom, top = arch.edge_stresses(axis=axis, section=section, solution=found, at=at)
    return float(bottom), float(top)


def real_design() -> Table:
    his_bound = Tolerance(0.03, "of 100 kg/cm², since he puts the error of his procedure at 1 to 3")
    checks, series, errors = [], [], []
    for n in (1, 0.5):
        bounds = solved(_bridge(n)).envelopes["worst"].member("bar")
        line, sections = bounds.stations(41), [bounds.at(at) for at in (0, 0.25, 0.5)]
        x = np.clip(line["x"], 0, 40)
        sizes: Description = {"E": 2e6, "area": 0.7, "inertia": 0.7**3 / 12, "depth": 0.7, "n": n}
        dead: Description = {"crown_load": 3, "springing_load": 7.5, "thermal_strain": 1e-4}
        found = ritter_design.design(x=x[::2], **_ARCH, **sizes, **dead, **_TRAFFIC)
        for edge, side in product(("bottom", "top"), ("max", "min")):
            key, his = f"sigma_{edge}_{side}", getattr(getattr(found, edge), side) / 10
            for i, (place, section) in enumerate(zip(_PLACES, sections, strict=True)):
                name, fe = f"n = {n}, {place}, {edge} {side}", section[key] / 10
                if n == 1:
                    checks.append(Check(name, None, his[5 * i], fe, None, his_bound, scale=100))
                    continue
                exact = _by_force_method(n, section["governing"][key], i / 4)[edge == "top"] / 10
                checks.append(Check(f"{name}, exactly", None, exact, fe))
                errors.append([abs(his[5 * i] - exact), abs(his[5 * i] - fe)])
            if n == 0.5:
                group = f"{edge} {side}"
                series += [
                    Series(group, "solver", x, line[key] / 10),
                    Series(group, "hand", x[::2], his),
                ]
    hand, fe = np.max(errors, axis=0)
    checks.append(Check("n = 0.5: his largest error", "3", hand, fe, fault=_BEYOND_HIS_BOUND))
    note = (
        "The extreme edge stresses, in kg/cm², of a vault of 40 by 8 m and 0.7 m deep at the "
        "crown, under a dead load of 3 to 7.5 tf/m, the same traffic and ±10°. The paper works no "
        "example, so these sizes are chosen here. The figure and the rows for n = 1 show his "
        "procedure; the exact rows are the force method's, with the loads where the solver places "
        "them."
    )
    chart = Chart("x, m", "edge stress for n = 0.5, kg/cm²", series)
    return Table("The design procedure, from start to finish", note, checks, chart)
