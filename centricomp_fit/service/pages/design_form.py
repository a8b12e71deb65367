"""From the design form to a case, and back. Keys that have no field travel in a text of their own."""

from typing import Any

import tomli_w

from centricomp_fit import documents
from centricomp_fit.gas.spec import SYMBOLS
from centricomp_fit.service.pages.entries import UNITS, Entry, fill_table, gas_table, read_table
from centricomp_fit.service.pages.forms import Form
from centricomp_fit.sizing import METHODS
from centricomp_fit.units import UnitError, parse_quantity

_USUAL = "the method's default"

FLOW = Entry("flow", "Flow", "By mass, or by volume at the inlet.", (*UNITS["kg/s"], *UNITS["m^3/s"]))
TOP = [Entry(key, key, is_text=True) for key in ("name", "models")]
TOP += [Entry("method", "Method", choices=tuple(METHODS)), Entry("units", "Units", choices=("SI", "US"))]
TABLES = {
    "gas": [
        Entry("gas_constant", "Gas constant", "In place of the gas's name.", UNITS["J/(kg*K)"]),
        Entry("heat_capacity_ratio", "Heat capacity ratio"),
    ],
    "duty": [
        Entry("inlet_total_pressure", "Inlet total pressure", units=UNITS["Pa"]),
        Entry("inlet_total_temperature", "Inlet total temperature", units=UNITS["K"]),
        Entry("speed", "Speed", units=UNITS["rad/s"]),
        Entry("pressure_ratio", "Pressure ratio"),
        Entry(
            "outlet_total_pressure", "Outlet total pressure", "In place of the pressure ratio.", UNITS["Pa"]
        ),
        Entry("flow_coefficient", "Flow coefficient", "In place of the speed."),
    ],
    "choices": [
        Entry("exit_diameter", "Impeller diameter", "In place of the pressure ratio.", UNITS["m"]),
        Entry("impeller", "Impeller", choices=("covered", "open"), default=_USUAL),
        Entry("diffuser", "Diffuser", choices=("vaneless", "vaned"), default=_USUAL),
        Entry("exit", "Exit", choices=("volute", "return_channel", "none"), default=_USUAL),
        Entry("blades", "Blades", default=_USUAL),
        Entry("splitters", "Splitter blades", default=_USUAL),
        Entry(
            "material",
            "Material",
            "It limits the tip speed.",
            (),
            ("steel", "titanium", "aluminium"),
            "as needed",
        ),
        Entry(
            "surge_margin",
            "Surge margin",
            "The share by which the flow can fall, such as 15 %.",
            default=_USUAL,
        ),
        Entry("choke_margin", "Choke margin", "The share by which it can rise.", default=_USUAL),
        Entry("max_tip_speed", "Highest tip speed", units=UNITS["m/s"]),
        Entry("clearance", "Clearance", units=UNITS["m"]),
        Entry("roughness", "Roughness", units=UNITS["m"]),
        Entry("stages", "Stages", "A number, or auto.", default="1"),
        Entry("inducer", "Inducer", choices=("full", "semi", "none"), default=_USUAL),
    ],
    "optimise": [
        Entry("objective", "Aim", choices=("lower_bound", "expected")),
        Entry("min_speed", "Lowest speed", units=UNITS["rad/s"]),
        Entry("max_speed", "Highest speed", units=UNITS["rad/s"]),
    ],
}
COOLER = Entry("outlet_temperature", "Cool between stages to", units=UNITS["K"], default="no cooler")
ENTRIES = {entry.key: entry for entries in (*TABLES.values(), [FLOW, COOLER]) for entry in entries}
AUNGIER_ONLY = ("stages", "inducer", "outlet_temperature")


def case_of(form: Form) -> dict[str, Any]:
    """The tables of a case file. An empty field is a key left out, and a filled one goes before the text."""
    hidden = () if form["method"] in ("", "aungier") else AUNGIER_ONLY
    tables = {name: read_table(form, (e for e in own if e.key not in hidden)) for name, own in TABLES.items()}
    if not tables["gas"] and form["fluid"]:
        tables["gas"] = gas_table(form["fluid"])
    if flow := FLOW.value(form):
        tables["duty"]["volume_flow" if _is_volume(flow) else "mass_flow"] = flow
    if not hidden and (cooler := read_table(form, [COOLER])):
        tables["choices"]["intercooler"] = cooler
    if form["vary_speed"]:
        tables["optimise"]["vary_speed"] = True
    else:
        tables["optimise"] = {key: value for key, value in tables["optimise"].items() if key == "objective"}
    further = documents.parse_toml(form["further_toml"], "Further keys")
    return _merged(further, read_table(form, TOP) | {name: table for name, table in tables.items() if table})


def _is_volume(flow: str) -> bool:
    try:
        parse_quantity(flow, "m^3/s")
    except UnitError:
        return False
    return True


def _merged(under: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
    both = {key for key in over if isinstance(over[key], dict) and isinstance(under.get(key), dict)}
    return under | over | {key: _merged(under[key], over[key]) for key in both}


def form_of(text: str) -> Form:
    """The form of a case that has been sized, and so is sound."""
    form, case = Form(), documents.parse_toml(text, "case")
    gas, duty, choices, goal = (dict(case.get(name, {})) for name in TABLES)
    gas = {SYMBOLS.get(key, key): value for key, value in gas.items()}
    form["fluid"] = str(gas.pop("fluid", ""))
    if (parts := gas.get("composition")) and not any("," in name for name in parts):
        form["fluid"] = ", ".join(f"{name}={amount}" for name, amount in gas.pop("composition").items())
    for key in duty.keys() & {"mass_flow", "volume_flow"}:
        FLOW.fill(form, duty.pop(key))
    for key in choices.keys() & {"pressure_ratio", "flow_coefficient"}:  # either table may have them
        duty[key] = choices.pop(key)
    if cooler := fill_table(form, [COOLER], choices.pop("intercooler", {})):
        choices["intercooler"] = cooler
    form["vary_speed"] = "on" if goal.pop("vary_speed", False) else ""
    tables = zip(TABLES.items(), (gas, duty, choices, goal), strict=True)
    rest = fill_table(form, TOP, case) | {name: fill_table(form, own, table) for (name, own), table in tables}
    form["further_toml"] = tomli_w.dumps({k: v for k, v in rest.items() if v != {} and k != "format"})
    return form
