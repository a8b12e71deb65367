"""A workspace with readings: the checkout's hecc-vaned@1, and synthetic curves that follow the fan laws."""

import json
import re
import shutil
from html import unescape
from pathlib import Path

import pytest

from centricomp_fit import Workspace

ROOT = Path(__file__).resolve().parents[3]
HOSTILE = "<a href='//x'>R&D</a></script>"
HEADER = "speed [rpm],volume_flow [m^3/h],polytropic_head [kJ/kg],polytropic_efficiency"


def _curves():
    """At 10,000 rpm and 10,000 m³/h the head is 60 kJ/kg and the efficiency 0.8. Row 2 is the first."""
    lines = [
        f"{1e4 * n:g},{1e4 * n * q:g},{n * n * (80 - 20 * q * q):.6g},{0.8 - 0.5 * (q - 1) ** 2:.6g}"
        for n in (0.8, 0.9, 1.0)
        for q in (0.8, 0.9, 1.0, 1.1, 1.2, 1.3)
    ]
    return "\n".join([HEADER, *lines])


@pytest.fixture(scope="session")
def hostile():
    """The name of the curves' dataset and of their machine."""
    return HOSTILE


@pytest.fixture(scope="session")
def tested_folder(fitted_folder, tmp_path_factory):
    folder = shutil.copytree(fitted_folder, tmp_path_factory.mktemp("tested") / "workspace")
    shutil.copytree(ROOT / "models/hecc-vaned/v0001", folder / "models/hecc-vaned/v0001")
    (folder / "curves.csv").write_text(_curves())
    machine = f'name = "{HOSTILE}"\ntip_diameter = "400 mm"\n[gas]\nR = "300 J/(kg*K)"\nk = 1.3'
    (folder / "fan.toml").write_text(machine)
    workspace = Workspace(folder)
    inlet = {"inlet_pressure": "3 bar", "inlet_temperature": "300 K"}
    workspace.ingest(
        folder / "curves.csv",
        family="fan",
        machine=folder / "fan.toml",
        name=HOSTILE,
        origin="synthetic",
        **inlet,
    )
    workspace.refit("fan", report=False)
    return folder


@pytest.fixture
def workspace(tested_folder, tmp_path):
    return Workspace(shutil.copytree(tested_folder, tmp_path / "workspace"))


@pytest.fixture(scope="session")
def charts():
    """The figures that a page hands to plotly.js."""
    pattern = re.compile(r'<script type="application/json">(.*?)</script>')
    return lambda answer: [json.loads(text) for text in pattern.findall(answer.text)]


@pytest.fixture(scope="session")
def traces(charts):
    """Those of a page's first chart that lie in its first panel and have this mode."""
    return lambda answer, mode: [
        trace for trace in charts(answer)[0]["data"] if trace.get("yaxis") == "y" and trace["mode"] == mode
    ]


@pytest.fixture(scope="session")
def filled():
    """What a browser would send of a page's inputs and selects."""

    def fields(answer):
        found = re.findall(r'<input[^>]* name="([^"]*)" value="([^"]*)"', answer.text)
        for name, options in re.findall(r'<select[^>]* name="([^"]*)"(.*?)</select>', answer.text, re.S):
            chosen = re.search(r'value="([^"]*)" selected', options) or re.search(r'value="([^"]*)"', options)
            found.append((name, chosen[1]))
        return {name: unescape(value) for name, value in found}

    return fields


@pytest.fixture(scope="session")
def hecc():
    return ROOT / "data/hecc/vaned.toml"
