"""Finds mechanisms from geometry alone, so that no contrast in stiffness can hide or feign one.

Nodes joined by spans without releases move as one body in any mechanism. That leaves few unknowns,
however finely the members are divided.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from fem_arch.analysis.matrices import Matrix
from fem_arch.analysis.mesh import Mesh
from fem_arch.analysis.null_space import unit_rows, weakest_modes
from fem_arch.arrays import Bools, Floats, Ints, every, sum_by, transposed
from fem_arch.errors import SolveError
from fem_arch.geometry.frames import motion_transfer
from fem_arch.model.names import FORCES, FREEDOMS

FREE = 1e-9
"""A motion is free if it breaks the constraints by less than this share of itself."""
_NEARLY_FREE = 1e-6
_MT, _MY, _MZ = 3, 4, 5


class Idle(NamedTuple):
    """Rotations of hinged nodes that move no member, and are held at zero: not mechanisms."""

    node: Ints
    axis: Floats
    """In the node's own axes."""


def check_stability(mesh: Mesh, B: Matrix, used: Bools) -> tuple[Idle, list[str]]:
    """Raises `SolveError` for a mechanism. `B` has a row for each `used` force of each span."""
    _check_spans(mesh)
    count, active = len(mesh.layout.points), mesh.active
    holds = mesh.supports.held.take(active, 1)
    clamped, none_idle = holds.all(axis=1), Idle(np.empty(0, int), np.empty((0, 3)))
    if every(clamped):
        return none_idle, []
    bodies, body = _bodies(mesh)
    if np.bincount(body[clamped], minlength=bodies).all():
        return none_idle, []
    held, motion = np.flatnonzero(holds), _body_motion(mesh, bodies, body)
    if len(mesh.releases.span) == 0:
        return none_idle, _check_rank(mesh, unit_rows(motion[held]), motion)
    linking = (body[mesh.nodes[:, 0]] != body[mesh.nodes[:, 1]])[used.nonzero()[0]]
    idle, ball_joints = _idle_rotations(mesh)
    rows = [
        sparse.csr_array(B[linking]),
        sparse.eye_array(count * len(active), format="csr")[held],
        idle_rows(mesh, idle),
    ]
    constraints = unit_rows(sparse.vstack(rows) @ motion)
    spins = _spins(mesh, constraints, body, ball_joints)
    constraints = sparse.vstack([constraints, unit_rows(idle_rows(mesh, spins) @ motion)])
    idle = Idle(np.append(idle.node, spins.node), np.vstack([idle.axis, spins.axis]))
    return idle, _check_rank(mesh, constraints, motion)


def idle_rows(mesh: Mesh, idle: Idle) -> sparse.csr_array:
    width = len(mesh.active)
    values = np.hstack([np.zeros_like(idle.axis), idle.axis])[:, mesh.active]
    columns = idle.node[:, None] * width + np.arange(width)
    shape = (len(idle.node), len(mesh.layout.points) * width)
    return sparse.csr_array(
        (values.ravel(), columns.ravel(), width * np.arange(shape[0] + 1)), shape
    )


def _check_spans(mesh: Mesh) -> None:
    for release in mesh.conditions.loose[:1]:
        span, at, force = (column[release] for column in mesh.releases)
        how = {0: "slide along its axis", 3: "spin about its axis (rx in its own axes)"}.get(
            int(force), f"move along its local {'y' if force in (1, 5) else 'z'}"
        )
        raise SolveError(
            f"the structure is a mechanism: member {mesh.member_name(span)!r} has so many releases "
            f"that it, or a piece of it, can {how}; keep {FORCES[force]} at {at:g}, or remove "
            "another release"
        )


def _bodies(mesh: Mesh) -> tuple[int, Ints]:
    first, second = np.delete(mesh.nodes, mesh.conditions.spans, axis=0).T
    root = np.arange(len(mesh.layout.points))
    while (root[first] != root[second]).any():
        # Each body hangs itself on its lowest neighbour, and the chains so made are shortened.
        ends = np.sort([root[first], root[second]], axis=0)
        np.minimum.at(root, ends[1], ends[0])
        while (root[root] != root).any():
            root = root[root]
    number = np.cumsum(root == np.arange(len(root))) - 1
    return int(number[-1]) + 1, number[root]


def _body_motion(mesh: Mesh, bodies: int, body: Ints) -> sparse.csr_array:
    """From the bodies' motions, with rotations times the structure's size, to all freedoms."""
    layout, active, width = mesh.layout, mesh.active, len(mesh.active)
    points = layout.points - layout.points[0]
    centres = sum_by(body, points, bodies) / np.bincount(body)[:, None]
    blocks = motion_transfer(np.broadcast_to(np.eye(3), (len(body), 3, 3)), points - centres[body])
    blocks[mesh.supports.moved] = mesh.supports.from_node @ blocks[mesh.supports.moved]
    blocks[..., 3:] /= layout.size
    shape = (len(body) * width, bodies * width)
    return sparse.bsr_array(
        (blocks[:, active][:, :, active], body, np.arange(len(body) + 1)), shape
    ).tocsr()


def _idle_rotations(mesh: Mesh) -> tuple[Idle, Bools]:
    """The axes about which no member end and no support holds a node; and the ball joints."""
    spans, (span, at, force), supports = mesh.spans, mesh.releases, mesh.supports
    ends = np.stack([spans.extent.lo, spans.extent.hi], axis=1)
    free = np.zeros((len(spans), 2, 6), bool)
    release, side = np.nonzero(at[:, None] == ends[span])
    free[span[release], side, force[release]] = True
    straight = ~spans.axes.curved[spans.member, None]
    ball = straight & free[..., _MY] & free[..., _MZ]
    free[..., _MT] |= ball & free[..., _MT].any(axis=1, keepdims=True)
    frames = spans.end_sections(np.arange(len(spans))).frame
    grips = np.einsum("seai,seaj,sea->seij", frames, frames, ~free[..., 3:])
    count = len(mesh.layout.points)
    grip = sum_by(mesh.nodes.ravel(), grips.reshape(-1, 3, 3), count)
    turn = supports.from_node[:, 3:, 3:]
    grip[supports.moved] = turn @ grip[supports.moved] @ transposed(turn)
    held = (supports.held | ~np.isin(np.arange(6), mesh.active))[:, 3:]
    hinged = np.unique(mesh.nodes[free[..., 3:].any(axis=-1)])
    values, axes = np.linalg.eigh(grip[hinged] + held[hinged, :, None] * np.eye(3))
    node, which = np.nonzero(values < 1e-14)
    ball_joints = np.bincount(mesh.nodes[~ball], minlength=count) == 0
    return Idle(hinged[node], axes[node, :, which]), ball_joints


def _spins(mesh: Mesh, constraints: sparse.csr_array, body: Ints, ball_joints: Bools) -> Idle:
    """Where to hold a truss whose bars and joints could all spin together, harmlessly."""
    nodes = np.flatnonzero(ball_joints)
    chosen: list[int] = []
    if len(nodes):
        from scipy import linalg

        block = constraints[:, (body[nodes, None] * 6 + np.arange(3, 6)).ravel()]
        pins = sparse.eye_array(block.shape[1], format="csr")
        while True:
            values, modes = weakest_modes(sparse.vstack([block, pins[chosen]]))
            if not (found := int((values < FREE).sum())):
                break
            chosen += linalg.qr(modes[:, :found].T, mode="r", pivoting=True)[1][:found].tolist()
    node, axis = np.divmod(np.array(chosen, int), 3)
    directions = np.hstack([np.zeros((len(node), 3)), np.eye(3)[axis]])
    moved = np.isin(nodes[node], mesh.supports.moved)
    turns = mesh.supports.from_node[np.searchsorted(mesh.supports.moved, nodes[node][moved])]
    directions[moved] = np.einsum("nij,nj->ni", turns, directions[moved])
    return Idle(nodes[node], directions[:, 3:])


def _check_rank(mesh: Mesh, constraints: sparse.sparray, motion: sparse.csr_array) -> list[str]:
    values, modes = weakest_modes(constraints)
    layout = mesh.layout
    rounding = 10 * np.spacing(np.abs(layout.bounds).max()) / layout.size
    if free := int((values < FREE + rounding).sum()):
        others = f" (one of {free} or more independent motions)" if free > 1 else ""
        raise SolveError(
            f"the structure is a mechanism: {_describe(mesh, motion @ modes[:, :free])} without "
            f"straining any member{others}; add a support, or remove a release"
        )
    if values[0] < _NEARLY_FREE:
        return [
            f"the structure is very nearly a mechanism: {_describe(mesh, motion @ modes[:, :1])} "
            "almost without strain, so linear results mean little"
        ]
    return []


def _describe(mesh: Mesh, modes: Floats) -> str:
    """Names the simplest of the free motions: the nodes that move most, and how."""
    layout = mesh.layout
    shapes: Floats = np.zeros((modes.shape[1], len(layout.points), 6))
    shapes[..., mesh.active] = modes.T.reshape(len(shapes), -1, len(mesh.active))
    shapes = mesh.supports.node_displacements(shapes)
    shapes[..., 3:] *= layout.size
    reach = (shapes**2).sum(axis=0)
    # A node's movement shows a mechanism better than its rotation does.
    lead = np.unravel_index((reach * [1, 1, 1, 1e-8, 1e-8, 1e-8]).round(18).argmax(), reach.shape)
    shape = np.abs(np.tensordot(shapes[:, lead[0], lead[1]], shapes, 1))
    moves = shape[:, :3].max(axis=1) if lead[1] < 3 else shape[:, 3:].max(axis=1)
    nodes = np.argsort(-(moves / moves.max()).round(6), kind="stable")
    nodes = nodes[moves[nodes] > 0.01 * moves.max()]

    def directions(node: int) -> str:
        found = [FREEDOMS[i] for i in range(6) if shape[node, i] > 0.05 * moves[node]]
        return " and ".join(found)

    named = ", ".join(f"node {layout.node_names[n]!r} in {directions(n)}" for n in nodes[:3])
    rest = f" and {len(nodes) - 3} more nodes" if len(nodes) > 3 else ""
    member = mesh.member_name(int((mesh.nodes == nodes[0]).any(axis=1).argmax()))
    return f"{named}{rest} can move, with member {member!r},"
