"""The pages under `reports/`."""

from datetime import datetime
from pathlib import Path
from typing import Any

from centricomp_fit.errors import InputError, NotFoundError
from centricomp_fit.files import write_atomically
from centricomp_fit.reporting.pages import render
from centricomp_fit.results import Rows
from centricomp_fit.results.versions import Reported, VersionEntry
from centricomp_fit.store.versions import VersionStore
from centricomp_fit.workspace.saved_designs import (
    CASE,
    PAGE,
    saved_runs,
)
from centricomp_fit.workspace.versions import details, list_versions, listed_version, show_version


def page_of(version: str) -> Path:
    """A version's page, from `reports/`."""
    family, _, number = version.partition("@")
    return Path("models", family, f"v{int(number):04d}.html")


def write_reports(store: VersionStore, version: str | None = None) -> Reported:
    page = _write_page(store, version) if version else None
    listed = list_versions(store)
    versions = [entry for entry in listed["versions"] if not store.unfitted(entry["version"])]
    warnings = listed["warnings"] + ([] if version else _write_missing_pages(store, versions))
    index = write_index(store, versions, warnings)
    return {"report": str(page or index), "index": str(index), "warnings": warnings}


def version_report(store: VersionStore, version: str) -> Path:
    """The version's report, which is written now if it is missing or older than the version."""
    if store.unfitted(version):
        raise NotFoundError(f'"{version}" was not fitted here, so it has no report. Export it instead.')
    name = store.get(version).name
    if not is_written(store, name):
        write_reports(store, name)
    return store.root / "reports" / page_of(name)


def is_written(store: VersionStore, version: str) -> bool:
    stored = store.get(version)
    path = store.root / "reports" / page_of(stored.name)
    return path.is_file() and path.stat().st_mtime >= datetime.fromisoformat(stored.created).timestamp()


def write_index(store: VersionStore, versions: list[VersionEntry], warnings: list[str]) -> Path:
    reports = store.root / "reports"
    linked = [{**entry, "page": _page_link(store.root, entry)} for entry in versions]
    current = [show_version(store, entry["version"]) for entry in versions if entry["state"] == "current"]
    content: dict[str, Any] = {"versions": linked, "current": current, "designs": design_rows(store.root)}
    content["matchings"] = sorted(path.stem for path in (reports / "matching").glob("*.html"))
    write_atomically(
        reports / "index.html",
        render("index.html", published=show_version(store, "published"), warnings=warnings, **content),
    )
    return reports / "index.html"


def design_rows(root: Path) -> Rows:
    """Each saved run. Its `page` is relative to `reports/`, and None if it was saved without one."""
    return [
        {**record, "case": f"designs/{folder.name}/{CASE}"}
        | {"page": f"designs/{folder.name}/{PAGE}" if (folder / PAGE).is_file() else None}
        for folder, record in saved_runs(root)
    ]


def _write_missing_pages(store: VersionStore, versions: list[VersionEntry]) -> list[str]:
    """Returns why any could not be written."""
    warnings = []
    for entry in versions:
        if entry["created"] and entry["state"] != "built in" and not _page_link(store.root, entry):
            try:
                _write_page(store, entry["version"], entry)
            except InputError as error:
                warnings.append(f"{entry['version']} has no page. {error}")
    return warnings


def _write_page(store: VersionStore, version: str, entry: VersionEntry | None = None) -> Path:
    """`entry` is the version as listed, if the caller has that."""
    from centricomp_fit.reporting.version_page import version_page  # the index needs no matplotlib

    stored = store.get(version)
    shown = details(stored, entry or listed_version(store, stored))
    path = store.root / "reports" / page_of(stored.name)
    try:
        parent = store.parent(stored)
    except InputError:  # a version needs no other's files, and so neither does its page
        parent = None
    write_atomically(path, version_page(shown, stored.models, parent, store.evidence(stored)))
    return path


def _page_link(root: Path, entry: VersionEntry) -> str | None:
    page = page_of(entry["version"]) if entry["created"] else None
    return page.as_posix() if page and (root / "reports" / page).exists() else None
