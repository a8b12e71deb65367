"""What a plot shows, whoever draws it. All its text is plain text."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, Self

import numpy as np

from centricomp_fit.arrays import Array

# Lines and markers are spelt as in matplotlib. "ring" is a hollow "o", and "band" is a filled outline.
Style = Literal["-", "--", ":", "o", "ring", "x", "D", "*", "band"]
LINES: tuple[Style, ...] = ("-", "--", ":")
BAND_OPACITY = 0.13


@dataclass(frozen=True)
class Series:
    """`name` is its entry in the legend. `notes` show on hover, and `rows` are what a click ticks."""

    x: Array
    y: Array
    style: Style
    colour: str
    name: str = ""
    notes: Sequence[str] = ()
    rows: Sequence[int] = ()

    @classmethod
    def band(cls, x: Array, low: Array, high: Array, colour: str, name: str = "") -> Self:
        known = np.isfinite(x + low + high)
        x, low, high = x[known], low[known], high[known]
        return cls(np.r_[x, x[::-1]], np.r_[low, high[::-1]], "band", colour, name)

    @classmethod
    def key(cls, name: str, style: Style, colour: str) -> Self:
        """An entry of the legend."""
        return cls(np.array([np.nan]), np.array([np.nan]), style, colour, name)


@dataclass
class Panel:
    x_label: str
    y_label: str
    series: list[Series] = field(default_factory=list)
    y_range: tuple[float, float] | None = None
    has_zero_line: bool = False


@dataclass
class Chart:
    """Panels that share their x, two to a row. `file_name` is that of a saved picture, without its ending."""

    description: str
    file_name: str
    panels: list[Panel]
    legend: list[Series]
    panel_height: int = 400  # pixels

    @property
    def grid(self) -> tuple[int, int]:
        """The columns and the rows."""
        return min(len(self.panels), 2), (len(self.panels) + 1) // 2
