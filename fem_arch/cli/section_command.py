"""`fem-arch section`."""

import argparse
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import fem_arch
from fem_arch.cli import common
from fem_arch.cli.arguments import quantity
from fem_arch.model import units
from fem_arch.model.units import Dimension, Units
from fem_arch.results.numbers import figure

_RIGIDITY = Dimension("", "", force=1, length=2)
_CURVATURE = Dimension("", "", length=-1)
_MEANINGS = {
    "A": (units.AREA, "area"),
    "Iy": (units.INERTIA, "inertia about y"),
    "Iz": (units.INERTIA, "inertia about z"),
    "Iyz": (units.INERTIA, "product of inertia"),
    "T": (units.INERTIA, "torsion constant"),
    "Ay": (units.AREA, "shear area along y"),
    "Az": (units.AREA, "shear area along z"),
    "EA": (units.FORCE, "axial stiffness"),
    "EIy": (_RIGIDITY, "bending stiffness"),
    "EIz": (_RIGIDITY, "lateral bending stiffness"),
    "GT": (_RIGIDITY, "torsional stiffness"),
    "h": (units.LENGTH, "depth"),
    "z_top": (units.LENGTH, "top edge, from the axis"),
    "z_bottom": (units.LENGTH, "underside"),
    "kern_top": (units.LENGTH, "upper kern point"),
    "kern_bottom": (units.LENGTH, "lower kern point"),
    "y_elastic": (units.LENGTH, "elastic centroid"),
    "z_elastic": (units.LENGTH, "elastic centroid"),
    "y_shear": (units.LENGTH, "shear centre"),
    "z_shear": (units.LENGTH, "shear centre"),
    "principal_angle": (units.ANGLE, "from y to a principal axis"),
    "Wt": (Dimension("", "", length=3), "torque per peak shear stress"),
    "weight": (units.LINE_FORCE, "own weight"),
    "strain": (units.RATIO, "at the axis"),
    **dict.fromkeys(("curvature", "curvature_y"), (_CURVATURE, "sagging positive")),
    "curvature_z": (_CURVATURE, ""),
    "neutral_axis": (units.LENGTH, "above the underside"),
    "EA_active": (units.FORCE, "compressed zone and bars"),
    "EIy_active": (_RIGIDITY, "the same, about their own centroid"),
}


def configure(parser: argparse.ArgumentParser) -> None:
    common.add_model(parser)
    parser.add_argument("name", metavar="NAME", help="a section of the model")
    for force in ("N", "Mt", "My", "Mz"):
        parser.add_argument(
            f"--{force}",
            metavar="VALUE",
            type=quantity,
            help=f"show the stresses under this {force}",
        )
    parser.add_argument(
        "--cracked", action="store_true", help="only the bars take tension; needs --N or --My"
    )
    parser.add_argument(
        "--plot", dest="out", metavar="FILE", type=Path, help="draw it, as .png, .svg or .pdf"
    )


def run(args: argparse.Namespace) -> None:
    model = fem_arch.load(args.model)
    section = fem_arch.section(model, args.name)
    forces = {
        name: vars(args)[name] for name in ("N", "Mt", "My", "Mz") if vars(args)[name] is not None
    }
    document = section.to_dict()
    if args.cracked:
        if not forces or forces.keys() - {"N", "My"}:
            raise fem_arch.ModelError("--cracked takes --N, --My or both, and no other force")
        document["cracked"] = section.cracked(**forces)._asdict()
    elif forces:
        document["stresses"] = section.stresses(**forces)
    if args.out:
        from fem_arch.plot.sheets import write_figure

        write_figure(
            partial(fem_arch.plot.section, section, cracked=args.cracked, **forces), args.out
        )
    if args.json:
        common.print_json(document)
    else:
        common.print_lines([f"Section {args.name}", *_lines(document, model.units)])


def _lines(document: Mapping[str, Any], model_units: Units) -> Iterator[str]:
    from fem_arch.results.quantities import dimension_of

    values = {key: value for key, value in document.items() if isinstance(value, float)}
    values |= {f"sigma_bar{i}": v for i, v in enumerate(document.get("sigma_bars", ()), start=1)}
    texts = {key: figure(value, digits=6) for key, value in values.items()}
    width, rows = max(map(len, texts.values())), []
    for key, text in texts.items():
        dimension, meaning = _MEANINGS.get(key, (dimension_of(key), ""))
        rows.append([key, text.rjust(width), model_units.label(dimension), meaning])
    yield from common.table(rows, text_columns=4)
    for key in ("stresses", "cracked"):
        if key in document:
            yield from ("", key.capitalize(), *_lines(document[key], model_units))
