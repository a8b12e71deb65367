"""The cache only saves time."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from centricomp_fit.gas import cache, real

ARRAYS = {"nodes": np.arange(5000.0)}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv(cache.FOLDER_VARIABLE, str(tmp_path))
    return tmp_path / "gases"


def test_a_warm_run_gives_the_same_bits_without_coolprop_or_scipy(folder):
    built = real._gas.__wrapped__((("R134a", 1.0),))
    script = (
        "import sys; from centricomp_fit.gas.real import real_gas;"
        "print(real_gas({'r134a': 100}).at_pt(3e5, 290).density.hex());"
        "print({'CoolProp', 'scipy'} & set(sys.modules))"
    )
    run = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, env=os.environ, check=True
    )
    assert run.stdout.split() == [built.at_pt(3e5, 290).density.hex(), "set()"]


@pytest.mark.parametrize("damage", [lambda b: b"", lambda b: b[:-9], lambda b: b[:900] + b"\xff" + b[901:]])
def test_a_damaged_file_is_ignored_and_replaced(folder, damage):
    cache.save("gas", ARRAYS)
    (path,) = folder.iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert cache.load("gas") is None
    cache.save("gas", ARRAYS)
    assert (cache.load("gas")["nodes"] == ARRAYS["nodes"]).all()


def test_another_format_or_another_gas_is_never_read(folder, monkeypatch):
    cache.save("gas", ARRAYS)
    (first,) = folder.iterdir()
    cache.save("other", ARRAYS)
    first.replace(next(path for path in folder.iterdir() if path != first))
    assert cache.load("other") is None
    cache.save("gas", ARRAYS)
    monkeypatch.setattr(cache, "FORMAT", cache.FORMAT + 1)
    assert cache.load("gas") is None


def test_an_unwritable_cache_is_harmless(folder):
    folder.write_text("a file is in the folder's place")
    cache.save("gas", ARRAYS)
    assert cache.load("gas") is None


def test_writers_at_the_same_time_leave_one_whole_file(folder):
    def save_and_load(_):
        cache.save("gas", ARRAYS)
        return cache.load("gas")["nodes"].sum()

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(save_and_load, range(12))) == {4999 * 5000 / 2}
    assert len(list(folder.iterdir())) == 1
