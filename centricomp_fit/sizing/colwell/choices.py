"""The `[choices]` of Colwell's method. The defaults are the values that his example reads from its charts."""

from typing import Annotated, Literal

from pydantic import Field

from centricomp_fit.documents import Gap, Length
from centricomp_fit.sizing.case import Acute, Allowance, Choices, Incidence, Share, Velocity


class ColwellChoices(Choices):
    """Dimensions that are None keep the proportions of the example."""

    slip_model: Literal["wiesner", "stodola", "balje"] | None = "balje"
    head_coefficient: Annotated[Share, Field(ge=0.05)] = 0.5
    hydraulic_efficiency: Annotated[Share, Field(ge=0.2)] = 0.8
    exit_blade_angle: Annotated[Acute, Field(ge=10)] = 65.0
    inlet_pipe_diameter: Length | None = None
    inlet_diameter: Length | None = None
    exit_radial_velocity: Velocity | None = None
    inlet_blade_thickness: Gap | None = None
    exit_blade_thickness: Gap | None = None
    exit_blockage: Literal["distortion", "blades"] = "distortion"
    splitters: Annotated[int, Field(ge=0, le=200)] = 0
    tongue_diameter_ratio: Annotated[float, Field(gt=1, le=3)] = 1.15
    volute_velocity_factor: Share = 0.52
    cone_angle: Annotated[Acute, Field(le=45)] = 8.0
    outlet_pipe_diameter: Length | None = None
    friction_loss: Allowance = 0.02
    conversion_loss: Allowance = 0.02
    low_flow_incidence: Incidence = 15.0
    high_flow_incidence: Incidence = -3.4
