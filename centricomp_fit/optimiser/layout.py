"""A sized stage with other dimensions. Each may be an array, so that many variants run as one."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.machine import ReturnChannel, Stage, Volute
from centricomp_fit.meanline.geometry import given, tan
from centricomp_fit.meanline.stage import StageFlow
from centricomp_fit.meanline.surfaces import DEFAULT_CONE_AREA_RATIO
from centricomp_fit.optimiser.variables import DIAMETER
from centricomp_fit.sizing.aungier import AungierChoices, diffusers, exits
from centricomp_fit.sizing.aungier.casing import SHORTEST_DIFFUSER, usual_diffuser_ratio
from centricomp_fit.sizing.aungier.inlet import LARGEST_EYE
from centricomp_fit.sizing.blades import arc_length, vane_lag
from centricomp_fit.sizing.case import Choices
from centricomp_fit.sizing.practice import usual_blades
from centricomp_fit.sizing.result import Check, Sheet, SizedStage, at_least, at_most
from centricomp_fit.sizing.shape import Shape, Walls, axial_length_for, inducer_length
from centricomp_fit.sizing.shaped import impeller_keys, shape_checks, shape_sheet

MOST_BACKSWEEP = {"open": 50.0, "covered": 60.0}  # degrees: the blades' bending stress grows with it
FLATTEST_EXIT = 14.0  # degrees: flatter flow turns back into the impeller
FEWEST_BLADES = 0.8  # of the usual count: with fewer, the flow does not follow them as the slip factor says
VANE_COUNTS = (11, 31)
MOST_EYE_DIFFUSION = 1.2  # the leading edge's area over the eye's
LEAST_GAP = 1.05  # D₃/D₂: nearer vanes excite the blades
LEAST_SOLIDITY = 1.2  # vanes must overlap to have a throat
LEAST_RETURN = 1.25  # the return vanes' inlet diameter over their exit diameter


@dataclass(frozen=True)
class Layout:
    """`eye_width` is that of the passage behind return vanes. `choices` have the start's metal and gaps."""

    start: SizedStage
    choices: AungierChoices
    stage: Stage
    shape: Shape
    eye_width: Array

    def limits(self, flow: StageFlow, start: StageFlow) -> list[Check]:
        """Beyond the checks of a review: they keep the search from what the mechanisms do not see."""
        stage, g, before = self.stage, flow.passage.geometry, start.passage.geometry
        impeller, diffuser, choices = stage.impeller, stage.diffuser, self.choices
        widest = max(1.0, before.b3 / self.start.stage.impeller.exit_width)
        usual_count = usual_blades(start.passage.common["tip_mach_number"][0], 2 * before.r2)
        found = [
            *shape_checks(self.shape, flow.stations[1].relative_flow_angle, choices),
            at_most("eye_ratio", self.shape.walls.shroud_radius / g.r2, LARGEST_EYE, ""),
            at_most("eye_area_ratio", g.area1 / g.eye_area, MOST_EYE_DIFFUSION, ""),
            at_most("backsweep", 90 - impeller.exit_blade_angle, MOST_BACKSWEEP[impeller.style], ""),
            at_least("exit_flow_angle", flow.stations[2].flow_angle, FLATTEST_EXIT, ""),
            at_least("effective_blades", g.effective_blades, FEWEST_BLADES * usual_count, ""),
            at_most("diffuser_width_ratio", g.b3 / impeller.exit_width, widest, ""),
            at_least("diffuser_diameter_ratio", g.r4 / g.r2, SHORTEST_DIFFUSER, ""),
        ]
        if choices.casing_diameter:
            found.append(at_most("outer_diameter", 2 * self._outer_radius(flow), choices.casing_diameter, ""))
        else:
            usual = usual_diffuser_ratio(start.passage.common["flow_coefficient"][0]) * before.r2
            found.append(at_most("diffuser_casing_diameter", 2 * g.r4, 2 * max(usual, before.r4), ""))
        if diffuser.vanes is None:
            found.append(at_most("diffuser_exit_width_ratio", g.b4 / g.b3, 1.0, ""))
        else:
            solidity = diffuser.vanes * arc_length(*_vane_ends(stage)) / (2 * np.pi * g.r3)
            found += [
                at_least("vaneless_gap_ratio", g.r3 / g.r2, LEAST_GAP, ""),
                at_least("vane_solidity", solidity, LEAST_SOLIDITY, ""),
                at_least("vanes", diffuser.vanes, VANE_COUNTS[0], ""),
                at_most("vanes", diffuser.vanes, VANE_COUNTS[1], ""),
            ]
        if isinstance(stage.exit, ReturnChannel):
            found += [
                at_least("return_diameter_ratio", g.r5 / flow.passage.surfaces.r6, LEAST_RETURN, ""),
                at_least("return_width_ratio", g.b5 / g.b4, 1.0, ""),
                at_most("crossover_width_ratio", g.b5 / g.b4, 2.0, ""),
            ]
        elif isinstance(stage.exit, Volute):
            found.append(at_least("cone_area_ratio", stage.exit.cone_area_ratio, 1.0, ""))
        else:  # nothing counts the loss of the velocity that leaves
            speed, most = (np.sqrt(2 * each.stations[4].kinetic_energy) for each in (flow, start))
            found.append(at_most("outlet_velocity", speed, most, ""))
        return found

    def _outer_radius(self, flow: StageFlow) -> Array:
        g = flow.passage.geometry
        if isinstance(self.stage.exit, ReturnChannel):
            return g.r5 + exits.crossover_radius(g.b4, g.b5, self.eye_width) + g.b4
        if self.stage.exit is None:
            return g.r4
        centre, radial = exits.scroll(self.choices, g.b4, g.volute_tangent, g.r4, 360.0)
        return centre + radial / 2

    def drawn(self, speed: float) -> SizedStage:
        """One variant as a stage that can be written, with its drawings."""
        content = self.stage.model_dump(exclude_unset=True, warnings=False)
        for table, keys in (("impeller", ("blades", "splitters")), ("diffuser", ("vanes",))):
            content[table] |= {key: round(content[table][key]) for key in keys if content[table].get(key)}
        if self.stage.exit:
            content["exit"]["type"] = self.stage.exit.type
        stage = Stage.model_validate(content)
        impeller, diffuser, last = stage.impeller, stage.diffuser, stage.exit
        sheet, r4, b4 = (
            shape_sheet(self.shape, impeller.splitters),
            diffuser.exit_diameter / 2,
            diffuser.exit_width,
        )
        assert b4
        sheet.contours |= diffusers.walls(sheet.contours["trailing_edge"], impeller.exit_slope, diffuser, r4)
        corner = (sheet.contours["diffuser_hub"][-1, 0], r4)
        if diffuser.vanes:
            sheet |= diffusers.vane_sheet(diffuser.vanes, _vane_ends(stage), diffuser.vane_thickness or 0.0)
        if isinstance(last, ReturnChannel) and last.exit_diameter:
            outlet = (last.exit_diameter / 2, float(self.eye_width))
            sheet |= exits.return_sheet(last, self.choices, impeller.exit_diameter / 2, b4, corner, outlet)
        elif isinstance(last, Volute):
            sheet |= exits.scroll_sheet(self.choices, b4, tan(last.design_flow_angle), corner)
        else:
            sheet |= Sheet(dimensions={"outer_diameter": 2 * r4})
        ratio = self.start.sheet.quantities.get("target_pressure_ratio")
        sheet.quantities |= {"target_pressure_ratio": ratio} if ratio else {}
        return SizedStage(stage, speed, self.start.target, sheet)


def lay_out(
    start: SizedStage, choices: AungierChoices, values: Mapping[str, Array], next_eye: Array
) -> Layout:
    """`values` are the free dimensions at the sized diameter. `next_eye` is a width, over the sized one."""
    old = start.stage
    scale = values.get(DIAMETER, old.impeller.exit_diameter) / old.impeller.exit_diameter

    def new(name: str, sized: Array) -> Array:
        if name not in values:
            return sized
        return values[name] * (scale if name.endswith(("diameter", "width")) and name != DIAMETER else 1.0)

    impeller = {key: new(f"impeller_{key}", value) for key, value in old.impeller}
    shape = Shape(
        _walls(start, choices, impeller),
        impeller["inlet_blade_angle"],
        impeller["exit_blade_angle"],
        old.inlet.prewhirl,
        choices.max_rake,
        choices.hub_angle_parameter,
    )
    splitters = impeller["blades"] * old.impeller.splitters / old.impeller.blades
    keys = {"inlet_diameter": None, "inlet_width": None} | impeller_keys(
        shape, choices, impeller["blades"], splitters
    )
    diffuser = {key: new(f"diffuser_{key}", value) for key, value in old.diffuser if value is not None}
    diffuser |= _diffuser_diameters(old, values, scale)
    if old.diffuser.vanes:
        diffuser |= _vane_keys(diffuser, choices, old.impeller.exit_diameter / 2)
    changes = {"impeller": _with(old.impeller, keys), "diffuser": _with(old.diffuser, diffuser)}
    d4, eye_width = diffuser["exit_diameter"], 0.0
    if isinstance(old.exit, Volute):
        # The cone still ends in the sized stage's pipe.
        angle = new("volute_design_flow_angle", old.exit.design_flow_angle)
        before = (
            old.diffuser.exit_diameter * given(old.diffuser.exit_width, 0) * tan(old.exit.design_flow_angle)
        )
        cone = given(old.exit.cone_area_ratio, DEFAULT_CONE_AREA_RATIO) * before
        cone = cone / (d4 * diffuser["exit_width"] * tan(angle))
        changes["exit"] = _with(old.exit, {"design_flow_angle": angle, "cone_area_ratio": cone})
    elif old.exit:
        sized = start.sheet.dimensions["return_channel_exit_width"]
        eye_width = sized * next_eye
        last = {
            key: new(f"return_channel_{key}", getattr(old.exit, key))
            for key in ("inlet_width", "inlet_vane_angle")
        }
        last |= {"inlet_diameter": d4, "exit_diameter": old.exit.exit_diameter + 4 * (eye_width - sized)}
        changes["exit"] = _with(old.exit, last)
    return Layout(start, choices, old.model_copy(update=changes), shape, eye_width)


def choices_for(start: SizedStage, choices: Choices) -> AungierChoices:
    """Any method's choices as Aungier's, whose rules draw the stage. Metal and gaps stay as sized."""
    impeller = start.stage.impeller
    shared = {key: value for key, value in choices if key in AungierChoices.model_fields}
    shared |= {
        "blade_thickness": impeller.blade_thickness,
        "clearance": given(impeller.tip_clearance, impeller.seal_clearance),
        "roughness": impeller.roughness,
    }
    return AungierChoices.model_construct(choices.model_fields_set, **shared)


def _walls(start: SizedStage, choices: AungierChoices, impeller: Mapping[str, Array]) -> Walls:
    """The mechanisms do not see how tight a bend is, so the axial length follows the eye by rule."""
    old, inducer = start.stage.impeller, start.sheet.picks.get("inducer", "none")
    hub = given(old.inlet_hub_diameter, 0.0) / 2
    before = (hub, given(old.inlet_shroud_diameter, 0.0) / 2, old.exit_diameter / 2)
    after = (
        hub,
        np.maximum(impeller["inlet_shroud_diameter"] / 2, 1.01 * hub),
        impeller["exit_diameter"] / 2,
    )
    length = start.sheet.dimensions.get("axial_length") or axial_length_for(
        inducer, *before, old.exit_width, 0.0
    )
    if not choices.axial_length:
        length = (
            length * inducer_length(*after) / inducer_length(*before)
            + impeller["exit_width"]
            - old.exit_width
        )
    return Walls(inducer, *after, impeller["exit_width"], length, old.exit_slope)


def _diffuser_diameters(old: Stage, values: Mapping[str, Array], scale: Array) -> dict[str, Array]:
    """Each variable stretches the distance from the diameter before it, so the diameters always rise."""
    d2, d3, d4 = (
        old.impeller.exit_diameter,
        given(old.diffuser.inlet_diameter, 0.0),
        old.diffuser.exit_diameter,
    )
    inlet, outlet = d3, d4
    if "diffuser_inlet_diameter" in values:
        inlet = scale * (d2 + (d3 - d2) * (values["diffuser_inlet_diameter"] / d3) ** 3)
    if "diffuser_exit_diameter" in values:
        stretch = scale * (values["diffuser_exit_diameter"] / d4) ** 2
        outlet = inlet + (d4 - d3) * stretch if old.diffuser.vanes else scale * d2 + (d4 - d2) * stretch
    if not old.diffuser.vanes:
        inlet = scale * d2 + (outlet - scale * d2) * (d3 - d2) / (d4 - d2)
    return {"inlet_diameter": inlet, "exit_diameter": outlet}


def _vane_keys(diffuser: Mapping[str, Array], choices: AungierChoices, r2: float) -> dict[str, Array]:
    vanes, width, thickness = (
        diffuser["vanes"],
        diffuser["inlet_width"],
        diffusers.vane_thickness(choices, r2),
    )
    ends = (
        diffuser["inlet_diameter"] / 2,
        diffuser["inlet_vane_angle"],
        diffuser["exit_diameter"] / 2,
        diffuser["exit_vane_angle"],
    )
    return {
        "exit_width": width,
        "lag_angle": given(choices.diffuser_lag_angle, vane_lag(vanes, *ends, arc_length(*ends))),
        "vane_thickness": thickness,
        "throat_area": diffusers.vane_throat(vanes, ends, width, thickness),
    }


def _vane_ends(stage: Stage) -> tuple[Array, Array, Array, Array]:
    own = stage.diffuser
    return (
        given(own.inlet_diameter, 0.0) / 2,
        own.inlet_vane_angle,
        own.exit_diameter / 2,
        own.exit_vane_angle,
    )


def _with(table: Any, values: Mapping[str, Array]) -> Any:
    """Not validated, since the values may be arrays."""
    return table.model_copy(update=dict(values))
