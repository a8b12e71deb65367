"""The main job: every refit, every design case and the reports."""

from functools import partial
from typing import Any

from centricomp_fit.errors import InputError
from centricomp_fit.progress import JobProgress
from centricomp_fit.store.datasets import DatasetStore
from centricomp_fit.store.versions import VersionStore
from centricomp_fit.workspace.design import size_case
from centricomp_fit.workspace.recipes import recipes_in_order
from centricomp_fit.workspace.refits import refit_family
from centricomp_fit.workspace.reports import write_reports
from centricomp_fit.workspace.saved_designs import design_cases


def run(store: VersionStore, data: DatasetStore, progress: JobProgress | None) -> dict[str, Any]:
    families, cases = recipes_in_order(store.root), design_cases(store.root)
    if not families and not cases and not store.families():
        raise InputError(
            'there is nothing to run: pipelines/ has no recipe and data/designs/ no case. Start with "init".',
            file=store.root,
        )
    result: dict[str, Any] = {"refits": [], "designs": [], "failures": []}
    steps = [
        (
            "refits",
            family,
            partial(refit_family, store, data, family, progress=progress and partial(progress, family)),
        )
        for family in families
    ]
    steps += [("designs", case.name, partial(size_case, store, case)) for case in cases]
    for kind, name, step in steps:
        try:
            result[kind].append(step())
        except InputError as error:
            result["failures"].append({"item": name, "error": str(error)})
    written = write_reports(store)
    return result | {"report": written["index"], "warnings": written["warnings"]}
