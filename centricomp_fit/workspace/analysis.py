"""Results from data that make no version: one curve, reduced points, and the check of what is stored."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from centricomp_fit.correlations import SLOTS
from centricomp_fit.errors import InputError
from centricomp_fit.workspace.refits import RefitCommands


class AnalysisCommands(RefitCommands):
    def fit(
        self,
        file: str | Path,
        *,
        x: str | Sequence[str],
        y: str,
        form: str = "poly:2",
        uncertainty: str | None = None,
        group: str | None = None,
        robust: bool = False,
        table: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
    ) -> dict[str, Any]:
        """Fit one curve to columns of a file, in the file's own units. The workspace is not touched."""
        from centricomp_fit.fitting.curve import fit_curve, term_names
        from centricomp_fit.ingest.fit_columns import read_columns

        names = [x] if isinstance(x, str) else list(x)
        wanted = [*names, y, *([uncertainty] if uncertainty else [])]
        notes: list[str] = []
        columns = read_columns(
            file, wanted, group=group, table=table, decimal=decimal, encoding=encoding, warnings=notes
        )
        if uncertainty and (columns[uncertainty] <= 0).any():
            raise InputError(
                "every uncertainty must be above zero. Correct them.", file=file, column=uncertainty
            )
        try:
            return {"warnings": notes} | fit_curve(
                {term: columns[name] for term, name in zip(term_names(names), names, strict=True)},
                columns[y],
                form,
                weights=columns[uncertainty] ** -2.0 if uncertainty else None,
                groups=columns[group] if group else None,
                robust=robust,
            )
        except InputError as error:
            raise InputError(str(error), file=file) from error

    def reduce(self, family: str) -> dict[str, Any]:
        """The loss, slip and choke points of the family's readings that have a diffuser-inlet pressure."""
        from centricomp_fit.fitting.reduction import reduced_points, spans
        from centricomp_fit.workspace.stored_data import family_data

        recipe, _ = self._prepared(self._versions.writable(family))
        data, _ = family_data(self._family_datasets(family))
        covers, parent = spans(data.rigs), self._parent(family, recipe)
        points: dict[str, list[dict[str, Any]]] = {}
        for rig in data.rigs:
            for name, table in reduced_points(rig, parent, covers).items():
                shown = table[["dataset", "row", "group", *SLOTS[name].inputs, "value"]]
                points.setdefault(name, []).extend(shown.to_dict("records"))
        if not points:
            raise InputError(
                f'No reading of "{family}" is of a single stage with a diffuser-inlet pressure, '
                "a pressure ratio "
                'and a temperature or efficiency. "refit" calibrates from overall readings instead.'
            )
        return {
            "family": family,
            "correlations": {n: {"covers": list(covers.get(n, ())), "points": p} for n, p in points.items()},
        }

    def verify(self, version: str | None = None) -> dict[str, Any]:
        """Check the hashes of datasets and model files, and refit versions from their lineage.

        `version` is `FAMILY@N` or a family's current one; with none, the whole workspace is checked.
        A version by another revision of the method is run against its evidence, and not fitted again.
        """
        from centricomp_fit.workspace.verification import Verifier

        verifier = Verifier(self.path, self._models)
        if version is None:
            checks = verifier.workspace()
        else:
            checks = [verifier.version(self._versions.writable(version, pinned=True))]
        return {"ok": not any(check["problems"] for check in checks), "checks": checks}
