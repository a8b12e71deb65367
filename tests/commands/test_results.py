"""Results have the keys and types that are declared for them, also where mypy cannot follow the values."""

import inspect
from importlib.metadata import version

import pytest
from pydantic import TypeAdapter

from centricomp_fit import Workspace

RIG = "data/rig.toml"
GRID = {"mass_flow": ("2.5 kg/s", "3 kg/s", 2), "speed": ("9000 rpm", "11000 rpm", 2)}
CALLS = [
    ("init", [], {"empty": True}),
    ("preview", ["data/first.csv"], {}),
    ("ingest", ["data/points.csv"], {"family": "more", "correlation": "impeller_loss"}),
    ("datasets", [], {}),
    ("dataset", ["first"], {}),
    ("exclude", ["first"], {"reason": "doubtful", "rows": [4]}),
    ("include", ["first"], {"rows": [4]}),
    ("mark_surge", ["first"], {"rows": [4]}),
    ("unmark_surge", ["first"], {"rows": [4]}),
    ("dataset", ["first"], {"limit": 1}),
    ("refit", ["more"], {"report": False}),
    ("validate", ["rig"], {}),
    ("reduce", ["rig"], {}),
    ("fit", ["data/points.csv"], {"x": "incidence", "y": "loss_coefficient"}),
    ("versions", [], {}),
    *(("show", [name], {}) for name in ("physical", "general", "rig@1", "curves@1")),
    ("evidence", ["rig@1"], {}),
    ("evaluate", ["rig@1", "impeller_loss", {"incidence": [0, 2]}], {}),
    ("diff", ["rig@1", "rig@2"], {}),
    ("promote", ["rig@2"], {}),
    ("rollback", ["rig"], {}),
    ("size", ["data/designs/stage.toml"], {"report": False}),
    ("match", ["data/train.toml"], {"report": False}),
    ("suggest", [RIG], {"models": "rig", "count": 2}),
    ("suggest", [RIG], {"among": "data/first.csv"}),
    ("sweep", [RIG, GRID], {"jobs": 1}),
    ("export_map", [RIG, "map.csv"], {}),
    ("export_version", ["rig@1", "version.csv"], {}),
    ("verify", ["rig@1"], {}),
    ("machines", [], {}),
    ("add_machine", [RIG], {}),
    ("backup", ["../backup.zip"], {}),
]


@pytest.mark.skipif(version("pydantic").startswith("2.11."), reason="it lacks the argument `extra`")
def test_results_have_the_declared_keys_and_no_others(released, monkeypatch):
    monkeypatch.chdir(released.path)
    for name, arguments, options in CALLS:
        declared = inspect.signature(getattr(Workspace, name)).return_annotation
        result = getattr(released, name)(*arguments, **options)
        assert TypeAdapter(declared).validate_python(result, strict=True, extra="forbid"), name
