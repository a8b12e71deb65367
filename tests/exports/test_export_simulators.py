"""Maps for eCalc, HYSYS and engine simulators, from synthetic curves."""

import numpy as np
import pandas as pd
import pytest
from curves import HEADERS, PRESSURE, TEMPERATURE, fitted, line, only
from pytest import approx

from centricomp_fit import InputError, Workspace

INLET = {"inlet_pressure": PRESSURE, "inlet_temperature": TEMPERATURE}


@pytest.fixture(scope="module")
def vendor(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("simulators"))
    return workspace, fitted(workspace, only(pd.concat([line(16000), line()]), "head", "efficiency"))[0]


def exported(vendor, out, layout, **options):
    return vendor[0].export_map(vendor[1], out, models="vendor", format=layout, **options)


def test_an_ecalc_chart_has_rpm_actual_flow_metres_and_fractions(vendor, tmp_path):
    result = exported(vendor, tmp_path / "chart.csv", "ecalc")
    chart = pd.read_csv(tmp_path / "chart.csv")
    assert list(chart) == result["columns"] == ["SPEED", "RATE", "HEAD", "EFFICIENCY"]
    first = chart[chart["SPEED"] == 20000].iloc[0].tolist()
    assert first == approx([20000, 1.4 * 3600, 50e3 / 9.80665, 0.7955], rel=1e-3)
    steps = chart.groupby("SPEED").diff().dropna()
    assert (steps["RATE"] > 0).all() and (steps["HEAD"] < 0).all()


def test_an_ecalc_line_starts_at_its_highest_head(workspace, tmp_path):
    table = only(line(), "head", "efficiency").copy()
    table[HEADERS["head"]] = 50e3 * (1 - 0.4 * (np.linspace(0, 1, 9) - 0.3) ** 2)
    result = exported((workspace, fitted(workspace, table)[0]), tmp_path / "chart.csv", "ecalc")
    assert pd.read_csv(tmp_path / "chart.csv")["RATE"][0] == approx((1.4 + 0.8 * 0.3) * 3600, rel=0.02)
    assert "the head does not fall" in " ".join(result["warnings"])


@pytest.mark.parametrize(("out", "prefix"), [("k101.csv", "k101-"), ("k101", "k101/")])
def test_hysys_gets_a_file_a_speed_and_both_limits(vendor, tmp_path, out, prefix):
    result = exported(vendor, tmp_path / out, "hysys")
    files = [tmp_path / f"{prefix}{part}.csv" for part in ("16000rpm", "20000rpm", "surge", "stonewall")]
    assert result["files"] == list(map(str, files))
    _, fast, surge, stonewall = map(pd.read_csv, files)
    assert list(fast) == ["Volume Flow (m3/h)", "Head (m)", "Efficiency (%)"]
    assert fast.iloc[-1].tolist() == approx([2.2 * 3600, 32.5e3 / 9.80665, 67.55], rel=5e-3)
    assert surge.to_numpy() == approx(np.array([[16000, 1.12 * 3600], [20000, 1.4 * 3600]]))
    assert stonewall.to_numpy() == approx(np.array([[16000, 1.76 * 3600], [20000, 2.2 * 3600]]))


def test_an_sae_map_is_corrected_to_the_standard_day(vendor, tmp_path):
    exported(vendor, tmp_path / "map.sae", "sae")
    truth, root = line(16000).iloc[0], np.sqrt(TEMPERATURE / 288.15)
    flow = truth["mass_flow [kg/s]"] * root / (PRESSURE / 101325)
    wanted = [16000 / root, flow, truth["pressure_ratio"], truth["isentropic_efficiency"]]
    assert np.loadtxt(tmp_path / "map.sae", skiprows=3)[0] == approx(wanted, rel=1e-3)


@pytest.mark.parametrize(("layout", "name"), [("ecalc", "chart.csv"), ("sae", "map.sae")])
def test_ingest_reads_the_file_back_with_no_column_map(vendor, workspace, tmp_path, layout, name):
    exported(vendor, tmp_path / name, layout)
    stored = workspace.ingest(tmp_path / name, family="back", machine=vendor[1], **INLET)
    rows = pd.DataFrame(workspace.dataset(stored["dataset"])["points"])
    points = vendor[0].predict(vendor[1], models="vendor")
    shared = [column for column in rows if column in points and rows[column].notna().all()]
    assert len(shared) == 6
    assert rows[shared].to_numpy() == approx(points[shared].to_numpy(), rel=1e-6)


def test_a_machine_with_geometry_is_exported_from_surge_to_choke(workspace, tmp_path, request):
    machine = request.config.rootpath / "data/hecc/vaned.toml"
    points = workspace.predict(machine, models="published")
    stable = points[points["status"].isin(["ok", "extrapolated"])]
    result = workspace.export_map(machine, tmp_path / "map.sae", models="published", format="sae")
    stored = workspace.ingest(tmp_path / "map.sae", family="back", machine=machine)
    assert result["rows"] == stored["rows"] == len(stable)


@pytest.mark.parametrize(
    ("name", "layout", "options", "message"),
    [
        ("a.csv", "hisys", {}, "hysys"),
        ("a.xlsx", "ecalc", {}, "Use .csv"),
        ("a.csv", "ecalc", {"units": "us"}, "fixes its columns and units"),
    ],
)
def test_a_wrong_request_writes_nothing(vendor, tmp_path, name, layout, options, message):
    with pytest.raises(InputError, match=message):
        exported(vendor, tmp_path / name, layout, **options)
    assert not list(tmp_path.iterdir())
