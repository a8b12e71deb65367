"""Datasets are added once, listed, and excluded without being erased."""

import duckdb
import pytest
from data_files import MACHINE, POINTS, READINGS, Rig

from centricomp_fit.errors import InputError, NotFoundError, StorageError
from centricomp_fit.store.database import DATABASE


@pytest.fixture
def rig(workspace):
    return Rig(workspace)


def test_a_dataset_keeps_its_source_credit_origin_and_machine(rig):
    rig.readings(
        READINGS + "1,2\n", skip_bad_rows=True, credit="Our lab", origin="synthetic", campaign="2024"
    )
    (dataset,) = rig.store.datasets("rig")
    assert (dataset.source, dataset.credit, dataset.origin) == ("data.csv", "Our lab", "synthetic")
    assert (dataset.kind, dataset.campaign, dataset.machine, dataset.rows) == ("readings", "2024", MACHINE, 2)
    assert dataset.notes[0].startswith("Set aside: data.csv, row 4")
    assert rig.store.datasets("other") == []


def test_names_and_hashes_are_those_of_every_earlier_release(rig):
    """Versions quote them, so a change here would orphan users' lineage."""
    rig.points(POINTS)
    rig.readings(READINGS)
    assert [(d.name, d.hash[:16]) for d in rig.store.datasets()] == [
        ("data-dc8893c4", "41ebbc49423b5959"),
        ("data-8d940b5e", "606cc3f1d45f38ed"),
    ]


def test_the_same_content_twice_adds_nothing_even_in_other_units(rig):
    rig.readings(READINGS)
    first = rig.result
    rig.readings(rig.file(READINGS.replace("[K]", "[°F]").replace("293.15", "68"), "copy.csv"), credit="Me")
    assert (rig.result["new"], rig.result["dataset"]) == (False, first["dataset"])
    assert "keeps its credit" in rig.warnings
    assert len(rig.store.datasets()) == 1


def test_the_same_file_may_serve_another_family_or_correlation(rig):
    rig.points(POINTS)
    rig.points(POINTS, family="other")
    rig.points(POINTS, "vaned_diffuser_loss")
    assert len({dataset.name for dataset in rig.store.datasets()}) == 3


def test_a_log_that_has_grown_is_said_to_repeat_rows(rig):
    rig.points(POINTS, name="monday")
    rig.points(POINTS + "6,0.25\n")
    assert '3 of these rows are also in "monday"' in rig.warnings


def test_a_wrong_origin_is_mended_by_excluding_and_ingesting_again(rig):
    rig.points(POINTS, name="first")
    rig.workspace.exclude("first", reason="these were digitised")
    rig.points(POINTS)
    assert not rig.result["new"]
    assert "is excluded" in rig.warnings
    rig.points(POINTS, origin="digitised")
    assert rig.result["new"]


def test_exclusions_can_be_taken_back_and_leave_a_history(cli, rig):
    rig.points(POINTS, name="a")
    assert cli("exclude", "a", "--rows", "2-3", "--reason", "probe loose", "--json").json[
        "excluded_rows"
    ] == [2, 3]
    assert cli("include", "a", "--rows", "2").status == 0
    assert rig.store.rows("a")["excluded"].fillna("").tolist() == ["", "probe loose", ""]
    cli("exclude", "a", "--reason", "wrong rig")
    assert cli("datasets", "--json").json["datasets"][0]["excluded"] == "wrong rig"
    cli("include", "a")
    shown = cli("dataset", "a", "--json").json
    assert (shown["excluded"], len(shown["points"])) == (None, 3)
    assert [entry["excluded"] for entry in shown["history"]] == [True, False, True, False]
    assert "probe loose" in cli("dataset", "a").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["a", "--rows", "9", "--reason", "x"], "no row 9"),
        (["a", "--rows", "3-2", "--reason", "x"], "not a row"),
        (["a", "--reason", " "], "needs a reason"),
        (["b", "--reason", "x"], 'no dataset "b"'),
    ],
)
def test_a_wrong_exclusion_changes_nothing(cli, rig, arguments, message):
    rig.points(POINTS, name="a")
    outcome = cli("exclude", *arguments)
    assert (outcome.status, rig.store.history("a")) == (2, [])
    assert message in outcome.err


@pytest.mark.parametrize("text", ["../../<script>", "=1+1'; DROP TABLE datasets; --"])
def test_names_stay_text(cli, rig, text):
    file = rig.file(POINTS)
    assert cli("ingest", file, "--family", "f", "--correlation", "impeller_loss", "--name", text).status == 0
    assert text in cli("datasets").out
    assert {path.name for path in rig.workspace.path.parent.rglob("*") if path.is_file()} <= {
        *("data.csv", "rig.toml", "lock", DATABASE.name)
    }


def test_names_that_would_clash_are_refused(rig):
    rig.points(POINTS, name="a")
    with pytest.raises(InputError, match="Another dataset"):
        rig.readings(READINGS, name="a")
    with pytest.raises(InputError, match='family "rig" exists'):
        rig.readings(READINGS, family="Rig")


def test_an_empty_workspace_is_read_without_creating_anything(cli, rig):
    assert cli("datasets", "--json").json == {"datasets": []}
    with pytest.raises(NotFoundError):
        rig.store.rows("a")
    assert not any(rig.workspace.path.iterdir())


def test_values_come_back_to_the_bit(rig):
    content = POINTS + "0.1234567890123456,0.30000000000000004\n"
    written = [list(map(float, line.split(","))) for line in content.splitlines()[1:]]
    assert rig.points(content)[["incidence", "value"]].to_numpy().tolist() == written


def change(rig, statement):
    with duckdb.connect(rig.workspace.path / DATABASE) as connection:
        connection.execute(statement)


def test_changed_rows_no_longer_match_their_hash(rig):
    rig.readings("rpm,mdot,PR,eta,surge,line\n12000,3.5,1.7,,1,A\n12000,4,1.6,0.8,0,\n", name="a")
    rig.workspace.exclude("a", rows=[2], reason="stall")
    assert rig.workspace.verify()["ok"]
    change(rig, "UPDATE readings SET pressure_ratio = 1.61 WHERE row = 3")
    assert rig.workspace.verify()["checks"][0]["problems"] == ["Its rows no longer match its hash."]


def test_a_newer_store_is_refused(rig):
    rig.points(POINTS)
    change(rig, "UPDATE store SET format = 99")
    with pytest.raises(InputError, match="Upgrade"):
        rig.store.datasets()


@pytest.mark.parametrize("size", [0, 20_000])
def test_a_damaged_store_is_named_and_left_as_it_is(rig, size):
    rig.points(POINTS)
    path = rig.workspace.path / DATABASE
    path.write_bytes(damaged := path.read_bytes()[:size])
    with pytest.raises(StorageError, match=r"datasets\.duckdb.*backup"):
        rig.readings(READINGS)
    assert path.read_bytes() == damaged


def test_rows_may_be_numpy_integers_but_not_fractions(rig):
    rig.points(POINTS, name="a")
    rows = rig.store.rows("a")["row"].to_numpy()[:2]
    assert rig.workspace.exclude("a", reason="probe loose", rows=rows)["excluded_rows"] == [2, 3]
    with pytest.raises(InputError, match="whole numbers"):
        rig.workspace.include("a", rows=[2.5])
