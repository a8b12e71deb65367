"""A known table comes back with exactly its values, however it was written."""

import itertools
import random

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from centricomp_fit.ingest.shared.accounting import Account
from centricomp_fit.ingest.shared.numbers import is_number, parse_numbers
from centricomp_fit.ingest.shared.table import Table

RANGES = {
    "speed [rpm]": (9000, 30000),
    "incidence [deg]": (-9, 9),
    "eta": (0.6, 0.9),
    "p0 [kPa]": (100, 900),
    "PR": (1, 4),
}
SEPARATORS = [",", ", ", ";", "\t", "|", " ", "   "]
QUOTINGS = ["none", "cells", "lines"]
TITLES = [
    [],
    ["Made-up points of the third build of a stage"],
    ["Rig,7,Bay,2,Cell,4,Run,12,Build,3", ""],
    ["Stage", "Tested on 2 May 2024 at 101.3250 kPa", ""],
]
FOOTERS = [[], ["Source: made up"], ["", "Checked by A. N. Other", "Signed"]]


def written(rng, decimals, separator, mark, quoting, headed, title, footer):
    """The lines of a file, and its names and values. The middle column is below 1, which proves the mark."""
    names = [*rng.sample([name for name in RANGES if name != "eta"], rng.randint(2, 4))]
    names.insert(1, "eta")
    cells = [
        [f"{rng.uniform(*RANGES[name]):.{decimals}f}" for name in names] for _ in range(rng.randint(3, 30))
    ]
    rows = [names] * headed + [[cell.replace(".", mark) for cell in row] for row in cells]
    if quoting == "cells" or mark in separator:
        rows = [[f'"{cell}"' for cell in row] for row in rows]
    lines = [separator.join(row) for row in rows]
    if quoting == "lines":
        lines = ['"' + line.replace('"', '""') + '"' for line in lines]
    return [*title, *lines, *footer], names, [list(map(float, row)) for row in cells]


def check_round_trip(workspace, rng, decimals, separator, mark, quoting, headed, title, footer):
    lines, names, values = written(rng, decimals, separator, mark, quoting, headed, title, footer)
    path, text = workspace.path / "table.txt", "\n".join(lines)
    path.write_text(text)
    shown = workspace.preview(path)
    (table,) = shown["tables"]
    assert table["values"] == values, text
    assert not headed or table["columns"] == names, text
    assert (shown["lines"]["data"], shown["lines"]["total"]) == (len(values), sum(map(bool, lines))), text


@pytest.mark.parametrize("decimals", range(18))
def test_a_table_comes_back_with_exactly_its_values(workspace, decimals):
    rng = random.Random(decimals)
    for separator, mark in itertools.product(SEPARATORS, ".,"):
        layout = map(rng.choice, (QUOTINGS, (True, False), TITLES, FOOTERS))
        check_round_trip(workspace, rng, decimals, separator, mark, *layout)


PIECES = [
    "0",
    "7",
    "12",
    "345",
    "8654",
    *".,- '()%",
    "−",
    "e-1",
    "D-2",
    "\u202f",
    "rpm",
    "kg/s",
    "x",
    "５",
    '="',
]


@settings(max_examples=150)
@given(st.lists(st.sampled_from(PIECES), min_size=1, max_size=5).map("".join).map(str.strip))
def test_the_layout_takes_for_a_number_what_is_read_as_one(cell):
    rows = np.array([1])
    table = Table("a.csv", None, ["a"], [pa.array([cell])], rows, Account.uniform("a.csv", rows))
    is_read = any(np.isfinite(parse_numbers(table, 0, mark).values[0]) for mark in ".,")
    assert is_number(cell) == is_read
