"""`fem-arch solve`."""

import argparse

import fem_arch
from fem_arch.cli import common


def configure(parser: argparse.ArgumentParser) -> None:
    common.add_model(parser)
    common.add_stations(parser)
    common.add_output(parser)


def run(args: argparse.Namespace) -> None:
    from fem_arch.cli.summary import result_lines
    from fem_arch.results.member import station_positions

    station_positions(args.stations)
    result = fem_arch.solve(fem_arch.load(args.model))
    if args.out:
        paths = fem_arch.write_results(
            result, args.out, stations=args.stations, plots=not args.no_plots
        )
    if args.json:
        common.print_json(result.to_dict(args.stations))
    else:
        common.print_lines(result_lines(result))
    if args.out:
        common.report_written(paths, args.out)
