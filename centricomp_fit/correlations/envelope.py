"""The part of a map that readings cover: the lowest and the highest flow coefficient of each speed line."""

from typing import Self

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.documents import Section

ROUNDING = 1e-5  # so that a reading at the edge lies inside
MACH_MARGIN = 0.015  # as far as the readings of one line stray from it
RELEASE = (
    3.0  # above the fastest line, the lowest flow known to run rises this many times as fast as the speed
)


class Envelope(Section):
    """By rising tip Mach number. Between the lines, the edges are straight."""

    tip_mach_number: tuple[float, ...]
    lowest: tuple[float, ...]
    highest: tuple[float, ...]

    @classmethod
    def of(cls, lines: Array, mach: Array, flow_coefficient: Array) -> Self:
        """The edges that hold every reading."""
        mach, phi = np.asarray(mach, float), np.asarray(flow_coefficient, float)
        line = np.unique(np.asarray(lines, str), return_inverse=True)[1]
        nodes, line = np.unique((np.bincount(line, mach) / np.bincount(line))[line], return_inverse=True)
        edges = []
        for extreme, start, margin in ((np.minimum, np.inf, -ROUNDING), (np.maximum, 0.0, ROUNDING)):
            edge, stray = np.full(len(nodes), start), np.ones(len(nodes))
            extreme.at(edge, line, phi)
            ratio = phi / np.interp(mach, nodes, edge)
            for side in (-1, 0):  # both ends of the stretch that a reading lies beyond
                extreme.at(stray, np.clip(np.searchsorted(nodes, mach) + side, 0, len(nodes) - 1), ratio)
            edges.append((edge * stray * (1 + margin)).tolist())
        return cls(tip_mach_number=nodes.tolist(), lowest=edges[0], highest=edges[1])

    def stable_down_to(self, mach: Array) -> Array:
        """The flow coefficient down to which the machine is known to run."""
        beyond = np.maximum(mach / self.tip_mach_number[-1] - 1 - MACH_MARGIN, 0.0)
        return np.interp(mach, self.tip_mach_number, self.lowest) * (1 + RELEASE * beyond)

    def holds(self, mach: Array, flow_coefficient: Array) -> Array:
        nodes = self.tip_mach_number
        between = (mach > nodes[0] * (1 - MACH_MARGIN)) & (mach < nodes[-1] * (1 + MACH_MARGIN))
        above = flow_coefficient >= np.interp(mach, nodes, self.lowest)
        return between & above & (flow_coefficient <= np.interp(mach, nodes, self.highest))
