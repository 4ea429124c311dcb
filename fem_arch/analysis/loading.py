"""A model's loads, numbered and gathered into arrays."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from fem_arch.arrays import Floats, sum_by
from fem_arch.elements.loads import (
    InitialStrain,
    LineTable,
    MemberLoads,
    PointTable,
    StrainTable,
    Table,
    WeightTable,
)
from fem_arch.model.layout import Layout
from fem_arch.model.loads import (
    Jack,
    LineLoad,
    Load,
    NodeLoad,
    OwnWeight,
    PointLoad,
    Settlement,
    StrainLoad,
)
from fem_arch.sections.definition import FreeStrain

_NONE = (0.0,) * 6


class Loading(NamedTuple):
    node_forces: Floats
    """(cases, nodes, 6), in global axes."""
    settlements: Floats
    """(cases, nodes, 6), in the supports' axes."""
    on_members: MemberLoads


def gather(layout: Layout, cases: Sequence[Sequence[Load | InitialStrain]]) -> Loading:
    forces, settlements = np.zeros((2, len(cases), len(layout.points), 6))
    lines: list[tuple[Any, ...]] = []
    points: list[tuple[Any, ...]] = []
    weights: list[tuple[int, float]] = []
    strains: dict[int, list[FreeStrain]] = defaultdict(list)
    initial: InitialStrain | None = None
    count, nodes = len(layout.member_names), layout.node_index
    for case, loads in enumerate(cases):
        base, on_nodes = case * count, []
        for load in loads:
            if isinstance(load, NodeLoad):
                on_nodes.append(load)
                continue
            members = layout.member_index
            if isinstance(load, LineLoad):
                lines.append((base + members[load.member], *load[1:7]))
            elif isinstance(load, PointLoad):
                points.append((base + members[load.member], load.at, load.force, load.local, _NONE))
            elif isinstance(load, Jack):
                points.append((base + members[load.member], load.at, _NONE, False, load.slip))
            elif isinstance(load, OwnWeight):
                weights += [(base + members[name], load.factor) for name in load.members]
            elif isinstance(load, StrainLoad):
                strains[base + members[load.member]].append(load.strain)
            elif isinstance(load, Settlement):
                settlements[case, nodes[load.node]] += load.movement
            elif isinstance(load, InitialStrain):
                initial = load
        if on_nodes:
            values = np.fromiter(chain.from_iterable(load.force for load in on_nodes), float)
            loaded = np.array([nodes[load.node] for load in on_nodes])
            forces[case] = sum_by(loaded, values.reshape(-1, 6), len(nodes))
    kinds: dict[tuple[FreeStrain, ...], int] = {}
    strained = [
        (label, kinds.setdefault(tuple(found), len(kinds))) for label, found in strains.items()
    ]
    tables = (
        _table(LineTable, lines),
        _table(PointTable, points),
        _table(WeightTable, weights),
        _table(StrainTable, strained),
    )
    return Loading(forces, settlements, MemberLoads(count, *tables, list(kinds), initial))


def _table(kind: type[Table], rows: Sequence[tuple[Any, ...]]) -> Table:
    if not rows:
        return kind._make([np.empty(0, int)] * len(kind._fields))
    return kind._make(map(np.array, zip(*sorted(rows, key=itemgetter(0)), strict=True)))
