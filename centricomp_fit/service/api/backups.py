"""The workspace as one file."""

from datetime import UTC, datetime

from fastapi import APIRouter, Response

from centricomp_fit.results.data import BackedUp
from centricomp_fit.service.api.downloads import AS_FILE, download, named_for
from centricomp_fit.service.state import Served, Service

router = APIRouter()


def backed_up(service: Service) -> tuple[Response, BackedUp]:
    with service.uploads.tray() as tray:
        done = service.workspace.backup(file := tray.place("backup.zip"))
        name = f"{named_for(service.root.name)}-backup-{datetime.now(UTC):%Y-%m-%d}"
        return download(file, f"{name}{'-damaged' * bool(done['problems'])}.zip"), done


@router.get("/backup", **AS_FILE)
def backup(service: Served) -> Response:
    """The workspace as one ZIP file. Its name ends in -damaged if it holds items that fail their checks."""
    return backed_up(service)[0]
