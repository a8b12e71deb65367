"""The checks of a design review, from the analysis. They hold for every method, and bind the optimiser.

A check's value is an array if the geometry is one of variants.
"""

from dataclasses import dataclass, replace

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.meanline import Compressor, Conditions
from centricomp_fit.meanline.limits import find_limits, limit_names
from centricomp_fit.meanline.proportions import PROPORTIONS
from centricomp_fit.meanline.stage import StageFlow
from centricomp_fit.sizing import practice
from centricomp_fit.sizing.blades import arc_length, vane_divergence, vane_loading
from centricomp_fit.sizing.case import Choices
from centricomp_fit.sizing.result import Check, at_least, at_most, words

LEAST_HEAD = 0.5  # of the duty's: a speed line is of no use beyond this, choked or not
RATIO_TOLERANCE = 0.005
MOST_CLEARANCE = 0.08  # of the exit width
FASTEST_INFLOW = 1.3  # in relative Mach number at the shroud
LEAST_VELOCITY_RATIO = 0.45  # w₂ over w₁ at the shroud
FLATTEST_VANELESS_FLOW = 12.0  # degrees
MOST_DIVERGENCE = 11.0  # degrees: Aungier's
FURTHEST = 3.0  # in the steps of `PROPORTIONS`: about where a tested machine's corrections have faded away
_NOT_COMPARED = ("covered", "vaned", "volute", "return_channel", "throat_ratio", "relative_roughness")


def stage_checks(flow: StageFlow, choices: Choices, material: str) -> list[Check]:
    checks = [*_making(flow, choices, material), *_impeller(flow, choices), *_diffuser(flow, choices)]
    if flow.passage.model.models.fades:
        advice = (
            "The prediction reaches far beyond the version's data. Refit with a test of a nearer machine."
        )
        checks.append(at_most("distance_from_tested_machines", _distance(flow), FURTHEST, advice))
    return checks


def _making(flow: StageFlow, choices: Choices, material: str) -> list[Check]:
    passage, g = flow.passage, flow.passage.geometry
    impeller, small = passage.stage.impeller, "The stage is too small to make: lower the speed or the work."
    b2, limit = impeller.exit_width, practice.tip_speed_limit(choices, material)
    stronger = "a stronger material" + (" or an open impeller" if impeller.style == "covered" else "")
    advice = f"That is the limit of {impeller.style} impellers in {material}. Use more stages, {stronger}."
    checks = [
        at_most("tip_speed", passage.u2, limit, advice),
        at_least(
            "blade_thickness", impeller.blade_thickness, choices.min_thickness, "Raise blade_thickness."
        ),
        at_least("passage_width", np.minimum(b2, np.minimum(g.b3, g.b4)), choices.min_width, small),
    ]
    if impeller.style == "open":
        advice = "Lower clearance if it can be held, or use a covered impeller."
        checks.append(at_most("clearance_ratio", passage.surfaces.clearance / b2, MOST_CLEARANCE, advice))
    if material == "aluminium":
        advice = "Aluminium creeps there. Use steel or titanium."
        checks.append(
            at_most("outlet_temperature", flow.outlet.temperature, practice.HOTTEST_ALUMINIUM, advice)
        )
    return checks


def _impeller(flow: StageFlow, choices: Choices) -> list[Check]:
    passage, g, (_, one, two, *_) = flow.passage, flow.passage.geometry, flow.stations
    # Only an axial edge has its shroud at the eye's radius.
    radius = passage.surfaces.shroud_radius if passage.stage.impeller.inlet_diameter is None else g.r1
    shroud = replace(one, u=passage.u2 * radius / g.r2)
    w1, w1_shroud, w2 = (np.sqrt(2 * at.relative_kinetic_energy) for at in (one, shroud, two))
    turning = 4 * np.pi * (g.r2 * two.cu - g.r1 * one.cu)
    loading = turning / (g.effective_blades * g.blade_length * (w1 + w2))  # Aungier, eq. 19
    return [
        at_most("blade_loading", loading, choices.max_blade_loading, "Use more blades."),
        at_most("shroud_mach_number", shroud.relative_mach_number, FASTEST_INFLOW, "Lower the speed."),
        at_least(
            "impeller_velocity_ratio",
            w2 / w1_shroud,
            LEAST_VELOCITY_RATIO,
            "The flow slows so much that it separates. Use more backsweep, or a steeper exit flow.",
        ),
    ]


def _diffuser(flow: StageFlow, choices: Choices) -> list[Check]:
    g, diffuser, (*_, three, four) = flow.passage.geometry, flow.passage.stage.diffuser, flow.stations
    if diffuser.vanes is None:
        advice = "Rotating stall is near. Use a narrower diffuser, or vanes."
        angle = np.minimum(three.flow_angle, four.flow_angle)
        return [at_least("vaneless_flow_angle", angle, FLATTEST_VANELESS_FLOW, advice)]
    ends = (g.r3, diffuser.inlet_vane_angle, g.r4, diffuser.exit_vane_angle)
    loading = vane_loading((g.r3, three), (g.r4, four), diffuser.vanes * arc_length(*ends))
    return [
        at_most("vane_loading", loading, choices.max_vane_loading, "Use more vanes, or longer ones."),
        at_most(
            "divergence_angle", vane_divergence(diffuser.vanes, *ends), MOST_DIVERGENCE, "Use more vanes."
        ),
    ]


def _distance(flow: StageFlow) -> Array:
    """How far the stage's proportions lie outside the span of those of the tested machines."""
    model, square = flow.passage.model, 0.0
    tested = [stage for machine in model.models.machines.values() for stage in machine.stages]
    for name, value in model.proportions.items():
        if name not in _NOT_COMPARED and (seen := [stage[name] for stage in tested if name in stage]):
            square += PROPORTIONS[name].distance(value, np.clip(value, min(seen), max(seen))) ** 2
    return np.sqrt(square)


@dataclass(frozen=True)
class Line:
    """The speed line through a duty. `end_flow` is where it chokes, or where it has lost half its head.

    `range` is the share by which the duty's flow can fall before surge. `head_rise` is the most on the way.
    """

    range: Array
    end_flow: Array
    head_rise: Array
    ended_by: list[str]


def towards_surge(mass_flow: Array, surge_flow: Array) -> Array:
    """The flows at which the head rise is sought, since the head may peak before any element stalls."""
    return mass_flow + np.linspace(0.2, 1, 5)[:, None] * (surge_flow - mass_flow)


def speed_line(compressor: Compressor, duties: Conditions) -> Line:
    limits, lines = find_limits(compressor, duties), np.arange(len(duties))
    shares = np.linspace(0, 1, 41)[:, None]
    beyond = duties.mass_flow + shares * np.maximum(limits.choke_flow - duties.mass_flow, 0)
    with np.errstate(all="ignore"):
        flows = np.vstack([beyond, towards_surge(duties.mass_flow, limits.surge_flow)])
        heads = compressor.run(replace(duties, mass_flow=flows), rough=True).polytropic_head
        left, rise = (
            heads[: len(shares)] / heads[0] - LEAST_HEAD,
            heads[len(shares) :].max(axis=0) / heads[0] - 1,
        )
        spent = (left < 0).any(axis=0)
        after = np.maximum(np.argmax(left < 0, axis=0), 1)
        (high, low), (first, last) = (at[[after - 1, after], lines] for at in (left, beyond))
        end = np.where(spent, first + (last - first) * high / (high - low), limits.choke_flow)
    names = limit_names(compressor)
    causes = ["half_head" if gone else names[i] for gone, i in zip(spent, limits.choke_cause, strict=True)]
    return Line(1 - limits.surge_flow / duties.mass_flow, end, rise, causes)


def line_checks(line: Line, mass_flow: float, margins: practice.Margins, choices: Choices) -> list[Check]:
    """For the first duty of `line`."""
    cause = line.ended_by[0]
    end = "Half the head is lost there." if cause == "half_head" else f"The {words(cause)} chokes there."
    flatter = "Use more backsweep, a vaneless diffuser or less choke_margin."
    return [
        at_least("surge_margin", line.range[0], margins.surge, flatter),
        at_least("choke_margin", line.end_flow[0] / mass_flow - 1, margins.choke, f"{end} Lower the speed."),
        at_least("head_rise_to_surge", line.head_rise[0], choices.head_rise, flatter),
    ]
