"""The main job on the starter data, and then the manual's own commands in that workspace."""

import contextlib
import json
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from centricomp_fit import Workspace
from centricomp_fit.cli import main
from centricomp_fit.documents import parse_toml, validate
from centricomp_fit.fitting.method import METHOD
from centricomp_fit.fitting.recipe import Recipe
from centricomp_fit.machine import parse_machine
from centricomp_fit.workspace.starter import STARTER

ROOT = Path(__file__).resolve().parents[2]
PAGES = sorted((ROOT / "docs").glob("*.md"))


def blocks(page, *languages):
    found = re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)
    return [(language, text) for language, text in found if language in languages]


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("starter"))
    workspace.init()
    return workspace, workspace.run()


def test_the_main_job_refits_every_recipe_and_sizes_by_every_method(started):
    _, result = started
    assert result["failures"] == []
    assert [refit["version"] for refit in result["refits"] if refit["current"]] == [
        "hecc-vaned@1",
        "hecc-vaneless@1",
        "synthetic-example@1",
    ]
    assert {design["method"] for design in result["designs"]} == {"aungier", "choudhary", "colwell", "zahed"}
    assert [refit["synthetic"] for refit in result["refits"]] == [False, False, True]


def test_the_main_job_tells_its_story_briefly_and_without_warnings(started, capsys, monkeypatch):
    monkeypatch.setattr(Workspace, "run", lambda *_, **__: started[1])  # the job is not done twice
    with pytest.raises(SystemExit):
        main(["-C", str(started[0].path), "run"])
    said = capsys.readouterr()
    assert "What hecc-vaned@1 changes in hecc-duty" in said.out
    assert len(said.out.splitlines()) < 40
    assert "Warning" not in said.err + said.out
    failed = {c["name"] for design in started[1]["designs"] for c in design["checks"] if not c["passed"]}
    assert failed <= {"distance_from_tested_machines"}  # general has seen no wheel like the covered starter


def test_every_page_is_self_contained_and_linked_from_the_index(started):
    reports = started[0].path / "reports"
    links = re.findall(r'href="([^"]+\.html)"', (reports / "index.html").read_text(encoding="utf-8"))
    assert {reports / link for link in links} == set(reports.rglob("*.html")) - {reports / "index.html"}
    page = (reports / "models/hecc-vaned/v0001.html").read_text(encoding="utf-8")
    assert page.count("<img") == 6  # the map, the losses and four correlations
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    assert "NASA" in page


def test_the_committed_versions_are_those_of_the_committed_data(started):
    for refit in started[1]["refits"]:
        committed = Workspace(ROOT).show(refit["family"])
        assert committed["lineage"]["inputs"] == refit["lineage"]["inputs"]  # so `make demo` leaves git clean
        assert committed["lineage"]["method"] == METHOD


def test_the_wheel_ships_what_init_copies():
    shipped = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]["targets"][
        "wheel"
    ]
    assert shipped["force-include"] == {entry: f"centricomp_fit/starter/{entry}" for entry in STARTER}


def test_a_cold_prediction_for_air_loads_no_heavy_library(started):
    script = (
        "import sys; from centricomp_fit.cli import main\n"
        "try: main(sys.argv[1:])\n"
        "finally: print(*{name.split('.')[0] for name in sys.modules}, file=sys.stderr)"
    )
    arguments = [
        "predict",
        "data/hecc/vaned.toml",
        "--at",
        "data/hecc/vaned/performance.csv",
        "--models",
        "hecc-vaned",
    ]
    done = subprocess.run(
        [sys.executable, "-c", script, *arguments, "--json"],
        cwd=started[0].path,
        capture_output=True,
        text=True,
        check=True,
    )
    assert not {"statsmodels", "sklearn", "CoolProp", "duckdb", "matplotlib", "pandera"} & set(
        done.stderr.split()
    )
    result = json.loads(done.stdout)
    assert (result["models"], len(result["points"])) == ("hecc-vaned@1", 92)
    assert all(
        (point["pressure_ratio"] is None) == (point["status"] == "choke") for point in result["points"]
    )


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "sh", "python")], ids=lambda page: page.stem)
def test_the_manuals_commands_and_examples_run(started, page, tmp_path, capsys):
    with contextlib.chdir(shutil.copytree(started[0].path, tmp_path / "copy")):
        for language, text in blocks(page, "sh", "python"):
            if language == "python":
                (tmp_path / "example.py").write_text(text, encoding="utf-8")
                runpy.run_path(str(tmp_path / "example.py"))
                continue
            for line in text.splitlines():
                program, *arguments = shlex.split(line, comments=True)
                with pytest.raises(SystemExit) as stopped:
                    main(arguments)
                assert (program, stopped.value.code or 0) == ("centricomp-fit", 0), (
                    f"{line}\n{capsys.readouterr().err}"
                )


def test_the_manuals_machine_file_and_recipe_are_valid():
    assert parse_machine(blocks(ROOT / "docs/machines.md", "toml")[0][1]).name == "example"
    assert validate(
        Recipe, parse_toml(blocks(ROOT / "docs/refits.md", "toml")[0][1], "recipe"), "recipe"
    ).forms


@pytest.mark.parametrize("page", [ROOT / "README.md", *PAGES], ids=lambda page: page.stem)
def test_links_between_pages_lead_somewhere(page):
    for file, anchor in re.findall(r"[^\"]\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]
