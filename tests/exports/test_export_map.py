"""Maps as CSV and Excel."""

import csv
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from centricomp_fit.reporting.export_tables import write_table

AIR = Path(__file__).parents[2] / "data/machines/intercooled-air.toml"
SPEEDS = ["18000 rpm"]


def read(path):
    return pd.read_csv(path) if path.suffix == ".csv" else pd.read_excel(path, engine="calamine")


@pytest.mark.parametrize("name", ["map.csv", "map.xlsx"])
def test_a_map_is_written_in_us_units_and_names_its_version(workspace, tmp_path, name):
    result = workspace.export_map(AIR, tmp_path / name, speeds=SPEEDS, units="US", detail=True)
    table, si = read(tmp_path / name), workspace.predict(AIR, speeds=SPEEDS, detail=True)
    assert list(table.columns) == result["columns"] and len(table) == result["rows"] == len(si)
    assert set(table["models"]) == {"published"} and set(table["inlet_total_temperature [degF]"]) == {59}
    for column, unit, factor in [  # the factors are those of NIST SP 811
        ("mass_flow", "lb/s", 0.4535924),
        ("stage2_inlet_total_pressure", "psia", 6894.757),
        ("cooling_power", "hp", 745.6999),
        ("polytropic_head", "ft-lbf/lbm", 2.989067),
        ("volume_flow", "cfm", 4.719474e-4),
        ("stage1_station2_blade_speed", "ft/s", 0.3048),
        ("stage1_station2_density", "lb/ft^3", 16.01846),
        ("stage1_impeller_incidence", "deg", 1),
    ]:
        assert table[f"{column} [{unit}]"].to_numpy() * factor == pytest.approx(
            si[column].to_numpy(), rel=1e-6
        )


@pytest.mark.parametrize(("name", "units"), [("a.csv", "si"), ("b.csv", "us"), ("c.xlsx", "metric")])
def test_an_exported_map_reads_back_as_the_same_points(workspace, tmp_path, name, units):
    workspace.export_map(AIR, tmp_path / name, speeds=SPEEDS, units=units)
    again, first = workspace.predict(AIR, at=tmp_path / name), workspace.predict(AIR, speeds=SPEEDS)
    assert again["pressure_ratio"].to_numpy() == pytest.approx(first["pressure_ratio"].to_numpy(), rel=1e-10)


def test_an_exported_map_can_be_ingested_as_readings(cli, tmp_path):
    machine, out = AIR.parents[1] / "hecc/vaned.toml", tmp_path / "map.csv"
    assert cli("export", "map", machine, "--out", out, "--units", "us", "--speed", "21789 rpm").status == 0
    outcome = cli("ingest", out, "--family", "copy", "--machine", machine, "--origin", "synthetic", "--json")
    assert outcome.json["rows"] == len(read(out)), outcome.err


def test_single_units_may_be_chosen(cli, tmp_path):
    out = tmp_path / "map.csv"
    options = ["--units", "metric", "--unit", "pressure=kPa", "--unit", "efficiency=%", "--speed", *SPEEDS]
    assert cli("export", "map", AIR, "--out", out, *options).status == 0
    first = read(out).iloc[0]
    assert (first["inlet_total_pressure [kPa]"], first["speed [rpm]"]) == (101.325, 18000)
    assert 60 < first["polytropic_efficiency [%]"] < 90


def test_intervals_take_their_quantitys_unit_and_choked_cells_are_empty(tmp_path):
    frame = pd.DataFrame({"isentropic_efficiency_low": [0.8, np.nan], "status": ["ok", "choke"]})
    write_table(frame, tmp_path / "t.csv", unit={"efficiency": "%"})
    assert (tmp_path / "t.csv").read_text() == "isentropic_efficiency_low [%],status\n80.0,ok\n,choke\n"


def test_text_never_becomes_a_formula(tmp_path):
    texts = ["=1+1", "+1", "-A1", "@SUM(A1)", "\t=1+1", "a;=1+1", "{=1+1}"]
    frame = pd.DataFrame({"=note": texts, "incidence": -1.5})
    for name in ("t.csv", "t.xlsx"):
        write_table(frame, tmp_path / name)
    with (tmp_path / "t.csv").open() as stream:
        notes, numbers = zip(*csv.reader(stream), strict=True)
    assert not any(part.strip().startswith(tuple("=+-@")) for note in notes for part in note.split(";"))
    assert set(numbers[1:]) == {"-1.5"}
    assert b"<f" not in zipfile.ZipFile(tmp_path / "t.xlsx").read("xl/worksheets/sheet1.xml")
    assert read(tmp_path / "t.xlsx")["=note"].tolist()[:4] == texts[:4]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("map.txt", [], "Use .csv or .xlsx"),
        ("map.csv", ["--units", "imperial"], "si, metric, us"),
        ("map.csv", ["--unit", "presure=bar"], 'Did you mean "pressure"'),
        ("map.csv", ["--unit", "pressure=kg"], "does not fit"),
        ("map.csv", ["--unit", "pressure=barg"], "gauge"),
        ("map.csv", ["--unit", "bar"], "pressure=kPa"),
    ],
)
def test_a_bad_request_leaves_the_old_file(cli, tmp_path, name, options, message):
    (tmp_path / name).write_text("old")
    outcome = cli("export", "map", AIR, "--out", tmp_path / name, "--speed", *SPEEDS, *options)
    assert outcome.status == 2 and message in outcome.err
    assert (tmp_path / name).read_text() == "old"
