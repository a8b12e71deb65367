"""Whatever the bytes, a reader gives tables or the product's own error."""

import io
import json
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from data_files import MACHINE, POINTS, READINGS, SAMPLES, write_ods, write_xlsx
from hypothesis import given, settings
from hypothesis import strategies as st

from centricomp_fit import Workspace
from centricomp_fit.correlations.slots import SLOTS
from centricomp_fit.errors import InputError
from centricomp_fit.ingest.data_file import read_file
from centricomp_fit.ingest.dataset_rows import import_files
from centricomp_fit.ingest.fit_columns import read_columns
from centricomp_fit.ingest.meaning.selection import Labels
from centricomp_fit.ingest.operating_points import read_conditions
from centricomp_fit.ingest.options import Options
from centricomp_fit.machine import parse_machine

pytestmark = pytest.mark.filterwarnings("error")
PIECES = [
    *',,;;\t  \n\n\n\r"#|-[(%',
    "x",
    "X,Y",
    "1",
    "0.5",
    "2,5",
    "1,234",
    "12000",
    "1e308",
    "nan",
    "−",
    "é",
]
PIECES += ["incidence", "zeta", "rpm", "mdot", "PR", "[deg]", "sep=;", "Total", "Data: y x", "\x00"]
texts = st.lists(st.sampled_from(PIECES), max_size=40).map("".join)
anything = st.recursive(
    st.none() | st.floats() | st.text(max_size=3),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(
            st.sampled_from(["datasetColl", "wpd", "dataSeries", "name", "data", "value"]), inner
        )
    ),
    max_leaves=8,
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("any")


@pytest.fixture(scope="module")
def samples(folder):
    sheet = [["incidence", "zeta"], [0, 0.1], [2, 0.2]]
    return [
        POINTS.encode(),
        READINGS.encode(),
        b"x,9000\n2.5,1.4\nx,12000\n3.5,1.7\n",
        write_xlsx(folder / "a.xlsx", {"A": sheet}).read_bytes(),
        write_ods(folder / "a.ods", sheet).read_bytes(),
        (SAMPLES / "error-cells.xls").read_bytes(),
        (SAMPLES / "d1-lab.lvm").read_bytes(),
        pd.read_csv(io.StringIO(POINTS)).to_parquet(),
    ]


def read_in_every_way(folder, content):
    path, machine = folder / "file", parse_machine(MACHINE)
    path.write_bytes(content)
    try:
        file = read_file(path)
    except InputError:
        return
    assert all(len(set(account.rows)) == len(account.rows) for account in file.accounts)
    assert all(len(column) == len(table) for table in file.tables for column in table.columns)
    with suppress(InputError):
        json.dumps(Workspace(folder).preview(path), allow_nan=False)
    with suppress(InputError):
        assert np.isfinite(
            import_files([file], SLOTS["impeller_loss"], Labels(), Options()).rows["value"]
        ).all()
    with suppress(InputError):
        rows = import_files([file], machine, Labels(x="mdot", y=["PR"]), Options(), skip_bad_rows=True).rows
        assert (rows["mass_flow"] > 0).all()
    with suppress(InputError):
        assert (read_conditions(path, machine).speed > 0).all()
    with suppress(InputError):
        assert np.isfinite(read_columns(path, ["x", "y"])["y"]).all()


@settings(max_examples=40)
@given(
    texts.map(str.encode) | st.binary(max_size=60) | anything.map(lambda value: json.dumps(value).encode())
)
def test_any_content_gives_tables_or_an_input_error(folder, content):
    read_in_every_way(folder, content)


@given(st.data())
def test_a_damaged_file_gives_tables_or_an_input_error(folder, samples, data):
    content = samples[data.draw(st.integers(0, len(samples) - 1))]
    start = data.draw(st.integers(0, 999)) * len(content) // 1000
    patch = data.draw(st.sampled_from(PIECES)).encode()
    read_in_every_way(folder, content[:start] + patch + content[start + data.draw(st.integers(0, 4)) :])


@given(
    st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=2, max_size=6), st.sampled_from(".,")
)
def test_numbers_read_back_to_the_last_bit(folder, numbers, mark):
    path = folder / "numbers.csv"
    path.write_text("a;b\n" + "".join(f"0.5;{number!r}\n" for number in numbers).replace(".", mark))
    assert read_columns(path, ["b"], decimal={".": "point", ",": "comma"}[mark])["b"].tolist() == numbers
