"""The typed API under `/api/v1`. Each module has the routes of one topic."""

from typing import Any

from fastapi import APIRouter

from centricomp_fit.service.api import (
    backups,
    datasets,
    designs,
    machines,
    predictions,
    refits,
    studies,
    versions,
)
from centricomp_fit.service.api.answers import Problem

_PROBLEMS: dict[int | str, dict[str, Any]] = {
    status: {"model": Problem, "description": description}
    for status, description in {
        400: "The body cannot be parsed.",
        401: "The token is missing or wrong.",
        403: "The request came from another site, or by another host name.",
        404: "A name is not known.",
        413: "The body is too large.",
        422: "Bad input.",
        503: "The workspace cannot be read or written.",
    }.items()
}
router = APIRouter(prefix="/api/v1", responses=_PROBLEMS)
for topic in (predictions, machines, datasets, refits, versions, designs, studies, backups):
    router.include_router(topic.router, tags=[topic.__name__.rpartition(".")[2]])
