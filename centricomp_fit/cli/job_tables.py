"""What `run` prints: a line for each refit and each design, and what a version changes in a design."""

from typing import TYPE_CHECKING

from centricomp_fit.cli.common import print_table
from centricomp_fit.cli.design import row_in_units
from centricomp_fit.cli.fitting import print_state
from centricomp_fit.cli.tables import error_pair

if TYPE_CHECKING:
    from centricomp_fit.results.designs import Sized
    from centricomp_fit.results.versions import Refit

_MAIN_CHANGES = (
    *("speed", "impeller_exit_diameter", "impeller_exit_width", "blade_angle", "impeller_blades"),
    *("diffuser_exit_diameter", "inlet_vane_angle", "predicted_polytropic_efficiency"),
)


def print_refits(refits: "list[Refit]") -> None:
    rows = []
    for refit in refits:
        machines, kind = refit["validation"]["machines"], "synthetic " * refit["synthetic"]
        start = [refit["version"], refit["parent"]]
        for m in machines:
            fits = [
                f"{name} {g['r2']:.3f}" for name, g in m.get("goodness", {}).items() if g["r2"] is not None
            ]
            errors = map(error_pair, (m["parent"], m["left_out"]))
            rows.append([*start, f"{m['readings']} {kind}readings", *errors, ", ".join(fits) or "-"])
        if not machines:
            curves = refit["correlations"].values()
            known = sorted(c["r2"] for c in curves if c["r2"] is not None)
            span = " to ".join(dict.fromkeys(f"{r2:.3f}" for r2 in known[:1] + known[-1:]))
            rows.append(
                [*start, f"{sum(c['points'] or 0 for c in curves)} {kind}points", "-", "-", span or "-"]
            )
    headers = ["refit", "parent", "test data", "parent's error", "line left out", "R²"]
    print_table(headers, rows, "Refits. Errors are RMS: pressure ratio in % / efficiency in points")
    for refit in refits:
        if not refit["current"]:
            print_state(refit, refit["new"])


def print_designs(designs: "list[Sized]") -> None:
    rows = [
        [
            design["name"],
            design["method"],
            design["models"],
            *(
                f"{design['target'][q]:.3f} / {design['predicted'][q] or 0:.3f}"
                for q in ("pressure_ratio", "polytropic_efficiency")
            ),
            f"{sum(check['passed'] for check in design['checks'])} of {len(design['checks'])}",
        ]
        for design in designs
    ]
    print_table(
        ["design", "method", "models", "pressure ratio", "efficiency", "checks met"],
        rows,
        "Designs: target / predicted",
    )
    for design in designs:
        if compared := design.get("compared"):
            rows = [
                row_in_units(design["report_units"], change["quantity"], change["old"], change["new"])
                for change in compared["changes"]
                if change["quantity"].endswith(_MAIN_CHANGES)
                and "hub" not in change["quantity"]
                and "shroud" not in change["quantity"]
            ]
            title = f"What {design['models']} changes in {design['name']}" + ("" if rows else ": nothing")
            print_table(["", compared["models"], design["models"]], rows, title)
