"""What programs that use the product can rely on."""

import ast
import inspect
from pathlib import Path

import pytest
import typer
from synthetic import loss_points, recipe, store

from centricomp_fit import Workspace
from centricomp_fit.cli import app
from centricomp_fit.service.app import create_app


def command_lines(command, path=()):
    for parameter in command.params:
        flags = [flag for flag in (*parameter.opts, *parameter.secondary_opts) if flag.startswith("-")]
        yield from (" ".join([*path, flag]) for flag in flags)
    for name, inner in getattr(command, "commands", {}).items():
        yield " ".join([*path, name])
        yield from command_lines(inner, (*path, name))


def surface(workspace):
    """Commands and flags, methods and their arguments (with the place of positional ones), and routes."""
    lines = {f"command {line}" for line in command_lines(typer.main.get_command(app))}
    for name, method in inspect.getmembers(Workspace, inspect.isfunction):
        for place, parameter in enumerate(inspect.signature(method).parameters.values()):
            if not name.startswith("_"):
                lines.add(
                    f"method {name} {parameter.name}"
                    + ("" if parameter.kind is parameter.KEYWORD_ONLY else f" {place}")
                )
    paths = create_app(workspace).openapi()["paths"]
    return lines | {f"route {verb} {path}" for path, verbs in paths.items() for verb in verbs}


def test_the_public_surface_is_exactly_the_listed_one(workspace):
    listed = set(Path(__file__).with_name("public_surface.txt").read_text().splitlines())
    found = surface(workspace)
    assert listed - found == set(), "a released name is gone: put it back"
    assert found - listed == set(), "a new public name is a promise: add it to the list"


@pytest.mark.parametrize("package", ["cli", "service"])
def test_the_front_ends_import_no_private_name(package):
    """Ruff's SLF rule holds the same for attributes."""
    modules = list((Path(inspect.getfile(Workspace)).parents[1] / package).rglob("*.py"))
    nodes = [node for path in modules for node in ast.walk(ast.parse(path.read_bytes()))]
    names = {alias.name for node in nodes if isinstance(node, ast.ImportFrom) for alias in node.names}
    assert {name for name in names if name.startswith("_")} == {"__version__"}


def test_refit_prints_one_json_object_and_its_progress_elsewhere(cli, workspace):
    store(workspace, loss_points(), correlation="impeller_loss", name="<script>alert(1)</script>")
    outcome = cli("--json", "refit", "rig")
    assert (outcome.json["version"], outcome.json["current"]) == ("rig@1", True)
    assert outcome.json["correlations"]["impeller_loss"]["r2"] > 0.99
    assert "leaving out" in outcome.err
    page = Path(outcome.json["report"]).read_text(encoding="utf-8")
    assert "&lt;script&gt;" in page
    assert "<script>" not in page


@pytest.mark.parametrize(
    "arguments", ["predict missing.toml", "refit nothing", "run", "fit missing.csv --x a --y b"]
)
def test_bad_input_exits_with_2_and_a_message(cli, arguments):
    outcome = cli(*arguments.split(), "--json")
    assert (outcome.status, outcome.err.startswith("Error: ")) == (2, True)
    assert outcome.json["error"]


def test_one_bad_recipe_does_not_stop_the_others(cli, workspace):
    store(workspace, loss_points(), correlation="impeller_loss")
    recipe(workspace, "")
    recipe(workspace, 'parnet = "rig"', "bad")
    outcome = cli("run", "--json")
    assert (outcome.status, [refit["version"] for refit in outcome.json["refits"]]) == (2, ["rig@1"])
    assert 'Did you mean "parent"' in outcome.json["failures"][0]["error"]


def test_init_overwrites_nothing_and_can_leave_out_the_starter_data(cli, workspace):
    assert cli("init", "--empty").status == 0
    assert list((workspace.path / "data").iterdir()) == []
    recipe(workspace, "# mine", "hecc-vaned")
    cli("init")
    assert (workspace.path / "pipelines/hecc-vaned.toml").read_text() == "# mine"
    assert (workspace.path / "data/hecc/vaned.toml").exists()
