"""The main job: every refit, every design case and the reports."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from centricomp_fit.errors import InputError
from centricomp_fit.progress import JobProgress
from centricomp_fit.results.versions import Failure, Ran
from centricomp_fit.store.datasets import DatasetStore
from centricomp_fit.store.versions import VersionStore
from centricomp_fit.workspace.design import size_case
from centricomp_fit.workspace.recipes import recipes_in_order
from centricomp_fit.workspace.refits import refit_family
from centricomp_fit.workspace.reports import write_reports
from centricomp_fit.workspace.saved_designs import design_cases


def run(store: VersionStore, data: DatasetStore, progress: JobProgress | None) -> Ran:
    families, cases = recipes_in_order(store.root), design_cases(store.root)
    if not families and not cases and not store.families():
        raise InputError(
            'there is nothing to run: pipelines/ has no recipe and data/designs/ no case. Start with "init".',
            file=store.root,
        )
    refits, designs = [], []
    failures: list[Failure] = []
    for family in families:
        with _noting(family, failures):
            refits.append(refit_family(store, data, family, progress=progress and partial(progress, family)))
    for case in cases:
        with _noting(case.name, failures):
            designs.append(size_case(store, case))
    written = write_reports(store)
    return Ran(
        refits=refits,
        designs=designs,
        failures=failures,
        report=written["index"],
        warnings=written["warnings"],
    )


@contextmanager
def _noting(item: str, failures: list[Failure]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        failures.append({"item": item, "error": str(error)})
