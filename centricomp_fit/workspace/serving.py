"""What the service shows beyond the commands: families at a glance, rows with their errors, and saved files.

These are not part of the public Python interface.
"""

from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from centricomp_fit.errors import InputError, NotFoundError, suggest
from centricomp_fit.fitting import method
from centricomp_fit.store.version_format import Version
from centricomp_fit.store.versions import BUILT_IN
from centricomp_fit.workspace.refits import RefitCommands
from centricomp_fit.workspace.reports import page_of
from centricomp_fit.workspace.saved_designs import RECORD, saved_runs
from centricomp_fit.workspace.serving_machines import KnownMachines

if TYPE_CHECKING:
    import pandas as pd

# A reading's errors: the prediction less the measurement, and for the head as a share of itself.
READING_ERRORS = ("fitted_head", "fitted_efficiency", "left_out_head", "left_out_efficiency")


class ServingCommands(RefitCommands, KnownMachines):
    def _families(self) -> list[dict[str, Any]]:
        """Every family that has data, a version or a recipe, with its datasets and its versions."""
        datasets, versions = self.datasets()["datasets"], self.versions()["versions"]
        names = {entry["family"] for entry in datasets + versions}
        names |= {path.stem for path in (self.path / "pipelines").glob("*.toml")}
        families = []
        for name in sorted(names - set(BUILT_IN)):
            own = [entry for entry in versions if entry["family"] == name]
            families.append(
                {
                    "family": name,
                    "datasets": [entry for entry in datasets if entry["family"] == name],
                    "versions": own,
                    "current": next((entry for entry in own if entry["current"]), None),
                }
            )
        return families

    def _family(self, name: str) -> dict[str, Any]:
        self._versions.writable(name)
        families = {entry["family"]: entry for entry in self._families()}
        if name not in families:
            raise NotFoundError(f'There is no family "{name}". {suggest(name, families)}')
        return families[name]

    def _standing(self, name: str) -> dict[str, Any]:
        """A family, with its newest version beside the current one or else the one that it replaced."""
        family = self._family(name)
        sound = [entry["version"] for entry in family["versions"] if entry["created"]]
        compared = [self.show(version) for version in sound[-1:]]
        standing = self._versions.standing(name)
        history, place = standing.history, self._versions.rollback_target(name, standing.history)
        before = [f"{name}@{number}" for number in history[-2:] if f"{name}@{number}" not in sound[-1:]]
        compared += [self.show(version) for version in before[-1:] if version in sound]
        return family | {
            "compared": compared,
            "rollback_to": None if place is None else f"{name}@{history[place]}",
            "record_problem": standing.problem and str(standing.problem),
            "changed": bool(compared) and self._data_changed(self._versions.get(sound[-1])),
            "older_method": bool(compared) and compared[0]["lineage"]["method"] < method.METHOD,
        }

    def _data_changed(self, version: Version) -> bool:
        """Whether its family's rows in use are now others than those that it was fitted to."""
        store = self._dataset_store()
        now = {}
        for dataset in store.datasets(version.family):
            if not dataset.excluded:
                rows = store.rows(dataset.name) if store.history(dataset.name) else None
                now[dataset.hash] = [] if rows is None else rows.dropna(subset="excluded")["row"].tolist()
        return now != {used.hash: list(used.excluded_rows) for used in version.lineage.datasets}

    def _inspection(self, name: str) -> tuple["pd.DataFrame", str | None]:
        """A dataset's rows with their errors, and the version of those: the newest that was fitted to it.

        `unusual` marks outliers and influential rows. Errors are NaN for rows that the version did not use.
        """
        import pandas as pd

        store = self._dataset_store()
        dataset, rows = store.dataset(name), store.rows(name).assign(unusual=False)
        if (fitted := self._last_fitted(dataset.family, dataset.hash)) is None:
            return rows, None
        version, evidence = fitted
        if dataset.correlation:
            table = pd.DataFrame(evidence["points"].get(dataset.correlation, {}))
            for error, predicted in (("residual", "fitted"), ("left_out_residual", "left_out")):
                if predicted in table:
                    table[error] = table["value"] - table[predicted].astype(float)
            wanted = ["residual", "left_out_residual"]
        else:
            table = pd.concat([pd.DataFrame(), *(pd.DataFrame(m["readings"]) for m in evidence["machines"])])
            wanted = [*READING_ERRORS, "choked"]
        if "dataset" not in table:
            return rows, None
        own = table[table["dataset"] == name].drop_duplicates("row")
        if "choked" in own:  # on a vertical line, an error at a given flow means nothing
            own = own.assign(**{key: own[key].mask(own["choked"]) for key in READING_ERRORS if key in own})
        flagged = [entry["row"] for entry in version.validation["unusual"] if entry["dataset"] == name]
        rows = rows.merge(own[["row", *(column for column in wanted if column in own)]], how="left", on="row")
        return rows.assign(unusual=rows["row"].isin(flagged)), version.name

    def _last_fitted(self, family: str, dataset_hash: str) -> tuple[Version, dict[str, Any]] | None:
        """The newest sound version of a dataset, with its evidence."""
        for number in reversed(self._versions.numbers(family)):
            with suppress(InputError):
                if dataset_hash in self._versions.outline(family, number).datasets:
                    version = self._versions.get(f"{family}@{number}")
                    return version, self._versions.evidence(version)
        return None

    def _version_page(self, version: str) -> Path:
        """The version's report, which is written now if it is missing or older than the version."""
        if version.partition("@")[0] == "published":
            raise NotFoundError('"published" was not fitted here, so it has no report. Export it instead.')
        stored = self._versions.get(version)
        path = self.path / "reports" / page_of(stored.name)
        if not path.is_file() or path.stat().st_mtime < datetime.fromisoformat(stored.created).timestamp():
            self.report(stored.name)
        return path

    def _designs(self) -> dict[str, dict[str, Any]]:
        """The record of each saved run, by the name of its folder."""
        return {folder.name: record for folder, record in saved_runs(self.path)}

    def _design(self, design: str) -> dict[str, Any]:
        if design not in (records := self._designs()):
            raise NotFoundError(f'There is no design "{design}". {suggest(design, records)}')
        return records[design]

    def _design_file(self, design: str, file: str) -> Path:
        """One of the files that a saved run wrote, and no other."""
        listed = [*self._design(design)["files"], RECORD]
        folder = self.path / "reports" / "designs" / design
        present = {path.name: path for path in folder.iterdir() if path.name in listed}
        if file not in present:
            raise NotFoundError(f'The design has no file "{file}". {suggest(file, sorted(present))}')
        return present[file]
