"""Refits, as jobs."""

from typing import Any

from fastapi import APIRouter

from centricomp_fit.service.api import answers, bodies
from centricomp_fit.service.state import Served

router = APIRouter(prefix="/refits")


@router.post("", status_code=202, response_model=answers.Job)
def start_refit(service: Served, body: bodies.RefitRequest) -> Any:
    """Queue a refit of a family. Ask for the job until its state is done or failed."""
    return service.refit(body.family)


@router.get("", response_model=answers.Jobs)
def list_refits(service: Served) -> Any:
    """The latest jobs, newest first."""
    return service.public({"jobs": service.jobs.all()})


@router.get("/{id}", response_model=answers.Job)
def show_refit(service: Served, id: str) -> Any:
    """A job's progress, and its result or its error."""
    return service.public(service.jobs.get(id))
