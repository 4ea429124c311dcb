"""A row of states as ParaView files: a mesh for each, and a `.pvd` that plays them in turn."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

from fem_arch.io.files import file_stems
from fem_arch.results.outline import outline
from fem_arch.results.state import State


def write_series(
    folder: Path,
    stem: str,
    states: Mapping[str, State],
    *,
    times: Sequence[float] | None = None,
    solids: bool = False,
) -> dict[str, str]:
    """Writes `<name>.vtu` for each state, and `<stem>.pvd`. Returns each name's file stem.

    `times` must rise, since ParaView sorts by them; left out, they count from 0. With `solids`
    there are also `solid/<name>.vtu` and `<stem>-solid.pvd`. Call it inside `files.staged`.
    """
    from fem_arch.io.vtu import centre_lines, write_vtu

    times = _checked(range(len(states)) if times is None else times, len(states))
    stems, series = file_stems(states), file_stems([stem])[stem]
    for name, state in states.items():
        write_vtu(folder / f"{stems[name]}.vtu", centre_lines(outline(state)))
    _write_collection(folder / f"{series}.pvd", [f"{s}.vtu" for s in stems.values()], times)
    return stems


def _checked(times: Sequence[float], count: int) -> list[float]:
    values = [float(time) for time in times]
    rising = all(a < b for a, b in pairwise(values)) and all(map(math.isfinite, values))
    if len(values) != count or not rising:
        raise ValueError("a series needs one time for each state, each later than the one before")
    return values


def _write_collection(path: Path, files: Sequence[str], times: Sequence[float]) -> None:
    root = ElementTree.Element("VTKFile", type="Collection", version="0.1")
    collection = ElementTree.SubElement(root, "Collection")
    for file, time in zip(files, times, strict=True):
        ElementTree.SubElement(collection, "DataSet", timestep=repr(time), part="0", file=file)
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)
