"""The design case: a gas, a duty, and the choices that every method accepts."""

from typing import Annotated, Generic, Literal, Self, TypeVar

from pydantic import Field, model_validator

from centricomp_fit.documents import Gap, Length, MassFlow, Pressure, Section, Speed, Temperature, read_as
from centricomp_fit.gas import GasSpec
from centricomp_fit.sizing.goal import Goal

FORMAT = 1

Velocity = Annotated[float, Field(gt=0, lt=3000), read_as("m/s")]
Energy = Annotated[float, Field(gt=0), read_as("J/kg")]
Acute = Annotated[float, Field(ge=1, le=90), read_as("deg")]
Incidence = Annotated[float, Field(ge=-30, le=30), read_as("deg")]
Share = Annotated[float, Field(gt=0, le=1), read_as("")]
Allowance = Annotated[float, Field(ge=0, le=1), read_as("")]
Ratio = Annotated[float, Field(gt=0, le=100), read_as("")]
PressureRatio = Annotated[float, Field(gt=1, le=1000), read_as("")]
Count = Annotated[int, Field(ge=3, le=200)]


class Duty(Section):
    inlet_total_pressure: Pressure
    inlet_total_temperature: Temperature
    mass_flow: MassFlow | None = None
    volume_flow: Annotated[float, Field(gt=0), read_as("m^3/s")] | None = None
    speed: Speed | None = None
    flow_coefficient: Share | None = None
    pressure_ratio: PressureRatio | None = None
    outlet_total_pressure: Pressure | None = None

    @model_validator(mode="after")
    def _has_flow_and_rise(self) -> Self:
        if (self.mass_flow is None) == (self.volume_flow is None):
            raise ValueError("give either mass_flow or volume_flow.")
        if self.outlet_total_pressure and self.outlet_total_pressure <= self.inlet_total_pressure:
            raise ValueError("outlet_total_pressure must be more than inlet_total_pressure. Check both.")
        return self


class Choices(Section):
    """The last four keys replace the correlation of the same name, in the sizing but not in the analysis."""

    exit_diameter: Length | None = None
    flow_coefficient: Share | None = None
    pressure_ratio: PressureRatio | None = None
    impeller: Literal["covered", "open"] = "covered"
    diffuser: Literal["vaneless", "vaned"] = "vaneless"
    exit: Literal["volute", "return_channel", "none"] = "volute"
    blades: Count | None = None
    max_tip_speed: Velocity = 700.0
    choke_margin: Allowance = 0.1
    pressure_ratio_from: Literal["target", "predicted"] | None = None
    splitters: Annotated[int, Field(ge=0, le=200)] | None = None
    material: Literal["steel", "titanium", "aluminium"] | None = None
    blade_thickness: Gap | None = None
    clearance: Gap | None = None
    roughness: Gap | None = None
    surge_margin: Annotated[Allowance, Field(lt=1)] | None = None
    head_rise: Allowance = 0.02
    min_thickness: Gap = 3e-4
    min_width: Gap = 2e-3
    max_blade_loading: Ratio = 0.9
    max_vane_loading: Ratio = 1 / 3
    slip_model: Literal["wiesner", "stodola", "balje"] | None = None
    slip_factor: Share | None = None
    parasitic_work: Allowance | None = None
    seal_leakage: Allowance | None = None
    tip_distortion: Annotated[float, Field(ge=1, le=5)] | None = None


Chosen = TypeVar("Chosen", bound=Choices, covariant=True)


class Case(Section, Generic[Chosen]):
    """`units` are those of the report and its CSV files. Each value in the case has its own unit."""

    format: int = FORMAT
    name: str = Field(min_length=1, max_length=200)
    method: str
    models: str | None = None
    compare_with: str | None = None
    units: Literal["SI", "US"] = "SI"
    gas: GasSpec
    duty: Duty
    choices: Chosen
    optimise: Goal = Field(default_factory=Goal)

    @model_validator(mode="after")
    def _says_each_thing_once(self) -> Self:
        duty, choices = self.duty, self.choices
        if sum(map(bool, (duty.pressure_ratio, duty.outlet_total_pressure, choices.pressure_ratio))) > 1:
            raise ValueError("give pressure_ratio or outlet_total_pressure once only. Remove the other.")
        if duty.flow_coefficient and choices.flow_coefficient:
            raise ValueError("flow_coefficient is in both [duty] and [choices]. Remove one.")
        if duty.speed and self.flow_coefficient:
            raise ValueError("flow_coefficient stands in place of the speed. Remove one of them.")
        return self

    @property
    def flow_coefficient(self) -> float | None:
        return self.duty.flow_coefficient or self.choices.flow_coefficient

    @property
    def pressure_ratio(self) -> float | None:
        if self.duty.outlet_total_pressure:
            return self.duty.outlet_total_pressure / self.duty.inlet_total_pressure
        return self.duty.pressure_ratio or self.choices.pressure_ratio
