"""Readings become SI, and pass the checks of physics."""

import math

import pandas as pd
import pytest
from data_files import HEADER, MACHINE, READINGS, RPM, Rig
from pytest import approx

from centricomp_fit.errors import InputError

STANDARD_DENSITY, STANDARD_SOUND_SPEED = 1.2250, 340.29  # ISO 2533
TEMPERATURES = HEADER.replace("isentropic_efficiency", "outlet_total_temperature [K]")


@pytest.mark.parametrize(
    ("name", "machine", "count"),
    [
        ("HECCvanedData_12MilExitClearance.csv", "vaned", 92),
        ("HECCvanelessData_baselineMetalInlet_12MilExitClearance.csv", "vaneless", 50),
        ("HECCtductData_TD00_12MilExitClearance.csv", "vaneless", 64),
    ],
)
def test_nasa_files_go_in_as_published(rig, shared, name, machine, count):
    folder = shared / "data/hecc"
    rows = rig.readings(folder / name, machine=folder / f"{machine}.toml", columns=folder / "columns.toml")
    assert len(rows) == count
    assert rows["pressure_ratio"].tolist() == approx(pd.read_csv(folder / name)["TPR70"].tolist(), rel=2e-3)
    assert "not used" not in rig.warnings


def test_eckardts_sheets_stay_separate_rows_and_the_assumptions_are_stated(rig, shared):
    folder = shared / "data/eckardt"
    rows = rig.readings(folder / "eckardt_impeller_A.xlsx", machine=folder / "a.toml")
    assert (rows["pressure_ratio"].count(), rows["isentropic_efficiency"].count(), len(rows)) == (20, 20, 40)
    assert rows["row"].is_unique
    assert rows["place"].iloc[-1].endswith('sheet "eta_tt", row 21')
    assert all(word in rig.warnings for word in ("kg/s", "101325 Pa", "288.15 K"))


def test_volume_flow_becomes_mass_flow_at_the_inlet(rig):
    rows = rig.readings("rpm,Q [m³/h],PR\n12000,10800,1.7\n")
    assert rows["mass_flow"][0] == approx(3 * STANDARD_DENSITY, rel=1e-3)


def test_corrected_values_become_actual_ones(rig):
    content = "Nc [rpm],corrected flow [kg/s],p0 [kPa],T0 [K],PR\n10000,4,50.6625,414.936,1.5\n"
    rows = rig.readings(content)  # δ = 0.5 and θ = 1.44
    assert (rows["speed"][0], rows["mass_flow"][0]) == approx((12000 * RPM, 4 * 0.5 / 1.2))
    rows = rig.readings(content, reference_pressure="50.6625 kPa", reference_temperature="414.936 K")
    assert (rows["speed"][0], rows["mass_flow"][0]) == approx((10000 * RPM, 4))


@pytest.mark.parametrize(
    "columns",
    [
        "head_coefficient,work_input_coefficient\n0.06,0.8,0.56,0.7",
        "head_coefficient,polytropic_efficiency\n0.06,0.8,0.56,0.8",
        "work_input_coefficient,polytropic_efficiency\n0.06,0.8,0.7,0.8",
    ],
)
def test_dimensionless_readings_get_the_machines_size(rig, columns):
    row = rig.readings(f"flow_coefficient,tip_mach_number,{columns}\n").iloc[0]
    u2 = 0.8 * STANDARD_SOUND_SPEED
    assert row["speed"] == approx(u2 / 0.2, rel=1e-3)
    assert row["mass_flow"] == approx(0.06 * STANDARD_DENSITY * math.pi * 0.2**2 * u2, rel=1e-3)
    assert (row["polytropic_head"], row["polytropic_efficiency"]) == approx((0.56 * u2**2, 0.8), rel=1e-3)


def test_gauge_pressure_needs_the_ambient(rig):
    content = "rpm,mdot [kg/s],p_in [barg],T_in [C],p_out [barg]\n12000,3.5,0,15,0.7\n"
    with pytest.raises(InputError, match="--ambient-pressure"):
        rig.readings(content)
    row = rig.readings(content, ambient_pressure="1 bar").iloc[0]
    assert (row["inlet_total_pressure"], row["pressure_ratio"]) == approx((1e5, 1.7))


def test_the_inlet_comes_from_the_flag_before_the_machine_file(rig):
    design = (
        '[design]\nspeed = "15000 rpm"\ninlet_total_pressure = "2 bar"\ninlet_total_temperature = "300 K"\n'
    )
    machine = rig.file(MACHINE + design, "design.toml")
    row = rig.readings(
        "speed [%],mdot [kg/s],PR\n80,3.5,1.7\n", machine=machine, inlet_pressure="1.5 bar"
    ).iloc[0]
    assert (row["speed"], row["inlet_total_pressure"], row["inlet_total_temperature"]) == approx(
        (12000 * RPM, 1.5e5, 300)
    )


def test_optional_columns_are_kept(rig):
    rows = rig.readings(
        "rpm,mdot [kg/s],PR,eta_p [%],surge,line,efficiency_uncertainty [%]\n"
        "12000,3.5,1.7,,yes,A,\n12000,4,,85,,A,0.5\n"
    )
    assert rows["surge"].tolist() == [True, False]
    assert rows["line"].tolist() == ["A", "A"]
    assert rows["efficiency_uncertainty"][1] == approx(0.005)
    assert rows["pressure_ratio"].isna().tolist() == [False, True]


def test_a_mapping_fixes_columns_and_units(rig):
    columns = {"speed": "A [Hz]", "mass_flow": "column 2 [lb/s]", "pressure_ratio": "c"}
    row = rig.readings("A,B,C,eta\n200,10,1.7,0.8\n", columns=columns).iloc[0]
    assert row[["speed", "mass_flow", "isentropic_efficiency"]].tolist() == approx(
        [12000 * RPM, 4.5359237, 0.8]
    )


def test_every_fault_is_listed_and_nothing_is_stored(workspace):
    rig = Rig(workspace)
    content = READINGS + "12000,-3,99.5,293.15,1.7,84.2\n12000,x,99.5,,1.7,0.8\n120,3,99.5,293.15,1.7,0.8\n"
    with pytest.raises(InputError, match="--skip-bad-rows") as refusal:
        rig.readings(content)
    assert [(fault.row, fault.column.split()[0]) for fault in refusal.value.faults] == [
        (4, "mass_flow"),
        (4, "isentropic_efficiency"),
        (5, "mass_flow"),
        (5, "inlet_total_temperature"),
        (6, "speed"),
    ]
    assert 'name it "isentropic_efficiency [%]"' in str(refusal.value)
    assert not any(rig.workspace.path.iterdir())


def test_rows_with_faults_are_set_aside_on_request_and_stay_listed(rig):
    rows = rig.readings(
        READINGS + "12000,3,99.5,20,1.7,0.8\n12000,5,99.5,293.15,1.3,0.35\n", skip_bad_rows=True
    )
    assert rows["row"].tolist() == [2, 3, 5]
    assert [fault["row"] for fault in rig.result["set_aside"]] == [4]
    assert "row 4" in rig.dataset.notes[-1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f"{HEADER}\n12000,3.5,99.5,293.15,0.8,0.8", "below 1"),
        (f"{HEADER}\n12000,3.5,-99.5,293.15,1.7,0.8", "not above 100 Pa"),
        (f"{HEADER}\n12000,3.5,99.5,20,1.7,0.8", "20 K"),
        (f"{HEADER}\n12000,3.5,99.5,293.15,,", "no measured value"),
        (f"{HEADER}\n1200000,3.5,99.5,293.15,1.7,0.8", "tip Mach number"),
        (f"{HEADER}\n12000,3500,99.5,293.15,1.7,0.8", "flow coefficient"),
        (f"{TEMPERATURES}\n12000,3.5,99.5,293.15,1.7,290", "not above the inlet temperature"),
        (
            f"{TEMPERATURES}\n12000,3.5,99.5,293.15,1.7,335",
            "efficiency would be above 1",
        ),  # isentropic: 341 K
        (f"{HEADER},p_out [kPa]\n12000,3.5,100,293.15,1.7,0.8,200", "not the outlet pressure over"),
        ("speed,mdot [kg/s],PR\n12000,3.5,1.7", r'no unit. Add it, as in "speed \[rpm\]"'),
        ("rpm,mdot,p0 [psia],PR\n12000,7,14.7,1.7", '"mdot": the column has no unit'),
        ("rpm,mdot,PR\n12000,0.1,1.7", "kg/s does not suit"),
        ("rpm,flow,PR\n12000,3.5,1.7", '"flow": the column has no unit'),
        ("rpm,Q [Nm3/h],PR\n12000,9000,1.7", "standard state"),
        ("speed [%],mdot [kg/s],PR\n90,3.5,1.7", "full speed"),
        ("rpm,mdot [kg/s],p_out [kPa]\n12000,3.5,170", "--inlet-pressure"),
        (
            "rpm,mdot [kg/s],inlet_total_presure [kPa],PR\n12000,3.5,80,1.7",
            '"inlet_total_presure .kPa." may be',
        ),
        ("rpm,mdot [kg/s],head [kJ/kg]\n12000,3.5,50", "no column is a measured value"),
        ("rpm,mdot [kg/s],PR,surge\n12000,3.5,1.7,maybe", "not yes or no"),
    ],
)
def test_impossible_or_ambiguous_readings_are_refused(rig, content, message):
    with pytest.raises(InputError, match=message):
        rig.readings(content)


def test_an_intercooler_may_leave_the_outlet_colder_than_the_inlet(rig, request):
    cooler = '\n[stage.intercooler]\noutlet_temperature = "285 K"\n'
    machine = rig.file(
        (request.config.rootpath / "data/hecc/vaneless.toml").read_text() + cooler, "cooled.toml"
    )
    rows = rig.readings(f"{TEMPERATURES}\n12000,3.5,99.5,293.15,1.7,285", machine=machine)
    assert rows["outlet_total_temperature"][0] == 285


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"sped": "N [rpm]"}, 'Did you mean "speed"'),
        ({"speed": "sped [rpm]"}, r'Did you mean "speed \[rpm\]"'),
    ],
)
def test_a_slip_in_a_column_map_gets_the_nearest_name(rig, columns, message):
    with pytest.raises(InputError, match=message):
        rig.readings(READINGS, columns=columns)


def test_a_column_that_is_not_used_is_named(rig):
    rig.readings(READINGS.replace("isentropic_efficiency", "isentropic_eficiency"))
    assert 'meant as "isentropic_efficiency"' in rig.warnings


def test_fractions_under_a_header_in_percent_are_not_taken_for_percentages(rig):
    text = "rpm,mass_flow [kg/s],PR,eta_is [%]\n12000,3.5,1.7,0.84\n"
    with pytest.raises(InputError, match=r"isentropic_efficiency=eta_is \[1\]"):
        rig.readings(text)
    rows = rig.readings(text, columns={"isentropic_efficiency": "eta_is [1]"})
    assert rows["isentropic_efficiency"].tolist() == [0.84]


@pytest.mark.parametrize("header", ["Pressure ratio (t-t)", "P02/P01"])
def test_a_total_pressure_ratio_is_known_by_its_stations(rig, header):
    rows = rig.readings(f"rpm,mass_flow [kg/s],{header}\n12000,3.5,1.7\n")
    assert rows["pressure_ratio"].tolist() == [1.7]


def test_a_spare_column_that_is_spelt_right_is_not_called_misspelt(rig):
    rig.readings("rpm,mass_flow [kg/s],volume_flow [m3/s],PR\n12000,3.5,2.86,1.7\n")
    assert "not used" in rig.warnings
    assert "meant" not in rig.warnings
