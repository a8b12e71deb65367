"""What a service reads once and keeps. Doing it at the start spares the first page a wait of seconds."""

from contextlib import suppress

from fastapi import FastAPI

from centricomp_fit.errors import InputError, StorageError
from centricomp_fit.service.rendering import compile_templates
from centricomp_fit.units import conversion
from centricomp_fit.workspace import Workspace
from centricomp_fit.workspace.known_machines import known_machines


def warm_up(app: FastAPI, workspace: Workspace) -> None:
    nowhere = {"type": "http", "method": "GET", "path": "/-", "root_path": "", "headers": []}
    for route in app.routes:  # FastAPI builds an included router's routes when it first tries them
        route.matches(dict(nowhere))
    compile_templates()
    conversion("ft*lbf/lb", "J/kg")  # loads Pint's units
    with suppress(InputError, StorageError):  # the page that needs it will say what is wrong
        workspace.versions()
        known_machines(workspace.path)
