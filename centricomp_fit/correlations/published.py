"""The published catalogue: each correlation as its paper prints it."""

from collections.abc import Mapping
from typing import Any

from centricomp_fit.correlations.correlation import Correlation
from centricomp_fit.correlations.forms import Form, parse_form
from centricomp_fit.correlations.model_set import ModelSet
from centricomp_fit.correlations.slots import SLOTS

KALINKEVYCH = (
    "Kalinkevych and Ihnatenko, Calculation of the gas-dynamic characteristics of a centrifugal compressor"
)
AUNGIER = "Aungier, Centrifugal Compressor Stage Preliminary Aerodynamic Design and Component Sizing"
COLWELL = "Colwell, An Aerodynamic-Thermodynamic Study of Centrifugal Compressors"


def _curve(name: str, form: str, coefficients: tuple[float, ...], **details: Any) -> Correlation:
    first, *others = SLOTS[name].inputs
    return Correlation(
        name=name, form=parse_form(form, [first], others), coefficients=coefficients, **details
    )


def _formula(name: str, formula: str, **details: Any) -> Correlation:
    return Correlation(name=name, form=Form(label=formula, formula=formula), **details)


def _kalinkevych(
    name: str, coefficients: tuple[float, ...], plotted: tuple[float, float], r2: float | None, *notes: str
) -> Correlation:
    valid = {SLOTS[name].inputs[0]: plotted}
    return _curve(name, "poly:2", coefficients, range=valid, published_r2=r2, source=KALINKEVYCH, notes=notes)


def _aungier(equations: str) -> Mapping[str, Any]:
    # These hold 1/φ, so beyond the range they keep their end values.
    return {
        "range": {"flow_coefficient": (0.003, 0.2)},
        "reach": 0.0,
        "source": f"{AUNGIER}, eq. {equations}",
    }


SLIP_MODELS = {
    "wiesner": _formula("slip_factor", "wiesner", source=f"Wiesner (1967), in {AUNGIER}, eq. 16"),
    "stodola": _formula("slip_factor", "stodola", source=f"Stodola, in {KALINKEVYCH}, step 21"),
    "balje": _formula("slip_factor", "balje", source=f"Nichols, McPherson and Baljé, in {COLWELL}, eq. 36"),
}

_VANED = (0.238, 1.39e-2, 1.87e-3)
_WORK, _HEAD = "terms:1,x^3,1/x", "terms:1,x,x^2,1/x"
_IDEAL_THROAT = "The ideal throat: sonic flow over its whole area"
_CATALOGUE = (
    _kalinkevych(
        "impeller_loss",
        (0.101, 1.53e-3, 1.876e-3),
        (-10, 15),
        0.99713,
        "Doubtful: the exponent of the linear term is hard to read in the source.",
    ),
    _kalinkevych("vaneless_entry_loss", (0.437, -2.3e-2, 3.92e-4), (5, 30), 0.99843),
    _kalinkevych(
        "vaneless_diffuser_loss",
        (0.484, -1.88e-2, 4.3e-4),
        (5, 40),
        0.99628,
        "Doubtful: the leading digit of the square term is hard to read in the source.",
        "The plotted range is illegible. 5° to 40° is assumed, about even around the minimum.",
    ),
    _kalinkevych("vaned_diffuser_loss", _VANED, (-15, 10), 0.98925),
    _kalinkevych(
        "channel_diffuser_loss",
        _VANED,
        (-15, 10),
        None,
        "No curve is published for a channel diffuser. This is the vaned diffuser's.",
    ),
    _kalinkevych(
        "return_channel_loss",
        (0.33, 1.2e-2, 1.19e-3),
        (-10, 20),
        0.99192,
        "Doubtful: the sign of the linear term. A minus would put the minimum mid-range, at +5°.",
    ),
    _kalinkevych("volute_loss", (1.024, -1.13, 0.59), (0.5, 1.5), 0.99734),
    SLIP_MODELS["wiesner"],
    _curve("parasitic_work", "terms:1/x,open_impeller/x", (0.0014, 0.0006), **_aungier("6 and 8")),
    _curve("seal_leakage", "rational:1/1", (0.48, 2.5, 500), **_aungier("7")),
    _formula("tip_distortion", "tip_distortion", **_aungier("5")),
    _curve(
        "crossover_friction",
        "rational:0/2",
        (1 / 1.075, -0.15 / 1.075, 0.075 / 1.075),
        source=f"{KALINKEVYCH}, step 55",
        notes=("Doubtful: its input is illegible, and is taken as b₅/b₄.",),
    ),
    _curve("axial_length", "poly:1", (0.08, 1.58), **_aungier("3")),
    _curve("work_input_target_covered", _WORK, (0.62, -1 / 0.4**3, 0.0014), **_aungier("1")),
    _curve("work_input_target_open", _WORK, (0.68, -1 / 0.37**3, 0.002), **_aungier("2")),
    _curve("head_target_covered", _HEAD, (0.51, 1, -7.6, -0.00025), **_aungier("1")),
    _curve("head_target_open", _HEAD, (0.59, 0.7, -7.5, -0.00025), **_aungier("2")),
    _formula("vaneless_efficiency_drop", "vaneless_efficiency_drop", **_aungier("1 and 2")),
    _curve("impeller_choke", "poly:0", (1.0,), source=_IDEAL_THROAT),
    _curve("diffuser_choke", "poly:0", (1.0,), source=_IDEAL_THROAT),
)

PUBLISHED = ModelSet("published", {correlation.name: correlation for correlation in _CATALOGUE})
