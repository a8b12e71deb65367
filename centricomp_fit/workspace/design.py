"""Sizing, and the design runs that are kept under `reports/designs/`."""

import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import tomli_w

from centricomp_fit import documents
from centricomp_fit.correlations import ModelSet
from centricomp_fit.errors import InputError, suggest
from centricomp_fit.files import write_atomically
from centricomp_fit.machine import machine_to_toml
from centricomp_fit.meanline import predict_map
from centricomp_fit.plain import plain
from centricomp_fit.workspace.folder import Folder
from centricomp_fit.workspace.saved_designs import CASE, FORMAT, MACHINE, PAGE, RECORD, save_run, saved_runs

if TYPE_CHECKING:
    from centricomp_fit.sizing import Design


class DesignCommands(Folder):
    def size(
        self,
        case: str | Path | Mapping[str, Any],
        *,
        models: str | None = None,
        out: str | Path | None = None,
        report: bool = True,
        units: str | None = None,
    ) -> dict[str, Any]:
        """Size a machine for a case: a TOML file, or a mapping with the same content.

        The run is saved under `reports/designs/NAME/`, with a page unless `report` is false. `out` gets a
        copy of the machine file. `models` and `units` ("SI" or "US", for the page and the CSV files)
        replace the case's own. The result is always in SI.
        """
        from centricomp_fit import sizing
        from centricomp_fit.reporting.design_tables import csv_files
        from centricomp_fit.sizing.summary import summarise

        path = None if isinstance(case, Mapping) else Path(case)
        guessed: list[str] = []
        text = _case_text(case, guessed)
        parsed = sizing.parse_case(
            documents.parse_toml(text, path), path or "case", path.stem if path else "design"
        )
        system = (units or parsed.units).upper()
        if system not in ("SI", "US"):
            raise InputError(f'There are no units "{units}". {suggest(system, ["SI", "US"])}')
        if out and (Path(out).is_dir() or (path and Path(out).resolve() == path.resolve())):
            raise InputError("is a folder or the case itself. Name a new file for the machine.", file=out)

        design = sizing.size(parsed, self._models(models or parsed.models or "published"), path)
        result = plain(summarise(design)) | {"report_units": system}
        columns, notes = _map(design)
        result["warnings"] = list(dict.fromkeys(guessed + result["warnings"] + notes))
        files = {MACHINE: machine_to_toml(design.machine), CASE: text} | csv_files(design, columns, system)
        if report:
            from centricomp_fit.reporting.design import design_page

            files[PAGE] = design_page(design, result, columns, system, [*files, RECORD])
        files[RECORD] = json.dumps(
            {"format": FORMAT, **result, "files": list(files)}, indent=1, allow_nan=False
        )

        folder = self.path / "reports" / "designs" / documents.file_name(parsed.name)
        if out:
            write_atomically(Path(out), files[MACHINE])
        save_run(folder, files)
        paths = {"report" if name == PAGE else Path(name).stem: str(folder / name) for name in files}
        return result | {"paths": paths | ({"out": str(Path(out).absolute())} if out else {})}

    def _design_cases(self) -> list[Path]:
        """The cases in `data/designs/`, and any file directly in `data/` that has a [duty] table."""
        cases = sorted((self.path / "data" / "designs").glob("*.toml"))
        for path in sorted((self.path / "data").glob("*.toml")):
            with suppress(InputError):
                if "duty" in documents.parse_toml(documents.read_text(path), path):
                    cases.append(path)
        return cases

    def _saved_designs(self) -> list[dict[str, Any]]:
        """Each saved run. Its `page` is relative to `reports/`, and None if it was saved without one."""
        return [
            {key: record[key] for key in ("name", "method", "models", "target", "predicted", "case_only")}
            | {"page": f"designs/{folder.name}/{PAGE}" if (folder / PAGE).is_file() else None}
            | {"case": f"designs/{folder.name}/{CASE}", "warnings": record.get("warnings", [])}
            for folder, record in saved_runs(self.path)
        ]

    def _design_changes(self, old: ModelSet, new: ModelSet) -> list[dict[str, Any]]:
        """What another version would change in each case and saved run. Nothing is written."""
        from centricomp_fit import sizing
        from centricomp_fit.sizing.summary import changes

        sources = [(path, path.stem) for path in self._design_cases()]
        sources += [(folder / CASE, record["name"]) for folder, record in saved_runs(self.path)]
        seen, found = [], []
        for path, name in sources:
            try:
                case = sizing.parse_case(documents.parse_toml(documents.read_text(path), path), path, name)
                if case not in seen:
                    seen.append(case)
                    name = case.name
                    found.append(
                        {"name": name, "changes": changes(sizing.size(case, old), sizing.size(case, new))}
                    )
            except InputError as error:
                found.append({"name": name, "changes": [], "error": str(error)})
        return found


def _case_text(case: str | Path | Mapping[str, Any], warnings: list[str]) -> str:
    """The case as TOML, so that what is saved is what was sized."""

    def given(table: Mapping[str, Any]) -> dict[str, Any]:
        return {key: given(v) if isinstance(v, Mapping) else v for key, v in table.items() if v is not None}

    if not isinstance(case, Mapping):
        return documents.read_text(Path(case), warnings)
    try:
        return documents.decode_document(tomli_w.dumps(given(case)).encode(), "case")
    except (TypeError, UnicodeError, RecursionError) as error:
        raise InputError(
            f"it holds what a TOML file cannot ({error}). Use text and numbers.", file="case"
        ) from error


def _map(design: "Design") -> tuple[dict[str, Any], list[str]]:
    """The map's columns and warnings. If other speeds leave the gas model, it has the design speed only."""
    try:
        found = predict_map(design.compressor)
    except InputError as error:
        found = predict_map(design.compressor, design.flow.conditions.speed)
        return found.columns, [*found.warnings, f"The map has the design speed only: {error}"]
    return found.columns, found.warnings
