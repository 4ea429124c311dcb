"""Quantities along an axis, evaluated and checked."""

from fem_arch.arrays import Floats
from fem_arch.hand import _checks as check
from fem_arch.hand._quadrature import sample
from fem_arch.hand.axes import Along, Points


def _values(name: str, quantity: Along, points: Points) -> Floats:
    return sample(name, quantity(points) if callable(quantity) else quantity, points.at)


def finite(name: str, quantity: Along, points: Points) -> Floats:
    values = _values(name, quantity, points)
    check.finite(**{name: values})
    return values


def positive(name: str, quantity: Along, points: Points) -> Floats:
    values = _values(name, quantity, points)
    check.positive(**{name: values})
    return values


def stiff(name: str, quantity: Along, points: Points) -> Floats:
    """Positive values, among which infinity means rigid."""
    values = _values(name, quantity, points)
    check.stiff(**{name: values})
    return values
