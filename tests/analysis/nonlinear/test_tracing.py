"""Load paths against closed forms and published limit loads."""

import math

import numpy as np
import pytest
from pytest import approx

import fem_arch
from fem_arch import FemArchWarning, ModelError
from tests.analysis.nonlinear.structures import EA, EULER, L, bar, circle, frame, push

RISE = 0.5
LENGTH = math.hypot(L, RISE)
LIMIT = 2 * EA * (1 - (L / LENGTH) ** (2 / 3)) ** 1.5


def traced(description, **options):
    return fem_arch.trace(fem_arch.load(description), "c", **options)


def truss(loads):
    nodes = {"a": [-L, 0, 0], "top": [0, 0, RISE], "b": [L, 0, 0]}
    members = {end: {"nodes": [end, "top"], "hinges": [1]} for end in "ab"}
    return frame(nodes, members, dict.fromkeys("ab", "pinned"), loads, section={"Iy": 1e-2})


def truss_load(uz):
    return 2 * EA * (RISE + uz) * (1 / np.hypot(L, RISE + uz) - 1 / LENGTH)


@pytest.mark.parametrize("load", [1e-6, 1.0, 1e7])
def test_von_mises_truss_snaps_through(load):
    path = traced(truss([{"node": "top", "Fz": -load}]))
    uz = path.displacement("top", "uz")
    assert path.limit_factor * load == approx(LIMIT, rel=1e-6)
    assert path.factors * load == approx(truss_load(uz), abs=1e-7 * LIMIT)
    assert path.factors.min() * load == approx(-LIMIT, rel=1e-6)
    assert uz[-1] < -2 * RISE
    clear = np.abs(np.abs(uz + RISE) * math.sqrt(3) / RISE - 1) > 0.01
    assert (path.stable == (np.abs(uz + RISE) > RISE / math.sqrt(3)))[clear].all()


def test_a_soft_hanger_makes_it_snap_back():
    description = truss([{"node": "hook", "Fz": -1}])
    description["nodes"]["hook"] = [0, 0, RISE - 20]
    description["sections"]["soft"] = {"material": "m", "A": 1e-5, "Iy": 1e-2}
    description["members"]["hanger"] = {"nodes": ["top", "hook"], "section": "soft"}
    description["supports"]["hook"] = {"fix": ["ux"]}
    path = traced(description)
    top, hook = (path.displacement(node, "uz") for node in ("top", "hook"))
    assert hook == approx(top - truss_load(top) * 20 / 2e3, abs=1e-7)
    assert (np.diff(hook) > 0).any()
    assert top[-1] < -2 * RISE


def test_dadeppo_schmidt_arch():
    crown = [{"member": "m", "at": 0.5, "Fz": -1}]
    section, material = {"A": 100, "Iy": 1}, {"E": 1e6}
    path = traced(circle(100, 215, "pinned", "fixed", crown, section=section, material=material))
    assert path.limit_factor == approx(897, rel=3e-3)
    assert path.error < 1e-4


def test_lees_frame():
    """Lee, Manuel and Rossow's limit load is 18.55 EI/L²."""
    nodes = {"a": [0, 0, 0], "knee": [0, 0, 120], "p": [24, 0, 120], "b": [120, 0, 120]}
    members = {f"m{i}": {"nodes": [*nodes][i : i + 2]} for i in range(3)}
    loads, section = [{"node": "p", "Fz": -720 * 2 / 120**2}], {"A": 600, "Iy": 2}
    pins = dict.fromkeys("ab", "pinned")
    path = traced(frame(nodes, members, pins, loads, section=section, material={"E": 720}))
    assert path.limit_factor == approx(18.55, rel=3e-3)
    assert (np.diff(path.displacement("p", "uz")) > 0).any()
    assert path.factors.min() < 0


def test_a_bifurcation_is_not_called_a_limit():
    with pytest.warns(FemArchWarning, match="bifurcates at factor 2"):
        path = traced(bar("pinned", "roller", push(EULER / 2), section={"A": 1e3}))
    assert path.limit_factor is None
    assert path.bifurcation_factor == approx(2, rel=1e-5)
    assert not path.stable[-1]


def test_a_rigid_bar_bifurcates_although_nothing_moves():
    spring = {"fix": ["ux", "uz"], "springs": {"ry": 700}}
    with pytest.warns(FemArchWarning, match="bifurcates"):
        path = traced(bar(spring, None, push(1), member={"rigid": True}))
    assert path.bifurcation_factor == approx(700 / L, rel=1e-5)


def test_an_imperfect_column_takes_the_elastica():
    """At 1.15172 times Euler's load its ends turn by 60°, and it bows by 0.2966 L."""
    bow = {"c": {"mode": 1, "amplitude": 1e-4}}
    column = bar("pinned", "roller", push(EULER), section={"A": 1e3}, imperfections=bow)
    path = traced(column, max_factor=1.15172)
    assert path.stable.all()
    assert path.factors[-1] == approx(1.15172)
    assert path.states[-1].member("m").at(0.5)["uz"] == approx(0.2966 * L, rel=3e-4)


def test_a_constant_load_lowers_the_limit():
    description = truss([{"node": "top", "Fz": -LIMIT}])
    description["loads"]["dead"] = [{"node": "top", "Fz": -0.7 * LIMIT}]
    assert traced(description, constant="dead", steps=30).limit_factor == approx(0.3, rel=1e-5)


def test_bad_requests_are_refused():
    with pytest.raises(ModelError, match="moves nothing"):
        traced(truss([]))
    with pytest.raises(ModelError, match="max_factor"):
        traced(truss([]), max_factor=-1)
    with pytest.raises(ModelError, match="steps"):
        traced(truss([]), steps=0)


@pytest.mark.parametrize("share", [0.97, 0.995])
def test_a_snap_through_that_a_spring_all_but_removes_is_found(share):
    spring = share * 2 * EA * (1 / L - 1 / LENGTH)
    description = truss([{"node": "top", "Fz": -1}])
    description["supports"]["top"] = {"springs": {"uz": spring}}
    uz = np.linspace(-RISE, 0, 200_001)
    assert traced(description).limit_factor == approx(
        (truss_load(uz) - spring * uz).max(), rel=1e-6
    )
