"""Workbooks, Parquet and turbocharger maps; and the limits on all files."""

import io
import zipfile

import pandas as pd
import pytest
import xlsxwriter
from data_files import POINTS, READINGS, RPM, Rig, write_ods, write_xlsx
from pytest import approx

from centricomp_fit.errors import InputError
from centricomp_fit.ingest.shared import limits

SHEET = [["incidence [deg]", "ζ"], [-4, 0.21], [0, 0.125], [4.5, 0.19]]


def test_workbooks_and_parquet_are_the_same_dataset_as_the_csv(rig, tmp_path):
    rig.points(POINTS)
    clean = rig.content
    frame = pd.read_csv(io.StringIO(POINTS))
    frame.to_parquet(tmp_path / "a.parquet")
    frame.astype("float32").set_axis([7, 3, 5]).to_parquet(tmp_path / "b.parquet")
    as_text = [SHEET[0], ["-4", "0,21"], ["0", "0,125"], ["4,5", "0,19"]]
    sheets = {
        "About": [["Tested in May"]],
        "Data": [["Stage 3"], [], *(["", *row] for row in SHEET)],
        "Old": SHEET,
    }
    for file in (
        write_xlsx(tmp_path / "a.xlsx", sheets, hidden=["Old"]),
        write_xlsx(tmp_path / "misnamed.csv", {"Data": as_text}),
        write_ods(tmp_path / "a.ods", SHEET),
        tmp_path / "a.parquet",
        tmp_path / "b.parquet",
    ):
        rig.points(file)
        assert rig.content == clean, file


def test_a_number_in_a_sheet_is_never_taken_for_thousands(rig, tmp_path):
    file = write_xlsx(tmp_path / "a.xlsx", {"Data": [SHEET[0], [1.125, "0,21"], [2.375, "0,3"]]})
    assert rig.points(file, decimal="comma")["incidence"].tolist() == [1.125, 2.375]


def test_sheets_of_points_are_joined_only_on_request(rig, tmp_path):
    file = write_xlsx(tmp_path / "a.xlsx", {"A": SHEET, "B": SHEET[:2], "Vaned diffuser": SHEET[:3]})
    with pytest.raises(InputError, match="--table"):
        rig.points(file)
    assert rig.points(file, tables=["A", "B"])["group"].tolist() == ["A", "A", "A", "B"]
    assert len(rig.points(file, "vaned_diffuser_loss")) == 2


def test_sheets_named_for_speeds_are_speed_lines(rig, tmp_path):
    header = ["Mass flow (kg/s)", "PR"]
    file = write_xlsx(tmp_path / "a.xlsx", {"9000 rpm": [header, [2.5, 1.4]], "12000": [header, [3.5, 1.7]]})
    assert rig.readings(file)["speed"].tolist() == approx([9000 * RPM, 12000 * RPM])


@pytest.mark.parametrize(
    "comments",
    [
        "# Compressor map\n# measured in 2019\n",
        "# A map of four columns\n# speed in rpm\n",
        "# Map\n# Nc(rpm) Wc(kg/s) PR Eff\n",
        "# Corrected speed   Corrected mass flow   Pressure ratio   Efficiency\n# rpm kg/s - -\n",
    ],
)
def test_turbocharger_maps_are_read(rig, comments):
    machine = rig.file('tip_diameter = "60 mm"\n[gas]\nfluid = "air"\n', "turbo.toml")
    rows = rig.readings(
        f"{comments}90000  0.05 1.55 0.68\n 90000\t0.08 1.50 0.74\n\n120000 0.11 2.1 0.75\n", machine=machine
    )
    assert rows[["speed", "mass_flow", "pressure_ratio", "isentropic_efficiency"]].iloc[
        -1
    ].tolist() == approx([120000 * RPM, 0.11, 2.1, 0.75])
    assert len(rows) == 3


def test_preview_shows_what_was_understood_and_stores_nothing(cli, workspace):
    rig = Rig(workspace)
    content = READINGS.replace("isentropic_efficiency", "remark").replace("0.84", "ok").replace("0.855", "")
    (table,) = cli("preview", rig.file(content), "--json").json["tables"]
    assert (table["name"], table["rows"], table["columns"][-1]) == ("data.csv", 2, "remark")
    assert table["understood"][0] == {"column": "speed [rpm]", "quantity": "speed", "unit": "rpm"}
    assert table["understood"][-1]["quantity"] is None
    assert [row[-2:] for row in table["values"]] == [[1.712, "ok"], [1.698, None]]
    assert "incidence" in cli("preview", rig.file(POINTS)).out
    assert not any(rig.workspace.path.iterdir())


def far_cell(path):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)


def huge_file(path):
    with path.open("wb") as stream:
        stream.truncate(limits.FILE_BYTES + 1)


@pytest.mark.parametrize(
    ("write", "limit"),
    [
        (huge_file, "bytes"),
        (lambda path: path.write_text("1," * limits.COLUMNS + "1\n"), "columns"),
        (lambda path: path.write_text("1,2\n" * (limits.ROWS + 2000)), "rows"),
        (lambda path: path.write_text("a" * (limits.LINE_CHARACTERS + 1)), "characters in a line"),
        (lambda path: path.write_text('{"a":' * 100_000), "levels of nesting"),
        (lambda path: path.write_text("".join(f"x,c{n}\n1,2\n" for n in range(limits.TABLES + 1))), "curves"),
        (far_cell, "cells"),
        (lambda path: write_ods(path, [[1]], repeat=16_000), "cells"),
    ],
)
def test_a_file_past_a_limit_is_refused(workspace, tmp_path, write, limit):
    write(tmp_path / "large")
    with pytest.raises(InputError, match=rf"over the limit of [\d,]+ {limit}"):
        workspace.preview(tmp_path / "large")


def test_a_workbook_that_unpacks_past_the_limit_is_refused(workspace, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1_000_000)
    with zipfile.ZipFile(write_xlsx(tmp_path / "a.xlsx", {"A": SHEET}), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 1_000_000)
    with pytest.raises(InputError, match="when unpacked"):
        workspace.preview(tmp_path / "a.xlsx")
