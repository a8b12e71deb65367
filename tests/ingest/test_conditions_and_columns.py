"""The points of `predict --at`, and the columns of a stand-alone fit."""

import io
import subprocess
import sys

import pandas as pd
import pytest
from data_files import MACHINE, READINGS, RPM
from pytest import approx

from centricomp_fit.errors import InputError
from centricomp_fit.ingest.fit_columns import read_columns
from centricomp_fit.ingest.operating_points import read_conditions
from centricomp_fit.machine import parse_machine

RIG = parse_machine(MACHINE + '[design]\ninlet_total_pressure = "2 bar"\n')


def test_a_frame_and_its_file_give_the_same_points_and_ignore_what_is_measured(rig):
    content = READINGS.replace("0.84", "broken")
    frame = pd.read_csv(io.StringIO(content))
    for source in (rig.file(content), frame, frame.astype(str)):
        points = read_conditions(source, RIG)
        assert points.speed.tolist() == approx([12000 * RPM] * 2)
        assert (points.mass_flow.tolist(), points.inlet_total_pressure[0]) == ([3.5, 4.25], 99500)


def test_the_inlet_defaults_to_the_design_point():
    points = read_conditions(pd.DataFrame({"rpm": [12000], "corrected flow [kg/s]": [3.0]}), RIG)
    assert (points.inlet_total_pressure[0], points.inlet_total_temperature[0]) == (2e5, 288.15)
    assert points.mass_flow[0] == approx(3 * 2 / 1.01325)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"rpm": [1e4, 1e4], "mdot [kg/s]": [3, -1]}, 'row 2, "mdot .kg/s.": -1.0 is not above 0'),
        ({"rpm": [1e4, None], "mdot [kg/s]": [3, 3]}, 'row 2, "rpm": the value is missing'),
        ({"rpm": [float("inf")], "mdot [kg/s]": [3]}, "not a number"),
        ({"rpm": [1e4], "mdot": [3]}, "no unit"),
        ({"rpm": [1e4]}, "no column is the mass_flow"),
        ({"rpm": [], "mdot [kg/s]": []}, "no rows"),
        ({"rpm": [1e4], "mdot [kg/s]": [3], "inlet_total_temprature [K]": [300]}, "may be"),
    ],
)
def test_faulty_points_are_refused(columns, message):
    with pytest.raises(InputError, match=message):
        read_conditions(pd.DataFrame(columns), RIG)


def test_a_unit_is_assumed_only_where_that_can_be_said(rig):
    warnings = []
    assert read_conditions(rig.file("rpm,mdot\n12000,3.5\n"), RIG, warnings=warnings).mass_flow[0] == 3.5
    assert "kg/s" in warnings[0]


def test_sound_points_load_no_slow_library(rig):
    script = (
        "import sys; from centricomp_fit.ingest.operating_points import read_conditions;"
        "from centricomp_fit.machine import load_machine;"
        "read_conditions(sys.argv[1], load_machine(sys.argv[2]));"
        "print(*{'pandera', 'duckdb', 'scipy', 'pint', 'python_calamine'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, rig.file(READINGS), rig.machine]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip() == ""


@pytest.mark.parametrize(("name", "count"), [("Norris", 36), ("Pontius", 40), ("Filip", 82)])
def test_nist_files_read_as_they_are(shared, name, count):
    path = shared / f"data/nist/{name}.dat"
    columns = read_columns(path, ["y", "x"])
    written = [list(map(float, line.split())) for line in path.read_text().splitlines()[60 : 60 + count]]
    assert [list(pair) for pair in zip(columns["y"], columns["x"], strict=True)] == written


def test_columns_are_found_with_or_without_their_unit_and_stay_unconverted(rig):
    file = rig.file("Flow [kg/h],eta [%],rig\n100,80,A\n200,82.5,B\n")
    columns = read_columns(file, ["flow", "eta [%]"], group="rig")
    assert {name: list(column) for name, column in columns.items()} == {
        "flow": [100, 200],
        "eta [%]": [80, 82.5],
        "rig": ["A", "B"],
    }
    with pytest.raises(InputError, match=r'Did you mean "Flow \[kg/h\]"'):
        read_columns(file, ["flw"])


def test_faults_in_columns_are_listed_by_row(rig):
    with pytest.raises(InputError) as refusal:
        read_columns(rig.file("a,b\n1,2\n2,\nthree,4\n4,5\n"), ["a", "b"])
    assert [(fault.row, fault.column) for fault in refusal.value.faults] == [(3, "b"), (4, "a")]


def test_curves_are_joined_or_picked_by_name(rig):
    file = rig.file("x,low\n1,2\nx,high\n3,4\n")
    assert read_columns(file, ["x", "y"], group="curve")["curve"].tolist() == ["low", "high"]
    assert read_columns(file, ["x", "high"])["high"].tolist() == [4]
