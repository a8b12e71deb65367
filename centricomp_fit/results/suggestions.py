"""The points to test next."""

from typing import Literal, NotRequired

from centricomp_fit.results import Result, Warned


class HalfWidths(Result):
    """Of the 90 % intervals, on average over the map. The pressure ratio's is a share of itself."""

    pressure_ratio: float
    isentropic_efficiency: float


class SuggestedPoint(Result):
    speed: float
    mass_flow: float
    inlet_total_pressure: float
    inlet_total_temperature: float
    status: str
    surge_mass_flow: float
    choke_mass_flow: float
    half_widths: HalfWidths
    """Expected once this point and those before it are tested."""
    gain: float
    """The share of the first half-widths' sum that is gone by then."""
    row: NotRequired[int]
    table: NotRequired[str | None]


class Suggested(Warned):
    models: str
    basis: Literal["prior", "posterior"]
    """Whether `models` is the parent of a first refit, or was fitted to this machine."""
    half_widths: HalfWidths
    """Before any of the points is tested."""
    gain: float
    points: list[SuggestedPoint]
