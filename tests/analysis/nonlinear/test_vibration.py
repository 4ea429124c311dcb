"""Natural frequencies against closed forms and a published figure."""

import math

import numpy as np
import pytest
from pytest import approx

import fem_arch
from fem_arch import FemArchWarning, ModelError, SolveError
from tests.analysis.nonlinear.structures import (
    EA,
    EI,
    EULER,
    GT,
    IY,
    IZ,
    A,
    E,
    L,
    bar,
    circle,
    push,
)

G = 9.80665
DENSITY = 78.5 / G
FIRST = math.pi / (2 * L**2) * math.sqrt(EI / (DENSITY * A))
WEIGHTLESS = {"weight": 0}


def vibration(description, **options):
    return fem_arch.modes(fem_arch.load(description), **options)


@pytest.mark.parametrize("kind", ["plane", "grillage"])
def test_a_simple_beam(kind):
    first = {"fix": ["ux", "uz", "rx"]}
    found = vibration(bar(first, "pinned", kind=kind), modes=4)
    assert found.frequencies == approx(FIRST * np.array([1, 4, 9, 16]), rel=1e-6)
    assert found.mass == approx(DENSITY * A * L)
    assert found.participation[:3, 2] == approx(np.array([8, 0, 8 / 9]) / math.pi**2, abs=1e-6)


def test_a_cantilever_bends_twists_and_stretches():
    bending = [x**2 * FIRST / math.pi**2 for x in (1.875104069, 4.694091133)]
    twisting = math.sqrt(GT / (DENSITY * (IY + IZ))) / (4 * L)
    stretching = math.sqrt(EA / (DENSITY * A)) / (4 * L)
    found = vibration(bar("fixed", None, kind="space"), modes=16).frequencies
    for expected in (*bending, bending[0] * math.sqrt(IZ / IY), twisting, stretching):
        assert np.abs(found / expected - 1).min() < 1e-6


def test_timoshenkos_beam():
    b, h, k = 0.4, 2.0, math.pi / L
    area, inertia, shear = b * h, b * h**3 / 12, 5 / 6 * E / 2.5 * b * h
    stiffness = np.array([[shear * k**2, shear * k], [shear * k, E * inertia * k**2 + shear]])
    square = np.linalg.eigvals(stiffness / (DENSITY * np.array([[area], [inertia]]))).min()
    found = vibration(bar("pinned", "pinned", section={"shape": "rectangle", "b": b, "h": h}))
    assert found.frequencies[0] == approx(math.sqrt(square) / (2 * math.pi), rel=1e-6)


def test_afnor_sdll14():
    tube = {"A": 1.131e-4, "Iy": 4.637e-9, "Iz": 4.637e-9, "T": 2 * 4.637e-9}
    steel = {"E": 2.1e11, "nu": 0.3, "weight": 7800 * G}
    arch = circle(1, 90, "fixed", "fixed", kind="space", section=tube, material=steel)
    assert vibration(arch, modes=4).frequencies == approx([44.23, 119, 125, 227], rel=0.01)


def test_the_units_do_not_matter():
    description = bar("pinned", "pinned", units={"length": "mm", "force": "N"})
    description["nodes"]["b"] = ["10 m", 0, 0]
    description["materials"]["m"] |= {"E": "200 GPa", "weight": "78.5 kN/m3"}
    description["sections"]["s"] |= {"A": "100 cm2", "Iy": "2000 cm4"}
    assert vibration(description, modes=1).frequencies == approx([FIRST])


def test_mass_from_a_load_case():
    spread = [{"member": "m", "qz": -3 * 78.5 * A}]
    for loads in (spread, [{"self_weight": 1}, *spread], [{"self_weight": 4}]):
        found = vibration(bar("pinned", "pinned", loads), modes=1, mass="c")
        assert found.frequencies == approx([FIRST / 2])


def test_a_lone_mass_has_two_modes():
    beam = bar("pinned", "roller", [{"member": "m", "at": 0.5, "Fz": -G}], material=WEIGHTLESS)
    with pytest.warns(FemArchWarning, match="only 2 of the 6"):
        found = vibration(beam, mass="c").frequencies
    assert found * 2 * math.pi == approx(np.sqrt([48 * EI / L**3, 2 * EA / L]))


@pytest.mark.parametrize("share", [0.75, -3])
def test_a_preload_tunes_the_beam(share):
    found = vibration(bar("pinned", "roller", push(share * EULER)), modes=1, preload="c")
    assert found.frequencies == approx([FIRST * math.sqrt(1 - share)])


def test_bad_requests_are_refused():
    with pytest.raises(ModelError, match="no mass"):
        vibration(bar("fixed", None, material=WEIGHTLESS))
    with pytest.raises(ModelError, match="negative masses"):
        vibration(bar("fixed", None, [{"node": "b", "Fz": 1}]), mass="c")
    with pytest.raises(SolveError, match="preload buckles"):
        vibration(bar("fixed", None, push(EULER)), preload="c")
    with pytest.raises(SolveError, match="no mass can move"):
        vibration(bar("fixed", None, [{"node": "a", "Fz": -1}], material=WEIGHTLESS), mass="c")
    with pytest.warns(FemArchWarning, match="only the downward forces"):
        vibration(bar("fixed", None, push(1)), mass="c")


def test_a_grillage_without_iz_twists_with_iy_alone():
    description = bar("fixed", "fixed", kind="grillage", section={"T": 1e-8})
    del description["sections"]["s"]["Iz"]
    with pytest.warns(FemArchWarning, match="from Iy alone"):
        found = vibration(description, modes=1).frequencies
    assert found == approx([math.sqrt(E / 2.5 * 1e-8 / (DENSITY * IY)) / (2 * L)])
