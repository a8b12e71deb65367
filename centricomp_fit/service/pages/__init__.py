"""The web page: forms and links, rendered on the server. Each module has the pages of one topic."""

from fastapi import APIRouter

from centricomp_fit.service.pages import (
    comparison,
    datasets,
    designs,
    families,
    home,
    machines,
    maps,
    plots,
    studies,
    sweeps,
    uploading,
    versions,
)

router = APIRouter(include_in_schema=False)
for topic in (
    home,
    uploading,
    datasets,
    machines,
    families,
    versions,
    comparison,
    studies,
    sweeps,
    designs,
    maps,
    plots,
):
    router.include_router(topic.router)
