"""`fem-arch report`."""

import argparse
from pathlib import Path

import fem_arch
from fem_arch.cli import common


def configure(parser: argparse.ArgumentParser) -> None:
    common.add_model(parser)
    parser.add_argument(
        "-o",
        "--out",
        metavar="FILE.html",
        type=Path,
        help="the page to write (default: beside the model, with its name)",
    )
    parser.add_argument(
        "--case",
        metavar="CASE",
        action="append",
        help="draw only this case, combination or envelope; may be repeated",
    )
    common.add_stations(parser)


def run(args: argparse.Namespace) -> None:
    from fem_arch.report.page import write_report

    model = fem_arch.load(args.model)
    args.out = args.out or args.model.with_suffix(".html")
    report = write_report(model, args.out, cases=args.case, stations=args.stations)
    if args.json:
        common.print_json({**report._asdict(), "path": str(report.path)})
    else:
        counts = common.counted(len(report.chapters), "chapter"), len(report.warnings)
        common.print_lines(
            [f"wrote {report.path}: {counts[0]}, {common.counted(counts[1], 'warning')}"]
        )
