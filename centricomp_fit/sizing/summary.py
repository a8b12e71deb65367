"""A design as plain values, in SI. The names of a train's values start with their stage, as in `stage2_`."""

from dataclasses import replace
from typing import Any

import numpy as np

from centricomp_fit.meanline import predict
from centricomp_fit.meanline.columns import performance_columns
from centricomp_fit.sizing.design import Design
from centricomp_fit.sizing.result import Check, Table, Values, at_least, at_most, unit_of
from centricomp_fit.sizing.review import RATIO_TOLERANCE, line_checks, stage_checks

COEFFICIENTS = ("work_input_coefficient", "head_coefficient", "polytropic_efficiency")
WORK_TOLERANCE = 0.02
_PREDICTED = (
    *COEFFICIENTS,
    *("pressure_ratio", "isentropic_efficiency", "polytropic_head", "power", "outlet_total_temperature"),
    *("status", "surge_mass_flow", "choke_mass_flow"),
)
_NEED_MECHANISMS = {
    "material",
    "clearance",
    "roughness",
    "surge_margin",
    "head_rise",
    "min_thickness",
    "min_width",
}
_PLOTTED_ONLY = ("blade_angles", "skeleton")
_TRIANGLES = {1: "blade_inlet", 2: "impeller_exit", 3: "diffuser_inlet", 4: "diffuser_exit"}


def dimensions(design: Design) -> Values:
    """The machine file's geometry, and the dimensions that the file has no key for."""
    found: Values = {}
    for index, sized in enumerate(design.stages):
        stage = sized.stage
        parts = {"impeller": stage.impeller, "diffuser": stage.diffuser}
        own = {
            f"{name}_{key}": value
            for name, part in (parts | ({stage.exit.type: stage.exit} if stage.exit else {})).items()
            for key, value in part.model_dump(exclude_unset=True).items()
            if isinstance(value, int | float)
        }
        own |= {name: float(value) for name, value in sized.sheet.dimensions.items()}
        found |= {design.compressor.label(index, name): value for name, value in own.items()}
    return found


def target(design: Design) -> Values:
    """The stages' sum, since they share one tip speed."""
    work, head = (sum(getattr(sized.target, name) for sized in design.stages) for name in ("work", "head"))
    ratio = design.case.pressure_ratio or np.prod(
        [sized.sheet.quantities["target_pressure_ratio"] for sized in design.stages]
    )
    return dict(zip(COEFFICIENTS, (work, head, head / work), strict=True)) | {"pressure_ratio": float(ratio)}


def tables(design: Design) -> dict[str, Table]:
    return {
        design.compressor.label(index, name): table
        for index, sized in enumerate(design.stages)
        for name, table in sized.sheet.tables.items()
    }


def summarise(design: Design) -> dict[str, Any]:
    """Everything that is known of a design, with the engine's prediction at its design point."""
    prediction = predict(design.compressor, design.flow.conditions, detail=True)
    point = {name: column.tolist()[0] for name, column in prediction.columns.items()}
    label, aim, sheets = design.compressor.label, target(design), [sized.sheet for sized in design.stages]
    checks = _checks(design, aim, point)
    warnings = [str(check) for check in checks if not check.passed]
    warnings += [warning for sheet in sheets for warning in sheet.warnings] + prediction.warnings
    warnings += _analysis_warnings(design, aim, point)
    duty = {
        name: point[name] for name in (*design.flow.conditions.columns(), "volume_flow", "flow_coefficient")
    }
    duty |= {
        "tip_speed": point["speed"] * design.machine.exit_diameter / 2,
        "tip_mach_number": point["tip_mach_number"],
    }
    intervals = [name for name in point if name.endswith(("_low", "_high"))]
    return {
        "name": design.case.name,
        "method": design.case.method,
        "models": prediction.models,
        "stages": len(sheets),
        "duty": duty,
        "target": aim,
        "predicted": {name: point[name] for name in (*_PREDICTED, *intervals)},
        "efficiency_losses": {
            name.removesuffix("_efficiency_loss"): value
            for name, value in point.items()
            if name.endswith("_efficiency_loss") and value
        },
        "dimensions": dimensions(design),
        "quantities": {
            label(i, name): float(value)
            for i, sheet in enumerate(sheets)
            for name, value in sheet.quantities.items()
        }
        | {name: value for name, value in point.items() if _is_stage_result(name)},
        "triangles": _triangles(design, point),
        "checks": [
            {
                "name": check.name,
                "value": check.value,
                "limit": check.limit,
                "kind": check.kind,
                "unit": unit_of(check.name),
                "margin": check.margin,
                "passed": check.passed,
            }
            for check in checks
        ],
        "tables": {
            name: {key: np.asarray(column).tolist() for key, column in table.items()}
            for name, table in tables(design).items()
            if not name.endswith(_PLOTTED_ONLY)
        },
        "notes": [_of_stage(design, i, note) for i, sheet in enumerate(sheets) for note in sheet.notes]
        + _material_notes(design),
        "warnings": warnings,
    }


def _of_stage(design: Design, index: int, text: str) -> str:
    return text if len(design.stages) == 1 else f"Stage {index + 1}: {text}"


def _is_stage_result(name: str) -> bool:
    stage, _, rest = name.partition("_")
    return stage.startswith("stage") and rest in (
        "pressure_ratio",
        "polytropic_efficiency",
        "flow_coefficient",
        "power",
    )


def _triangles(design: Design, point: dict[str, Any]) -> dict[str, Values]:
    label = design.compressor.label
    return {
        label(index, place): {
            name.removeprefix(prefix): value for name, value in point.items() if name.startswith(prefix)
        }
        for index in range(len(design.stages))
        for number, place in _TRIANGLES.items()
        for prefix in [label(index, f"station{number}_")]
    }


def _material_notes(design: Design) -> list[str]:
    choices = design.case.choices
    if not design.compressor.models.has_mechanisms or "max_tip_speed" in choices.model_fields_set:
        return []
    return [f"The tip speed's limit is that of {' and '.join(dict.fromkeys(design.materials))}."]


def _checks(design: Design, aim: Values, point: dict[str, Any]) -> list[Check]:
    """With mechanisms, those of the review replace a method's own of the same name."""
    choices, reviewed, checks = design.case.choices, design.compressor.models.has_mechanisms, []
    for index, (sized, flow) in enumerate(zip(design.stages, design.flow.stages, strict=True)):
        review = stage_checks(flow, choices, design.materials[index]) if reviewed else []
        own = [check for check in sized.sheet.checks if all(check.name != other.name for other in review)]
        checks += [replace(check, name=design.compressor.label(index, check.name)) for check in review + own]
    miss = abs(point["work_input_coefficient"] / aim["work_input_coefficient"] - 1)
    why = "The sizing and the analysis differ in slip, blockage or parasitic work."
    if design.held_margins is None:  # an optimised stage has left its method's work behind
        checks.append(at_most("work_input_deviation", miss, WORK_TOLERANCE, why))
    if not reviewed:
        return checks + _flow_checks(point)
    if design.case.pressure_ratio and choices.pressure_ratio_from != "target":
        miss = abs(point["pressure_ratio"] / design.case.pressure_ratio - 1)
        advice = (
            "The choices leave no way to meet the duty. Remove exit_diameter, or another that fixes the work."
        )
        checks.append(at_most("pressure_ratio_deviation", miss, RATIO_TOLERANCE, advice))
    return checks + line_checks(design.line, point["mass_flow"], design.margins, choices)


def _flow_checks(point: dict[str, Any]) -> list[Check]:
    return [
        at_least("choke_mass_flow", point["choke_mass_flow"], point["mass_flow"], "Raise choke_margin."),
        at_most(
            "surge_mass_flow",
            point["surge_mass_flow"],
            point["mass_flow"],
            "The design point is left of the predicted surge line. Use more backsweep or less incidence.",
        ),
    ]


def _analysis_warnings(design: Design, aim: Values, point: dict[str, Any]) -> list[str]:
    warnings = []
    unused = sorted(_NEED_MECHANISMS & design.case.choices.model_fields_set)
    if unused and not design.compressor.models.has_mechanisms:
        warnings.append(
            f"{design.compressor.models.name} has no mechanisms, so it ignores {', '.join(unused)}. "
            "Size with general to use them."
        )
    if point["outside_range"]:
        warnings.append(
            f"The design point is outside the range of: {point['outside_range'].replace(' ', ', ')}."
        )
    checked = design.compressor.models.has_mechanisms and design.case.choices.pressure_ratio_from != "target"
    if (
        design.case.pressure_ratio
        and not checked
        and np.log(point["pressure_ratio"]) < 0.99 * np.log(aim["pressure_ratio"])
    ):
        remedy = (
            'set pressure_ratio_from = "predicted"'
            if design.case.method == "aungier" or design.compressor.models.has_mechanisms
            else "assume a lower efficiency"
        )
        warnings.append(
            f"The predicted pressure ratio is {point['pressure_ratio']:.5g}, short of the duty's "
            f"{aim['pressure_ratio']:.5g}. To size for the predicted losses, {remedy}."
        )
    return warnings


def changes(old: Design, new: Design) -> list[dict[str, Any]]:
    """The dimensions and results that differ between two designs. A value that one lacks is None there."""
    before, after = _compared(old), _compared(new)
    return [
        {"quantity": name, "unit": unit_of(name), "old": before.get(name), "new": after.get(name)}
        for name in before | after
        if not np.isclose(before.get(name, np.nan), after.get(name, np.nan), rtol=1e-6, atol=0)
    ]


def _compared(design: Design) -> Values:
    columns = performance_columns(design.compressor, design.flow)
    return (
        {"speed": float(design.stages[0].speed)}
        | dimensions(design)
        | {f"target_{name}": value for name, value in target(design).items()}
        | {f"predicted_{name}": float(columns[name][0]) for name in (*COEFFICIENTS, "pressure_ratio")}
    )
