"""Forces and displacements along members, as polynomials on panels."""

from typing import NamedTuple

import numpy as np

from fem_arch.arrays import Bools, Floats, Ints
from fem_arch.geometry.series import SAME_POSITION, Panels, basis
from fem_arch.model.names import FORCES, FREEDOMS

COLUMNS = (*FORCES, *FREEDOMS)


class Fields(NamedTuple):
    panels: Panels
    """Owned by members. Every jump and kink is at a panel's edge."""
    series: Floats
    """Chebyshev coefficients: (panels, order, COLUMNS)."""

    def panel_at(self, member: Ints, at: Floats, before: bool | Bools = False) -> Ints:
        """At a jump, the panel just after it, or just before; always one inside the member."""
        nudged = at + np.where(before, -SAME_POSITION, SAME_POSITION)
        return self.panels.locate(member, np.clip(nudged, SAME_POSITION, 1 - SAME_POSITION))

    def on(self, panel: Ints, at: Floats) -> Floats:
        """All columns at `at[i, :]` on `panel[i]`."""
        return basis(self.panels.local(panel, at), self.series.shape[1]) @ self.series[panel]
