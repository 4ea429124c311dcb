"""The solved model, and the ways in which the methods recognise it."""

from functools import cached_property

from fem_arch.comparison.grid import Grid
from fem_arch.comparison.problem import Problem
from fem_arch.comparison.rib import NEARLY, Rib
from fem_arch.results.result import Result


class Subject:
    """Each view raises `Unsuited` if the model is not of its kind."""

    def __init__(self, result: Result) -> None:
        self.result, self.model = result, result.model
        extent = self.model.layout.bounds[1] - self.model.layout.bounds[0]
        self.level = bool(extent[2] <= NEARLY * self.model.layout.size)

    @cached_property
    def rib(self) -> Rib:
        return Rib(self.model)

    @cached_property
    def in_plane(self) -> Problem:
        return Problem(self.rib, across=False)

    @cached_property
    def across(self) -> Problem:
        return Problem(self.rib, across=True)

    @cached_property
    def grid(self) -> Grid:
        return Grid(self.model)
