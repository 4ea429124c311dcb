"""The stretches on which influence lines keep their sign, where a lane load goes."""

import numpy as np

from fem_arch.analysis.traffic.lines import Lines
from fem_arch.analysis.traffic.track import TERMS, horner
from fem_arch.arrays import Floats, Ints, running_sum_by
from fem_arch.geometry.series import Panels

SENSES = np.array([1.0, -1.0])
"""For the greatest value and for the least."""

_ROOT_GRID = np.linspace(-1, 1, 65)


class Humps:
    """They follow each other end to end. Their owner is the line: row × responses + response."""

    def __init__(self, lines: Lines) -> None:
        self._lines, (rows, self._responses) = lines, lines.noise.shape
        line, roots = _roots(lines)
        every = np.repeat(np.arange(rows * self._responses), lines.edges.shape[1])
        edges = np.repeat(lines.edges, self._responses, axis=0)
        parts = Panels.between(np.append(line, every), np.append(roots, edges))
        row, response = np.divmod(parts.owner, self._responses)
        middle = lines.values(row, parts.lo + parts.half, response)
        sign = np.sign(middle) * (np.abs(middle) > lines.noise[row, response])
        first = np.flatnonzero(np.append(True, (np.diff(parts.owner) != 0) | (np.diff(sign) != 0)))
        last = np.append(first[1:], len(sign)) - 1
        self.panels = Panels(parts.owner[first], parts.lo[first], parts.hi[last])
        self.sign = sign[first]
        row, response = row[first], response[first]
        self._area_before = self._area(row, self.panels.lo, response)
        own = np.abs(self._area(row, self.panels.hi, response) - self._area_before)
        harm = own[:, None] * (self.sign[:, None] == SENSES)
        self._harm_before = running_sum_by(self.panels.owner, harm) - harm

    def _area(self, row: Ints, distance: Floats, response: Ints) -> Floats:
        return np.take_along_axis(self._lines.areas(row, distance), response[..., None], -1)[..., 0]

    def harm_up_to(self, row: Ints, distance: Floats, response: Ints, sense: Ints) -> Floats:
        """The area of the humps of one sense, from the track's start."""
        distance = np.clip(distance, 0, self._lines.track.edges[-1])
        hump = self.panels.locate(row * self._responses + response, distance)
        area = self._area(row, distance, response + 0 * hump) - self._area_before[hump]
        return self._harm_before[hump, sense] + np.abs(area) * (self.sign[hump] == SENSES[sense])


def _roots(lines: Lines) -> tuple[Ints, Floats]:
    """A line and a distance for each change of sign inside a panel."""
    swing = np.abs(lines.powers[1:]).sum(axis=0)
    row, panel, response = np.nonzero(np.abs(lines.powers[0]) < swing - lines.noise[:, None])
    powers = lines.powers[:, row, panel, response]
    grid = powers.T @ np.vander(_ROOT_GRID, TERMS, increasing=True).T
    found, step = np.nonzero((grid[:, :-1] > 0) != (grid[:, 1:] > 0))
    a, b = _ROOT_GRID[step], _ROOT_GRID[step + 1]
    at_a, at_b = grid[found, step], grid[found, step + 1]
    for _ in range(3):
        xi = a - at_a * (b - a) / np.where(at_a == at_b, 1.0, at_b - at_a)
        value = horner(powers[:, found], xi)
        same = (value > 0) == (at_a > 0)
        a, at_a, b, at_b = np.where(same, [xi, value, b, at_b], [a, at_a, xi, value])
    row, panel = row[found], panel[found]
    distance = lines.edges[row, panel] + lines.half[row, panel] * (xi + 1)
    return row * lines.noise.shape[1] + response[found], distance
