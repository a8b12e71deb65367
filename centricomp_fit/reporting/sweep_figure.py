"""Efficiency against operating range, gathered block by block so that memory stays flat."""

import io
from collections.abc import Mapping

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.reporting.figures import FIT, GREY, panels

BINS, DOTS = 200, 6000


class TradeOff:
    """A sample of the points between surge and choke, and the best efficiency at each range."""

    def __init__(self, total: int) -> None:
        self._share, self._random = min(DOTS / total, 1.0), np.random.default_rng(0)
        self._dots: list[Array] = []
        self._best = np.full(BINS + 1, -np.inf)

    def add(self, columns: Mapping[str, Array], usable: Array) -> None:
        pairs = np.array([columns["range"][usable], columns["polytropic_efficiency"][usable]])
        np.maximum.at(self._best, np.rint(np.clip(pairs[0], 0, 1) * BINS).astype(int), pairs[1])
        self._dots.append(pairs[:, self._random.random(pairs.shape[1]) < self._share])

    def png(self, title: str) -> bytes:
        figure, (axes,) = panels(width=7, height=4.4)
        ranges, efficiencies = np.hstack(self._dots)
        axes.plot(
            100 * ranges,
            efficiencies,
            ".",
            color=GREY,
            alpha=0.5,
            ms=3,
            label="points between surge and choke",
        )
        reached = np.flatnonzero(np.isfinite(self._best))
        axes.plot(100 * reached / BINS, self._best[reached], ".-", color=FIT, label="best at each range")
        axes.set(
            title=title, xlabel="range, 1 − surge flow / choke flow [%]", ylabel="polytropic efficiency [–]"
        )
        axes.legend()
        stream = io.BytesIO()
        figure.savefig(stream, format="png", dpi=130)
        return stream.getvalue()
