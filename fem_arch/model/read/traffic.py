"""Reads `[traffic]`."""

from fem_arch.model import units
from fem_arch.model.model import Model
from fem_arch.model.read.entry import Entry
from fem_arch.model.traffic import Lane, Path

_KEYS = (
    "path",
    "preset",
    "axles",
    "lane",
    "factor",
    "offset",
    "speed",
    "height",
    "clear",
    "omit_relieving",
)
_LOAD_KEYS = ("axles", "lane", "clear", "omit_relieving")
_MOST_AXLES = 200

# EN 1991-2: a notional lane of load model 1 is 3 m wide (4.3.2); load model 71 is in 6.3.2.
_PRESETS: dict[str, dict[str, object]] = {
    "LM1": {"axles": [["0 m", "300 kN"], ["1.2 m", "300 kN"]], "lane": "27 kN/m"},
    "LM1-2": {"axles": [["0 m", "200 kN"], ["1.2 m", "200 kN"]], "lane": "7.5 kN/m"},
    "LM1-3": {"axles": [["0 m", "100 kN"], ["1.2 m", "100 kN"]], "lane": "7.5 kN/m"},
    "LM1-other": {"lane": "7.5 kN/m"},
    "LM71": {
        "axles": [[f"{distance} m", "250 kN"] for distance in (0, 1.6, 3.2, 4.8)],
        "lane": "80 kN/m",
        "clear": "0.8 m",
        "omit_relieving": True,
    },
}


def read_traffic(entry: Entry, model: Model) -> tuple[Lane, ...]:
    """Each of `lanes` takes what it does not state from the table around it."""
    entry.table((*_KEYS, "lanes"))
    if "lanes" not in entry:
        return (_lane(_settings(entry), entry, model),)
    lanes = entry["lanes"].items("a list of lanes, such as [{ offset = 1.5 }]", least=1)
    shared = _settings(entry)
    # A lane's own preset replaces the whole load of the table around it.
    unloaded = {key: value for key, value in shared.items() if key not in _LOAD_KEYS}
    return tuple(
        _lane(
            (unloaded if "preset" in lane.table(_KEYS) else shared) | _settings(lane), lane, model
        )
        for lane in lanes
    )


def _settings(entry: Entry) -> dict[str, Entry]:
    preset = _PRESETS[entry["preset"].name(_PRESETS, "preset")] if "preset" in entry else {}
    implied = {key: Entry(value, entry.units, entry, key) for key, value in preset.items()}
    return implied | {key: entry[key] for key in _KEYS if key in entry}


def _lane(given: dict[str, Entry], owner: Entry, model: Model) -> Lane:
    def setting(key: str, default: object) -> Entry:
        return given.get(key) or Entry(default, owner.units, owner, key)

    factor = setting("factor", 1.0).positive()
    axles = _axles(setting("axles", []), factor)
    load = factor * setting("lane", 0.0).non_negative(units.LINE_FORCE)
    if not axles and not load:
        raise owner.error("this traffic has no load; add axles, lane or preset")
    for key in ("clear", "omit_relieving"):
        if key in given and not axles:
            raise given[key].error("this applies to axles, and there are none; remove it")
    if "height" in given and "speed" not in given:
        raise given["height"].error("this is the height of the centrifugal force; add speed")
    if "speed" in given and model.frame != "space":
        raise given["speed"].error(
            f'a {model.frame} frame carries no sideways force; use frame = "space"'
        )
    offset = setting("offset", 0.0).number(units.LENGTH)
    if offset and model.frame == "plane":
        raise given["offset"].error('a plane frame carries no torque; use frame = "space"')
    path = read_path(given.get("path") or owner["path"], model, driven=True)
    curves = (model.members[name].curve for name, _ in path)
    if "speed" in given and not any(curve and curve.plane_normal is None for curve in curves):
        raise given["speed"].error(
            "no member of the path is curved in plan, so there is no centrifugal force; "
            "remove this, or give the members a curved axis"
        )
    return Lane(
        path,
        axles,
        load,
        offset,
        setting("speed", 0.0).non_negative(units.SPEED) ** 2 / owner.units.gravity,
        setting("height", 0.0).number(units.LENGTH),
        given["clear"].non_negative(units.LENGTH) if "clear" in given else None,
        setting("omit_relieving", False).flag(),
    )


def _axles(entry: Entry, factor: float) -> tuple[tuple[float, float], ...]:
    what = "[distance behind the first axle, downward force]"
    pairs = [
        item.items(what, count=2) for item in entry.items(f"a list of {what}", most=_MOST_AXLES)
    ]
    axles = [
        (d.non_negative(units.LENGTH), factor * force.positive(units.FORCE)) for d, force in pairs
    ]
    distances = [distance for distance, _ in axles]
    if axles and (distances[0] != 0 or distances != sorted(set(distances))):
        raise entry.error("the distances count from the first axle, so must rise from 0")
    return tuple(axles)


def read_path(entry: Entry, model: Model, driven: bool = False) -> Path:
    """A `driven` path must have a length in plan all the way."""
    items = entry.one_or_more()
    names = [item.name(model.members, "member") for item in items]
    if len(set(names)) < len(names):
        raise entry.error("a member stands twice in the path; name each once")
    first = model.members[names[0]]
    following = model.members[names[1]][:2] if len(names) > 1 else ()
    node = (
        first.second if first.first in following and first.second not in following else first.first
    )
    path = []
    for index, (item, name) in enumerate(zip(items, names, strict=True)):
        member, axis = model.members[name], model.axis(name)
        if node not in (member.first, member.second):
            raise item.error(
                f"the path is broken: {names[index - 1]!r} ends at node {node!r}, where {name!r} "
                "has no end; list members that follow each other end to end"
            )
        if driven and axis.plan_length() <= 1e-9 * axis.length:
            raise item.error(f"{name!r} is vertical, so traffic cannot run along it")
        path.append((name, node == member.first))
        node = member.second if node == member.first else member.first
    return tuple(path)
