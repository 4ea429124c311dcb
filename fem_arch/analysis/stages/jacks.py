"""Finds the strokes at which jacks carry given forces."""

from collections.abc import Mapping, Sequence

import numpy as np

from fem_arch.analysis.stages.standing import Standing
from fem_arch.analysis.stages.step import Outcome, Past, Solver, Step
from fem_arch.arrays import Floats
from fem_arch.errors import SolveError
from fem_arch.model.model import Model
from fem_arch.model.stages import GAP, Stroke

_TRIAL_TURN, _NO_STIFFNESS, _REACHED, _MOST_TRIES = 1e-4, 1e-8, 1e-8, 30


def trial_slip(model: Model, stroke: Stroke) -> float:
    """Small enough to be linear, and large enough to stand out from rounding."""
    return _TRIAL_TURN * (model.axis(stroke.member).length if stroke.component == GAP else 1.0)


def forces_at(standing: Standing, outcome: Outcome, strokes: Sequence[Stroke]) -> Floats:
    """The member forces in each stroke's jack: (strokes, 6)."""
    member = np.array([standing.model.layout.member_index[s.member] for s in strokes], int)
    at = np.array([stroke.at for stroke in strokes])
    return outcome.fields.on(outcome.fields.panel_at(member, at), at[:, None])[:, 0, :6]


def jack(
    standing: Standing, solver: Solver, past: Past, step: Step, settings: Mapping[int, float]
) -> tuple[Outcome, Floats]:
    """The step with the stage's jacks, and all their slips. `settings` has the best ones."""
    strokes = standing.stage.strokes
    slips = np.array([settings.get(i, stroke.slip or 0.0) for i, stroke in enumerate(strokes)])
    forced = [i for i, stroke in enumerate(strokes) if stroke.force is not None]
    driven = [strokes[i] for i in forced]
    trials = np.array([trial_slip(standing.model, stroke) for stroke in driven])
    components = np.array([stroke.component for stroke in driven], int)
    wanted = np.array([stroke.force for stroke in driven])

    def attempt(amounts: Floats) -> tuple[Outcome, Floats]:
        """`amounts` counts trial slips. Also gives the work of the missing force in each."""
        slips[forced] = amounts * trials
        jacks = [stroke.load(slip) for stroke, slip in zip(strokes, slips.tolist(), strict=True)]
        outcome = solver.solve(past, step._replace(new=[*step.new, *jacks]))
        carried = forces_at(standing, outcome, driven)
        found = carried[np.arange(len(driven)), components]
        return outcome, (found - wanted) * trials

    amounts = np.zeros(len(driven))
    outcome, missing = attempt(amounts)
    if not driven:
        return outcome, slips
    slopes = np.array([attempt(unit)[1] - missing for unit in np.eye(len(driven))]).T
    _check_stiffness(standing, step, slopes, driven)
    for _ in range(_MOST_TRIES):
        change, before = -np.linalg.solve(slopes, missing), missing
        if np.abs(change).max() <= _REACHED * max(np.abs(amounts).max(), 1.0):
            break
        amounts = amounts + change
        outcome, missing = attempt(amounts)
        # Broyden's update follows the stiffness as the shape changes.
        slopes += np.outer(missing - before - slopes @ change, change) / (change @ change)
    else:
        raise SolveError(f"no stroke was found at which {_named(driven[0])} carries its force")
    slips[forced] = amounts * trials
    return outcome, slips


def _check_stiffness(
    standing: Standing, step: Step, slopes: Floats, strokes: Sequence[Stroke]
) -> None:
    """Against the work that a trial slip would take in the softest member's bending."""
    size, own = standing.model.layout.size, standing.model.layout.member_index
    on_member = np.isin(standing.panels.owner, [own[stroke.member] for stroke in strokes])
    softest = step.flexibility[on_member][..., 4, 4].max()
    _, values, modes = np.linalg.svd(slopes)
    if values[-1] < max(_NO_STIFFNESS * _TRIAL_TURN**2 / (softest * size), 1e-11 * values[0]):
        raise SolveError(
            f"statics alone settles the force in {_named(strokes[np.abs(modes[-1]).argmax()])}, so "
            "no stroke can change it; give a gap or kink instead, or lock a hinge"
        )


def _named(stroke: Stroke) -> str:
    return f"the jack at {stroke.at:g} of {stroke.member!r}"
