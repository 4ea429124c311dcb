"""A model and its states in a few lines for a person."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from fem_arch.arrays import Floats
from fem_arch.cli.common import counted, table
from fem_arch.model.model import Model
from fem_arch.model.names import ACTIVE, FORCES, FREEDOMS, LOADS
from fem_arch.results.envelope import SIDES, Envelope
from fem_arch.results.numbers import figure
from fem_arch.results.quantities import dimension_of, noise_levels
from fem_arch.results.result import Result
from fem_arch.results.state import State, blocks

MOST_ROWS = 12
_STRESSES = ("sigma_top", "sigma_bottom", "sigma_max", "sigma_min", "tau")
_OF_NO_INTEREST = (("sigma_max", -1), ("sigma_min", 1), ("tau", -1))


def model_lines(model: Model) -> Iterator[str]:
    if model.title:
        yield model.title
    counts = [counted(len(model.nodes), "node"), counted(len(model.members), "member")]
    kind = model.frame if model.frame == "grillage" else f"{model.frame} frame"
    yield f"{kind}, {', '.join(counts)}; units {model.units.length}, {model.units.force}"


def result_lines(result: Result) -> Iterator[str]:
    yield from model_lines(result.model)
    for name, state in result.items():
        kind = "Combination" if name in result.model.combinations else "Case"
        yield from state_lines(state, f"{kind} {name}")
    for envelope in result.envelopes.values():
        yield from envelope_lines(envelope)


def envelope_lines(envelope: Envelope) -> Iterator[str]:
    model = envelope.model
    extremes = [envelope.member(name).extremes for name in model.members]
    peaks = {
        name: np.array(
            [list(found[name].values()) if name in found else [np.nan] * 4 for found in extremes]
        )
        for name in (*FORCES, *_STRESSES[:2])
    }
    noise = noise_levels({name: v[:, :2] for name, v in peaks.items()}, model.layout.size)
    keys = [f"{LOADS[index]}_{side}" for index in ACTIVE[model.frame] for side in SIDES]
    yield from (
        "",
        f"Envelope {envelope.name}",
        *_reaction_table(model, envelope.reactions, keys, noise),
    )
    yield from ("", *_peak_table(model, peaks, noise))


def state_lines(state: State, heading: str) -> Iterator[str]:
    yield from ("", f"{heading} (equilibrium residual {state.residual:.0e})")
    peaks = _peaks(state)
    noise = noise_levels({name: v[:, :2] for name, v in peaks.items()}, state.model.layout.size)
    keys = [LOADS[index] for index in ACTIVE[state.model.frame]]
    keys += ["pressure_max", "pressure_min"] if state.footings else []
    rows = {name: row | state.footings.get(name, {}) for name, row in state.reactions.items()}
    yield from _reaction_table(state.model, rows, keys, noise)
    yield ""
    yield from _peak_table(state.model, peaks, noise)


def _heading(model: Model, quantity: str) -> str:
    return f"{quantity} [{model.units.label(dimension_of(quantity))}]"


def _reaction_table(
    model: Model,
    reactions: Mapping[str, Mapping[str, Any]],
    keys: list[str],
    noise: dict[str, float],
) -> list[str]:
    rows = [["reaction", *(_heading(model, key) for key in keys)]]
    floors = {"F": noise["N"], "M": noise["My"]}
    for name, found in list(reactions.items())[:MOST_ROWS]:
        rows.append([name, *(figure(found.get(key), floors.get(key[0], 0.0), 6) for key in keys)])
    rest = len(reactions) - MOST_ROWS
    return table(rows) + ([f"  and {rest} more, in --json and --out"] if rest > 0 else [])


def _peaks(state: State) -> dict[str, Floats]:
    """For each quantity: (members, [max, min, at_max, at_min])."""
    return {
        name: np.concatenate(
            [b.extremes.get(name, np.full((len(b.members), 4), np.nan)) for b in blocks(state)]
        )
        for name in (*FORCES, *FREEDOMS, *_STRESSES)
    }


def _peak_table(model: Model, peaks: dict[str, Floats], noise: dict[str, float]) -> list[str]:
    names = model.layout.member_names
    corners = np.abs(peaks["Mz"][:, :2]).max() > noise["Mz"]
    rows = [["extreme", "max", "where", "min", "where"]]
    for name, values in peaks.items():
        skipped = name in FREEDOMS[3:] or (name in ("sigma_max", "sigma_min") and not corners)
        if skipped or not (np.abs(values[:, :2]) > noise[name]).any():
            continue
        row = [_heading(model, name)]
        for column, sign in ((0, 1), (1, -1)):
            if (name, sign) in _OF_NO_INTEREST:
                row += ["", ""]
                continue
            signed = sign * values[:, column]
            member = int((signed >= np.nanmax(signed) - noise[name]).argmax())
            row += [
                figure(values[member, column], noise[name], 6),
                f"{names[member]} @ {values[member, column + 2]:.3f}",
            ]
        rows.append(row)
    return table(rows) if len(rows) > 1 else ["  nothing moves or is strained"]
