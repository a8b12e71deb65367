"""Maps and versions as files for other programs."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from centricomp_fit.correlations import PUBLISHED, ModelSet
from centricomp_fit.errors import NotFoundError
from centricomp_fit.files import write_atomically
from centricomp_fit.machine import load_machine
from centricomp_fit.workspace.predictions import PredictionCommands


class ExportCommands(PredictionCommands):
    def export_map(
        self,
        machine: str | Path,
        out: str | Path,
        *,
        models: str = "published",
        speeds: Sequence[float | str] | None = None,
        units: str = "si",
        unit: Mapping[str, str] | None = None,
        detail: bool = False,
    ) -> dict[str, Any]:
        """Write the map that `predict` gives to a .csv or .xlsx file.

        `units` is "si", "metric" or "us", and `unit` has exceptions, such as {"pressure": "kPa"}.
        """
        from centricomp_fit.reporting.export_tables import check_target, write_table

        check_target(Path(out))
        frame = self.predict(machine, models=models, speeds=speeds, detail=detail)
        return {
            "models": frame.attrs["models"],
            "columns": write_table(frame, out, units, unit),
            "rows": len(frame),
            "out": str(Path(out).absolute()),
            "warnings": list(frame.attrs["warnings"]),
        }

    def export_version(
        self, version: str, out: str | Path, *, machine: str | Path | None = None
    ) -> dict[str, Any]:
        """Write a version's coefficients to a .csv or .xlsx file, or its functions to a .py file.

        They are those for a new machine, unless `machine` is the file of one that the version was fitted to.
        """
        from centricomp_fit.reporting.export_tables import TABLE_SUFFIXES, check_target, write_rows
        from centricomp_fit.reporting.export_version import (
            COEFFICIENT_HEADERS,
            coefficient_rows,
            python_module,
        )

        path, models = Path(out), self._models(version)
        check_target(path, (*TABLE_SUFFIXES, ".py"))
        lineage, warnings = self._lineage_lines(models), []
        if machine is not None:
            models, name = _for_tested(models, Path(machine))
            lineage.append(f"With the offsets of the tested machine {name}.")
        elif own := [tested.name for tested in models.machines.values() if tested.offsets]:
            warnings.append(
                f"These are the curves for a new machine. Predictions for {' and '.join(own)} add offsets: "
                "name the machine's file with --machine to include them."
            )
        if path.suffix.lower() == ".py":
            write_atomically(path, python_module(models, lineage))
        else:
            write_rows(path, "coefficients", COEFFICIENT_HEADERS, coefficient_rows(models))
        return {
            "models": models.name,
            "correlations": list(models.correlations),
            "out": str(path.absolute()),
            "warnings": warnings,
        }

    def _lineage_lines(self, models: ModelSet) -> list[str]:
        if models is PUBLISHED:
            return []
        stored = self._versions.get(models.name)
        lines = [f"Fitted on {stored.created}, with {stored.lineage.parent} as its parent."]
        for dataset in stored.lineage.datasets:
            credit = f" Credit: {dataset.credit}" if dataset.credit else ""
            lines.append(f"Dataset {dataset.name}: {dataset.rows} rows, {dataset.origin}.{credit}")
        return lines


def _for_tested(models: ModelSet, path: Path) -> tuple[ModelSet, str]:
    fingerprint = load_machine(path).fingerprint
    if fingerprint not in models.machines:
        raise NotFoundError(
            f"{models.name} was not fitted to this machine. Leave the machine out.", file=path
        )
    return models.for_machine(fingerprint), models.machines[fingerprint].name
