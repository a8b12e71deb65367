"""Marking stored readings as surge."""

import shutil

import duckdb
import pytest
from synthetic import duties, loss_points, readings, store

from centricomp_fit import InputError
from centricomp_fit.documents import check_format
from centricomp_fit.store.database import DATABASE
from centricomp_fit.store.datasets import DatasetStore
from centricomp_fit.workspace.families import _data_changed

LINE = readings(points=duties([1100]))  # rows 2 to 7, in rising flow


def stamp(workspace):
    with duckdb.connect(workspace.path / DATABASE, read_only=True) as connection:
        return connection.execute("SELECT max(format) FROM store").fetchone()[0]


def test_marks_overrule_the_file_and_keep_the_hash_and_their_history(workspace, cli):
    stored = store(workspace, LINE, name="a", starts_at_surge=True)
    assert cli("mark-surge", "a", "--rows", "3-4", "--reason", "pulsation", "--json").json["surge_rows"] == [
        2,
        3,
        4,
    ]
    assert "at surge: 3." in cli("unmark-surge", "a", "--rows", "2,4").out
    shown = workspace.dataset("a")
    assert [point["row"] for point in shown["points"] if point["surge"]] == shown["surge_rows"] == [3]
    history = [(entry["rows"], entry["surge"], entry["reason"]) for entry in shown["surge_history"]]
    assert history == [([3, 4], True, "pulsation"), ([2, 4], False, None)]
    assert "marked rows 3, 4 as surge: pulsation" in cli("dataset", "a").out
    assert (shown["hash"], shown["history"], workspace.verify()["ok"]) == (stored["hash"], [], True)
    assert not store(workspace, LINE, starts_at_surge=True)["new"]


def test_a_mark_is_an_input_of_the_refit_that_verify_repeats(workspace):
    store(workspace, LINE, name="a")
    store(workspace, LINE, "declared", starts_at_surge=True)
    workspace.refit("rig", report=False)
    workspace.mark_surge("a", rows=[3])
    workspace.unmark_surge("a", rows=[3, 4])
    assert not workspace.refit("rig", report=False)["new"]

    workspace.mark_surge("a", rows=[2])
    versions, data = workspace._versions, DatasetStore(workspace.path)
    assert _data_changed(data, versions.get("rig@1"))
    marked = workspace.refit("rig", report=False)
    assert (marked["version"], marked["lineage"]["datasets"][0]["marked_surge"]) == ("rig@2", [2])
    assert not _data_changed(data, versions.get("rig@2"))
    workspace.refit("declared", report=False)
    unmarked, by_mark, by_file = (
        {name: c.coefficients for name, c in versions.get(version).correlations.items()}
        for version in ("rig@1", "rig@2", "declared@1")
    )
    assert unmarked != by_mark == by_file

    assert workspace.verify("rig@1")["ok"]
    workspace.unmark_surge("a", rows=[2])
    assert [(c["fitted_again"], c["problems"]) for c in workspace.verify("rig@2")["checks"]] == [(True, [])]


@pytest.mark.parametrize(
    ("name", "rows", "words"),
    [
        ("a", [2, 99], "has no row 99"),
        ("a", [], "is empty"),
        ("a", [2.5], "whole numbers"),
        ("a", None, "whole numbers"),
        ("points", [2], "loss points"),
        ("b", [2], "no dataset"),
    ],
)
def test_a_refused_mark_changes_nothing(workspace, name, rows, words):
    store(workspace, LINE, name="a")
    store(workspace, loss_points(), correlation="impeller_loss", name="points")
    with pytest.raises(InputError, match=words):
        workspace.mark_surge(name, rows=rows)
    assert (workspace.dataset("a")["surge_history"], stamp(workspace)) == ([], 1)


def test_only_a_mark_moves_the_first_releases_database_beyond_that_release(released):
    released.exclude("second", reason="a write that needs no new format")
    before = released.dataset("first")
    assert stamp(released) == 1
    released.mark_surge("first", rows=[2])
    with pytest.raises(InputError, match="Upgrade centricomp-fit"):
        check_format(stamp(released), 1, DATABASE)
    after = released.dataset("first")
    assert [point.pop("surge") for point in after["points"]] == [True] + [False] * 23
    assert (after["points"], after["history"]) == (before["points"], before["history"])
    assert released.verify()["ok"]


def test_a_backup_with_a_mark_is_not_replaced_by_one_that_has_lost_it(workspace, cli, tmp_path):
    store(workspace, LINE, name="a")
    shutil.copy(workspace.path / DATABASE, tmp_path / "unmarked")
    workspace.mark_surge("a", rows=[2])
    workspace.backup(tmp_path / "backup.zip")
    shutil.copy(tmp_path / "unmarked", workspace.path / DATABASE)
    assert 'a surge mark in "a"' in cli("backup", tmp_path / "backup.zip").err
