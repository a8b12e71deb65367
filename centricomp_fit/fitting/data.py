"""All the data of one family."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

import pandas as pd

from centricomp_fit.fitting.readings import Rig

Points = dict[str, pd.DataFrame]  # by correlation


@dataclass(frozen=True)
class FamilyData:
    """Loss points have the columns that `reduction.point_table` gives them."""

    rigs: list[Rig]
    points: Points
    covers: dict[str, tuple[str, ...]] = field(default_factory=dict)

    def without(self, groups: Collection[str]) -> "FamilyData":
        """The data less these speed lines and groups of points."""
        rigs = [rig[~rig.table["line"].isin(groups)] for rig in self.rigs]
        points = {name: table[~table["group"].isin(groups)] for name, table in self.points.items()}
        return replace(
            self, rigs=[rig for rig in rigs if len(rig)], points={n: t for n, t in points.items() if len(t)}
        )
