"""The whole loop in headless Chromium, against `centricomp-fit serve` in a process of its own."""

import json
import re
import tomllib

import pandas as pd
import pytest
from playwright.sync_api import expect

from centricomp_fit import Workspace
from centricomp_fit.machine import load_machine, parse_machine

NAME = "<script>alert(1)</script>"


def test_from_an_upload_through_a_refit_and_promotion_to_a_design(page, workspace, points):
    def press(name):
        page.get_by_role("button", name=name, exact=True).press("Enter")

    text = points([n + 0.5 for n in range(-8, 10)], "A,B", wrong_at=2.5)
    files = page.evaluate_handle(
        "text => { const d = new DataTransfer(); d.items.add(new File([text], 'run 7.csv')); return d; }",
        text,
    )
    page.dispatch_event(".drop", "drop", {"dataTransfer": files})
    expect(page.get_by_role("img", name=re.compile(r"B, over +A"))).to_be_visible()
    page.get_by_label("The file holds").select_option("impeller_loss")
    page.get_by_label("incidence", exact=True).select_option(label="A")
    page.get_by_label("Unit of incidence").fill("deg")
    page.get_by_label("Family", exact=True).fill("rig")
    expect(page.get_by_role("img", name=re.compile(r"over +incidence \[deg\]"))).to_be_visible()
    page.get_by_label("Dataset name").fill(NAME)
    page.get_by_label("Origin").select_option("synthetic")
    press("Store the dataset")

    expect(page.get_by_role("heading", level=1)).to_contain_text(NAME)
    page.get_by_label("Row 12", exact=True).press("Space")
    page.get_by_label("Reason").fill("the probe was wet")
    press("Exclude and refit")
    expect(page.get_by_role("progressbar")).to_be_visible()
    assert workspace.dataset(NAME)["excluded_rows"] == 1  # another process can use the workspace meanwhile

    expect(page.get_by_text("rig@2 passed the gate")).to_be_visible()
    cells = page.get_by_role("row", name=re.compile("^impeller loss")).get_by_role("cell").all_inner_texts()
    assert (cells[1], cells[4]) == ("36", "19")
    assert float(cells[2]) > 0.99  # R², which the wrong point would have spoilt
    press("Roll back to rig@1")
    expect(page.get_by_text("rig@1 is now the current version")).to_be_visible()
    press("Promote rig@2")
    expect(page.get_by_text("rig@2 is now the current version")).to_be_visible()

    page.get_by_role("link", name="Design with it").click()
    for label, value in (
        ("Name", "stage"),
        ("Flow", "3.2"),
        ("Speed", "13000"),
        ("Impeller diameter", "400"),
    ):
        page.get_by_label(label, exact=True).fill(value)
    press("Size it")
    expect(page.get_by_text("with the correlations of rig@2")).to_be_visible()
    expect(page.get_by_role("columnheader", name="90 % interval")).to_be_visible()
    for drawing in ("The stage, to scale", "The predicted map"):
        assert (
            page.get_by_role("img", name=drawing).evaluate("image => image.decode().then(() => image.height)")
            > 100
        )
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the machine").click()
    machine = tomllib.loads(download.value.path().read_text())
    assert machine["stage"][0]["impeller"]["exit_diameter"] == "0.4 m"


class User:
    """Does things on the page, and counts them."""

    def __init__(self, page):
        self.page, self.actions = page, 0

    def _field(self, label):
        self.actions += 1
        return self.page.get_by_label(label, exact=True)

    def drop(self, *paths):
        self._field("Drop test data here").set_input_files(paths)

    def fill(self, values):
        for label, value in values.items():
            self._field(label).fill(value)

    def choose(self, label, option):
        self._field(label).select_option(label=option)

    def press(self, name, role="button"):
        self.actions += 1
        self.page.get_by_role(role, name=name, exact=True).click()


class TestFromAnEmptyWorkspace:
    @pytest.fixture
    def workspace(self, tmp_path):
        (workspace := Workspace(tmp_path / "empty")).init(empty=True)
        return workspace

    def test_from_a_workbook_through_the_machine_form_to_an_optimised_design(self, page, workspace, shared):
        user, folder = User(page), shared / "data" / "eckardt"
        user.drop(folder / "eckardt_impeller_O.xlsx")
        user.fill({"Family": "eckardt"})
        user.press("Describe a new machine")
        user.choose("Blade and vane angles are from", "meridional: a radial blade has 0°")
        user.fill({"Name": NAME, "Hub diameter D₁h": "90", "Shroud diameter D₁s": "280", "Blades": "20"})
        user.fill({"Inlet blade angle β₁": "55.5", "Exit blade angle β₂": "0", "Exit diameter D₂": "400"})
        user.fill({"Exit width b₂": "26", "Exit diameter D₄": "674.8", "Exit width b₄": "13.3"})
        expect(page.get_by_role("img", name=re.compile("D₂ 400 mm, D₄ 674.8 mm"))).to_be_visible()
        expect(page.get_by_role("img", name=re.compile("β₁ 34.5°, β₂ 90°"))).to_be_visible()
        user.press("Save the machine")
        user.press("Store and refit")
        expect(page.get_by_text("eckardt@1 passed the gate")).to_be_visible()
        ours = parse_machine(workspace.machine(NAME)["text"]).stages[0]
        theirs = load_machine(folder / "o.toml").stages[0]
        assert ours.diffuser == theirs.diffuser
        assert ours.impeller == theirs.impeller.model_copy(update={"tip_clearance": None})

        user.press("Design with it", "link")
        user.fill({"Name": "stage", "Flow": "5", "Speed": "14000", "Pressure ratio": "1.9"})
        user.press("Size and optimise")
        expect(page.get_by_role("progressbar")).to_be_visible()
        expect(page.get_by_role("heading", level=1)).to_have_text("stage-optimised")
        record = json.loads((workspace.path / "reports/designs/stage-optimised/design.json").read_text())
        assert record["models"] == "eckardt@1"
        assert record["predicted"]["pressure_ratio"] == pytest.approx(1.9, rel=0.005)
        assert record["score"]["lower_bound"] > record["baseline"]["score"]["lower_bound"]

    def test_from_a_digitisers_files_to_an_ecalc_map_at_another_pressure_in_12_actions(self, page, shared):
        user, folder = User(page), shared / "data" / "digitiser"
        user.drop(folder / "lp-sec1-caso-a-head.csv", folder / "lp-sec1-caso-a-eff.csv")
        user.choose("x is", "volume flow [m³/h]")
        user.choose("y of lp-sec1-caso-a-head.csv is", "polytropic head [kJ/kg]")
        user.fill({"Gas": "methane=62, carbon dioxide=38"})  # the main parts: each further one takes time
        user.fill({"Inlet pressure": "4.08 bar", "Inlet temperature": "33.6 degC"})
        user.press("Store and refit")
        user.press("See its map", "link")
        user.fill({"Inlet pressure": "5"})
        user.press("Predict")
        expect(page.get_by_text("at an inlet of 5 bar")).to_be_visible()
        with page.expect_download() as download:
            user.press("Download as eCalc")
        assert user.actions <= 12
        assert download.value.suggested_filename.endswith("-map-500kPa-lp-sec1-caso-a-v1-ecalc.csv")
        table = pd.read_csv(download.value.path(), comment="#")
        slowest = table[table["SPEED"] < 7000]  # the file's line starts at 11,219 m³/h and 83.0 kJ/kg
        assert slowest["RATE"].min() == pytest.approx(11_219, rel=0.02)
        assert slowest["HEAD"].max() * 9.80665 == pytest.approx(83_000, rel=0.02)
