"""Two versions side by side, and the work that goes on in the background."""

import os
import re
import shutil
import time
from functools import partial
from html import unescape

import numpy as np
import pytest

from centricomp_fit.service.background import Background


def table(answer, name):
    body = re.search(rf'<table[^>]* id="{name}">(.*?)</table>', answer.text, re.S)[1]
    rows = [re.findall(r"<td[^>]*>(.*?)</td>", row) for row in body.split("<tr>")[2:]]
    return [[unescape(re.sub(r"<span.*</span>|<[^>]*>", "", cell)).strip() for cell in row] for row in rows]


def finished(client, address):
    for _ in range(1200):
        if "data-pending" not in (answer := client.get(address)).text:
            return answer
        time.sleep(0.1)
    pytest.fail(f"{address} is still pending")


def test_both_maps_are_overlaid_and_scored_on_the_same_readings(client, workspace, traces):
    """The version's own validation has its errors, and those of its parent, from the time of its fit."""
    shown = client.get("/compare", params={"new": "hecc-vaned@1"})
    version = workspace.show("hecc-vaned@1")
    (stored,) = version["validation"]["machines"]
    errors = {name: cells for name, *cells in table(shown, "reading-errors")}
    for name, key in (("hecc-vaned@1", "fitted"), (version["parent"], "parent")):
        expected = [100 * stored[key][quantity] for quantity in ("pressure_ratio", "head", "efficiency")]
        assert [float(cell) for cell in errors[name][:3]] == pytest.approx(expected, abs=0.011)
    assert (errors["hecc-vaned@1"][3], errors["physical"][3]) == ("yes", "no")
    lines = [trace for trace in traces(shown, "lines") if "fill" not in trace]
    solid, dashed = (
        {t["name"] for t in lines if (t["line"]["dash"] == "solid") == is_new} for is_new in (1, 0)
    )
    assert solid == dashed
    assert len(solid) == len(stored["lines"])


def test_curves_without_geometry_say_why_a_built_in_family_has_no_map(client, traces):
    shown = client.get("/compare", params={"new": "fan", "old": "published"})
    assert "published gives no map of this machine" in shown.text
    assert [row[0] for row in table(shown, "reading-errors")] == ["fan@1"]
    assert traces(shown, "markers")
    assert "<a href='//x'" not in shown.text
    assert client.get("/compare", params={"new": "published", "old": "fan"}).status_code == 200
    assert "Maps of hecc-vaneless" in client.get("/compare?new=rig&machine=hecc-vaneless").text


def test_changed_rows_have_their_reasons_and_curves_their_bands(client, workspace, charts):
    workspace.exclude("first", rows=[3, 4], reason="<b>wet</b>")
    workspace.exclude("first", rows=[9], reason="drift")
    workspace.refit("rig", report=False)
    shown = client.get("/compare", params={"new": "rig@2", "old": "rig@1"})
    assert table(shown, "row-changes") == [
        ["first", "3, 4", "excluded", "<b>wet</b>"],
        ["first", "9", "excluded", "drift"],
    ]
    assert table(client.get("/compare?new=rig@1&old=rig@2"), "row-changes")[1][1:3] == ["9", "used"]
    assert table(client.get("/compare?new=rig@1"), "row-changes") == [["first", "all 19", "added", "–"]]
    errors = dict(table(shown, "point-errors"))
    assert float(errors["rig@2"]) == pytest.approx(0.001, rel=0.15)  # the scatter that the points were given
    assert float(errors["published"]) > 0.01
    drawn = [trace for trace in charts(shown)[0]["data"] if "yaxis" in trace]
    assert [(t["name"], "fill" in t) for t in drawn] == [
        (f"rig@{n}", band) for n in (2, 1) for band in (1, 0)
    ]
    assert drawn[1]["y"] == pytest.approx(0.15 + 0.002 * np.array(drawn[1]["x"]) ** 2, abs=0.002)


def test_designs_and_a_missing_report_follow_in_the_background(client, workspace, hecc):
    (folder := workspace.path / "data/designs").mkdir()
    shutil.copy(hecc.parents[1] / "designs/aungier.toml", folder)
    (folder / "broken.toml").write_text("[duty")
    assert "0 of 2 done" in client.get("/compare?new=rig@1").text
    shown = finished(client, "/compare/designs?old=published&new=rig@1").text
    _, design = sorted(workspace.diff("published", "rig@1")["designs"], key=lambda one: len(one["changes"]))
    assert f"{design['name']}: {len(design['changes'])} values change" in shown
    assert "broken: cannot be sized" in shown
    assert "data-pending" not in client.get("/compare?new=rig@1").text

    assert "The report is being drawn" in client.get("/versions/rig").text
    assert "data:image/svg+xml" in finished(client, "/versions/rig").text


def test_background_work_is_done_once_and_outlives_the_death_of_its_process():
    background = Background()
    try:
        assert background.ask({"dies": partial(os._exit, 1)})[0].exception()
        (first,) = background.ask({"id": os.getpid})
        assert first.result() != os.getpid()
        assert background.ask({"id": os.getpid})[0] is first
    finally:
        background.close()
