"""Creep and shrinkage from given coefficients, against closed forms and Hawranek's eq. 25."""

import numpy as np
import pytest
from scipy.integrate import quad

from fem_arch import FemArchWarning, SolveError
from fem_arch.hand import axes, hawranek
from tests.analysis.stages.sites import (
    CHI,
    CREEP,
    PHI,
    RISE,
    SHARE,
    SIMPLE_SAG,
    SPAN,
    UDL,
    Q,
    arch,
    at,
    girder,
    layers,
    propped,
    staged,
)
from tests.support import DEPTH, EA, EI, IY, A, E, L, exactly, on_member

STEEL, MU = 2e8, 0.02
N_MU = STEEL / E * MU


def column(*loads, far=None):
    """Of unit area, with bars on its axis."""
    bars = [{"material": "steel", "area": MU, "z": 0.5}]
    return layers(girder("fixed", far, *loads), ("m", 1, 1), bars=bars, steel=STEEL)


def test_a_sudden_settlement_relaxes():
    description = propped({"node": "mid", "uz": -0.01})
    elastic = -0.01 * 48 * EI / L**3
    for stages in ([{"loads": ["c"]}, {"creep": CREEP}], [{}, {"loads": ["c"], "creep": CREEP}]):
        state = staged(description, *stages)["2"]
        assert state.reactions["mid"]["Fz"] == exactly(elastic * (1 - SHARE))
        assert at(state, 0.25, "uz") == exactly(-0.01 * 11 / 16)


def test_a_settlement_that_keeps_pace_with_creep_meets_the_age_adjusted_modulus():
    state = staged(propped({"node": "mid", "uz": -0.01}), {"gradual": ["c"], "creep": CREEP})["1"]
    assert state.reactions["mid"]["Fz"] == exactly(-0.01 * 48 * EI / L**3 / (1 + CHI * PHI))


def test_sudden_and_gradual_loads_creep_by_phi_and_by_chi_phi():
    for key, factor in (("loads", 1 + PHI), ("gradual", 1 + CHI * PHI)):
        result = staged(girder("pinned", "roller", UDL), {key: ["c"], "creep": CREEP}, {})
        assert at(result["2"], 0.5, "uz") == exactly(-factor * SIMPLE_SAG)


def test_a_spring_does_not_creep():
    spring, own = 5e3, L**3 / (48 * EI)
    state = staged(propped(UDL, prop={"springs": {"uz": spring}}), {"loads": ["c"], "creep": CREEP})
    first = SIMPLE_SAG / (own + 1 / spring)
    gain = PHI * (first / spring) / (own * (1 + CHI * PHI) + 1 / spring)
    assert state["1"].reactions["mid"]["Fz"] == exactly(first + gain)


def test_bars_take_over_the_load_of_a_column():
    found = staged(column({"node": "b", "Fx": -1e3}), {"loads": ["c"], "creep": CREEP})["1"]
    first = -1e3 / (1 + N_MU)
    concrete = first * (1 - PHI * N_MU / (1 + N_MU * (1 + CHI * PHI)))
    assert at(found, 0.5, "sigma_top") == exactly(concrete)
    assert at(found, 0.5, "sigma_bar1") == exactly((-1e3 - concrete) / MU)


def test_bars_restrain_shrinkage():
    description = column(on_member(shrinkage={"m": 4e-4}))
    found = staged(description, {"gradual": ["c"], "creep": CREEP})["1"]
    assert at(found, 1, "ux") == exactly(-4e-4 * L / (1 + N_MU * (1 + CHI * PHI)))


def test_an_older_layer_restrains_the_shrinkage_and_creep_of_a_younger():
    """The textbook's three equations for the force at the joint, with M = 0 on the whole."""
    description = girder("pinned", "roller", on_member(shrinkage={"slab": 3e-4}))
    layers(description, ("joist", 0.2, 0.4), ("slab", 1.0, 0.2), joist=4e7, slab=2e7)
    creep = {"phi": {"joist": 0.5, "slab": 3}, "chi": CHI}
    stages = {"layers": {"m": 1}}, {"layers": {"m": 2}, "gradual": ["c"], "creep": creep}
    joist, slab = 4e7 / (1 + CHI * 0.5), 2e7 / (1 + CHI * 3)
    bending = joist * 0.2 * 0.4**3 / 12 + slab * 0.2**3 / 12
    force = 3e-4 / (1 / (joist * 0.08) + 1 / (slab * 0.2) + 0.3**2 / bending)
    curvature, state = force * 0.3 / bending, staged(description, *stages)["2"]
    assert at(state, 0.5, "uz") == exactly(-curvature * L**2 / 8)
    assert at(state, 0.3, "sigma_layer2_bottom") == exactly(force / 0.2 + slab * curvature * 0.1)


def test_one_phi_for_unlike_materials_is_doubted():
    description = layers(girder("pinned", "roller", UDL), ("steel", 1, 1), ("m", 1, 1), steel=2e8)
    with pytest.warns(FemArchWarning, match="makes 'steel', 'm' creep alike"):
        staged(description, {"loads": ["c"], "creep": CREEP})


def test_hawraneks_equation_25():
    """The arch is struck without moments, so each edge's stress is known: N / A."""
    creep, shrinkage = (4e-8, 9e-8), (1e-4, 3e-4)
    description = arch()
    description["loads"]["dry"] = [on_member(shrinkage={"m": list(shrinkage)})]
    last = {"gradual": ["dry"], "creep": {"specific": {"m": list(creep)}}}
    result = staged(description, {"loads": ["c"], "hinges": {"m": [0, 0.5, 1]}}, last)
    thrust = Q * SPAN**2 / (8 * RISE)

    def along(integrand):
        def per_plan(x):
            secant = np.hypot(1, 4 * RISE * (SPAN - 2 * x) / SPAN**2)
            bottom, top = np.multiply(creep, thrust * secant / A) + shrinkage
            y = 4 * RISE * x * (SPAN - x) / SPAN**2
            return integrand(y, 1 / secant, top - bottom, top + bottom) * secant

        return quad(per_plan, 0, SPAN, epsabs=0, epsrel=1e-12)[0]

    # In his symbols: shortenings ε′ = top − bottom and ε″ = top + bottom, v half the depth.
    v, centre = DEPTH / 2, along(lambda y, *_: y) / along(lambda *_: 1)
    N1 = 2 * along(lambda y, cos, *_: (y - centre) ** 2 / EI + cos**2 / EA)
    N3 = 2 * along(lambda *_: 1 / EI)
    H = along(lambda y, cos, less, more: (y - centre) * less / v - more * cos) / N1
    M = -along(lambda y, cos, less, more: less / v) / N3
    assert result["2"].reactions["a"]["Fx"] - thrust == exactly(H)
    assert at(result["2"], 0, "My") == exactly(M + H * centre)
    assert at(result["2"], 0.5, "My") == exactly(M - H * (RISE - centre))


def test_hawraneks_edge_strain_with_bars():
    """His ideal modulus for creep, E / (1 + p E), is that of chi = 1."""
    p, stress = 6e-8, -1e3 / (1 + N_MU)
    creep = {"specific": {"m": p}, "chi": 1}
    result = staged(column({"node": "b", "Fx": -1e3}), {"loads": ["c"]}, {"creep": creep})
    law = hawranek.shrinkage_and_creep(
        creep=p, stress=stress, reinforcement=MU, creep_modular_ratio=STEEL / E * (1 + p * E)
    )
    points = axes.parabola(span=L, rise=0).points([0.5])
    assert np.diff(result.history("m", 1)["ux"])[-1] / L == exactly(law(points)[0])


def test_uniform_specific_creep_is_phi():
    creep = {"specific": {"m": f"{1e3 * PHI / E} /MPa"}}
    state = staged(girder("pinned", "roller", UDL), {"loads": ["c"], "creep": creep})["1"]
    assert at(state, 0.5, "uz") == exactly(-(1 + PHI) * SIMPLE_SAG)


def bowed_strut(share):
    euler = np.pi**2 * EI / L**2
    description = girder("pinned", "roller", {"node": "b", "Fx": -share * euler})
    description["sections"]["s"]["A"] = 1e7 * IY
    return description | {"imperfections": {"c": [{"member": "m", "uz": 1e-4}]}}


def test_creep_magnifies_the_bow_of_a_strut():
    """For a sine bow, M = P w stays a sine, and the age-adjusted law gives w by one equation."""
    share = 0.2
    result = staged(bowed_strut(share), {"loads": ["c"]}, {"creep": CREEP}, second_order=True)
    first = 1e-4 * share / (1 - share)
    gain = PHI * first / (1 - share * (1 + CHI * PHI))
    assert result.history("m", 0.5)["uz"] == pytest.approx([first, first, first + gain], rel=1e-6)


def test_creep_buckling_is_refused_with_the_name_of_its_stage():
    stages = {"loads": ["c"]}, {"name": "years on", "creep": CREEP}
    with pytest.raises(SolveError, match=r"stage 'years on': .* buckles"):
        staged(bowed_strut(0.5), *stages, second_order=True)
