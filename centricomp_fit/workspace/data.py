"""The stored datasets: listing them, leaving data out, and backups."""

import operator
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from centricomp_fit.errors import InputError
from centricomp_fit.machine import parse_machine
from centricomp_fit.workspace.data_import import ImportCommands, clean_text

if TYPE_CHECKING:
    from centricomp_fit.store.datasets import Dataset, DatasetStore

_LISTED = "name family kind correlation source origin credit campaign hash rows added excluded"


class DataCommands(ImportCommands):
    def datasets(self, family: str | None = None) -> dict[str, Any]:
        """The datasets of one family or of all, oldest first."""
        return {"datasets": [_summary(dataset) for dataset in self._dataset_store().datasets(family)]}

    def dataset(self, name: str, *, limit: int | None = None) -> dict[str, Any]:
        """A dataset's details, its exclusions, and its rows in SI: the first `limit`, or all."""
        if limit is not None and limit < 0:
            raise InputError("The limit cannot be negative. Give 0 or more.")
        store = self._dataset_store()
        dataset, rows = store.dataset(name), store.rows(name)
        shown = rows[:limit]
        return _summary(dataset) | {
            "columns": list(rows),
            "notes": list(dataset.notes),
            "excluded_rows": int(rows["excluded"].notna().sum()),
            "history": [vars(entry) for entry in store.history(name)],
            "points": shown.astype(object).where(shown.notna(), None).to_dict("records"),
        }

    def exclude(self, dataset: str, *, reason: str, rows: Sequence[int] | None = None) -> dict[str, Any]:
        """Leave some rows, or the whole dataset, out of later refits. Nothing is erased."""
        if not clean_text(reason, "The reason"):
            raise InputError("An exclusion needs a reason. Give one with --reason.")
        return self._mark(dataset, rows, reason, excluded=True)

    def include(
        self, dataset: str, *, reason: str | None = None, rows: Sequence[int] | None = None
    ) -> dict[str, Any]:
        """Take back the exclusion of some rows, or that of the whole dataset. The history keeps both."""
        return self._mark(dataset, rows, reason, excluded=False)

    def backup(self, file: str | Path) -> dict[str, Any]:
        """Check the data, recipes, versions and saved designs, and write them to one ZIP file.

        `problems` name the damaged items that it holds, and `warnings` the files that it does not hold.
        """
        from centricomp_fit.store.backups import write_backup

        return {"backup": str(file)} | vars(write_backup(self.path, Path(file)))

    def restore(self, file: str | Path) -> dict[str, Any]:
        """Fill this workspace, which must be empty, from a backup. `problems` name its damaged items."""
        from centricomp_fit.store.backups import restore_backup

        return {"workspace": str(self.path)} | vars(restore_backup(Path(file), self.path))

    def _dataset_store(self) -> "DatasetStore":
        from centricomp_fit.store.datasets import DatasetStore

        return DatasetStore(self.path)

    def _mark(
        self, name: str, rows: Sequence[int] | None, reason: str | None, *, excluded: bool
    ) -> dict[str, Any]:
        if rows is not None and not len(rows):
            raise InputError(
                "The list of rows is empty. Name some rows, or leave it out for the whole dataset."
            )
        try:
            numbers = None if rows is None else [operator.index(row) for row in rows]
        except TypeError as error:
            raise InputError("Rows are named by whole numbers. Give a list like [2, 5].") from error
        store = self._dataset_store()
        store.mark(name, numbers, excluded=excluded, reason=clean_text(reason, "The reason"))
        left_out = store.rows(name).dropna(subset="excluded")["row"].tolist()
        return {"dataset": name, "excluded": store.dataset(name).excluded, "excluded_rows": left_out}


def _summary(dataset: "Dataset") -> dict[str, Any]:
    machine = dataset.machine and parse_machine(dataset.machine).name
    return {key: getattr(dataset, key) for key in _LISTED.split()} | {
        "covers": list(dataset.covers),
        "machine": machine,
    }
