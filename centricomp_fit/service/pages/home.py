"""The first page, the backup, and signing in."""

from fastapi import APIRouter, Request, Response

from centricomp_fit.service import limits
from centricomp_fit.service.api.backups import backed_up
from centricomp_fit.service.guards import SIGN_IN
from centricomp_fit.service.pages.forms import Posted
from centricomp_fit.service.rendering import page, redirect
from centricomp_fit.service.state import Served
from centricomp_fit.workspace.families import list_families

router = APIRouter()


@router.get("/")
def home(request: Request, service: Served, family: str = "") -> Response:
    return page(
        request,
        "home.html",
        families=list_families(service.versions, service.datasets),
        built_in=[
            entry for entry in service.workspace.versions()["versions"] if entry["state"] == "built in"
        ],
        megabytes=limits.UPLOAD_BYTES // limits.MEGABYTE,
        family=family,
    )


@router.get("/backup")
def backup(request: Request, service: Served) -> Response:
    """A download cannot carry warnings, so a backup that has some gets a page first."""
    file, done = backed_up(service)
    if done["problems"] or done["warnings"]:
        return page(request, "backup.html", problems=done["problems"], warnings=done["warnings"])
    return file


@router.get(SIGN_IN)
def sign_in_form(request: Request) -> Response:
    return page(request, "sign_in.html") if request.app.state.access.token else redirect("/")


@router.post(SIGN_IN)
def sign_in(request: Request, form: Posted) -> Response:
    access = request.app.state.access
    if not access.accepts(form["token"]):
        return page(request, "sign_in.html", status=401, problem="That is not the token. Try again.")
    response = redirect("/")
    name, value = access.cookie(request)
    response.set_cookie(name, value, httponly=True, secure=request.url.scheme == "https")
    return response
