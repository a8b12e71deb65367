"""Where the efficiency goes along one speed line."""

from collections.abc import Mapping

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from centricomp_fit.arrays import Array
from centricomp_fit.reporting.figures import INK, colour, legend_beside, panels
from centricomp_fit.reporting.loss_shares import loss_shares
from centricomp_fit.sizing.result import words

MOST_LAYERS = 22  # the legend has room for no more
SMALLEST = 0.1  # points: a mechanism that never reaches this joins its element's others
_TINTS = (0.0, 0.45, 0.2, 0.65, 0.1, 0.55, 0.3, 0.75)  # shares of white, so that neighbours differ


def loss_figure(columns: Mapping[str, Array], covers: Mapping[str, tuple[str, ...]]) -> Figure:
    """Δη of each mechanism, stacked in its element's colour. What is negative lies below zero.

    `covers` has the elements whose loss another's holds, by that element.
    """
    figure, (axes,) = panels(height=4.4, side=2.6)
    flows, entries = np.asarray(columns["mass_flow"]), []
    above, below = np.zeros((2, len(flows)))
    for index, (element, parts) in enumerate(_layers(columns).items()):
        name = next(
            (element.replace(e, " + ".join(c)) for e, c in covers.items() if element.endswith(e)), element
        )
        for place, (part, share) in enumerate(parts.items()):
            white = _TINTS[place % len(_TINTS)]
            tint = white + (1 - white) * np.array(to_rgb(colour(index)))
            style = {"facecolor": tint, "edgecolor": "white", "linewidth": 0.3}
            label = f"{words(name)}: {part}" if part else words(name)
            start, end = above, below
            above, below = above + np.maximum(share, 0), below + np.minimum(share, 0)
            entries.append(axes.fill_between(flows, start, above, label=label, **style))
            if (share < 0).any():
                axes.fill_between(flows, end, below, **style)
    entries += axes.plot(flows, above + below, color=INK, linewidth=1, label="sum")
    axes.set(xlabel="corrected mass flow [kg/s]", ylabel="polytropic efficiency lost [points]")
    axes.margins(x=0)
    legend_beside(figure, entries[::-1])
    return figure


def _layers(columns: Mapping[str, Array]) -> dict[str, dict[str, Array]]:
    """In points. Small mechanisms are joined, and more of them where there would be too many."""
    shares = {
        element: {part: 100 * np.nan_to_num(np.asarray(share, float)) for part, share in parts.items()}
        for element, parts in loss_shares(columns).items()
    }
    smallest = SMALLEST
    while True:
        layers = {e: _joined(parts, smallest) for e, parts in shares.items() if np.any([*parts.values()])}
        if sum(map(len, layers.values())) <= max(MOST_LAYERS, len(layers)):
            return layers
        smallest *= 1.5


def _joined(parts: dict[str, Array], smallest: float) -> dict[str, Array]:
    large = {name: share for name, share in parts.items() if np.abs(share).max() >= smallest}
    rest = sum(share for name, share in parts.items() if name not in large)
    return large | ({"others" if large else "": rest} if np.any(rest) else {})
