"""The pages under `reports/`."""

from pathlib import Path
from typing import Any

from centricomp_fit.errors import InputError
from centricomp_fit.files import write_atomically
from centricomp_fit.store.versions import BUILT_IN
from centricomp_fit.workspace.versions import VersionCommands, details


def page_of(version: str) -> Path:
    """A version's page, from `reports/`."""
    family, _, number = version.partition("@")
    return Path("models", family, f"v{int(number):04d}.html")


class ReportCommands(VersionCommands):
    def report(self, version: str | None = None) -> dict[str, Any]:
        """Write the page of a version, and the index.

        With none, write the index and any page that is missing. A version that cannot be read is then
        named under `warnings`, and does not stop the rest.
        """
        page = self._write_page(version) if version else None
        listed = self.versions()
        versions = [entry for entry in listed["versions"] if entry["family"] != "published"]
        warnings = listed["warnings"] + ([] if version else self._write_missing_pages(versions))
        index = self._write_index(versions, warnings)
        return {"report": str(page or index), "index": str(index), "warnings": warnings}

    def _write_missing_pages(self, versions: list[dict[str, Any]]) -> list[str]:
        """Returns why any could not be written."""
        warnings = []
        for entry in versions:
            if entry["created"] and entry["family"] not in BUILT_IN and not self._page_link(entry):
                try:
                    self._write_page(entry["version"], entry)
                except InputError as error:
                    warnings.append(f"{entry['version']} has no page. {error}")
        return warnings

    def _write_page(self, version: str, entry: dict[str, Any] | None = None) -> Path:
        """`entry` is the version as listed, if the caller has that."""
        from centricomp_fit.reporting.version_page import version_page

        stored = self._versions.get(version)
        shown = (entry or self._listed(stored)) | details(stored)
        path = self.path / "reports" / page_of(stored.name)
        write_atomically(path, version_page(shown, stored.models, self._versions.evidence(stored)))
        return path

    def _page_link(self, entry: dict[str, Any]) -> str | None:
        page = page_of(entry["version"]) if entry["created"] else None
        return page.as_posix() if page and (self.path / "reports" / page).exists() else None

    def _write_index(self, versions: list[dict[str, Any]], warnings: list[str]) -> Path:
        from centricomp_fit.reporting.pages import render

        reports = self.path / "reports"
        versions = [entry | {"page": self._page_link(entry)} for entry in versions]
        current = [self.show(entry["version"]) for entry in versions if entry["state"] == "current"]
        content: dict[str, Any] = {"versions": versions, "current": current, "designs": self._saved_designs()}
        content["matchings"] = sorted(path.stem for path in (reports / "matching").glob("*.html"))
        write_atomically(
            reports / "index.html",
            render("index.html", published=self.show("published"), warnings=warnings, **content),
        )
        return reports / "index.html"
