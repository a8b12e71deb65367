"""Refitting a family, and the checks that repeat a refit without storing it."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Any

from centricomp_fit import documents
from centricomp_fit.correlations import PUBLISHED, ModelSet
from centricomp_fit.errors import InputError, NotFoundError, suggest
from centricomp_fit.fitting import method
from centricomp_fit.fitting.recipe import Recipe
from centricomp_fit.store.locking import write_lock
from centricomp_fit.store.version_format import DamagedError, Lineage, Version
from centricomp_fit.store.versions import BUILT_IN
from centricomp_fit.workspace.data import DataCommands
from centricomp_fit.workspace.descriptions import describe_correlation
from centricomp_fit.workspace.reports import ReportCommands

if TYPE_CHECKING:
    from centricomp_fit.fitting.gate import Incumbent
    from centricomp_fit.fitting.validation import Validated
    from centricomp_fit.workspace.stored_data import Loaded

Progress = Callable[[int, int, str], None]
REPLACED = "replaced by a later content of the file that the recipe lists"


class RefitCommands(DataCommands, ReportCommands):
    def refit(self, family: str, *, report: bool = True, progress: Progress | None = None) -> dict[str, Any]:
        """Fit the family's stored data, and store the result as a version unless nothing has changed.

        A newer revision of the method counts as a change. The version becomes current if it passes the
        gate. `progress` is called with the steps done, the steps in all, and the next step's name.
        """
        self._versions.history(self._versions.writable(family))  # the gate must know the current version
        recipe, notes = self._prepared(family)
        loaded, parent = self._family_datasets(family), self._parent(family, recipe)
        inputs = _inputs_hash(loaded, recipe, parent)
        version, new = self._unchanged(family, inputs), False
        if version is None:
            result, warnings = self._fitted(loaded, parent, recipe, progress)
            with write_lock(self.path):
                if (version := self._unchanged(family, inputs)) is None:
                    version, new = self._store(family, inputs, loaded, recipe, parent, result, warnings), True
        summary: dict[str, Any] = self.show(version.name) | {"new": new}
        summary["warnings"] = [*notes, *summary["warnings"]]
        return summary | {"report": self.report(version.name)["report"] if report else None}

    def validate(self, family: str, *, progress: Progress | None = None) -> dict[str, Any]:
        """The errors on data left out, for the family's data and recipe as they stand. No version is made.

        For a family with no data here, such as `general`, they are those stored with its version.
        """
        if "@" in family or family in BUILT_IN:
            version: Version | None = self._versions.get(family)
        else:
            recipe, _ = self._prepared(documents.check_name(family, "family"))
            loaded, parent = self._family_datasets(family), self._parent(family, recipe)
            version = self._unchanged(family, _inputs_hash(loaded, recipe, parent))
        if version is not None:
            correlations, validation, name = version.correlations, version.validation, version.name
            warnings = list(version.warnings)
        else:
            from centricomp_fit.workspace.records import validation_of

            result, warnings = self._fitted(loaded, parent, recipe, progress)
            correlations, validation, name = result.fit.fitted, validation_of(result), None
        described = {key: describe_correlation(correlation) for key, correlation in correlations.items()}
        return {
            "family": family.partition("@")[0],
            "version": name,
            "correlations": described,
            "validation": validation,
            "warnings": warnings,
        }

    def _recipe_path(self, family: str) -> Path:
        return self.path / "pipelines" / f"{family}.toml"

    def _prepared(self, family: str) -> tuple[Recipe, list[str]]:
        """The family's recipe, with the files that it lists ingested, and the warnings of new ones."""
        path = self._recipe_path(family)
        warnings: list[str] = []
        recipe = documents.load(Recipe, path, warnings) if path.exists() else Recipe()
        listed = []
        for entry in recipe.data:
            options = entry.model_dump(exclude={"file"})
            options |= {key: self.path / options[key] for key in ("machine", "columns") if options[key]}
            files = [entry.file] if isinstance(entry.file, str) else entry.file
            stored = self.ingest([self.path / file for file in files], family=family, **options)
            warnings += stored["warnings"] if stored["new"] else []
            listed.append(stored["dataset"])
        return recipe, warnings + (self._retire_edited(family, listed) if listed else [])

    def _retire_edited(self, family: str, listed: list[str]) -> list[str]:
        """Of the datasets that came from one of a recipe's files, only the file's present content counts."""
        datasets, notes = self._dataset_store().datasets(family), []
        sources = {(d.source, d.correlation) for d in datasets if d.name in listed}
        for dataset in datasets:
            if dataset.name in listed and dataset.excluded == REPLACED:
                self.include(dataset.name, reason="its file has this content again")
            elif (
                dataset.name not in listed
                and not dataset.excluded
                and (dataset.source, dataset.correlation) in sources
            ):
                self.exclude(dataset.name, reason=REPLACED)
                notes.append(
                    f'{dataset.source} has changed, so its earlier dataset "{dataset.name}" is now excluded.'
                )
        return notes

    def _family_datasets(self, family: str) -> list["Loaded"]:
        store = self._dataset_store()
        if not (stored := store.load(family)):
            known = sorted({dataset.family for dataset in store.datasets()})
            hint = f"{suggest(family, known)} Or ingest" if known else "Ingest"
            raise NotFoundError(f'The family "{family}" has no data. {hint} a file with --family {family}.')
        loaded = [(dataset, rows) for dataset, rows in stored if not dataset.excluded]
        if not any(rows["excluded"].isna().any() for _, rows in loaded):
            raise InputError(f'All the data of "{family}" are excluded. Take some back with "include".')
        return loaded

    def _parent(self, family: str, recipe: Recipe) -> ModelSet:
        if recipe.parent == family:
            message = f'a family cannot follow its own current version. Name one, as in "{family}@1".'
            raise InputError(message, file=self._recipe_path(family), column="parent")
        return self._models(recipe.parent)

    def _fitted(
        self, loaded: Sequence["Loaded"], parent: ModelSet, recipe: Recipe, progress: Progress | None
    ) -> tuple["Validated", list[str]]:
        if progress:
            progress(0, 1, "loading")
        from threadpoolctl import threadpool_limits

        from centricomp_fit.fitting.validation import fit_and_validate
        from centricomp_fit.workspace.stored_data import family_data

        data, warnings = family_data(loaded)
        with threadpool_limits(1):  # the matrices are small: more threads only wait for one another
            result = fit_and_validate(data, parent, recipe, progress)
        if not result.fit.fitted:
            raise InputError(
                "The data determine no correlation. "
                "A reduction needs readings with a diffuser-inlet pressure: "
                'add them, or remove path = "reduction" from the recipe.'
            )
        return result, [*warnings, *self._seen_by_parent(loaded, parent), *result.fit.warnings]

    def _seen_by_parent(self, loaded: Sequence["Loaded"], parent: ModelSet) -> list[str]:
        """No fold can leave out what the parent was fitted to."""
        used = () if parent is PUBLISHED else self._versions.get(parent.name).lineage.datasets
        hashes = {dataset.hash for dataset in used}
        return [
            f'The parent {parent.name} was itself fitted to "{dataset.name}". Those data count twice, and '
            "their left-out errors may be too low. Exclude them here, or choose another parent."
            for dataset, _ in loaded
            if dataset.hash in hashes
        ]

    def _unchanged(self, family: str, inputs: str) -> Version | None:
        """The newest or the current version, if a refit of these inputs has nothing to add to it."""
        for version in self._made_from(family, inputs):
            if version.lineage.method >= method.METHOD:
                with suppress(DamagedError):
                    self._versions.evidence(version)
                    return version
        return None

    def _made_from(self, family: str, inputs: str) -> list[Version]:
        """Those with these inputs, of the newest versions without a gap and of the current one."""

        def matching(number: int) -> Version | None:
            with suppress(DamagedError):
                version = self._versions.get(f"{family}@{number}")
                if version.lineage.inputs == inputs:
                    return version
            return None

        newest = takewhile(bool, map(matching, reversed(self._versions.numbers(family))))
        current = map(matching, self._versions.standing(family).history[-1:])
        return [version for version in (*newest, *current) if version]

    def _repetition(self, family: str, inputs: str) -> tuple[str | None, list[str]]:
        """Why inputs that have a version get another, and the objection if that would undo a rollback."""
        if not (same := self._made_from(family, inputs)):
            return None, []
        last = same[0]
        cause = (
            f"The fitting method has changed from revision {last.lineage.method} to {method.METHOD}."
            if last.lineage.method < method.METHOD
            else "The last fit's evidence is damaged."
        )
        because = f"{cause} The data, recipe and parent are those of {last.name}."
        set_aside = self._versions.standing(family).set_aside
        return because, [
            f"It has the data and recipe of {version.name}, which a rollback or a promotion set aside."
            for version in same
            if version.number in set_aside
        ][:1]

    def _incumbent(self, family: str) -> tuple[Version | None, "Incumbent | None", list[str]]:
        """What the gate compares with: the current version or, with a warning, the last sound one before."""
        from centricomp_fit.workspace import records

        warnings: list[str] = []
        for number in reversed(self._versions.history(family)):
            try:
                version = self._versions.get(f"{family}@{number}")
                return version, records.incumbent(version, self._versions.evidence(version)), warnings
            except DamagedError as error:
                warnings.append(
                    f"The gate could not compare with {family}@{number}: {error.faults[0].message}"
                )
        return None, None, warnings

    def _store(
        self,
        family: str,
        inputs: str,
        loaded: Sequence["Loaded"],
        recipe: Recipe,
        parent: ModelSet,
        result: "Validated",
        warnings: list[str],
    ) -> Version:
        from centricomp_fit.fitting.gate import objections
        from centricomp_fit.workspace import records
        from centricomp_fit.workspace.stored_data import used

        previous, current, passed_over = self._incumbent(family)
        because, held = self._repetition(family, inputs)
        held += objections(result, current, recipe.gate.tolerance) if recipe.gate.enabled else ()
        version = Version(
            family=family,
            number=self._versions.next_number(family),
            created=datetime.now(UTC).isoformat(timespec="seconds"),
            path=records.path_of(result),
            made_because=because,
            objections=held,
            warnings=[*warnings, *passed_over],
            lineage=Lineage(
                inputs=inputs,
                datasets=[used(*one) for one in loaded],
                recipe=recipe.model_dump(mode="json", exclude={"data"}),
                parent=parent.name,
                previous=previous.name if previous else None,
                libraries=records.libraries(),
                method=method.METHOD,
            ),
            validation=records.validation_of(result),
            correlations=result.fit.fitted,
            machines=dict(result.models.machines),
            uncertainty=result.models.uncertainty,
            inherited={name: c for name, c in parent.correlations.items() if name not in result.fit.fitted},
        )
        self._versions.add(version, records.evidence_of(result))
        return version


def _inputs_hash(loaded: Sequence["Loaded"], recipe: Recipe, parent: ModelSet) -> str:
    from centricomp_fit.store.hashing import digest

    data = sorted(
        (dataset.hash, rows.loc[rows["excluded"].notna(), "row"].tolist()) for dataset, rows in loaded
    )
    settings = recipe.model_dump(
        mode="json", exclude={"data", "description", "parent"}, exclude_defaults=True
    )
    return digest(data, settings, parent.name)
