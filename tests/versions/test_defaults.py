"""The workspace's settings, and the built-in family `physical`."""

import runpy
import shutil
from pathlib import Path

import pytest
from fastapi.testclient import TestClient
from synthetic import loss_points, recipe, store

from centricomp_fit import InputError, Workspace
from centricomp_fit.correlations import MECHANISMS, PHYSICAL
from centricomp_fit.service.app import create_app
from centricomp_fit.store.settings import SETTINGS
from centricomp_fit.store.versions import VersionStore

MACHINE, CASE = "data/hecc/vaneless.toml", "data/designs/aungier.toml"


@pytest.fixture
def started(workspace, monkeypatch):
    workspace.init()
    monkeypatch.chdir(workspace.path)
    return workspace


def uses(workspace):
    """What each use of the default answers."""
    with TestClient(create_app(workspace), "http://127.0.0.1:8000") as client:
        request = {
            "machine_toml": Path(MACHINE).read_text("utf-8"),
            "points": [{"speed": 2200, "mass_flow": 4.5}],
        }
        served = client.post("/api/v1/predict", json=request).json()
    return [
        served,
        workspace.predict(MACHINE, speeds=["20000 rpm"]).attrs,
        workspace.export_map(MACHINE, "map.csv", speeds=["20000 rpm"]),
        workspace.match(MACHINE, speed="20000 rpm", mass_flow=4.0, report=False),
        workspace.sweep(
            MACHINE, {"speed": ("19000 rpm", "20000 rpm", 2), "mass_flow": ("4 kg/s", "4.2 kg/s", 2)}, jobs=1
        ),
        workspace.size(CASE, report=False),
    ]


def about_the_default(result):
    return [warning for warning in result["warnings"] if SETTINGS in warning]


def test_a_new_workspace_uses_general_and_one_without_the_setting_published_with_a_warning(started):
    assert {(r["models"].partition("@")[0], len(about_the_default(r))) for r in uses(started)} == {
        ("general", 0)
    }
    (started.path / SETTINGS).unlink()
    assert {(r["models"], len(about_the_default(r))) for r in uses(started)} == {("published", 1)}
    assert not about_the_default(started.predict(MACHINE, models="published").attrs)


def test_the_parent_that_was_taken_is_in_the_lineage_and_its_hash(workspace):
    store(workspace, loss_points(), correlation="impeller_loss")
    first = workspace.refit("rig", report=False)
    assert (first["parent"], len(about_the_default(first))) == ("published", 1)
    assert not about_the_default(workspace.show("rig"))
    (workspace.path / SETTINGS).write_text('parent = "general@1"')
    second = workspace.refit("rig", report=False)
    assert (second["new"], second["parent"], second["lineage"]["recipe"]["parent"]) == (
        True,
        *["general@1"] * 2,
    )
    recipe(workspace, 'parent = "general@1"')
    (workspace.path / SETTINGS).write_text('parent = "rig"')
    assert not workspace.refit("rig", report=False)["new"]
    assert workspace.verify()["ok"]
    recipe(workspace, "")
    with pytest.raises(InputError, match="cannot follow itself"):
        workspace.refit("rig")


def test_init_leaves_the_default_of_a_workspace_in_use(released):
    assert about_the_default(released.init())
    assert released.predict(released.path / "data/rig.toml").attrs["models"] == "published"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("format = 2", "Upgrade"),
        ('model = "general"', 'mean "models"'),
        ('models = "generl"', 'mean "general"'),
    ],
)
def test_bad_settings_are_named_and_stop_only_what_needs_them(started, text, words):
    (started.path / SETTINGS).write_text(text)
    with pytest.raises(InputError, match=f"{SETTINGS}.*{words}"):
        started.predict(MACHINE)
    assert started.predict(MACHINE, models="published").attrs["models"] == "published"


@pytest.mark.parametrize("text", ['models = "physical"', None])
def test_a_backup_brings_back_the_settings_or_their_absence(started, tmp_path, text):
    (started.path / SETTINGS).write_text(text) if text else (started.path / SETTINGS).unlink()
    started.backup(tmp_path / "backup.zip")
    new = Workspace(tmp_path / "new")
    new.init(empty=True)
    new.restore(tmp_path / "backup.zip")
    assert new.predict(MACHINE).attrs["models"] == ("physical" if text else "published")


def test_a_restore_does_not_replace_edited_settings(started, tmp_path):
    started.backup(tmp_path / "backup.zip")
    (tmp_path / "new").mkdir()
    (tmp_path / "new" / SETTINGS).write_text('models = "published"')
    with pytest.raises(InputError, match="not empty"):
        Workspace(tmp_path / "new").restore(tmp_path / "backup.zip")


def test_physical_is_built_in_wherever_published_is(started, cli):
    assert [(v["version"], v["state"]) for v in started.versions("physical")["versions"]] == [
        ("physical", "built in")
    ]
    assert "= impeller_incidence + impeller_friction" in cli("models", "show", "physical").out
    change = started.diff("published", "physical")["correlations"]
    assert change["impeller_loss"]["new"] is None and "skin_friction" not in change
    assert cli("models", "diff", "published", "physical").status == 0
    unloading = started.evaluate("physical", "tip_unloading", {"clearance_ratio": 0.25})
    assert unloading["values"] == pytest.approx([0.2])
    assert started.predict(MACHINE, models="physical").attrs["models"] == "physical"
    for line in ("refit physical", "models promote physical", "validate physical", "report physical"):
        assert cli(*line.split()).status == 2
    with pytest.raises(InputError, match="built in"):
        started.ingest(
            "data/synthetic/synthetic-volute_loss.csv", family="Physical", correlation="volute_loss"
        )
    with TestClient(create_app(started), "http://127.0.0.1:8000") as client:
        for page in (
            "/",
            "/versions/physical",
            "/compare?old=published&new=physical",
            "/api/v1/versions/physical/export",
        ):
            answer = client.get(page)
            assert (answer.status_code, "physical" in answer.text) == (200, True)


def test_exported_mechanisms_give_the_products_values(started):
    started.export_version("physical", "physical.py")
    module = runpy.run_path("physical.py")
    for name in MECHANISMS:
        inputs = {x: float(v) for x, v in PHYSICAL[name].completed({}).items() if x in PHYSICAL[name].inputs}
        assert module[name](**inputs) == pytest.approx(PHYSICAL[name].at())
    assert "impeller_loss" not in module and "impeller_loss has no curve" in module["__doc__"]


def test_a_users_family_named_physical_keeps_its_name(workspace, monkeypatch):
    with monkeypatch.context() as first_release:
        first_release.setattr(VersionStore, "is_built_in", lambda *_: False)
        store(workspace, loss_points(), correlation="impeller_loss", family="physical")
    assert workspace.refit("physical", report=False)["version"] == "physical@1"  # it had only data so far
    shutil.rmtree(workspace.path / "data")  # and a clone has only its versions
    store(workspace, loss_points(), correlation="impeller_loss", family="physical")
    states = {v["version"]: v["state"] for v in workspace.versions()["versions"] if v["family"] == "physical"}
    assert states == {"physical@0": "built in", "physical@1": "current"}
    assert workspace.show("physical")["version"] == workspace.validate("physical")["version"] == "physical@1"
    changed = workspace.diff("physical@0", "physical")["correlations"]
    assert changed["impeller_loss"]["old_equation"].startswith("impeller_incidence + ")
    assert workspace.verify()["ok"]
    with TestClient(create_app(workspace), "http://127.0.0.1:8000") as client:
        assert "physical@1" in client.get("/families/physical").text
