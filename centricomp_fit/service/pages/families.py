"""A family: refitting it, reading the result, and choosing its current version."""

from fastapi import APIRouter, Request, Response

from centricomp_fit.service.job_files import UNFINISHED
from centricomp_fit.service.pages.forms import Posted
from centricomp_fit.service.rendering import page, redirect
from centricomp_fit.service.state import Served
from centricomp_fit.workspace.families import family_standing

router = APIRouter()


@router.get("/families/{name}")
def family(request: Request, service: Served, name: str) -> Response:
    standing = family_standing(service.versions, service.datasets, name)
    job = next((job for job in service.jobs.all() if job["family"] == name), None)
    created = max((entry["created"] or "" for entry in standing["versions"]), default="")
    is_news = job and job["state"] != "done" and (job["state"] in UNFINISHED or job["submitted"] >= created)
    return page(request, "family.html", job=job if is_news else None, **standing)


@router.post("/families/{name}/refit")
def refit(service: Served, name: str) -> Response:
    return redirect(f"/refits/{service.refit(name)['id']}")


@router.get("/refits/{name}")
def progress(request: Request, service: Served, name: str) -> Response:
    job = service.jobs.get(name)
    if not (result := job["result"]):
        return page(request, "refit.html", job=job, problem=job["error"])
    if not result["new"]:
        message = f"Nothing has changed since {result['version']}, so no new version was made."
    elif result["current"]:
        message = f"{result['version']} passed the gate and was made current."
    else:
        message = f"{result['version']} was made, and is held back as a candidate."
    return redirect(f"/families/{job['family']}", notice=service.announce(message, result["warnings"]))


@router.post("/families/{name}/current")
def choose_current(service: Served, name: str, form: Posted) -> Response:
    workspace = service.workspace
    chosen = workspace.promote(form["promote"]) if form["promote"] else workspace.rollback(name)
    notice = service.announce(f"{chosen['version']} is now the current version.")
    return redirect(f"/families/{chosen['family']}", notice=notice)
