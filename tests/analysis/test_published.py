"""The 400 m arch, Kasarnowsky's balcony, Ritter's abutments and the linear benchmarks."""

import math

import pytest
from pytest import approx

from tests.support import beam, changed, exactly, example, on_member, solved

# Force-method integrals taken to convergence: H, V, and M at the left, the crown and the right.
ARCH = [
    ("arch-400m", None, "dead", (20065.8936, 21598.0476, -6212.1263, 3482.6429, -6212.1263)),
    ("arch-400m", None, "half", (100.335267, 38.420505, 2434.25985, 84.83411, -2197.53833)),
    ("arch-400m", None, "warm", (100.471090, 0, 6437.89542, -3609.21361, 6437.89542)),
    (
        "arch-400m-layered",
        "hawranek",
        "half",
        (100.467321, 37.726053, 2546.39041, 44.86894, -2363.18832),
    ),
    ("arch-400m-layered", "hawranek", "warm", (86.059461, 0, 5759.18867, -2846.75744, 5759.18867)),
    (
        "arch-400m-layered",
        "plane",
        "half",
        (100.458916, 37.740030, 2543.11220, 45.22655, -2360.87591),
    ),
    ("arch-400m-layered", "plane", "warm", (86.985859, 0, 5814.77213, -2883.81378, 5814.77213)),
]
TUBE = {"material": "m", "A": 1.131e-4, "Iy": 4.637e-9, "Iz": 4.637e-9, "T": 2 * 4.637e-9}


def arch_figures(state):
    left = state.reactions["left"]
    return (left["Fx"], left["Fz"], *state.member("arch").stations(3)["My"])


@pytest.mark.parametrize(("name", "rule", "case", "expected"), ARCH)
def test_the_400_m_arch_to_its_printed_digits(name, rule, case, expected):
    description = example(name)
    for section in description["sections"].values() if rule else ():
        section["rule"] = rule
    assert arch_figures(solved(description, case)) == approx(expected, rel=1e-8, abs=5e-6)


def test_twenty_thousand_elements_lose_nothing():
    description = changed(example("arch-400m"), "members.arch.elements", 20000)
    description["loads"], description["combinations"] = {"half": description["loads"]["half"]}, {}
    assert arch_figures(solved(description, "half")) == approx(ARCH[1][3], rel=1e-7)


def test_a_combination_is_the_sum_of_its_cases():
    expected = [a + 10 * b + c for a, b, c in zip(*(row[3] for row in ARCH[:3]), strict=True)]
    assert arch_figures(solved(example("arch-400m"), "service")) == approx(expected, rel=1e-7)


@pytest.mark.parametrize(("torsion", "moment"), [("exact", 0.491945), ("bach", 0.490334)])
def test_balcony(torsion, moment):
    state = solved(changed(example("balcony"), "sections.bracket.torsion", torsion), "uniform")
    assert state.member("beam").stations(3)["My"] == approx(
        [-moment, 2 - moment, -moment], abs=5e-7
    )
    # Kasarnowsky prints 6.1 kg/cm², from an approximate formula.
    assert state.member("left").at(0.5)["tau"] / 10 == approx(6.1, abs=0.1)


def test_ritters_elastic_abutments():
    span, rise, stiffness = 40, 8, 1e5
    turn = 0.05 * span / stiffness
    # Any block and base with this rotation per moment; his formula knows no axial strain.
    footing = {
        "length": 6,
        "width": 2,
        "modulus": 1 / turn / (2 * 6**3 / 12),
        "offset": [0, 0, -8 / 3],
    }
    description = beam(
        {"footing": footing},
        {"footing": footing},
        on_member(temperature=10),
        end=(span, 0, 0),
        kind="plane",
        section={"material": "m", "A": 1e6, "Iy": stiffness / 3e7},
        axis={"shape": "quartic", "rise": rise, "c": 0.2},
        inertia_law={"n": 0.5},
    )
    assert solved(description).reactions["a"]["Fx"] == approx(0.96112, abs=5e-6)


def with_material(description, **material):
    return description | {"materials": {"m": material}}


@pytest.mark.parametrize(
    ("force", "freedom", "published", "beam_theory"),
    [("Fy", "uy", 0.08734, 0.088552), ("Fz", "uz", 0.5022, 0.500463)],
)
def test_macneal_harder_curved_cantilever(force, freedom, published, beam_theory):
    r = 4.22
    description = beam(
        "fixed",
        None,
        {"node": "b", force: 1},
        end=(-r, r, 0),
        section={"material": "m", "shape": "rectangle", "b": 0.2, "h": 0.1},
        axis={"shape": "circle", "through": [r * (0.5**0.5 - 1), r * 0.5**0.5, 0]},
    )
    tip = solved(with_material(description, E=1e7, nu=0.25) | {"shear": False}).displacements["b"]
    assert tip[freedom] == approx(beam_theory, abs=5e-7)
    assert tip[freedom] == approx(published, rel=0.015)


@pytest.mark.parametrize(
    ("force", "freedom", "expected"), [("Fz", "uz", 5.424e-3), ("Fy", "uy", 1.754e-3)]
)
def test_macneal_harder_twisted_cantilever(force, freedom, expected):
    section = {"material": "m", "shape": "rectangle", "b": 1.1, "h": 0.32}
    description = beam(
        "fixed", None, {"node": "b", force: 1}, end=(12, 0, 0), section=section, roll=[0, 90]
    )
    tip = solved(with_material(description, E=29e6, nu=0.22)).displacements["b"]
    assert tip[freedom] == approx(expected, rel=0.005)


def test_afnor_ssll08_semicircle():
    axis = {"shape": "circle", "rise": 1}
    description = beam(
        "pinned",
        "roller",
        on_member(at=0.5, Fz=-100),
        end=(2, 0, 0),
        kind="plane",
        section=TUBE,
        axis=axis,
    )
    state = solved(with_material(description, E=2e11))
    assert state.member("m").at(0.5)["uz"] == approx(-0.019206, abs=1e-6)
    assert state.displacements["b"]["ux"] == approx(0.053912, abs=1e-6)


def test_afnor_ssll07_quarter_circle():
    axis = {"shape": "circle", "through": [0.6, 0.2, 0]}
    description = beam(
        "fixed", None, {"node": "b", "Fz": 100}, end=(1, 1, 0), section=TUBE, axis=axis
    )
    state = solved(with_material(description, E=2e11, nu=0.3))
    assert state.displacements["b"]["uz"] == approx(0.13462, abs=1e-5)


def test_afnor_ssll02_short_beam():
    section = {"material": "m", "A": 31e-4, "Az": 31e-4 / 2.42, "Iy": 2810e-8}
    description = beam(
        "pinned", "roller", on_member(qz=-1e5), end=(1.44, 0, 0), kind="plane", section=section
    )
    state = solved(with_material(description, E=2e11, nu=0.3))
    assert state.member("m").extremes["uz"]["min"] == approx(-1.2593e-3, abs=1e-7)


@pytest.mark.parametrize("kind", ["space", "grillage"])
def test_semicircular_girder(kind):
    found = (
        solved(example("curved-girder") | {"frame": kind}, "uniform").member("girder").stations(3)
    )
    scale = 20 * 10**2
    assert found["My"] == exactly([-scale, scale * (4 / math.pi - 1), -scale])
    assert found["Mt"][0] == exactly(scale * (math.pi / 2 - 4 / math.pi))
