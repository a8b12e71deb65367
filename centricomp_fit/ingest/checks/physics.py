"""What the values of one reading must say of each other."""

import numpy as np

from centricomp_fit.arrays import Array, first_known
from centricomp_fit.gas import State
from centricomp_fit.ingest.checks.schemas import Rule
from centricomp_fit.ingest.conversion.speed_and_flow import inlet_state, reference_flow, tip_speed
from centricomp_fit.ingest.conversion.to_si import Values
from centricomp_fit.ingest.shared.findings import Findings
from centricomp_fit.ingest.shared.quantities import FLOWS, SPEEDS, STATIC
from centricomp_fit.machine import Machine
from centricomp_fit.units import STANDARD_DAY

TIP_MACH_NUMBERS = (0.01, 3.0)
FLOW_COEFFICIENTS = (1e-4, 0.6)
USUAL_FLOW_COEFFICIENTS = (0.005, 0.25)  # a flow without a unit passes for kg/s only if it lies here
SLACK = 1.005  # at a low velocity, the scatter of two instruments may put a static value above the total
_CHECK = "Check the values and their units."


def check_inlet(findings: Findings, values: Values, machine: Machine) -> None:
    """Flag the rows whose inlet the gas cannot describe, and lend them the inlet of a sound row."""
    si = values.si
    if "water_mole_fraction" in si and not machine.gas.is_air:
        del si["water_mole_fraction"]
        findings.warn("water_mole_fraction was not used, since it is for air and the gas is another.")
    pressure, temperature = (si[name] for name in STANDARD_DAY)
    gas = machine.gas.build(si.get("water_mole_fraction"))
    findings.notes += gas.warnings
    outside = ~gas.supports(pressure, temperature)
    if outside.any() and not outside.all():
        column = values.columns.get("inlet_total_temperature")
        findings.flag(
            outside & ~findings.bad,
            column.index if column else None,
            lambda at: (
                f"the gas model does not cover {temperature[at]:.5g} K at {pressure[at]:.6g} Pa. {_CHECK}"
            ),
        )
        si |= {name: np.where(outside, si[name][np.argmin(outside)], si[name]) for name in STANDARD_DAY}


def rules(values: Values, machine: Machine) -> list[Rule]:
    """The rules for the columns that the table has. `values.si` has the speed, the flow and the inlet."""
    si = values.si
    inlet = inlet_state(si, machine)
    found = _size_rules(values, machine, inlet) if machine.has_diameter else _unit_rules(values)
    absent = np.full(len(si["speed"]), np.nan)
    outlet = si.get("outlet_total_pressure", absent)
    outlet = np.where(np.isnan(outlet), si.get("pressure_ratio", absent) * inlet.pressure, outlet)
    below_inlet = f"{{}} is below the inlet pressure. {_CHECK}"
    found += [
        Rule("outlet_total_pressure", lambda p: p < inlet.pressure, below_inlet),
        Rule("diffuser_inlet_total_pressure", lambda p: p < inlet.pressure, below_inlet),
        Rule(
            "pressure_ratio",
            lambda ratio: np.abs(ratio * inlet.pressure / outlet - 1) > 0.01,
            "{} is not the outlet pressure over the inlet pressure. Correct one, or leave one column out.",
        ),
        Rule(
            "shaft_power",
            lambda power: (power < si.get("power", absent)) | (power <= si.get("mechanical_loss", absent)),
            f"{{}} is below the gas power or the mechanical loss, which are parts of it. {_CHECK}",
        ),
        Rule(
            "head_coefficient",
            lambda head: head > si.get("work_input_coefficient", absent),
            "{} is above the work input coefficient: the efficiency would be above 1. Both are over u₂².",
        ),
    ]
    if "work_input_coefficient" in si:
        alone = np.isnan(si.get("head_coefficient", absent)) & np.isnan(
            si.get("polytropic_efficiency", absent)
        )
        message = "{} is of no use alone. Add the head_coefficient or the polytropic_efficiency."
        found.append(Rule("work_input_coefficient", lambda work: alone & ~np.isnan(work), message))
    if len(machine.stages) == 1:
        message = f"{{}} is below the outlet pressure, and a diffuser cannot add total pressure. {_CHECK}"
        found.append(
            Rule(
                "diffuser_inlet_total_pressure",
                lambda p: (p < outlet * 0.995) & (p >= inlet.pressure),
                message,
            )
        )
    static = first_known(
        si.get("outlet_static_pressure", absent),
        si.get("total_to_static_pressure_ratio", absent) * inlet.pressure,
    )
    found += _static_rules(values, inlet, outlet, static)
    if "outlet_total_temperature" in si and not any(stage.intercooler for stage in machine.stages):
        found += _temperature_rules(values, machine, first_known(outlet, static), inlet)
    return [rule for rule in found if rule.quantity in values.unreadable]


def _static_rules(values: Values, inlet: State, outlet: Array, static: Array) -> list[Rule]:
    """A static pressure is at most the total one at its place, and not a small part of the inlet's."""
    si, lowest = values.si, STATIC["total_to_static_pressure_ratio"].low
    above = "{{}} is above the {}, and a static value cannot be. " + _CHECK
    too_low = f"{{}} is below {lowest:g} of the inlet pressure. Check its unit, and that it is absolute."
    return [
        Rule("outlet_static_pressure", lambda p: p > outlet * SLACK, above.format("outlet's total pressure")),
        Rule("outlet_static_pressure", lambda p: p < lowest * inlet.pressure, too_low),
        Rule(
            "total_to_static_pressure_ratio",
            lambda ratio: ratio * inlet.pressure > outlet * SLACK,
            above.format("total-to-total ratio"),
        ),
        Rule(
            "total_to_static_pressure_ratio",
            lambda ratio: np.abs(ratio * inlet.pressure / static - 1) > 0.01,
            "{} is not the outlet's static pressure over the inlet pressure. Correct one, or leave one out.",
        ),
        Rule(
            "total_to_static_efficiency",
            lambda efficiency: efficiency > si.get("isentropic_efficiency", np.nan) * SLACK,
            above.format("total-to-total efficiency"),
        ),
        Rule(
            "impeller_exit_static_pressure",
            lambda p: p > si.get("diffuser_inlet_total_pressure", np.nan) * SLACK,
            above.format("total pressure at the diffuser's inlet"),
        ),
        Rule("impeller_exit_static_pressure", lambda p: p < lowest * inlet.pressure, too_low),
    ]


def _temperature_rules(values: Values, machine: Machine, outlet: Array, inlet: State) -> list[Rule]:
    gas = machine.gas.build(values.si.get("water_mole_fraction"))
    ideal = gas.at_ps(np.fmax(outlet, inlet.pressure), inlet.entropy).temperature
    name = "outlet_total_temperature"
    return [
        Rule(name, lambda t: t <= inlet.temperature, f"{{}} is not above the inlet temperature. {_CHECK}"),
        Rule(
            name,
            lambda t: (t > inlet.temperature) & (t < ideal),
            f"{{}} is too cold for this pressure ratio: the efficiency would be above 1. {_CHECK}",
        ),
    ]


def _size_rules(values: Values, machine: Machine, inlet: State) -> list[Rule]:
    """Speeds and flows that no machine of this size runs at. They come from a wrong unit or machine file."""
    si = values.si
    speed, flow = (next(f for f in forms if f in values.columns) for forms in (SPEEDS, FLOWS))
    with np.errstate(all="ignore"):
        mach = tip_speed(si["speed"], machine) / inlet.sound_speed
        coefficient = si["mass_flow"] / reference_flow(si["speed"], inlet.density, machine)
    wrong_speed, wrong_flow = _outside(mach, TIP_MACH_NUMBERS), _outside(coefficient, FLOW_COEFFICIENTS)
    speed_message = (
        "{{}} gives this machine a tip Mach number outside {:g} to {:g}. Check its unit, and whether a "
        "point in it groups thousands (--decimal comma)."
    ).format(*TIP_MACH_NUMBERS)
    flow_message = (
        "{{}} gives this machine a flow coefficient outside {:g} to {:g}. Check the units of the flow and "
        "of the inlet pressure, and the machine file."
    ).format(*FLOW_COEFFICIENTS)
    if values.assumed and _outside(np.median(coefficient), USUAL_FLOW_COEFFICIENTS):
        wrong_flow = np.ones_like(wrong_flow)
        flow_message = "{} has no unit, and kg/s does not suit this machine. Give the unit in the header."
    return [
        Rule(speed, lambda _: wrong_speed, speed_message),
        Rule(flow, lambda _: wrong_flow & ~wrong_speed, flow_message),
    ]


def _unit_rules(values: Values) -> list[Rule]:
    message = "{} has no unit, and without a diameter none can be checked. Give the unit in the header."
    return [Rule(values.assumed, np.isfinite, message)] if values.assumed else []


def _outside(values: Array, bounds: tuple[float, float]) -> Array:
    return ~((values >= bounds[0]) & (values <= bounds[1]))
