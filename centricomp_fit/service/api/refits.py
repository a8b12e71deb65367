"""Refits, as jobs."""

from fastapi import APIRouter

from centricomp_fit.service.api import answers, bodies
from centricomp_fit.service.job_files import Job
from centricomp_fit.service.state import Served

router = APIRouter(prefix="/refits")


@router.post("", status_code=202)
def start_refit(service: Served, body: bodies.RefitRequest) -> Job:
    """Queue a refit of a family. Ask for the job until its state is done or failed."""
    return service.refit(body.family)


@router.get("")
def list_refits(service: Served) -> answers.Jobs:
    """The latest jobs, newest first."""
    return {"jobs": service.public(service.jobs.all())}


@router.get("/{id}")
def show_refit(service: Served, id: str) -> Job:
    """A job's progress, and its result or its error."""
    return service.public(service.jobs.get(id))
