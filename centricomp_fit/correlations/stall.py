"""Stall criteria: the limits beyond which a stage surges. The first one reached sets the surge flow.

Unfitted, they are round figures of the size that tests of open impellers show. Families without their own
use these, since the five papers give no surge limit.
"""

from centricomp_fit.correlations.correlation import Correlation
from centricomp_fit.correlations.forms import Form
from centricomp_fit.correlations.slots import STALL_SLOTS


def _limit(name: str, terms: dict[str, float], mach: tuple[float, float], source: str) -> Correlation:
    along = STALL_SLOTS[name].inputs[0]
    return Correlation(
        name=name,
        form=Form(label="stall criterion", terms=tuple(terms), centre={along: sum(mach) / 2}),
        coefficients=tuple(terms.values()),
        range={along: mach},
        reach=0.25,
        source=source,
    )


STALL = {
    limit.name: limit
    for limit in (
        _limit(
            "inducer_stall",
            {"1": 19.0, "shroud_mach_number": -12.0},
            (0.2, 1.2),
            "The incidence above the best one that an inducer bears, which falls with its Mach number",
        ),
        _limit(
            "vaneless_stall",
            {"1": 3.0, "mach_number": 4.0, "relative_width": 40.0},
            (0.2, 1.0),
            "after Senoo and Kinoshita (1977): the critical flow angle rises with width and Mach number",
        ),
        _limit(
            "vane_stall",
            {"1": 0.6, "mach_number": 0.4},
            (0.2, 1.0),
            "The sine of the flattest flow angle that vanes bear, over that of their best one",
        ),
        _limit(
            "surge_range",
            {"1": 0.35, "tip_mach_number": 0.5, "vaned": 0.27},
            (0.4, 1.6),
            "after Casey and Robinson (2013): surge flow over choke flow rises with the tip Mach number",
        ),
    )
}
