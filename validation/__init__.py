"""The solver against five papers and published benchmarks: run `python -m validation`."""
