"""Which rows two versions treat differently, and the reasons that were given."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from centricomp_fit.store.datasets import DatasetStore
from centricomp_fit.store.version_format import DatasetUsed, Version
from centricomp_fit.store.versions import VersionStore

History = Sequence[Mapping[str, Any]]


@dataclass(frozen=True)
class RowChange:
    """What the new version does and the old one does not. `rows` is empty for a whole dataset of `size`."""

    dataset: str
    size: int
    is_stored: bool
    change: str
    rows: list[int]
    reason: str | None


def row_changes(store: VersionStore, data: DatasetStore, old: str, new: str) -> list[RowChange]:
    versions = [None if store.unfitted(name) else store.get(name) for name in (old, new)]
    before, after = ({(d.name, d.hash): d for d in v.lineage.datasets} if v else {} for v in versions)
    stored = {(dataset.name, dataset.hash) for dataset in data.datasets()}
    until = _reasons_until(versions)
    found = []
    for key, used in (after | before).items():
        if before.get(key) == after.get(key):
            continue
        known = key in stored and until is not None

        def history(read: Callable[[str], History], name: str = used.name, known: bool = known) -> History:
            return [entry for entry in read(name) if entry["time"] <= until] if known else []

        changes = _changes(
            before.get(key), after.get(key), history(data.history), history(data.surge_history)
        )
        found += [RowChange(used.name, used.rows, key in stored, *change) for change in changes]
    return found


def _reasons_until(versions: list[Version | None]) -> str | None:
    """Within a family, the last entry before the later version is what set the two apart."""
    old, new = versions
    return max(old.created, new.created) if old and new and old.family == new.family else None


def _changes(
    old: DatasetUsed | None, new: DatasetUsed | None, exclusions: History, marks: History
) -> Iterator[tuple[str, list[int], str | None]]:
    if old is None or new is None:
        reason = next((entry["reason"] for entry in reversed(exclusions) if not entry["rows"]), None)
        yield "added" if new else "not used", [], reason
    if new is None:
        return
    was = old or new.model_copy(update=dict.fromkeys(("excluded_rows", "marked_surge", "unmarked_surge"), ()))

    def gained(name: str, a: DatasetUsed, b: DatasetUsed) -> set[int]:
        return set(getattr(b, name)) - set(getattr(a, name))

    for change, rows, history in (
        ("excluded", gained("excluded_rows", was, new), exclusions),
        ("used", gained("excluded_rows", new, was), exclusions),
        ("marked as surge", gained("marked_surge", was, new) | gained("unmarked_surge", new, was), marks),
        ("not marked as surge", gained("marked_surge", new, was) | gained("unmarked_surge", was, new), marks),
    ):
        reasons = {row: entry["reason"] for entry in history for row in entry["rows"] or ()}
        by_reason: dict[str | None, list[int]] = {}
        for row in sorted(rows):
            by_reason.setdefault(reasons.get(row), []).append(row)
        yield from ((change, own, reason) for reason, own in by_reason.items())
