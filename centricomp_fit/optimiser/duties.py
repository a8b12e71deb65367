"""The weighted duties that a machine is optimised for. The first is the case's own."""

from dataclasses import dataclass, replace

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.meanline import Compressor, Conditions
from centricomp_fit.sizing import Design


@dataclass(frozen=True)
class Duties:
    """`weights` add up to 1. `ratios` are NaN where none is asked for, and the speeds where none is given."""

    points: Conditions
    weights: Array
    ratios: Array

    @classmethod
    def of(cls, design: Design) -> "Duties":
        goal, own = design.case.optimise, design.machine.design.model_dump() | {"speed": np.nan}
        rows = [own, *(own | other.model_dump(exclude_none=True) for other in goal.duty)]
        weights = np.array([goal.weight, *(other.weight for other in goal.duty)])
        ratios = [design.flow.pressure_ratio[0], *(other.pressure_ratio or np.nan for other in goal.duty)]
        points = Conditions.of({name: [row[name] for row in rows] for name in own})
        design.flow.gas.check(points.inlet_total_pressure, points.inlet_total_temperature, "the inlet")
        return cls(points, weights / weights.sum(), np.array(ratios))

    @property
    def driven(self) -> list[int]:
        """The other duties whose speed follows from their pressure ratio."""
        return [index for index, ratio in enumerate(self.ratios) if index and np.isfinite(ratio)]

    def on(self, compressor: Compressor, speed: float) -> Conditions:
        """Where a machine with this design speed runs for each."""
        points = replace(self.points, speed=np.nan_to_num(self.points.speed, nan=speed))
        for _ in range(40 if self.driven else 0):
            flow, factor = compressor.run(points), np.ones(len(points))
            share = np.log(flow.pressure_ratio) / np.log(self.ratios)
            factor[self.driven] = np.where(flow.choked, 1.03, np.clip(share, 0.8, 1.25) ** -0.3)[self.driven]
            points = replace(points, speed=points.speed * factor)
            if np.abs(factor - 1).max() < 1e-6:
                break
        return points
