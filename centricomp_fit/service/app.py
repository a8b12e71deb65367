"""The application: the API, the pages and the guards over one workspace."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from fastapi import FastAPI
from fastapi.staticfiles import StaticFiles

from centricomp_fit import __version__
from centricomp_fit.service import api, pages
from centricomp_fit.service.api.answers import Health
from centricomp_fit.service.guards import Access, Guard
from centricomp_fit.service.problems import handle_errors
from centricomp_fit.service.state import Service
from centricomp_fit.workspace import Workspace

DESCRIPTION = """Numbers are in SI, with speeds in rad/s and angles in degrees from tangential.
If the service has a token, send it as `Authorization: Bearer TOKEN`."""


def create_app(workspace: Workspace, access: Access | None = None) -> FastAPI:
    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        app.state.service = service = Service(workspace)
        try:
            yield
        finally:
            service.close()

    app = FastAPI(
        title="centricomp-fit",
        version=__version__,
        description=DESCRIPTION,
        docs_url=None,  # FastAPI's own pages load their scripts from another host
        redoc_url=None,
        lifespan=lifespan,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.access = access or Access()
    app.add_middleware(Guard, access=app.state.access)
    handle_errors(app)

    @app.get("/health")
    async def health() -> Health:
        """Whether the service runs. It needs no token."""
        return Health(status="ok")

    app.include_router(api.router)
    app.include_router(pages.router)
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    return app
