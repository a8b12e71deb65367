"""Requests generated from the OpenAPI spec. They reach the application in this process."""

import shutil

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance, status_code_conformance

from centricomp_fit import Workspace
from centricomp_fit.service.app import create_app

EXAMPLES = 5
CHECKS = [not_a_server_error, status_code_conformance, response_schema_conformance]
# Random names all end at 404, so each request is sent again with names that exist.
KNOWN = {
    "version": "rig@1",
    "name": "first",
    "machine": "hecc-vaneless",
    "models": "rig",
    "correlation": "impeller_loss",
}
OPERATIONS = [
    (path, method)
    for path, methods in create_app(Workspace()).openapi()["paths"].items()
    for method in methods
]


@pytest.fixture(scope="module")
def specification(fitted_folder, tmp_path_factory):
    app = create_app(Workspace(shutil.copytree(fitted_folder, tmp_path_factory.mktemp("spec") / "workspace")))
    found = schemathesis.openapi.from_dict(app.openapi())
    found.app = app
    return found


def send(case):
    response = case.call_and_validate(base_url="http://localhost", checks=CHECKS)
    assert response.status_code != 403  # a guard that refused them all would hide every error


@pytest.mark.parametrize(("path", "method"), OPERATIONS)
def test_no_request_gives_a_server_error(specification, path, method):
    operation = specification[path][method]
    cases = operation.as_strategy()
    if method == "post" and operation.body:
        cases |= operation.as_strategy(schemathesis.GenerationMode.NEGATIVE)

    @given(cases)
    @settings(max_examples=EXAMPLES, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
    def check(case):
        send(case)
        for part in (case.path_parameters, case.body):
            if isinstance(part, dict):
                part.update({key: KNOWN[key] for key in KNOWN if key in part})
                if part.pop("machine_toml", None):
                    part["machine"] = KNOWN["machine"]
        send(case)

    check()
