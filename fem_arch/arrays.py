"""Array types, and the few array operations that every layer shares."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


def cross(a: Floats, b: Floats) -> Floats:
    """The cross product over the last axis, without the set-up cost of `numpy.cross`."""
    x = a[..., 1] * b[..., 2] - a[..., 2] * b[..., 1]
    product = np.empty((*x.shape, 3))
    product[..., 0] = x
    product[..., 1] = a[..., 2] * b[..., 0] - a[..., 0] * b[..., 2]
    product[..., 2] = a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]
    return product


def norm(vectors: Floats) -> Floats:
    return np.sqrt(np.einsum("...i,...i->...", vectors, vectors))


def unit(vectors: Floats) -> Floats:
    return vectors / norm(vectors)[..., None]


def apply(matrices: Floats, vectors: Floats) -> Floats:
    """Each matrix times its vector."""
    return np.einsum("...ij,...j->...i", matrices, vectors)


def transposed(matrices: Floats) -> Floats:
    return matrices.swapaxes(-1, -2)


def ranges(first: Ints, stop: Ints) -> tuple[Ints, Ints]:
    """Every index of every range `first[i]:stop[i]`, as the pair (i, index)."""
    counts = stop - first
    owner = np.arange(len(counts)).repeat(counts)
    return owner, np.arange(len(owner)) - (counts.cumsum() - counts - first)[owner]


def groups(labels: Ints) -> Iterator[tuple[int, Ints]]:
    """Each distinct label, with the indices that bear it."""
    if len(labels) == 0:
        return
    if (labels == labels[0]).all():
        yield int(labels[0]), np.arange(len(labels))
        return
    order = np.argsort(labels, kind="stable")
    for indices in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1):
        yield int(labels[indices[0]]), indices


def sum_by(labels: Ints, values: Floats, count: int) -> Floats:
    """The sum of the rows of `values` for each label from 0 to `count` − 1."""
    width = math.prod(values.shape[1:])
    slots = (labels[:, None] * width + np.arange(width)).ravel()
    sums = np.bincount(slots, values.ravel(), count * width).astype(float, copy=False)
    return sums.reshape(count, *values.shape[1:])


def running_sum_by(labels: Ints, values: Floats) -> Floats:
    """Cumulative sums that start afresh at each new label.

    Subtracting offsets from one long sum would let a large group spoil a small one's digits.
    """
    sums, reach = values.copy(), 1
    while reach < len(labels) and (same := labels[reach:] == labels[:-reach]).any():
        sums[reach:] += sums[:-reach] * same[:, None]
        reach *= 2
    return sums


def pair_keys(labels: Ints, positions: Floats) -> NDArray[np.complexfloating[Any, Any]]:
    """Keys that sort by label, then by position. Complex numbers do, and lose no digit."""
    return labels + 1j * positions
