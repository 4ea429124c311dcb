"""Everything that `--out` writes."""

import os
from pathlib import Path

from fem_arch.io.files import file_stems, staged
from fem_arch.io.tables import write_state_tables
from fem_arch.results.outline import outline
from fem_arch.results.result import Result


def write_results(
    result: Result, directory: str | os.PathLike[str], *, stations: int = 11, plots: bool = True
) -> list[Path]:
    """Writes CSV tables, a `.vtu` for each case, and figures. Returns their paths.

    Either all of them are written, or the directory is left as it was.
    """
    from fem_arch.io.vtu import centre_lines, write_vtu

    directory = Path(directory)
    document, stems = result.to_dict(stations), file_stems(result)
    with staged(directory) as folder:
        write_state_tables(folder, document["cases"], result.model.units)
        for name, state in result.items():
            write_vtu(folder / f"{stems[name]}.vtu", centre_lines(outline(state)))
        if plots:
            from fem_arch.plot.sheets import write_figures

            write_figures(result, stems, folder, earlier=directory)
        written = sorted(path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return [directory / path for path in written]
