"""The web page: forms and links, rendered on the server. Each module has the pages of one topic."""

from fastapi import APIRouter

from centricomp_fit.service.pages import (
    comparison,
    datasets,
    designs,
    families,
    home,
    maps,
    plots,
    uploading,
    versions,
)

router = APIRouter(include_in_schema=False)
for topic in (home, uploading, datasets, families, versions, comparison, designs, maps, plots):
    router.include_router(topic.router)
