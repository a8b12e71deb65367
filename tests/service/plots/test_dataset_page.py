"""A dataset's plot, and marking its rows without JavaScript."""

import numpy as np
import pandas as pd
import pytest

from centricomp_fit.service.charts.datasets import MOST_POINTS, plotted_rows

HEADER = "speed [rpm],mass_flow [kg/s],inlet_total_pressure [Pa],inlet_total_temperature [K],pressure_ratio"


def test_readings_of_a_thin_hot_day_fall_on_the_familys_corrected_line(client, workspace, hecc, traces):
    """Synthetic readings: the version's own standard-day line, taken to δ = 0.5 and θ = 1.1 by hand."""
    line = workspace.predict(hecc, models="hecc-vaned", speeds=["20000 rpm"], intervals=False)[2:14:3]
    root = 1.1**0.5
    rows = [
        f"{20000 * root},{point.mass_flow * 0.5 / root},{101325 / 2},{288.15 * 1.1},{point.pressure_ratio}"
        for point in line.itertuples()
    ]
    (file := workspace.path / "day.csv").write_text("\n".join([HEADER, *rows]))
    workspace.ingest(file, family="hecc-vaned", machine=hecc, name="day", origin="synthetic")
    shown = client.get("/dataset", params={"name": "day"})
    (readings,), fitted = traces(shown, "markers"), traces(shown, "lines")[-1]
    assert readings["customdata"] == [2, 3, 4, 5]
    assert readings["x"] == pytest.approx(line["mass_flow"].tolist(), rel=0.003)
    assert np.interp(readings["x"], fitted["x"], fitted["y"]) == pytest.approx(readings["y"], rel=0.005)
    assert "The lines are those of" in shown.text


def test_loss_points_have_the_fitted_curve_within_its_band(client, traces):
    band, curve = traces(client.get("/dataset", params={"name": "first"}), "lines")
    x, y = np.array(curve["x"]), np.array(curve["y"])
    assert y == pytest.approx(0.15 + 0.002 * x**2, abs=0.002)
    assert (band["y"][: len(y)] < y).all()
    assert (band["y"][len(y) :][::-1] > y).all()


def test_rows_are_excluded_and_marked_as_surge_and_the_plot_shows_it(
    client, workspace, hostile, traces, charts
):
    def post(action, *rows, reason=""):
        fields = {"action": action, "row": list(rows), "reason": reason}
        return client.post("/dataset", params={"name": hostile}, data=fields)

    assert "Marked rows 2, 8 as surge" in post("mark-surge", 2, 8).text
    assert "Took the surge mark off row 8" in post("unmark-surge", 8).text
    assert workspace.dataset(hostile)["surge_rows"] == [2]
    refused = post("exclude", 5)
    assert (refused.status_code, 'aria-label="Row 5" checked' in refused.text) == (422, True)
    shown = post("exclude", 5, reason="<b>wet</b>")
    symbols = {trace["marker"]["symbol"]: trace["customdata"] for trace in traces(shown, "markers")}
    assert (symbols["diamond"], symbols["x"]) == ([2], [5])
    assert any(
        note.startswith("row 5, excluded: &lt;b&gt;wet&lt;/b&gt;<br>") for note in charts(shown)[0]["notes"]
    )
    assert "surge mark taken off" in shown.text
    assert post("mark-surge").status_code == post("mark-surge", 999).status_code == 422
    assert traces(post("exclude-all", reason="all of it"), "lines")


def test_a_groups_name_stays_text_in_the_legend(client, workspace, hostile, charts):
    rows = [f"{i},{0.15 + 0.002 * i * i},{hostile if i % 2 else 'plain'}" for i in range(8)]
    (file := workspace.path / "two.csv").write_text(
        "\n".join(["incidence [deg],loss_coefficient,group", *rows])
    )
    workspace.ingest(file, family="other", correlation="impeller_loss", name="two", origin="synthetic")
    names = {trace["name"] for trace in charts(client.get("/dataset?name=two"))[0]["data"]}
    assert names == {"plain", "&lt;a href='//x'&gt;R&amp;D&lt;/a&gt;&lt;/script&gt;"}


def test_a_long_datasets_sample_keeps_its_largest_error_and_its_marked_rows():
    rows = pd.DataFrame({"residual": 0.0, "excluded": None, "surge": False}, index=range(50_000))
    rows.loc[30_001, "residual"], rows.loc[40_001, "excluded"], rows.loc[45_001, "surge"] = -1.0, "wet", True
    kept = plotted_rows(rows)
    assert {30_001, 40_001, 45_001} <= set(kept)
    assert len(kept) < 1.2 * MOST_POINTS
