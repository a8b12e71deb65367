"""The pages as a browser without JavaScript uses them."""

import csv
import io
from html import escape

import pytest

from centricomp_fit import Workspace
from centricomp_fit.service.app import create_app


def drop(client, *files):
    return client.post("/uploads", files=[("file", file) for file in files])


def store(client, shown, files=None, **fields):
    return client.post(shown.url.path, data={"action": "store", "family": "new"} | fields, files=files)


def opened(path):
    return path.name, path.read_bytes()


def test_an_empty_workspace_says_what_to_do_and_stays_empty(client, tmp_path):
    with type(client)(create_app(Workspace(tmp_path / "empty")), client.base_url) as empty:
        assert "Drop a file above" in empty.get("/").text
        assert "Fill in a duty" in empty.get("/designs").text
        assert [empty.get(address).status_code for address in ("/map", "/compare")] == [200, 200]
    assert not (tmp_path / "empty").exists()


def test_a_name_that_looks_like_a_formula_and_a_script_stays_text(client, workspace, points):
    name = "=1+1<script>alert(1)</script>"
    shown = drop(client, ("<script>.csv", points(range(-7, 9, 2), f"incidence [deg],{name}")))
    fields = {"holds": "impeller_loss", "family": "rig", "origin": "synthetic"}
    stored = store(client, shown, name=name, credit=name, **fields)
    marked = client.post(
        "/dataset", params={"name": name}, data={"action": "exclude", "row": 2, "reason": name}
    )
    version = workspace.refit("rig", report=False)["version"]
    addresses = ("/families/rig", f"/versions/{version}", f"/compare?new={version}")
    for answer in (shown, stored, marked, *map(client.get, addresses)):
        assert escape(name) in answer.text
        assert "<script>" not in answer.text
    rows = csv.reader(io.StringIO(client.get(f"/api/v1/versions/{version}/export").text))
    cells = [cell for row in rows for cell in row if name in cell]
    assert cells
    assert not any(cell.startswith("=") for cell in cells)


def test_an_upload_shows_the_count_of_lines_and_asks_for_each_files_speed(client, workspace):
    shown = drop(client, ("a.csv", "Made up\n4.0,3.0\n"), ("b.csv", "4.5,3.5\n"))
    assert "a.csv has 2 lines: 0 header, 1 data, 0 comment, 1 skipped (row 1: above the table)." in shown.text
    assert "Speed of b.csv" in shown.text
    fields = {
        "holds": "readings",
        "machine": "hecc-vaneless",
        "x": "mass_flow",
        "x-unit": "kg/s",
        "name": "two",
    }
    fields |= {"y0": "pressure_ratio", "y1": "pressure_ratio", "speed0": "2000 rad/s", "speed1": "2100 rad/s"}
    assert "3 lines: 0 header, 2 data" in store(client, shown, **fields).text
    assert [point["speed"] for point in workspace.dataset("two")["points"]] == [2000, 2100]


def test_a_fault_names_the_pages_field_and_loses_nothing_typed(client, points, workspace):
    shown = drop(client, ("a.csv", points(range(6)) + "7,oops\n"))
    refused = store(client, shown, holds="impeller_loss", credit="Rig 2")
    assert refused.status_code == 422
    assert "row 8" in refused.text
    assert "use “Set bad rows aside”" in refused.text
    assert 'value="Rig 2"' in refused.text
    assert "Stored 6 rows" in store(client, shown, holds="impeller_loss", skip_bad_rows="on").text
    assert client.get(shown.url.path).status_code == 404


@pytest.mark.parametrize(
    "content", [b"", b"\x00\x01\x02" * 50, b"only,words\nhere,too\n", b"a,b\n1e308,1\n-1e308,2\n"]
)
def test_a_file_that_cannot_be_plotted_gets_advice(client, content):
    assert "nothing to plot" in drop(client, ("a.csv", content)).text


def test_a_duty_without_a_flow_is_refused_on_its_form(client):
    fields = {"fluid": "air", "inlet_total_pressure": "1", "inlet_total_pressure-unit": "bar", "name": "mine"}
    answer = client.post("/designs", data=fields | {"inlet_total_temperature": "288 K"})
    assert answer.status_code == 422
    assert "mass_flow or volume_flow" in answer.text
    assert 'value="mine"' in answer.text


def test_nasas_file_is_read_through_its_column_map(client, workspace, shared):
    folder = shared / "data" / "hecc"
    shown = drop(client, opened(folder / "HECCvanedData_12MilExitClearance.csv"))
    files = {"columns": opened(folder / "columns.toml"), "machine_file": opened(folder / "vaned.toml")}
    assert "Stored 92 rows" in store(client, shown, files).text
    options = {"family": "new", "machine": folder / "vaned.toml", "columns": folder / "columns.toml"}
    assert not workspace.ingest(folder / "HECCvanedData_12MilExitClearance.csv", **options)["new"]


def test_a_workbook_is_known_for_readings(client, shared):
    folder = shared / "data" / "eckardt"
    shown = drop(client, opened(folder / "eckardt_impeller_O.xlsx"))
    assert 'value="readings" selected' in shown.text
    assert (
        "Stored 80 rows"
        in store(client, shown, {"machine_file": opened(folder / "o.toml")}, holds="readings").text
    )


def test_digitised_curves_get_their_axes_on_the_form(client, workspace, shared):
    folder = shared / "data" / "digitiser"
    shown = drop(client, *(opened(folder / f"lp-sec1-caso-a-{name}.csv") for name in ("head", "eff")))
    fields = {"x": "volume_flow", "x-unit": "m^3/h", "y0": "polytropic_head", "y0-unit": "kJ/kg"}
    fields |= {"y1": "polytropic_efficiency", "inlet_pressure": "4 bar", "inlet_temperature": "30 degC"}
    machine = 'tip_diameter = "500 mm"\n[gas]\nfluid = "air"'
    store(client, shown, holds="readings", machine_toml=machine, name="curves", **fields)
    stored = workspace.dataset("curves")
    assert stored["origin"] == "digitised"
    assert stored["points"][0]["polytropic_head"] == pytest.approx(83_000, rel=0.01)


def test_a_bare_comma_between_two_speeds_is_no_decimal_mark(client):
    fields = {"machine": "hecc-vaneless", "models": "published", "speeds": "18000,20000", "action": "csv"}
    rows = client.post("/map", data=fields).text.splitlines()[1:]
    assert {float(row.partition(",")[0]) for row in rows} == {18000, 20000}
