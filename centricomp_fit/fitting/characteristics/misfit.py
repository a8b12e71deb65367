"""Whether characteristics follow the points that they were fitted to."""

from collections.abc import Iterator

import numpy as np

from centricomp_fit.correlations import SLOTS, ModelSet
from centricomp_fit.fitting.data import Points
from centricomp_fit.meanline.characteristic import CURVES, EFFICIENCY, flow_slope, has_curves

# RMS misses, as a share of the head or in efficiency. The systematic part is what neighbours have in common.
NOTABLE, MOST_SYSTEMATIC, MOST = 0.01, 0.02, 0.035
FLOW_SLACK = 0.5  # on a steep line a miss counts by its distance, with the flow this unsure beside the value


def misfits(points: Points, models: ModelSet, *, serious: bool) -> Iterator[str]:
    """A sentence for each characteristic that misses enough to be held, or else only enough for a warning."""
    for name in (name for name in CURVES if name in points and has_curves(models)):
        if len(points[name]) < 2 or not points[name]["derived"].all():
            continue
        table = points[name].sort_values(["line", "flow_coefficient"])
        inputs = {
            key: table[key].to_numpy() for key in ("line_position", "flow_coefficient", "tip_mach_number")
        }
        scale = 1.0 if name == EFFICIENCY else table["value"].abs().mean()
        miss = (models[name](inputs) - table["value"].to_numpy()) / scale
        slope = flow_slope(models, name, inputs["flow_coefficient"], inputs["tip_mach_number"]) / scale
        counted = miss / np.hypot(1, FLOW_SLACK * slope)
        size, shared = np.sqrt(np.mean(counted**2)), np.mean(counted[1:] * counted[:-1])
        if size > NOTABLE and serious == (size > MOST or shared > MOST_SYSTEMATIC**2):
            worst, unit = table.iloc[np.argmax(np.abs(counted))], "points" if name == EFFICIENCY else "%"
            yield (
                f"The {SLOTS[name].title.lower()} misses its own points by "
                f"{100 * np.sqrt(np.mean(miss**2)):.1f} {unit} "
                f'(RMS), most at row {worst["row"]} of "{worst["dataset"]}". Look for scatter, curves that '
                "disagree, a "
                "wrong speed or inlet state, or a form in the recipe that is too stiff."
            )
