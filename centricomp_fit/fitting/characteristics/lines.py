"""The speed lines that carry a machine's curves, and the flows at which they end."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from centricomp_fit.arrays import Array
from centricomp_fit.correlations.shapes import Spline
from centricomp_fit.fitting.groups import blocks_along

SAME_SPEED = 0.015  # lines closer than this in tip Mach number are one
DRIFT = 0.04  # readings that stay within this, and make no two whole lines, are one line
MOST_LINES = 10
WHOLE_FLOWS, WHOLE_SHARE = 3, 0.25  # a whole line has so many flows, over this share of the widest one's span
NEVER_LEFT_OUT = ""


@dataclass(frozen=True)
class Lines:
    """Rising tip Mach numbers, and the lowest and the highest flow coefficient at each."""

    mach: Array
    low: Array
    high: Array

    @classmethod
    def of(cls, readings: pd.DataFrame) -> Self:
        """A few stray readings make no line of their own: they only widen the ends if need be."""
        mach, flow = (readings[name].to_numpy() for name in ("tip_mach_number", "flow_coefficient"))
        whole = _whole_lines(readings)
        if len(whole) < 2 and np.ptp(np.log(mach)) < DRIFT:
            return cls(np.array([mach.mean()]), np.array([flow.min()]), np.array([flow.max()]))
        if not len(whole):
            whole = np.array([[np.median(mach), flow.min(), flow.max()]])
        beyond = [m for m in (mach.min(), mach.max()) if np.abs(np.log(m / whole[:, 0])).min() > DRIFT / 2]
        nodes = np.sort([*whole[:, 0], *(m for m in beyond if not whole[0, 0] < m < whole[-1, 0])])
        low, high = (np.interp(nodes, whole[:, 0], whole[:, end]) for end in (1, 2))
        return cls(nodes, _enclosing(nodes, low, mach, flow, -1), _enclosing(nodes, high, mach, flow, 1))


def _whole_lines(readings: pd.DataFrame) -> Array:
    """Rows of the Mach number, the lowest flow and the highest."""
    speed = np.log(readings["tip_mach_number"]).groupby(readings["line"]).transform("mean").to_numpy()
    distinct, place = np.unique(speed, return_inverse=True)
    gap = SAME_SPEED
    while len(starts := _starts(distinct, gap)) > MOST_LINES:
        gap *= 1.2
    lines = readings.groupby(np.searchsorted(starts, distinct, "right")[place])
    flow = lines["flow_coefficient"]
    span = np.log(flow.max() / flow.min()).where(flow.nunique() >= WHOLE_FLOWS)
    rows = np.column_stack([lines["tip_mach_number"].mean(), flow.min(), flow.max()])
    return rows[span >= max(WHOLE_SHARE * span.max(), SAME_SPEED)]


def _starts(rising: Array, gap: float) -> list[float]:
    starts = [rising[0]]
    for value in rising:
        if value > starts[-1] + gap:
            starts.append(value)
    return starts


def _enclosing(nodes: Array, ends: Array, mach: Array, flow: Array, side: int) -> Array:
    """The ends, moved outwards until no reading is beyond them."""
    if len(nodes) == 1:
        return np.array([side * np.max(side * flow)])
    curve = Spline(count=len(nodes), knots=tuple(nodes))
    nearest = np.abs(mach[:, None] - nodes).argmin(axis=1)
    for _ in range(5):
        excess = np.zeros(len(nodes))
        np.maximum.at(excess, nearest, side * (flow - curve.value(ends, mach)))
        ends = ends + side * excess
    return ends + side * max(np.max(side * (flow - curve.value(ends, mach))), 0.0)


def validation_groups(readings: pd.DataFrame) -> Array:
    """What is left out together: whole lines, or runs of neighbours if there is only one.

    The ends of a lone line stay in, since the curves claim nothing beyond them.
    """
    if len(Lines.of(readings).mach) > 1 and readings["line"].nunique() > 1:
        return readings["line"].to_numpy()
    flow, kept = readings["flow_coefficient"].to_numpy(), np.zeros(len(readings), bool)
    for kinds in (
        ["polytropic_head", "isentropic_head"],
        ["polytropic_efficiency", "isentropic_efficiency", "work"],
    ):
        if (known := readings[kinds].notna().any(axis=1).to_numpy()).any():
            kept |= known & np.isin(flow, (flow[known].min(), flow[known].max()))
    groups = np.full(len(readings), NEVER_LEFT_OUT, object)
    if not kept.all():
        groups[~kept] = [f"{readings['line'].iloc[0]}, run {run + 1}" for run in blocks_along(flow[~kept])]
    return groups
