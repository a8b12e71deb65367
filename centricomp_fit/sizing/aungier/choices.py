"""The `[choices]` of Aungier's method. None stands for the paper's own rule."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from centricomp_fit.documents import Gap, Length, Turning
from centricomp_fit.machine import Intercooler
from centricomp_fit.sizing.case import Acute, Allowance, Choices, Count, Incidence, Ratio, Share


class CasingChoices(Choices):
    """Everything behind the impeller."""

    casing_diameter: Length | None = None
    skin_friction: Annotated[float, Field(ge=0, le=0.05)] = 0.005
    diffuser_exit_diameter: Length | None = None
    diffuser_exit_flow_angle: Acute | None = None
    diffuser_inlet_diameter: Length | None = None
    diffuser_inlet_flow_angle: Acute | None = None
    diffuser_incidence: Incidence = -0.5
    diffuser_vanes: Count | None = None
    diffuser_vane_thickness: Gap | None = None
    diffuser_lag_angle: Turning | None = None
    divergence_angle: Acute | None = None
    diffuser_area_ratio: Annotated[float, Field(gt=1, le=5)] | None = None
    return_flow_angle: Acute | None = None
    return_incidence: Incidence = 4.0
    return_exit_vane_angle: Acute = 90.0
    return_vanes: Count = 16
    return_vane_thickness: Gap | None = None
    volute_section: Literal["elliptical", "rectangular"] = "elliptical"
    volute_sizing_parameter: Annotated[float, Field(ge=0.2, le=5)] = 1.0
    volute_aspect_ratio: Annotated[float, Field(ge=0.2, le=5)] | None = None


class AungierChoices(CasingChoices):
    stages: Annotated[int, Field(ge=1, le=20)] | Literal["auto"] = 1
    intercooler: Intercooler | None = None
    work_input_coefficient: Annotated[float, Field(ge=0.1, le=2)] | None = None
    head_coefficient: Annotated[float, Field(ge=0.05, le=2)] | None = None
    polytropic_efficiency: Share | None = None
    inducer: Literal["full", "semi", "none"] | None = None
    shaft_diameter: Length | None = None
    hub_diameter: Length | None = None
    axial_length: Length | None = None
    eye_contraction: Annotated[Allowance, Field(le=0.5)] = 0.05
    inlet_flow_angle: Annotated[Acute, Field(le=75)] = 30.0
    incidence: Incidence = 0.0
    max_incidence: Acute = 15.0
    max_rake: Acute = 15.0
    hub_angle_parameter: Annotated[float, Field(ge=-0.5, le=1)] | None = None
    exit_flow_angle: Annotated[Acute, Field(le=75)] | None = None
    exit_slope: Annotated[Acute, Field(ge=30)] | None = None
    max_curvature: Ratio = 1.0

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.head_coefficient and self.polytropic_efficiency:
            raise ValueError("give either head_coefficient or polytropic_efficiency, not both.")
        if self.hub_diameter and self.shaft_diameter and self.hub_diameter < self.shaft_diameter:
            raise ValueError("hub_diameter is less than shaft_diameter. Raise it, or remove it.")
        if self.intercooler and self.stages == 1:
            raise ValueError("an intercooler stands between two stages. Set stages, or remove it.")
        return self
