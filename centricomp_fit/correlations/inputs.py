"""The quantities that correlations depend on."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Input:
    """A quantity that correlations depend on."""

    label: str
    typical: float  # stands in for it where loss points or a plot do not give it
    unit: str = ""


INPUTS = {
    "incidence": Input("incidence", 0.0, "deg"),
    "flow_angle": Input("flow angle", 20.0, "deg"),
    "tangent_ratio": Input("tan α₄ / tan α₄ at design", 1.0),
    "mach_number": Input("Mach number", 0.6),
    "throat_loading": Input("throat loading", 0.75),
    "flow_coefficient": Input("flow coefficient φ", 0.06),
    "tip_mach_number": Input("tip Mach number", 1.0),
    "exit_flow_coefficient": Input("exit flow coefficient", 0.3),
    "exit_blade_angle": Input("exit blade angle", 60.0, "deg"),
    "exit_slope": Input("exit slope", 90.0, "deg"),
    "blades": Input("blade count", 20.0),
    "diameter_ratio": Input("inlet over exit diameter", 0.5),
    "open_impeller": Input("open impeller (1) or covered (0)", 0.0),
    "passage_distortion": Input("passage distortion K_λ", 1.05),
    "vaned_efficiency": Input("efficiency with a vaned diffuser", 0.84),
    "line_position": Input("flow coefficient, from 0 at the line's low end to 1 at its high end", 0.5),
    "width_ratio": Input("exit width over inlet width", 1.0),
    # Those of the mechanisms. Velocities are over the speed at the element's inlet.
    "assumed": Input("1 where the machine file gives no throat or volute angle, and otherwise 0", 0.0),
    "blade_angle": Input("inlet blade or vane angle", 30.0, "deg"),
    "throat_angle": Input("flow angle that fills the throat", 30.0, "deg"),
    "excess_incidence": Input("incidence less the best one", 0.0, "deg"),
    "incidence_ratio": Input("sine of the flow angle over that of the best one", 1.0),
    "drawn_loading": Input("loading of the throat as drawn", 0.75),
    "relative_width": Input("the diffuser's inlet width over r₂", 0.1),
    "vaned": Input("diffuser with vanes (1) or without (0)", 0.0),
    "metal": Input("share of the inlet that the leading edges block", 0.05),
    "reynolds_number": Input("Reynolds number on the hydraulic diameter", 3e5),
    "relative_roughness": Input("roughness over the hydraulic diameter", 1e-4),
    "skin_friction": Input("skin friction coefficient", 0.004),
    "length_ratio": Input("passage length over hydraulic diameter", 6.0),
    "mean_square_velocity": Input("mean square velocity in the passage", 0.7),
    "diffusion_factor": Input("diffusion factor", 0.6),
    "tip_speed_ratio": Input("u₂ / w₁", 1.7),
    "clearance_ratio": Input("tip clearance over exit width", 0.02),
    "swirl": Input("swirl, over u₂ in an impeller", 0.65),
    "leak_drive": Input("4π (r₁ₛ² - r₁ₕ²) cm₁ / (b₂ Z (r₂ - r₁ₛ) (1 + ρ₂/ρ₁) u₂)", 0.5),
    "tip_distortion": Input("tip distortion λ", 1.15),
    "meridional_velocity": Input("meridional velocity", 0.4),
    "shroud_mach_number": Input("relative Mach number at the inlet's shroud", 0.7),
    "deceleration": Input("w₁ at the shroud over w₂", 1.8),
    "disc_reynolds_number": Input("ρ u₂ r₂ / μ", 4e6),
    "disc_faces": Input("faces of the disc that rub", 1.0),
    "mean_flow_coefficient": Input("flow coefficient at the impeller's mean density", 0.05),
    "seal_area_ratio": Input("the eye seal's gap over π r₂²", 0.002),
    "swirl_ratio": Input("cu₂ / cm₂", 2.5),
    "velocity_ratio": Input("velocity at the element's exit", 0.5),
    "throat_velocity": Input("velocity in the throat", 0.85),
    "divergence_angle": Input("full angle of the vane passage", 8.0, "deg"),
    "cone_area_ratio": Input("area ratio of the volute's cone", 2.0),
    "vane_loading": Input("velocity difference across the passage", 0.6),
}
