"""Errors as answers: JSON with the faults' rows and columns for the API, and a page for a browser."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from centricomp_fit.errors import FAULTS_SHOWN, Fault, InputError, NotFoundError, StorageError
from centricomp_fit.service.rendering import page


def is_page(request: Request) -> bool:
    return not request.scope["path"].startswith(("/api/", "/health", "/openapi.json"))


def problem(
    request: Request,
    status: int,
    message: str,
    faults: Sequence[Fault] = (),
    headers: Mapping[str, str] | None = None,
) -> Response:
    if is_page(request):
        response: Response = page(request, "problem.html", status=status, problem=message)
        response.headers.update(headers or {})
        return response
    content = {"error": message, "faults": [vars(fault) for fault in faults[:FAULTS_SHOWN]]}
    return Response(
        json.dumps(request.app.state.service.public(content)), status, headers, "application/json"
    )


def _fault(detail: Mapping[str, Any]) -> Fault:
    """A place in a list is its row, counted from 1."""
    place = detail["loc"][1:]
    if detail["type"] == "json_invalid":
        return Fault(f"The body is not valid JSON, at character {place[0] if place else 0}. Correct it.")
    if isinstance(detail.get("input"), bytes):
        return Fault('The body must be JSON. Send it with the header "Content-Type: application/json".')
    message = {
        "missing": "this is missing. Add it.",
        "extra_forbidden": "unknown key. /openapi.json lists the keys.",
        "value_error": detail["msg"].removeprefix("Value error, "),
    }.get(detail["type"], f"{detail['msg'].replace('Input', 'the value', 1)}. Correct it.")
    row = next((part + 1 for part in place if isinstance(part, int)), None)
    names = [part for part in place if str(part).isidentifier() and part != "float"] or place[-1:]
    return Fault(message, row=row, column=str(names[-1]) if names else detail["loc"][0])


def _answer(request: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        error = InputError([_fault(detail) for detail in error.errors()])
    if isinstance(error, InputError):
        return problem(request, 404 if isinstance(error, NotFoundError) else 422, str(error), error.faults)
    if isinstance(error, HTTPException):
        message = "There is nothing at this address." if error.status_code == 404 else error.detail
        return problem(request, error.status_code, message, headers=error.headers)
    if isinstance(error, StorageError):
        return problem(request, 503, str(error))
    return problem(request, 500, "The service failed on this request. Its log says why.")


def handle_errors(app: FastAPI) -> None:
    for kind in (RequestValidationError, InputError, HTTPException, StorageError, Exception):
        app.add_exception_handler(kind, _answer)
