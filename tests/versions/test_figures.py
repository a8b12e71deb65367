"""The plots on a version's page."""

import numpy as np

from centricomp_fit.correlations import PUBLISHED
from centricomp_fit.reporting.fit_figures import MOST_GROUPS, correlation_figure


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
