"""A version's report."""

from functools import partial

from fastapi import APIRouter, Request, Response

from centricomp_fit.service.rendering import page, report_body
from centricomp_fit.service.state import Served
from centricomp_fit.store.versions import VersionStore
from centricomp_fit.workspace.reports import is_written, version_report

router = APIRouter()


@router.get("/versions/{name}")
def version(request: Request, service: Served, name: str) -> Response:
    """A report that is missing takes seconds to draw, so that is done in the background."""
    shown, report = service.workspace.show(name), None
    name, is_pending = shown["version"], False
    if shown["created"] and not is_written(service.versions, name):
        task = partial(version_report, VersionStore(service.root), name)
        is_pending = not service.background.ask({("report", name): task})[0].done()
    if shown["created"] and not is_pending:  # if it failed there, it fails here and says why
        service.background.forget(("report", name))
        report = report_body(version_report(service.versions, name))
    return page(request, "version_report.html", version=shown, report=report, is_pending=is_pending)
