"""Telling a map in beta lines, as cycle programs keep it. It cannot be read, but it can be named."""

import re
from itertools import pairwise

from centricomp_fit.ingest.shared.quantities import is_known_name
from centricomp_fit.ingest.shared.table import Grid, Line

REFUSAL = (
    "this is a beta-line table, with a block of speeds and beta values for each quantity. Write it with one "
    "row for each point, under the columns speed, mass flow, pressure ratio and efficiency."
)
_BETA = r"(?<![a-z])(?:betas?|β|r[-_ ]?lines?)"
_VALUE = r"[0-9]*[.,]?[0-9]+(?:e[-+]?[0-9]+)?"
_LINES, _CELLS = 60, 60


def is_beta_table(grid: Grid) -> bool:
    """Whether a line counts the betas off: after that word, or from 0 to 1 under the name of a quantity."""
    lines = [[cell.lower() for cell in line[:_CELLS] if cell] for line in grid.lines(0, _LINES)]
    for above, line in pairwise([[], *lines]):
        if sum(bool(re.search(rf"{_BETA}[\s_=:]*{_VALUE}$", cell)) for cell in line) > 3:
            return True
        if betas := _rising(line):
            caption = " ".join(above)
            named = re.search(rf"{_BETA}(?![a-z0-9])", " ".join(line) + " " + caption[:40] * (len(above) < 4))
            if named or (betas[0] == 0 and betas[-1] <= 1 and len(above) < 5 and is_known_name(caption)):
                return True
    return False


def _rising(line: Line) -> list[float]:
    """The numbers after a line's first cell or its label, if there are three or more in equal steps."""
    values = [float(cell.replace(",", ".")) for cell in line if re.fullmatch(_VALUE, cell)]
    for run in (values, values[1:]):
        steps = [second - first for first, second in pairwise(run)]
        if len(steps) > 1 and 0 < max(steps) < 1.05 * min(steps):
            return run
    return []
