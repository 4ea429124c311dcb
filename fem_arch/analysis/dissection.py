"""Cholesky's method by nested dissection, for structures too stout for a band.

The structure is cut in two by a plane, each half again, and so on. Each cut is eliminated after
the two parts that it separates, as one dense block, so nearly all the work is done by LAPACK.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from fem_arch.arrays import Floats, Ints

_SMALLEST_PART = 120
_FEW_NODES = 100
_DIRECTIONS = np.vstack([np.eye(3), [[1, 1, 1], [1, 1, -1], [1, -1, 1], [-1, 1, 1]]])
"""A slanting cut through a block of nodes meets a quarter fewer than a square one."""


class _Cut(NamedTuple):
    """Unknowns `first:stop` of the new order, which follow those of `parts` earlier cuts."""

    first: int
    stop: int
    parts: int


class _Front(NamedTuple):
    own: slice
    later: Ints
    """The unknowns that are still to come, and that these are coupled to."""
    triangle: Floats
    coupling: Floats


class Dissection:
    """`places` locates each unknown. Raises `LinAlgError` unless the matrix is definite."""

    def __init__(self, matrix: sparse.csr_array, places: Floats) -> None:
        self._order, cuts = _dissect(matrix, places)
        upper = sparse.triu(matrix[self._order][:, self._order], format="csr")
        self._fronts: list[_Front] = []
        waiting: list[tuple[Ints, Floats]] = []
        for first, stop, parts in cuts:
            updates = [waiting.pop() for _ in range(parts)]
            waiting.append(self._eliminate(upper, slice(first, stop), updates))

    def _eliminate(
        self, upper: sparse.csr_array, own: slice, updates: list[tuple[Ints, Floats]]
    ) -> tuple[Ints, Floats]:
        """Returns what this front leaves for later ones. Only lower triangles are kept up."""
        count, pointers = own.stop - own.start, upper.indptr[own.start : own.stop + 1]
        columns, values = (part[pointers[0] : pointers[-1]] for part in (upper.indices, upper.data))
        later = np.unique(np.concatenate([columns, *(unknowns for unknowns, _ in updates)]))
        later = later[later >= own.stop]
        every = np.append(np.arange(own.start, own.stop), later)
        left = np.zeros((len(every), count), order="F")
        rest = np.zeros((len(later), len(later)), order="F")
        left[np.searchsorted(every, columns), np.repeat(np.arange(count), np.diff(pointers))] = (
            values
        )
        for unknowns, update in updates:
            _add_update(left, rest, np.searchsorted(every, unknowns), update)
        if count:
            triangle, failed = lapack.dpotrf(left[:count], lower=True, clean=False)
            if failed:
                raise np.linalg.LinAlgError("the matrix is not positive definite")
            coupling = left[count:]
            if len(later):
                coupling = blas.dtrsm(1.0, triangle, coupling, side=1, lower=True, trans_a=1)
                rest = blas.dsyrk(-1.0, coupling, beta=1.0, c=rest, lower=True, overwrite_c=True)
            self._fronts.append(_Front(own, later, triangle, coupling))
        return later, rest

    def solve(self, loads: Floats) -> Floats:
        x = loads[self._order]
        for own, later, triangle, coupling in self._fronts:
            x[own] = lapack.dtrtrs(triangle, x[own], lower=True)[0]
            x[later] -= coupling @ x[own]
        for own, later, triangle, coupling in reversed(self._fronts):
            x[own] = lapack.dtrtrs(triangle, x[own] - coupling.T @ x[later], lower=True, trans=1)[0]
        solution = np.empty_like(x)
        solution[self._order] = x
        return solution


def _add_update(left: Floats, rest: Floats, rows: Ints, update: Floats) -> None:
    """A run of neighbouring columns at a time, which is far quicker than entry by entry."""
    count = left.shape[1]
    starts = np.flatnonzero((np.diff(rows, prepend=-2) != 1) | (rows == count)).tolist()
    stops, places = [*starts[1:], len(rows)], rows[starts].tolist()
    runs = [
        (slice(a, b), at, at + b - a)
        for a, b, at in zip(starts, stops[: len(starts)], places, strict=True)
    ]
    for index, (columns, lo, hi) in enumerate(runs):
        shift = 0 if lo < count else count
        target = (rest if lo >= count else left)[:, lo - shift : hi - shift]
        if len(runs) * 1000 < len(rows) ** 2 / len(runs):
            for source, first, stop in runs[index:]:
                target[first - shift : stop - shift] += update[source, columns]
        else:
            target[rows[columns.start :] - shift] += update[columns.start :, columns]


def _dissect(matrix: sparse.csr_array, places: Floats) -> tuple[Ints, list[_Cut]]:
    """The new order of the unknowns, and the cuts, each after those within it."""
    # The unknowns of one node stay together, so the cuts are found among the nodes.
    new_node = np.append(True, np.diff(places, axis=0).any(axis=1))
    node, points = np.cumsum(new_node) - 1, places[new_node]
    rows = np.repeat(node, np.diff(matrix.indptr))
    links = np.unique((rows * len(points) + node[matrix.indices])[rows < node[matrix.indices]])
    linked = np.array(np.divmod(links, len(points)))
    points = _in_bays(points, linked)
    sizes, side = np.bincount(node), np.zeros(len(points), int)
    chosen: list[Ints] = []
    cuts: list[_Cut] = []

    def cut(nodes: Ints, ends: Ints) -> None:
        parts = 0
        if sizes[nodes].sum() > _SMALLEST_PART and len(nodes) > 2:
            side[nodes] = _best_halves(points, nodes, ends, side)
            halves = [
                (nodes[side[nodes] == h], ends[:, (side[ends] == h).all(axis=0)]) for h in (0, 1)
            ]
            nodes, parts = nodes[side[nodes] == 2], 2
            for half in halves:
                cut(*half)
        first = cuts[-1].stop if cuts else 0
        chosen.append(nodes)
        cuts.append(_Cut(first, first + int(sizes[nodes].sum()), parts))

    cut(np.arange(len(points)), linked)
    rank = np.empty(len(points), int)
    rank[np.concatenate(chosen)] = np.arange(len(points))
    return np.argsort(rank[node], kind="stable"), cuts


def _in_bays(points: Floats, linked: Ints) -> Floats:
    """Scaled so that members are about one long in each direction."""
    steps = np.abs(points[linked[0]] - points[linked[1]]).T
    bays = [np.median(step[step > 0]) if step.any() else 1.0 for step in steps]
    return ((points - points[0]) / bays).round(6)


def _best_halves(points: Floats, nodes: Ints, ends: Ints, side: Ints) -> Ints:
    """0 and 1 for the nodes of each half, and 2 for the fewest that part them, in any direction."""
    trials = []
    for along in _DIRECTIONS[: None if len(nodes) > _FEW_NODES else 3] @ points[nodes].T:
        beyond = along >= np.median(along)
        if not 0.25 < beyond.mean() < 0.75:
            beyond = np.argsort(np.argsort(along, kind="stable")) >= len(nodes) // 2
        side[nodes] = beyond
        crossing = ends[:, side[ends[0]] != side[ends[1]]]
        side[crossing[side[crossing] == 1]] = 2
        trials.append(side[nodes])
    return min(trials, key=lambda trial: int((trial == 2).sum()))
