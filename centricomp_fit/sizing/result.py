"""What a sizing method hands back. Values are in SI, and the last word of a name tells its unit."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.machine import Stage

Values = dict[str, float]
Table = dict[str, Array]

_WORDS = {
    "m": "diameter width length radius thickness position clearance roughness",
    "m^2": "area",
    "deg": "angle incidence rake slope backsweep prewhirl",
    "m/s": "velocity tip_speed blade_speed",
    "rad/s": "speed",
    "kg/s": "mass_flow",
    "kg/m^3": "density",
    "m^3/s": "volume_flow",
    "Pa": "pressure stress",
    "K": "temperature",
    "W": "power capacity",
    "J/kg": "head effect",
    "": "specific_speed",
}
_UNITS = {word: unit for unit, ends in _WORDS.items() for word in ends.split()}


def unit_of(name: str) -> str:
    """The SI unit of a named value.

    >>> unit_of("exit_width"), unit_of("tip_speed"), unit_of("speed"), unit_of("blades")
    ('m', 'm/s', 'rad/s', '')
    """
    parts = name.split("_")
    return _UNITS.get("_".join(parts[-2:]), _UNITS.get(parts[-1], ""))


def words(name: str) -> str:
    """A name as people read it.

    >>> words("stage2_tip_mach_number")
    'stage 2 tip Mach number'
    """
    return re.sub(r"^stage(?=\d)", "stage ", name).replace("_", " ").replace("mach ", "Mach ")


@dataclass(frozen=True)
class Check:
    """A value against a limit. `advice` says what to change when it fails."""

    name: str
    value: Array
    limit: Array
    is_upper: bool
    advice: str

    @property
    def kind(self) -> str:
        return "at most" if self.is_upper else "at least"

    @property
    def room(self) -> Array:
        return self.limit - self.value if self.is_upper else self.value - self.limit

    @property
    def margin(self) -> float:
        """The room that is left, as a share of the limit, or of the value if the limit is zero."""
        return round(float(self.room / (abs(self.limit) or abs(self.value) or 1.0)), 6) + 0.0

    @property
    def passed(self) -> bool:
        return self.margin >= 0

    def __str__(self) -> str:
        side, unit = "above" if self.is_upper else "below", f" {unit_of(self.name)}".rstrip()
        return (
            f"The {words(self.name)} is {self.value:.4g}{unit}, "
            f"{side} its limit of {self.limit:.4g}{unit}. {self.advice}"
        )


def at_most(name: str, value: Array, limit: Array, advice: str) -> Check:
    return Check(name, _single(value), _single(limit), True, advice)


def at_least(name: str, value: Array, limit: Array, advice: str) -> Check:
    return Check(name, _single(value), _single(limit), False, advice)


def _single(value: Array) -> Array:
    """A float, unless there is one value for each of several variants."""
    return float(np.ravel(value)[0]) if np.size(value) == 1 else value


@dataclass(frozen=True)
class Vanes:
    """A row of blades or vanes, seen along the axis. `outline` has one row of x and y for each point."""

    count: int
    outline: Array


@dataclass
class Sheet:
    """What is known beyond the machine file. Contours are rows of axial position and radius.

    `picks` are the choices that the method made in steps, such as counts, by their keys in a case.
    """

    dimensions: Values = field(default_factory=dict)
    quantities: Values = field(default_factory=dict)
    checks: list[Check] = field(default_factory=list)
    contours: dict[str, Array] = field(default_factory=dict)
    vanes: dict[str, Vanes] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    picks: dict[str, Any] = field(default_factory=dict)

    def __or__(self, other: "Sheet") -> "Sheet":
        pairs = {name: (mine, getattr(other, name)) for name, mine in vars(self).items()}
        return Sheet(**{name: a + b if isinstance(a, list) else a | b for name, (a, b) in pairs.items()})


@dataclass(frozen=True)
class Target:
    """The work and the polytropic head that a stage aims at, over U₂²."""

    work: float
    head: float


@dataclass(frozen=True)
class SizedStage:
    stage: Stage
    speed: float
    target: Target
    sheet: Sheet
