"""All the data of one family."""

from collections.abc import Collection, Mapping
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
        rigs = [rig[~rig.table["group"].isin(groups)] for rig in self.rigs]
        points = {name: table[~table["group"].isin(groups)] for name, table in self.points.items()}
        return replace(
            self, rigs=[rig for rig in rigs if len(rig)], points={n: t for n, t in points.items() if len(t)}
        )

    def weighted(self, weights: Mapping[str, float]) -> "FamilyData":
        """The data with `trust`: the weight of each row's dataset, or else of its campaign, or else 1."""

        def trusted(table: pd.DataFrame) -> pd.DataFrame:
            given = table["dataset"].map(weights).fillna(table["campaign"].map(weights)) if weights else 1.0
            return table.assign(trust=given).fillna({"trust": 1.0})

        rigs = [replace(rig, table=trusted(rig.table)) for rig in self.rigs] if weights else self.rigs
        return replace(self, rigs=rigs, points={name: trusted(table) for name, table in self.points.items()})

    def names(self) -> set[str]:
        """Of the datasets and campaigns."""
        tables = [*(rig.table for rig in self.rigs), *self.points.values()]
        return {name for table in tables for key in ("dataset", "campaign") for name in table[key].unique()}
