import math

import numpy as np
import pytest
from numpy.polynomial import Legendre
from pytest import approx
from scipy.linalg import eigvalsh, null_space

from fem_arch.errors import ModelError
from fem_arch.hand import buckling


def ritz_pressure(angle, hinges):
    """q R³/EI from ∫(w″ + w)² = q ∫(w′² − w²), with w = v′, on a polynomial for each half."""
    half = math.radians(angle) / 2
    basis = [Legendre.basis(degree, domain=[0, half]) for degree in range(13)]
    nodes, weights = np.polynomial.legendre.leggauss(16)

    def rates(order, at):
        return np.array([v.deriv(order)(at) for v in basis])

    w, slope, bend = (rates(k, (nodes + 1) * half / 2) * np.sqrt(weights) for k in (1, 2, 3))
    forms = (bend + w) @ (bend + w).T, slope @ slope.T - w @ w.T
    held = [
        np.kron(side, rates(k, end))
        for side, end in (([1, 0], 0), ([0, 1], half))
        for k in range(2 if hinges else 3)
    ]
    joined = [np.append(rates(k, half), -rates(k, 0)) for k in range(2 if hinges == 3 else 3)]
    modes = null_space(np.array(held + joined))
    stiffness, load = (modes.T @ np.kron(np.eye(2), form) @ modes for form in forms)
    return 1 / eigvalsh(load, stiffness).max()


@pytest.mark.parametrize("hinges", [0, 2, 3])
@pytest.mark.parametrize("angle", [40, 120, 180, 250])
def test_circular_arch_meets_the_energy_method(angle, hinges):
    found = buckling.circular_arch_pressure(radius=2, angle=angle, EI=8, hinges=hinges)
    assert found == approx(ritz_pressure(angle, hinges), rel=1e-7)


def test_published_values():
    assert buckling.flat_arch_thrust(span=2, EI=4) == approx(80.76, abs=5e-3)
    assert buckling.flat_arch_thrust(span=2, EI=4, hinges=2) == approx(4 * math.pi**2)
    assert buckling.circular_arch_pressure(radius=1, angle=180, EI=1, hinges=2) == approx(3)


def test_lateral_buckling_code_aster_ssll404():
    bar = {"radius": 0.3, "angle": 90, "EI": 0.7, "GT": 2.8 / 2.6}
    assert buckling.lateral_buckling_moments(**bar) == approx((2.86074, -8.78382), abs=5e-6)
    assert buckling.lateral_buckling_moments(**bar, waves=2)[0] == approx(8.63207, abs=5e-6)


def test_bad_input_is_named():
    with pytest.raises(ModelError, match="hinges must be one of"):
        buckling.flat_arch_thrust(span=1, EI=1, hinges=1)
    with pytest.raises(ModelError, match="below 180"):
        buckling.lateral_buckling_moments(radius=1, angle=180, EI=1, GT=1)
