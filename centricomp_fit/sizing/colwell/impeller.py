"""The impeller: chapter 2. As in the paper, the inlet's velocity head is small and its density the duty's."""

from dataclasses import dataclass

import numpy as np

from centricomp_fit.errors import InputError
from centricomp_fit.machine import Impeller
from centricomp_fit.meanline.geometry import sin, tan
from centricomp_fit.meanline.stations import Station
from centricomp_fit.sizing import practice
from centricomp_fit.sizing.blades import arc_curvature, arc_length, arc_vanes
from centricomp_fit.sizing.colwell import steps
from centricomp_fit.sizing.colwell.choices import ColwellChoices
from centricomp_fit.sizing.contours import arc
from centricomp_fit.sizing.result import Sheet, at_least, at_most
from centricomp_fit.sizing.rotor import Rotor, require

PIPE_VELOCITIES = (75 * steps.FOOT, 200 * steps.FOOT)  # the paper's good practice
INLET_OVER_PIPE, RADIAL_OVER_INLET_VELOCITY = 7 / 6.065, 140 / 168  # the example's proportions
THICKNESSES = (0.125 / 15.5, 0.25 / 15.5)  # over the tip diameter, at the inlet and the exit
INLET_ANGLE, LARGEST_INLET = 35.0, 0.6  # the default pipe aims at this angle, within this D₁/D₂
SPLITTER_LENGTH = 0.5


@dataclass(frozen=True)
class Wheel:
    """The velocity triangles and what follows from them. Velocities are those between the blades."""

    rotor: Rotor
    pipe_diameter: float
    d1: float
    blades: int
    slip: float
    one: Station
    two: Station
    heights: tuple[float, float]
    thicknesses: tuple[float, float]

    @property
    def ideal_head(self) -> float:
        """Eq. 57, which is Euler's."""
        return self.two.u * self.two.cu

    @property
    def pipe_velocity(self) -> float:
        return self.rotor.task.volume_flow / (np.pi / 4 * self.pipe_diameter**2)

    @property
    def w1(self) -> float:
        return np.sqrt(2 * self.one.relative_kinetic_energy)

    @property
    def static_head(self) -> float:
        return self.two.static.enthalpy - self.one.static.enthalpy


def wheel_for(rotor: Rotor, choices: ColwellChoices, blockage: float) -> Wheel:
    """`blockage` multiplies the radial velocity where it lessens the swirl. It is 1 in the paper."""
    task, d2 = rotor.task, 2 * rotor.r2
    pipe = choices.inlet_pipe_diameter or _default_pipe(rotor, choices)
    d1 = choices.inlet_diameter or INLET_OVER_PIPE * pipe
    require(
        at_most("diameter_ratio", d1 / d2, 0.9, "Lower inlet_diameter, inlet_pipe_diameter or the speed.")
    )
    require(at_least("inlet_diameter", d1, pipe, "The blades start outside the pipe: raise inlet_diameter."))
    v1 = rotor.impeller_flow / (task.inlet.density * np.pi / 4 * pipe**2)
    one = Station(task.inlet, v1, 0.0, rotor.speed * d1 / 2)
    advice = "The method leaves out Mach number effects. Lower the speed, or use another method."
    require(at_most("inlet_relative_mach_number", one.relative_mach_number, 0.8, advice))
    beta1, beta2 = one.relative_flow_angle, choices.exit_blade_angle
    blades = choices.blades or int(np.ceil(steps.blade_count(d1, d2, beta1, beta2)))
    cm2 = choices.exit_radial_velocity or RADIAL_OVER_INLET_VELOCITY * v1
    given = (choices.inlet_blade_thickness, choices.exit_blade_thickness)
    least = practice.THINNEST_BLADE if task.models.has_mechanisms else 0.0
    usual = [choices.blade_thickness or max(share * d2, least) for share in THICKNESSES]
    t1, t2 = (default if t is None else t for t, default in zip(given, usual, strict=True))
    h1 = steps.vane_height(np.pi / 4 * pipe**2, d1, blades, t1, beta1)
    cu2, slip = rotor.swirl(blockage * cm2, beta2, blades + SPLITTER_LENGTH * choices.splitters, d1 / 2)
    head = steps.static_head(one.u, np.hypot(v1, one.u), rotor.u2, np.hypot(cm2, rotor.u2 - cu2))
    two = Station(task.gas.at_hs(task.inlet.enthalpy + head, task.inlet.entropy), cm2, cu2, rotor.u2)
    area2 = rotor.impeller_flow / (two.static.density * cm2)
    h2 = steps.vane_height(area2, d2, blades + choices.splitters, t2, beta2)
    if not min(h1, h2) > 0:
        raise InputError("The blades fill the whole passage. Use fewer or thinner blades.")
    if not cu2 > 0:
        raise InputError("The impeller does no work. Lower exit_radial_velocity, or raise exit_blade_angle.")
    return Wheel(rotor, pipe, d1, blades, slip, one, two, (h1, h2), (t1, t2))


def _default_pipe(rotor: Rotor, choices: ColwellChoices) -> float:
    if choices.inlet_diameter:
        return choices.inlet_diameter / INLET_OVER_PIPE
    area_times_velocity = 4 / np.pi * rotor.task.volume_flow
    best = np.cbrt(2 * area_times_velocity / (rotor.speed * INLET_OVER_PIPE * tan(INLET_ANGLE)))
    widest, narrowest = np.sqrt(area_times_velocity / np.array(PIPE_VELOCITIES))
    return min(max(best, narrowest), widest, LARGEST_INLET * 2 * rotor.r2 / INLET_OVER_PIPE)


def lay_out(wheel: Wheel, choices: ColwellChoices) -> tuple[Impeller, Sheet]:
    """The circular-arc blade, and the check of its driving face."""
    (h1, h2), (t1, t2), blades = wheel.heights, wheel.thicknesses, wheel.blades
    d1, d2, beta1, beta2 = (
        wheel.d1,
        2 * wheel.rotor.r2,
        wheel.one.relative_flow_angle,
        choices.exit_blade_angle,
    )
    finish = {}
    if wheel.rotor.task.models.has_mechanisms:
        finish = practice.finish(choices, d2) | {"blade_thickness": (t1 + t2) / 2}
    ends = (d1 / 2, beta1, d2 / 2, beta2)
    impeller = Impeller(
        style=choices.impeller,
        inlet_shroud_diameter=wheel.pipe_diameter,
        inlet_diameter=d1,
        inlet_width=h1,
        inlet_blade_angle=beta1,
        exit_diameter=d2,
        exit_width=h2,
        exit_blade_angle=beta2,
        blades=blades,
        blade_length=arc_length(*ends),
        throat_area=np.pi / 4 * wheel.pipe_diameter**2 * sin(beta1),
        **(
            {"splitters": choices.splitters, "splitter_length_ratio": SPLITTER_LENGTH}
            if choices.splitters
            else {}
        ),
        **finish,
    )
    dimensions = {"inlet_blade_thickness": t1, "exit_blade_thickness": t2}
    if curvature := arc_curvature(*ends):
        centre = np.sqrt(d1**2 / 4 + 1 / curvature**2 - d1 * sin(90 - beta1) / curvature)
        dimensions |= {"blade_arc_radius": abs(1 / curvature), "blade_centre_radius": centre}
    bend = (d1 - wheel.pipe_diameter) / 2
    back = bend + h1
    sheet = Sheet(
        dimensions=dimensions,
        contours={
            "impeller_hub": np.array([[back, 0], [back, d2 / 2]]),
            "impeller_shroud": np.vstack([arc((0, d1 / 2), (bend, bend), -90, 0), [back - h2, d2 / 2]]),
            "leading_edge": np.array([[back, d1 / 2], [bend, d1 / 2]]),
            "trailing_edge": np.array([[back, d2 / 2], [back - h2, d2 / 2]]),
        },
        vanes={"impeller_blade": arc_vanes(blades, ends[:2], ends[2:], (t1, t2))},
    )
    return impeller, sheet | driving_face(wheel, choices)


def driving_face(wheel: Wheel, choices: ColwellChoices) -> Sheet:
    """Eqs. 84 to 90, along the whole blade."""
    rotor, task = wheel.rotor, wheel.rotor.task
    radii = (wheel.d1 / 2, rotor.r2)
    radius = np.linspace(*radii, 11)
    torque = task.mass_flow * task.isentropic_head() / choices.hydraulic_efficiency / rotor.speed
    blades = wheel.blades + choices.splitters * (np.linspace(0, 1, 11) >= 1 - SPLITTER_LENGTH)
    difference = steps.blade_pressure_difference(torque, blades, radii, wheel.heights)
    mean = np.interp(radius, radii, [task.inlet.pressure, wheel.two.static.pressure])
    velocity = steps.driving_face_velocity(
        task.gas, task.inlet, wheel.pipe_velocity, rotor.speed * radius, mean + difference / 2
    )
    advice = f"Eddies will form there. Add splitter vanes (splitters = {wheel.blades}), or use more blades."
    if choices.splitters:
        advice = "Eddies will form there. Use more blades, or a higher exit_radial_velocity."
    check = at_least("exit_driving_face_velocity", velocity[-1], 0.0, advice)
    return Sheet(
        quantities={"blade_loading_pressure": difference[-1], "least_driving_face_velocity": velocity.min()},
        checks=[check],
        tables={"driving_face": {"radius": radius, "mean_pressure": mean, "driving_face_velocity": velocity}},
        notes=["The driving face needs no further splitter vanes."] if check.passed else [],
    )
