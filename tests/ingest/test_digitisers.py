"""The exports of Engauge Digitizer and WebPlotDigitizer."""

import io
import json
import tarfile

import pytest
from data_files import RPM, SAMPLES, Rig
from pytest import approx

from centricomp_fit.errors import InputError

CURVES = {"9000": [[2.5, 1.4], [3.0, 1.3], [3.0, 1.2]], "12000": [[3.5, 1.7], [4.25, 1.6]]}
SERIES = [
    {"name": name, "axesName": "XY", "data": [{"x": 100, "y": 200, "value": point} for point in points]}
    for name, points in CURVES.items()
]
VERSION_4 = json.dumps(
    {"version": [4, 2], "axesColl": [{"name": "XY", "type": "XYAxes"}], "datasetColl": SERIES}
)


def archive():
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w") as tar:
        for name, content in {
            "p/info.json": b"{}",
            "p/map.png": b"\x89PNG",
            "p/wpd.json": VERSION_4.encode(),
        }.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))
    return stream.getvalue()


EXPORTS = {
    "blocks": "x,9000\n2.5,1.4\n3,1.3\n3,1.2\n\nx,12000\n3.5,1.7\n4.25,1.6\n",
    "gnuplot blocks": "# x 9000\n2.5 1.4\n3 1.3\n3 1.2\n\n\n# x 12000\n3.5 1.7\n4.25 1.6\n",
    "quoted commas": 'x,9000, 100\n"2,5","1,4"\n3,"1,3"\n3,"1,2"\nx,12000\n"3,5","1,7"\n"4,25","1,6"\n',
    "one line": "x,9000,12000\n2.5,1.4,\n3,1.3,\n3,1.2,\n3.5,,1.7\n4.25,,1.6\n",
    "one line with names": 'x,N=9000,"12,000 rpm"\n2.5,1.4,\n3,1.3,\n3,1.2,\n3.5,,1.7\n4.25,,1.6\n',
    "commented line": "#x\tn9000\tn12000\n2.5\t1.4\t\n3\t1.3\t\n3\t1.2\t\n3.5\t\t1.7\n4.25\t\t1.6\n",
    "pairs": "x,9000,x,12000\n2.5,1.4,3.5,1.7\n3,1.3,4.25,1.6\n3,1.2,,\n",
    "wide": "9000 rpm,,12000 rpm,\nX,Y,X,Y\n2.5,1.4,3.5,1.7\n3,1.3,4.25,1.6\n3,1.2\n",
    "version 3": json.dumps({"wpd": {"version": [3, 8], "axesType": "XYAxes", "dataSeries": SERIES}}),
    "version 4": VERSION_4,
    "tar": archive(),
}


@pytest.mark.parametrize("export", EXPORTS)
def test_each_export_gives_the_same_speed_lines_with_the_choke_line_kept(rig, export):
    rows = rig.readings(EXPORTS[export], x="mass_flow [kg/s]", y="pressure_ratio")
    expected = [approx([int(name) * RPM, *point]) for name, points in CURVES.items() for point in points]
    assert rows[["speed", "mass_flow", "pressure_ratio"]].to_numpy().tolist() == expected
    assert rows["line"].unique().tolist() == ["9000 rpm", "12000 rpm"]
    assert rows["row"].is_unique


@pytest.mark.parametrize(
    "content", ["3.59, 0.12\n4, 0.2\n", "3,59; 0,12\n4; 0,2\n", "x,Curve1\n3.59,0.12\n4,0.2\n"]
)
def test_one_curve_is_loss_points_without_flags(rig, content):
    assert rig.points(content)[["incidence", "value"]].to_numpy().tolist() == [[3.59, 0.12], [4, 0.2]]
    assert rig.result["origin"] == "digitised"


def test_the_numbers_in_curve_names_can_be_another_input(rig):
    content = "x,M=0.4,M=0.8\n0,0.1,0.15\n2,0.12,\n"
    rows = rig.points(content, curves="mach_number")
    assert rows[["mach_number", "value"]].to_numpy().tolist() == [[0.4, 0.1], [0.4, 0.12], [0.8, 0.15]]
    assert rows["group"].tolist() == ["M=0.4", "M=0.4", "M=0.8"]
    assert rig.points(content, tables=["M=0.8"])["value"].tolist() == [0.15]


def test_curves_are_not_guessed_at(rig):
    with pytest.raises(InputError, match=r"(?s)--x.*--y"):
        rig.readings(EXPORTS["blocks"])
    content, axes = "x,90\n3.5,1.7\n", {"x": "mass_flow [kg/s]", "y": "PR"}
    with pytest.raises(InputError, match="--speed"):
        rig.readings(content, **axes)
    assert rig.readings(content, speed="12000 rpm", **axes)["speed"][0] == approx(12000 * RPM)


def test_a_project_without_calibrated_values_is_refused(rig):
    with pytest.raises(InputError, match="pixels and no values"):
        rig.points(json.dumps({"datasetColl": [{"name": "a", "data": [{"x": 1, "y": 2}]}]}))


def test_a_vendors_head_and_efficiency_files_make_one_dataset(rig, shared):
    files = [shared / f"data/digitiser/lp-sec1-caso-a-{name}.csv" for name in ("head", "eff")]
    gas = 'tip_diameter = "500 mm"\n[gas]\nR = "300 J/(kg K)"\nk = 1.29\n'
    rows = rig.readings(
        files,
        machine=rig.file(gas, "vendor.toml"),
        x="volume_flow [m³/h]",
        y=["polytropic_head [kJ/kg]", "polytropic_efficiency"],
        inlet_pressure="4.08 bar",
        inlet_temperature="33.6 °C",
    )
    lines = [[line for line in file.read_text().split() if line[0] != "x"] for file in files]
    assert [rows["polytropic_head"].count(), rows["polytropic_efficiency"].count()] == list(map(len, lines))
    flow, head = map(float, lines[0][0].split(","))
    assert rows["mass_flow"][0] == approx(flow / 3600 * 4.08e5 / (300 * 306.75))
    assert rows["polytropic_head"][0] == approx(head * 1000)
    assert rows["line"].nunique() == 5
    assert rig.result["origin"] == "digitised"


def test_real_exports_are_recognised_without_flags(workspace, shared):
    folder = shared / "data/digitiser"
    tables = workspace.preview(folder / "p78-main-N2-head.csv")["tables"]
    assert len(tables) == 5
    assert all(50 < value < 250 for table in tables for point in table["values"] for value in point)
    (table,) = workspace.preview(folder / "wpd4.json")["tables"]
    points = json.loads((folder / "wpd4.json").read_text())["datasetColl"][0]["data"]
    assert table["values"] == [point["value"] for point in points]


AXES = {"x": "mass_flow [kg/s]", "y": "pressure_ratio"}
LINES = [SAMPLES / "16000.csv", SAMPLES / "20000.csv"]


@pytest.mark.parametrize("speed", [None, ["16000 rpm", 20000 * RPM], ["16000 rpm", None]])
def test_each_file_has_its_own_speed_from_the_flag_or_from_its_name(rig, speed):
    rows = rig.readings(LINES, speed=speed, **AXES)
    assert rows["speed"].tolist() == approx([1675.516] * 4 + [2094.395] * 4)
    assert rows["line"].tolist() == ["16000 rpm"] * 4 + ["20000 rpm"] * 4
    assert ("20000.csv was taken to be at 20000 rpm" in rig.warnings) == (not speed or not speed[1])


def test_a_repeated_speed_flag_goes_file_by_file(cli, workspace):
    rig = Rig(workspace)
    files = [rig.file("x,Curve1\n3.5,1.7\n", name) for name in ("a.csv", "b.csv")]
    flags = ["--family", "rig", "--machine", rig.machine, "--x", AXES["x"], "--y", "PR", "--json"]
    speeds = ["--speed", "9000 rpm", "--speed", "12000 rpm"]
    rows = rig.store.rows(cli("ingest", *files, *flags, *speeds).json["dataset"])
    assert (rows["speed"].tolist(), rows["line"].nunique()) == (approx([9000 * RPM, 12000 * RPM]), 2)
    assert "2 of --speed for 1 file." in cli("ingest", files[0], *flags, *speeds).json["error"]


def test_one_speed_serves_all_files_and_a_name_that_disagrees_is_reported(rig):
    assert rig.readings(LINES, speed="20000 rpm", **AXES)["speed"].tolist() == approx([20000 * RPM] * 8)
    assert "16000.csv is named for 16000 rpm, but --speed set it at 20000 rpm" in rig.warnings


@pytest.mark.parametrize("name", ["run 12000.csv", "9000-12000rpm.csv", "12.csv"])
def test_a_number_in_a_files_name_is_not_guessed_to_be_its_speed(rig, name):
    with pytest.raises(InputError, match="once or for each file"):
        rig.readings(rig.file("3.5,1.7\n", name), **AXES)


@pytest.mark.parametrize(
    "content",
    [
        "x,9000,12000\n2.5,1.4,1.8\n3,1.3,1.75\n3.5,1.1,1.7\n",
        "x,9000 rpm,N=12000\n2.5,1.4,1.8\n3,1.3,1.75\n3.5,1.1,1.7\n",
        "x,9000\n2.5,1.4\n3,1.3\n3.5,1.1\n\nx,12000\n2.5,1.8\n3,1.75\n3.5,1.7\n",
    ],
)
def test_curves_that_share_all_their_x_are_reported_as_extrapolated(rig, content):
    rig.readings(content, **AXES)
    assert "Raw Xs and Ys" in rig.warnings
    assert "extrapolating" in rig.workspace.preview(rig.file(content))["warnings"][0]
    rig.readings(EXPORTS["one line"], **AXES)
    assert "Raw Xs and Ys" not in rig.warnings
