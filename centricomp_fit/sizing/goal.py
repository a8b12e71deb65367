"""The `[optimise]` table of a case. `size` reads past it."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from centricomp_fit.documents import MassFlow, Pressure, Section, Speed, Temperature

Weight = Annotated[float, Field(ge=0, le=1e6)]


class OtherDuty(Section):
    """What it leaves out is as in `[duty]`. With a `pressure_ratio`, it runs at the speed that gives that."""

    mass_flow: MassFlow
    weight: Weight = 1.0
    speed: Speed | None = None
    pressure_ratio: Annotated[float, Field(gt=1, le=1000)] | None = None
    inlet_total_pressure: Pressure | None = None
    inlet_total_temperature: Temperature | None = None

    @model_validator(mode="after")
    def _has_one_speed(self) -> Self:
        if self.speed and self.pressure_ratio:
            raise ValueError("the speed fixes the pressure ratio. Remove one of them.")
        return self


class Goal(Section):
    """`weight` is that of the case's own duty, and `fixed` names dimensions that stay as they were sized."""

    objective: Literal["lower_bound", "expected"] = "lower_bound"
    weight: Weight = 1.0
    duty: tuple[OtherDuty, ...] = Field((), max_length=8)
    vary_speed: bool = False
    min_speed: Speed | None = None
    max_speed: Speed | None = None
    fixed: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.weight + sum(other.weight for other in self.duty) > 0:
            raise ValueError("every weight is 0. Give at least one duty a weight.")
        if (self.min_speed or self.max_speed) and not self.vary_speed:
            raise ValueError("min_speed and max_speed bound a speed that varies. Add vary_speed = true.")
        return self
