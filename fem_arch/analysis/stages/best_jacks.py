"""Freyssinet's method: the jack settings at which the peak edge stress is least."""

from collections.abc import Iterator

import numpy as np

from fem_arch.analysis.stages.jacks import trial_slip
from fem_arch.analysis.stages.run import Run
from fem_arch.arrays import Floats
from fem_arch.errors import SolveError
from fem_arch.model.model import Model
from fem_arch.results.state import State, blocks

_SAMPLES = np.linspace(-1, 1, 129)
_SETTLED, _MOST_ROUNDS = 1e-5, 12
_NO_EFFECT = 1e-7
_PRICE_OF_STROKE = 1e-6
"""Of settings that are equally good, the smallest wins."""
_PRICE_OF_TENSION = 1e3
"""So high that the allowed tension is passed only if no setting can keep it."""


def best_settings(idle: Run) -> Run:
    """In first order stresses are linear in the settings, so one linear program finds them.

    Otherwise it is repeated from the stresses that its last answer gave.
    """
    model = idle.grid.model
    free = {
        (stage.name, index): stroke
        for stage in model.stages
        for index, stroke in enumerate(stage.strokes)
        if stroke.slip is None and stroke.force is None
    }
    stresses, allowed = _edge_stresses(model, idle)
    if not stresses.any():
        return idle
    scale, trials = np.abs(stresses).max(), np.array([trial_slip(model, s) for s in free.values()])
    stresses, allowed, amounts = stresses / scale, allowed / scale, np.zeros(len(free))

    def tried(amounts: Floats) -> tuple[Run, Floats]:
        run = idle.with_settings(dict(zip(free, (amounts * trials).tolist(), strict=True)))
        return run, _edge_stresses(model, run)[0] / scale

    slopes = np.array([tried(unit)[1] - stresses for unit in np.eye(len(free))]).T
    for _ in range(_MOST_ROUNDS):
        step = _minimax(stresses - slopes @ amounts, slopes, allowed) - amounts
        amounts, foreseen = amounts + step, stresses + slopes @ step
        run, stresses = tried(amounts)
        if np.abs(stresses - foreseen).max() < _SETTLED:
            break
        # Broyden's update, in the measure of what each stroke does to the stresses.
        weighted = step * np.abs(slopes).max(axis=0) ** 2
        slopes = slopes + np.outer(stresses - foreseen, weighted) / (weighted @ step)
    else:
        raise SolveError(
            f"stage {next(iter(free))[0]!r}: the search for the best jack settings does not "
            "settle; give them, starting from those of first order"
        )
    if (excess := (stresses - allowed).max()) > 10 * _SETTLED:
        doubt = "no jack setting keeps to the allowed tension; the best passes it by"
        run.warnings[f"{doubt} {excess * scale:.4g}"] = next(iter(free))[0]
    return run


def _edge_stresses(model: Model, run: Run) -> tuple[Floats, Floats]:
    """Wherever a stage's jacks aim, before and after time has passed; and the tension allowed."""
    ends = {moment.state.name: moment.state for moment in run.moments}
    found: list[Floats] = [np.zeros(0)]
    allowed = [np.zeros(0)]
    for members, names, tension in (stage.target for stage in model.stages):
        for state in dict.fromkeys(s for name in names for s in (run.starts[name], ends[name])):
            for stresses in _along_edges(state, members):
                found.append(stresses)
                allowed.append(np.full(len(stresses), tension))
    return np.concatenate(found), np.concatenate(allowed)


def _along_edges(state: State, members: tuple[str, ...]) -> Iterator[Floats]:
    """The top and the underside of every layer."""
    wanted = [state.model.layout.member_index.get(name, -1) for name in members]
    for block in blocks(state):
        panels = block.fields.panels
        if len(rows := np.flatnonzero(np.isin(panels.owner, wanted))):
            for key, column in block.on_panels(rows, panels.take(rows).points(_SAMPLES)).items():
                if key.startswith("sigma") and key.endswith(("_top", "_bottom")):
                    yield column[~np.isnan(column)]


def _minimax(stresses: Floats, slopes: Floats, allowed: Floats) -> Floats:
    """Solves for the amounts' positive and negative parts, the peak and the excess tension."""
    from scipy.optimize import linprog

    reach, limited = np.abs(slopes).max(axis=0), np.isfinite(allowed)
    reach[reach < _NO_EFFECT] = np.inf
    slopes = np.vstack([slopes, -slopes, slopes[limited]]) / reach
    bounds = -np.concatenate([stresses, -stresses, (stresses - allowed)[limited]])
    of_tension = np.arange(len(bounds))[:, None] >= 2 * len(stresses)
    limits = np.hstack([slopes, -slopes, -1.0 * ~of_tension, -1.0 * of_tension])
    costs = np.append(np.full(2 * len(reach), _PRICE_OF_STROKE), [1.0, _PRICE_OF_TENSION])
    # Few sections govern, so the program takes up only those that its answers overstress.
    chosen = np.array([bounds.argmin()])
    while True:
        solution = linprog(costs, limits[chosen], bounds[chosen])
        if not solution.success:
            raise SolveError(f"the best jack settings were not found: {solution.message}")
        excess = limits @ solution.x - bounds
        excess[chosen] = 0.0
        if excess.max() < 1e-9:
            return np.subtract(*np.split(solution.x[:-2], 2)) / reach
        chosen = np.append(chosen, excess.argmax())
