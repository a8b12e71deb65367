"""The temperature below which a fluid condenses, at each pressure."""

import numpy as np
from scipy.interpolate import PchipInterpolator

from centricomp_fit.arrays import Array
from centricomp_fit.gas.fluid import Fluid

# CoolProp often fails to trace the envelope of a mixture that has these.
_HARDLY_SOLUBLE = ("Helium", "Neon", "Hydrogen")
_POINTS = 600


def dew_line(fluid: Fluid, highest_pressure: float) -> Array:
    """Rows of rising pressure and of temperature.

    Water forms a liquid of its own, so it condenses when its partial pressure reaches its vapour
    pressure. That errs on the safe side: a dense gas holds somewhat more.
    """
    if not fluid.is_mixture:
        return fluid.saturation_line()
    dry = {name: fraction for name, fraction in fluid.fractions.items() if name != "Water"}
    lines = [_dry_line(dry)]
    if water := fluid.fractions.get("Water"):
        lines.append(_at_partial_pressure({"Water": water}))
    low, high = min(line[0, 0] for line in lines), min(max(line[0, -1] for line in lines), highest_pressure)
    log_p = np.linspace(np.log(low), np.log(high), _POINTS)
    temperatures = [_smoothly(log_p, line) for line in lines]
    return np.array([np.exp(log_p), np.max(temperatures, axis=0)])


def _dry_line(fractions: dict[str, float]) -> Array:
    condensable = {name: fraction for name, fraction in fractions.items() if name not in _HARDLY_SOLUBLE}
    for part in (fractions, condensable):
        if part and (line := _at_partial_pressure(part)) is not None:
            return line
    return _raoult_line(fractions)


def _at_partial_pressure(fractions: dict[str, float]) -> Array:
    """The dew line of part of a mixture, against the pressure of the whole. None if it cannot be traced."""
    share = sum(fractions.values())
    part = Fluid({name: fraction / share for name, fraction in fractions.items()})
    line = _dew_branch(part.envelope()) if part.is_mixture else part.saturation_line()
    return None if line is None else line / [[share], [1.0]]


def _dew_branch(envelope: Array) -> Array:
    """The envelope up to its highest pressure, if it was traced at least to its highest temperature."""
    pressure, temperature = envelope
    if len(pressure) < 10 or temperature.argmax() == len(temperature) - 1:
        return None
    highest = np.maximum.accumulate(pressure)
    turned = np.logical_or.accumulate(pressure < 0.9 * highest)
    return envelope[:, (np.diff(highest, prepend=0) > 1e-9 * highest) & ~turned]


def _raoult_line(fractions: dict[str, float]) -> Array:
    """An ideal solution's dew line, up to the highest critical temperature among the components."""
    lines = [Fluid({name: 1.0}).saturation_line() for name in fractions]
    temperature = np.linspace(0.3, 1, _POINTS) * max(line[1, -1] for line in lines)
    inverse = 0.0
    for fraction, (p, t) in zip(fractions.values(), lines, strict=True):
        slope, intercept = np.polyfit(1 / t[len(t) // 3 :], np.log(p[len(t) // 3 :]), 1)
        inverse += fraction / np.exp(intercept + slope / temperature)
    return np.array([1 / inverse, temperature])


def _smoothly(log_p: Array, line: Array) -> Array:
    known = np.log(line[0])
    temperature = PchipInterpolator(known, line[1])(np.clip(log_p, known[0], known[-1]))
    return np.where(log_p < known[0] - 1e-9, 0.0, temperature)
