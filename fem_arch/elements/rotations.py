"""Finite rotations as unit quaternions (w, x, y, z), which keep the digits of a small turn."""

import numpy as np

from fem_arch.arrays import Floats, cross, norm
from fem_arch.geometry.frames import skew


def from_vector(vectors: Floats) -> Floats:
    angle = norm(vectors)[..., None]
    return np.concatenate([np.cos(angle / 2), vectors * np.sinc(angle / (2 * np.pi)) / 2], axis=-1)


def to_vector(turns: Floats) -> Floats:
    """With angles of up to a full turn."""
    sine = norm(turns[..., 1:])
    angle = 2 * np.arctan2(sine, turns[..., 0])
    return turns[..., 1:] * (angle / np.where(sine > 0, sine, 1.0))[..., None]


def nearest_vector(turns: Floats, near: Floats) -> Floats:
    """Of the rotation vectors that differ by whole turns, the one nearest to `near`."""
    vectors = to_vector(turns * np.where(turns[..., :1] < 0, -1.0, 1.0))
    # Close to a whole turn the axis is lost in rounding.
    lost = (norm(vectors) < 1e-7) & (norm(near) > np.pi)
    axis = np.where(lost[..., None], near, vectors)
    axis = axis / np.maximum(norm(axis), 1e-300)[..., None]
    whole = np.round(((near - vectors) * axis).sum(axis=-1) / (2 * np.pi))
    return vectors + 2 * np.pi * whole[..., None] * axis


def product(second: Floats, first: Floats) -> Floats:
    a, u, b, v = second[..., :1], second[..., 1:], first[..., :1], first[..., 1:]
    scalar = a * b - (u * v).sum(axis=-1, keepdims=True)
    return np.concatenate([scalar, a * v + b * u + cross(u, v)], axis=-1)


def inverse(turns: Floats) -> Floats:
    return turns * np.array([1.0, -1.0, -1.0, -1.0])


def departure(turns: Floats) -> Floats:
    """The rotation matrices less the identity."""
    axis = skew(turns[..., 1:])
    return 2 * (turns[..., :1, None] * axis + axis @ axis)


def matrix(turns: Floats) -> Floats:
    return np.eye(3) + departure(turns)


def outer(a: Floats, b: Floats) -> Floats:
    return a[..., :, None] * b[..., None, :]


def dot(a: Floats, b: Floats) -> Floats:
    """Shaped to multiply 3 × 3 matrices."""
    return np.einsum("...i,...i->...", a, b)[..., None, None]
