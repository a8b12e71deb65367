"""The pages under `reports/`."""

from pathlib import Path
from typing import Any

from centricomp_fit.files import write_atomically
from centricomp_fit.store.versions import BUILT_IN
from centricomp_fit.workspace.versions import VersionCommands


def page_of(version: str) -> Path:
    """A version's page, from `reports/`."""
    family, _, number = version.partition("@")
    return Path("models", family, f"v{int(number):04d}.html")


class ReportCommands(VersionCommands):
    def report(self, version: str | None = None) -> dict[str, Any]:
        """Write the page of a version, and the index.

        With none, write the index and any page that is missing.
        """
        if version is None:
            for entry in self.versions()["versions"]:
                wanted = entry["family"] not in BUILT_IN and entry["state"] != "damaged"
                if wanted and not (self.path / "reports" / page_of(entry["version"])).exists():
                    self._write_page(entry["version"])
        page = self._write_page(version) if version else None
        index = self._write_index()
        return {"report": str(page or index), "index": str(index)}

    def _write_page(self, version: str) -> Path:
        from centricomp_fit.reporting.version_page import version_page

        stored = self._versions.get(version)
        path = self.path / "reports" / page_of(stored.name)
        write_atomically(
            path, version_page(self.show(stored.name), stored.models, self._versions.evidence(stored))
        )
        return path

    def _write_index(self) -> Path:
        from centricomp_fit.reporting.pages import render

        reports = self.path / "reports"
        versions = [entry for entry in self.versions()["versions"] if entry["family"] != "published"]
        for entry in versions:
            page = page_of(entry["version"])
            entry["page"] = page.as_posix() if (reports / page).exists() else None
        current = [self.show(entry["version"]) for entry in versions if entry["state"] == "current"]
        content: dict[str, Any] = {"versions": versions, "current": current, "designs": self._saved_designs()}
        content["matchings"] = sorted(path.stem for path in (reports / "matching").glob("*.html"))
        write_atomically(
            reports / "index.html", render("index.html", published=self.show("published"), **content)
        )
        return reports / "index.html"
