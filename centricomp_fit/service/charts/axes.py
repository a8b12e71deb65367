"""The quantities of a map's axes, and the units that they are shown in."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.reporting.export_units import TableUnits
from centricomp_fit.reporting.pages import number
from centricomp_fit.sizing.result import words
from centricomp_fit.units import STANDARD_DAY

Columns = Mapping[str, Array]
FLOWS = ("mass_flow", "corrected_mass_flow", "volume_flow", "flow_coefficient")
RESULTS = (
    "pressure_ratio",
    "polytropic_head",
    "outlet_total_pressure",
    "head_coefficient",
    "polytropic_efficiency",
    "isentropic_efficiency",
    "power",
    "outlet_total_temperature",
)
_PROPORTIONAL = {"outlet_total_pressure": "pressure_ratio", "head_coefficient": "polytropic_head"}


@dataclass(frozen=True)
class Axes:
    """A flow, the result of each panel over it, and a system of units."""

    x: str
    ys: tuple[str, ...]
    system: str = "metric"

    @cached_property
    def _units(self) -> TableUnits:
        return TableUnits(self.system)

    def unit(self, name: str) -> str:
        return self._units.of(name)[0].replace("^3", "³").replace("deg", "°")

    def label(self, name: str) -> str:
        """
        >>> Axes("volume_flow", ()).label("volume_flow")
        'volume flow [m³/h]'
        """
        return f"{words(name)} [{self.unit(name) or '–'}]"

    def shown(self, name: str, values: Array) -> Array:
        _, scale, offset = self._units.of(name)
        return (np.asarray(values, float) - offset) / scale

    def texts(self, name: str, values: Array) -> list[str]:
        """Each value with its unit, and a dash for what is unknown."""
        unit = self.unit(name)
        return [f"{number(v)} {unit}".strip() if np.isfinite(v) else "–" for v in self.shown(name, values)]

    def described(self, columns: Columns, names: tuple[str, ...]) -> list[str]:
        """For each point, a line for each known quantity, with its interval where there is one."""
        lines = []
        for name in (name for name in dict.fromkeys(names) if name in columns):
            texts = [text != "–" and f"{words(name)}: {text}" for text in self.texts(name, columns[name])]
            if f"{name}_low" in columns:
                lows, highs = (self.shown(name, columns[f"{name}_{end}"]) for end in ("low", "high"))
                texts = [
                    text and f"{text} ({number(low)} to {number(high)})"
                    for text, low, high in zip(texts, lows, highs, strict=True)
                ]
            lines.append(texts)
        return ["\n".join(part for part in parts if part) for parts in zip(*lines, strict=True)]


def has(columns: Columns, name: str) -> bool:
    return name in columns and bool(np.isfinite(np.asarray(columns[name], float)).any())


def with_derived(columns: Columns) -> dict[str, Array]:
    """The columns with the flow on a standard day, and the intervals that follow from those given."""
    found = dict(columns)
    delta, theta = (found[name] / standard for name, standard in STANDARD_DAY.items())
    found["corrected_mass_flow"] = found["mass_flow"] * np.sqrt(theta) / delta
    for name, source in _PROPORTIONAL.items():
        for end in ("low", "high") if f"{source}_low" in found else ():
            found.setdefault(f"{name}_{end}", found[name] * found[f"{source}_{end}"] / found[source])
    return found
