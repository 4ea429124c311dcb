"""Argument checks. Each names the argument, and each refuses NaN."""

import numpy as np
from numpy.typing import ArrayLike

from fem_arch.arrays import Bools, Floats
from fem_arch.errors import ModelError


def _require(name: str, values: Floats, good: Bools, wanted: str) -> Floats:
    if not np.all(good):
        raise ModelError(f"{name} must be {wanted}, not {values[~good].flat[0]:g}")
    return values


def floats(name: str, value: ArrayLike) -> Floats:
    try:
        return np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise ModelError(f"{name} must be a number or numbers, not {value!r}") from None


def pairs(name: str, value: ArrayLike, what: str) -> Floats:
    """A row for each pair, of which there may be none."""
    values = floats(name, value)
    if values.size and (values.ndim != 2 or values.shape[1] != 2):
        raise ModelError(f"{name} must list pairs of ({what})")
    return values.reshape(-1, 2)


def finite(**named: ArrayLike) -> None:
    for name, value in named.items():
        values = floats(name, value)
        _require(name, values, np.isfinite(values), "finite")


def positive(**named: ArrayLike) -> None:
    for name, value in named.items():
        values = floats(name, value)
        _require(name, values, np.isfinite(values) & (values > 0), "positive and finite")


def not_negative(**named: ArrayLike) -> None:
    for name, value in named.items():
        values = floats(name, value)
        _require(name, values, np.isfinite(values) & (values >= 0), "finite and not negative")


def stiff(**named: ArrayLike) -> None:
    """Stiffnesses, for which infinity means rigid."""
    for name, value in named.items():
        values = floats(name, value)
        _require(name, values, values > 0, "positive")


def within(name: str, value: ArrayLike, low: float, high: float) -> Floats:
    """The values as an array. Rounding just past a finite range is forgiven and clipped."""
    values = floats(name, value)
    slack = 1e-12 * (high - low) if np.isfinite(high - low) else 0.0
    good = (values >= low - slack) & (values <= high + slack)
    return np.clip(_require(name, values, good, f"between {low:g} and {high:g}"), low, high)


def one_of(name: str, value: object, *choices: object) -> None:
    if value not in choices:
        raise ModelError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
