"""Static pressures, total-to-static values, and lines that start at surge."""

import pytest
from data_files import SAMPLES
from pytest import approx

from centricomp_fit.errors import InputError

GEOMETRY = SAMPLES.parents[2] / "data" / "hecc" / "vaned.toml"
POINT = "rpm,mdot [kg/s],p_in [kPa],T_in [K],{}\n20000,4,100,290,{}\n"


def test_total_to_static_values_are_read_for_a_machine_with_geometry(rig):
    rows = rig.readings(SAMPLES / "e2-total-static.csv", machine=GEOMETRY)
    assert rows["total_to_static_pressure_ratio"].tolist() == [1.68, 1.66, 1.63]
    assert rows["total_to_static_efficiency"].tolist() == [0.77, 0.775, 0.76]
    assert not {"pressure_ratio", "isentropic_efficiency"} & set(rows)


@pytest.mark.parametrize(
    ("header", "cell", "name", "value"),
    [
        ("PR [T-S]", 0.98, "total_to_static_pressure_ratio", 0.98),
        ("Total-to-static efficiency [%]", 71, "total_to_static_efficiency", 0.71),
        ("eta_ts", 0.7, "total_to_static_efficiency", 0.7),
        ("ps_out [bar]", 3.5, "outlet_static_pressure", 3.5e5),
    ],
)
def test_a_static_value_alone_is_a_result(rig, header, cell, name, value):
    assert rig.readings(POINT.format(header, cell), machine=GEOMETRY)[name][0] == approx(value)


def test_the_impeller_tap_is_stored_beside_a_result_and_is_none_itself(rig):
    tap = "impeller exit static pressure [kPa]"
    rows = rig.readings(POINT.format(f"PR,{tap}", "3.8,240"), machine=GEOMETRY)
    assert rows["impeller_exit_static_pressure"][0] == approx(240e3)
    with pytest.raises(InputError, match="no column is a measured value"):
        rig.readings(POINT.format(tap, 240), machine=GEOMETRY)


@pytest.mark.parametrize(
    ("headers", "cells", "reason"),
    [
        ("PR,pr_ts", "3.5,3.6", "above the total-to-total ratio"),
        ("PR,ps_out [kPa]", "3.5,360", "above the outlet's total pressure"),
        ("eta_tt,eta_ts", "0.7,0.8", "above the total-to-total efficiency"),
        ("pr_ts,ps_out [kPa]", "3.5,330", "not the outlet's static pressure over"),
        ("ps_out [kPa]", "3.5", "below 0.2 of the inlet"),
        ("diffuser_inlet_pressure [kPa],ps_impeller_exit [kPa]", "380,400", "above the total pressure"),
        ("pr_ts,T_out [K]", "3.5,350", "too cold"),
        ("Polytropic efficiency (T-S)", "0.7", "total-to-static"),
    ],
)
def test_impossible_static_values_are_refused(rig, headers, cells, reason):
    with pytest.raises(InputError, match=reason):
        rig.readings(POINT.format(headers, cells), machine=GEOMETRY)


def test_without_geometry_static_values_are_refused_with_the_reason(rig):
    with pytest.raises(InputError, match=r"PR \(T-S\).*Efficiency \(T-S\).*without geometry.*Total-to-total"):
        rig.readings(SAMPLES / "e2-total-static.csv")


def test_without_geometry_static_values_beside_total_ones_are_left_out(rig):
    rows = rig.readings(POINT.format("PR (T-S),PR (T-T),Polytropic efficiency [T-T]", "1.6,1.7,0.8"))
    assert rows[["pressure_ratio", "polytropic_efficiency"]].iloc[0].tolist() == [1.7, 0.8]
    assert "total_to_static_pressure_ratio" not in rows
    assert '"PR (T-S)" were not used' in rig.warnings


def test_the_lowest_flow_of_each_line_can_be_declared_surge(rig):
    text = "rpm,mdot [kg/s],PR,surge\n12010,4,1.6,0\n11995,3,1.7,0\n"
    text += "15000,4.5,2.1,0\n15020,5,2,1\n15010,6,1.9,0\n"
    assert rig.readings(text, starts_at_surge=True)["surge"].tolist() == [False, True, True, True, False]
    with pytest.raises(InputError, match="is for readings"):
        rig.points("incidence,zeta\n0,0.1\n", starts_at_surge=True)
