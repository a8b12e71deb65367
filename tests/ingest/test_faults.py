"""A fault is told once, with its true count and its real cause."""

import zipfile

import pytest
import xlsxwriter
from data_files import HEADER, RPM, SAMPLES, write_ods
from pytest import approx

from centricomp_fit.errors import InputError

CURVES = SAMPLES / "curves.toml"


def refusal(call, *arguments, **options):
    with pytest.raises(InputError) as caught:
        call(*arguments, **options)
    return caught.value


def test_a_column_in_percent_is_one_fault_whose_remedy_works(rig):
    (fault,) = refusal(rig.readings, SAMPLES / "e3-percent.csv", machine=CURVES).faults
    assert (fault.column, fault.count) == ("polyEff", 3)
    assert '--column "polytropic_efficiency=polyEff [%]"' in fault.message
    rows = rig.readings(SAMPLES / "e3-percent.csv", machine=CURVES, columns={"eta_p": "polyEff [%]"})
    assert rows["polytropic_efficiency"].tolist() == approx([0.812, 0.826, 0.821])


def test_a_fault_of_nearly_a_whole_column_does_not_bury_the_others(rig):
    rows = ["12000,3.5,99.5,293.15,1.7,84"] * 300 + ["12000,oops,99.5,293.15,1.7,0.84"]
    whole, single = refusal(rig.readings, "\n".join([HEADER, *rows])).faults
    assert "300 of the 301 values" in whole.message
    assert (single.row, single.column) == (302, "mass_flow [kg/s]")


@pytest.mark.parametrize("bad", ["1,oops\n", "1,0,2\n"], ids=["no number", "too many cells"])
def test_the_count_of_further_faults_is_true(rig, bad):
    error = refusal(rig.points, "incidence,zeta\n" + ("0,0.1\n" + bad) * 1500)
    assert "... and 1300 more faults." in str(error)
    assert sum(fault.count for fault in error.faults) == 1500


def test_a_preview_counts_the_faults_that_it_does_not_list(rig):
    shown = rig.workspace.preview(rig.file("incidence,zeta\n" + "0,0.1\n1,0,2\n" * 1500))
    assert shown["warnings"][-1] == "... and 1480 more faults."


@pytest.mark.parametrize("efficiency", ["EFFICIENCY", "EFFICIENCY [-]"])
def test_a_fraction_may_be_called_frac(rig, efficiency):
    columns = {"volume_flow": "RATE", "polytropic_head": "HEAD", "polytropic_efficiency": efficiency}
    rows = rig.readings(SAMPLES / "e1-frac.csv", machine=CURVES, columns=columns)
    first = rows[["speed", "mass_flow", "polytropic_head", "polytropic_efficiency"]].iloc[0].tolist()
    density = 1e5 / (287.05 * 293.15)
    assert (len(rows), first) == (3, approx([20000 * RPM, 1.5 * density, 48837, 0.79], rel=1e-4))


def test_a_dash_in_a_map_overrides_the_unit_of_a_ratio(rig):
    rows = rig.readings("rpm,mdot [kg/s],PR [abs]\n12000,3.5,1.7\n", columns={"pressure_ratio": "PR [-]"})
    assert rows["pressure_ratio"].tolist() == [1.7]


def xlsx_with_errors(folder):
    with xlsxwriter.Workbook(folder / "a.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([["incidence", "zeta"], [-4, 0.21], [0], [2], [4.5, 0.19]]):
            sheet.write_row(number, 0, row)
        for cell, error in {"B3": "#DIV/0!", "B4": "#REF!", "A6": "#N/A", "B6": "#N/A"}.items():
            sheet.write_formula(cell, "=C1", None, error)
    return folder / "a.xlsx"


def ods_with_errors(folder):
    rows = [["incidence", "zeta"], [-4, 0.21], [0, "#DIV/0!"], [2, "#REF!"], [4.5, 0.19]]
    error = rb'"float" office:value="0" calcext:value-type="error"><text:p>#'
    with (
        zipfile.ZipFile(write_ods(folder / "a.ods", rows)) as old,
        zipfile.ZipFile(folder / "b.ods", "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'"string"><text:p>#', error))
    return folder / "b.ods"


@pytest.mark.parametrize("write", [xlsx_with_errors, ods_with_errors, lambda _: SAMPLES / "error-cells.xls"])
def test_a_workbooks_error_cells_are_faults(rig, tmp_path, write):
    rows = rig.points(write(tmp_path), skip_bad_rows=True)
    assert rows["value"].tolist() == [0.21, 0.19]
    assert [(fault["row"], fault["message"]) for fault in rig.result["set_aside"]] == [
        (3, '"#DIV/0!" is not a number. Correct it.'),
        (4, '"#REF!" is not a number. Correct it.'),
    ]


def test_a_small_workbook_with_a_far_cell_is_refused_before_it_is_laid_out(workspace, tmp_path, monkeypatch):
    monkeypatch.setattr("centricomp_fit.ingest.formats.workbooks.CalamineWorkbook", None)
    with xlsxwriter.Workbook(tmp_path / "far.xlsx") as book:
        book.add_worksheet().write("IV65536", 1)
    for file in (SAMPLES / "far-cell.xls", tmp_path / "far.xlsx"):
        assert "row 65,536 and column 256" in str(refusal(workspace.preview, file))
