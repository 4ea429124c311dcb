"""Members as a mesh of lines, with values at its points."""

from collections.abc import Mapping

import meshio
import numpy as np

from fem_arch.arrays import Floats
from fem_arch.results.outline import Outline


def line_mesh(lines: Outline, arrays: Mapping[str, Floats]) -> meshio.Mesh:
    """Members share no points, so that values may differ where they meet."""
    first = np.flatnonzero(lines.joined)
    return meshio.Mesh(
        lines.points,
        [("line", np.stack([first, first + 1], axis=1))],
        point_data={name: np.ascontiguousarray(values, float) for name, values in arrays.items()},
        cell_data={"member": [lines.member[first].astype(np.int32)]},
    )
