"""Whether what a workspace stores is whole, by its hashes and checksums alone. Nothing is fitted."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from centricomp_fit.errors import InputError
from centricomp_fit.store.datasets import DatasetStore
from centricomp_fit.store.version_format import RECORD
from centricomp_fit.store.versions import VersionStore


@dataclass(frozen=True)
class Check:
    """`kind` is "database", "dataset", "family" or "version".

    `holds` names what a sound item keeps, by keys that are the same in every copy of the workspace.
    """

    kind: str
    item: str
    problems: list[str] = field(default_factory=list)
    holds: dict[Hashable, str] = field(default_factory=dict)


def dataset_checks(root: Path) -> Iterator[Check]:
    """Raises `StorageError` if the database itself cannot be read."""
    for dataset, intact, history, marks in DatasetStore(root).inspect():
        key = (dataset.family, dataset.hash)
        holds: dict[Hashable, str] = {key: f'the dataset "{dataset.name}"'}
        for entry in history:
            holds[key, tuple(entry["rows"] or ()), entry["excluded"]] = f'an exclusion in "{dataset.name}"'
        for mark in marks:
            holds[key, "surge", tuple(mark["rows"]), mark["surge"]] = f'a surge mark in "{dataset.name}"'
        problems = [] if intact else ["Its rows no longer match its hash."]
        yield Check("dataset", dataset.name, problems, holds if intact else {})


def version_checks(root: Path) -> Iterator[Check]:
    """Each family's record, and then its versions, also those that should be there and are not."""
    store = VersionStore(root)
    for family in store.families():
        problems = list(_record_problems(store, family))
        holds: dict[Hashable, str] = {(family, RECORD): f'the history of "{family}"'}
        yield Check("family", family, problems, holds if store.has_record(family) and not problems else {})
        for number in store.expected(family):
            name = f"{family}@{number}"
            try:
                store.evidence(outline := store.outline(family, number))
            except InputError as error:
                yield Check("version", name, [str(error)])
            else:
                yield Check("version", name, holds={(name, outline.inputs): name})


def _record_problems(store: VersionStore, family: str) -> Iterator[str]:
    if problem := store.standing(family).problem:
        yield str(problem)
    elif not store.has_record(family):
        outlines, numbers = [], store.numbers(family)
        for number in numbers:
            try:
                outlines.append(store.outline(family, number))
            except InputError:  # the version's own check names it
                continue
        remedy = 'Restore it from a backup or from git, or choose the current version with "models promote".'
        # From format 2 on, a refit that passes writes the record, though a kill may come first.
        if any(outline.format > 1 and not outline.objections for outline in outlines[:-1]):
            yield f"Its {RECORD} is missing, so a rollback may have been undone. {remedy}"
        present = {f"{family}@{number}" for number in numbers}
        for name in sorted({outline.previous for outline in outlines if outline.previous} - present):
            yield f"{name} was once current, and its folder is gone. {remedy}"
