"""The plots on a version's page."""

import numpy as np
import pytest

from centricomp_fit.correlations import PUBLISHED
from centricomp_fit.reporting.fit_figures import MOST_GROUPS, correlation_figure
from centricomp_fit.reporting.maps import map_figure


def test_the_legend_of_many_speed_lines_stays_inside_its_figure():
    rows = np.arange(MOST_GROUPS)
    ranges = {"incidence": (0, 8), "tip_mach_number": (1, 1.4)}
    points = {
        "incidence": rows,
        "row": rows,
        "group": rows,
        "value": 0.1,
        "fitted": 0.1,
        "dataset": "made up",
    }
    figure = correlation_figure(
        PUBLISHED["impeller_loss"].model_copy(update={"range": ranges}), points, set()
    )
    assert figure.axes[0].get_legend().get_window_extent().y1 <= figure.bbox.y1


def made_up_map():
    """Two lines of six points: one in surge, one untested, three tested, and one extrapolated."""
    flow = np.concatenate([np.arange(1.0, 7), np.arange(2.0, 8)])
    return {
        "speed": np.repeat([1000.0, 1200.0], 6),
        "mass_flow": flow,
        "pressure_ratio": np.concatenate([2 - 0.1 * flow[:6], 3 - 0.1 * flow[6:]]),
        "polytropic_efficiency": 0.8 - 0.01 * flow,
        "status": np.tile(["surge", "ok", "ok", "ok", "ok", "extrapolated"], 2),
        "tested": np.tile([False, False, True, True, True, True], 2),
        "surge_mass_flow": np.repeat([1.5, 2.5], 6),
        "surge_mass_flow_low": np.repeat([1.2, 2.1], 6),
        "surge_mass_flow_high": np.repeat([1.9, 3.0], 6),
        "choke_mass_flow": np.repeat([6.0, 7.0], 6),
    }


def test_a_map_is_solid_only_where_it_was_tested_and_has_both_ends():
    axes = map_figure(made_up_map()).axes[0]
    drawn = [(line.get_linestyle(), line.get_xdata().tolist()) for line in axes.lines[:4]]
    assert drawn == [(":", [1, 2]), ("--", [2, 3]), ("-", [3, 4, 5]), ("--", [5, 6])]
    ends = {line.get_label(): line.get_xydata() for line in axes.lines}
    assert ends["surge"] == pytest.approx(np.array([[1.5, 1.85], [2.5, 2.75]]))
    assert ends["choke"] == pytest.approx(np.array([[6, 1.4], [7, 2.3]]))
    assert set(axes.patches[0].get_xy()[:, 0]) == {1.2, 2.1, 1.9, 3.0}


def test_a_maps_legend_lies_beside_its_panels_and_inside_the_figure():
    figure = map_figure(made_up_map())
    box = figure.legends[0].get_window_extent()
    assert max(axes.bbox.x1 for axes in figure.axes) <= box.x0 and box.x1 <= figure.bbox.x1
