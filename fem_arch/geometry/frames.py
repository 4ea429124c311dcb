"""Local frames. A frame is a matrix whose rows are the local x, y and z in global axes."""

import numpy as np

from fem_arch.arrays import Floats, cross, norm

VERTICAL = 1e-9
"""A direction that leans by less than this, in radians, is vertical."""

_QUARTER_TURN = np.array([[0.0, 1, 0], [-1, 0, 0], [0, 0, 0]])
_SKEW = cross(np.eye(3), np.eye(3)[:, None]).reshape(3, 9)


def horizontal_normal(tangents: Floats) -> Floats:
    """Z × x at unit length, and global Y where x is vertical."""
    normal = tangents @ _QUARTER_TURN
    level = norm(normal)
    if np.count_nonzero(upright := level <= VERTICAL):
        normal[upright] = (0.0, 1.0, 0.0)
        level = norm(normal)
    return normal / level[..., None]


def frames_from(tangents: Floats, normals: Floats) -> Floats:
    """The frames with these x axes, and with y axes as near these normals as is square to x."""
    frames = np.empty((*tangents.shape, 3))
    frames[..., 0, :] = tangents
    frames[..., 1, :] = normals - np.vecdot(normals, tangents)[..., None] * tangents
    frames[..., 2, :] = cross(tangents, normals)
    return frames


def rolled(frames: Floats, angles: Floats) -> Floats:
    """The frames turned about their x axes, by angles in degrees."""
    cos, sin = (part[..., None] for part in _cos_sin(angles))
    x, y, z = frames[..., 0, :], frames[..., 1, :], frames[..., 2, :]
    return np.stack(np.broadcast_arrays(x, cos * y + sin * z, cos * z - sin * y), axis=-2)


def turned_axes(angles: tuple[float, float, float]) -> Floats:
    """The frame that results from turning about global X, then Y, then Z, in degrees."""
    (cx, cy, cz), (sx, sy, sz) = _cos_sin(np.array(angles))
    about_x = np.array([[1, 0, 0], [0, cx, -sx], [0, sx, cx]])
    about_y = np.array([[cy, 0, sy], [0, 1, 0], [-sy, 0, cy]])
    about_z = np.array([[cz, -sz, 0], [sz, cz, 0], [0, 0, 1]])
    return (about_z @ about_y @ about_x).T


def skew(vectors: Floats) -> Floats:
    """The matrices that take b to `vectors` × b."""
    return (vectors @ _SKEW).reshape(*vectors.shape, 3)


def motion_transfer(frames: Floats, arms: Floats) -> Floats:
    """From a rigid body's motion at a point, in global axes, to that `arms` away, in `frames`.

    The transpose carries a force and a moment the other way.
    """
    transfer = np.zeros((*frames.shape[:-2], 6, 6))
    transfer[..., :3, :3] = transfer[..., 3:, 3:] = frames
    transfer[..., :3, 3:] = -frames @ skew(arms)
    return transfer


def _cos_sin(degrees: Floats) -> tuple[Floats, Floats]:
    """Exact at right angles, so that a turned axis leaks nothing into its neighbours."""
    radians = np.radians(degrees)
    cos, sin = np.cos(radians), np.sin(radians)
    square = degrees % 90 == 0
    return np.where(square, np.round(cos), cos), np.where(square, np.round(sin), sin)
