"""What changes between two versions."""

from pathlib import Path
from typing import cast

import numpy as np

from centricomp_fit import documents, sizing
from centricomp_fit.correlations import ALL_SLOTS, INPUTS, Correlation, ModelSet
from centricomp_fit.correlations.sums import equation_of, mechanisms_of
from centricomp_fit.errors import InputError
from centricomp_fit.results.designs import Change, DesignChanges
from centricomp_fit.results.versions import CurveChange, Difference
from centricomp_fit.sizing.summary import changes
from centricomp_fit.store.versions import VersionStore
from centricomp_fit.workspace.saved_designs import (
    CASE,
    design_cases,
    saved_runs,
)
from centricomp_fit.workspace.versions import show_version


def diff_versions(store: VersionStore, old: str, new: str | None = None) -> Difference:
    if new is None:
        version = store.get(old)
        old, new = version.lineage.previous or store.parent(version).name, old
    before, after = store.models(old), store.models(new)
    shown = [show_version(store, models.name) for models in (before, after)]
    data = [{d["name"]: d for d in one.get("lineage", {}).get("datasets", [])} for one in shown]
    pairs = {name: (before.shown.get(name), after.shown.get(name)) for name in ALL_SLOTS}
    return {
        "old": before.name,
        "new": after.name,
        "correlations": {name: _curve_change(*pair) for name, pair in pairs.items() if pair[0] != pair[1]},
        "datasets": {
            "added": [name for name in data[1] if name not in data[0]],
            "removed": [name for name in data[0] if name not in data[1]],
            "changed": [name for name in data[1] if data[0].get(name, data[1][name]) != data[1][name]],
        },
        "left_out": {"old": shown[0]["left_out"], "new": shown[1]["left_out"]},
        "designs": design_changes(store.root, before, after),
    }


def _curve_change(old: Correlation | None, new: Correlation | None) -> CurveChange:
    """Both curves along their first input, over the range of either, with the other inputs mid-range.

    A sum of mechanisms depends on the machine, and so has no curve.
    """
    present = [correlation for correlation in (new, old) if correlation]
    along = present[0].slot.inputs[0]
    fitted = [correlation for correlation in present if correlation.statistics] or present
    ends = [end for correlation in fitted for end in correlation.range.get(along, ())] or [
        INPUTS[along].typical
    ]
    x = np.linspace(min(ends), max(ends), 9)
    inputs = fitted[0].completed({along: x})
    before, after = (c(inputs) + 0 * x if c and not mechanisms_of(c) else None for c in (old, new))
    return {
        "input": along,
        "at": x.tolist(),
        "old": None if before is None else before.tolist(),
        "new": None if after is None else after.tolist(),
        "largest_change": None if before is None or after is None else float(max(after - before, key=abs)),
        "old_equation": equation_of(old) if old else None,
        "new_equation": equation_of(new) if new else None,
    }


def design_changes(root: Path, old: ModelSet, new: ModelSet) -> list[DesignChanges]:
    """What another version would change in each case and saved run. Nothing is written."""
    sources = [(path, path.stem) for path in design_cases(root)]
    sources += [(folder / CASE, record["name"]) for folder, record in saved_runs(root)]
    found: list[DesignChanges] = []
    seen = []
    for path, name in sources:
        try:
            case = sizing.parse_case(documents.parse_toml(documents.read_text(path), path), path, name)
            if case not in seen:
                seen.append(case)
                name = case.name
                changed = changes(sizing.size(case, old), sizing.size(case, new))
                found.append({"name": name, "changes": cast(list[Change], changed)})
        except InputError as error:
            found.append({"name": name, "changes": [], "error": str(error)})
    return found
