"""Matching: positions against the published parabolas, and advice against runs of the written machine."""

from math import radians, sin
from pathlib import Path

import pytest

from centricomp_fit import documents, sizing
from centricomp_fit.correlations import PHYSICAL, PUBLISHED, ModelSet, model_set
from centricomp_fit.machine import Machine, load_machine, machine_to_toml, parse_machine
from centricomp_fit.meanline import Compressor, Conditions, predict
from centricomp_fit.studies.matching import match
from centricomp_fit.studies.matching_advice import advise

DATA = Path(__file__).parents[2] / "data"
AIR = DATA / "machines/intercooled-air.toml"


def duty_of(machine):
    return Conditions.of(machine.design.model_dump())


def at_design(machine, models=PUBLISHED):
    found = predict(Compressor(machine, models), duty_of(machine), detail=True).columns
    return {name: values[0] for name, values in found.items()}


def edited(tmp_path, old, new):
    assert old in AIR.read_text()
    (tmp_path / "edited.toml").write_text(AIR.read_text().replace(old, new, 1))
    return tmp_path / "edited.toml"


def test_a_sized_gas_train_is_mismatched_and_the_advice_restores_it(workspace, tmp_path):
    case = DATA / "designs/real-gas/natural-gas-train.toml"
    sized = sizing.size(
        sizing.parse_case(documents.parse_toml(case.read_text(), case), case, "train"), PUBLISHED
    )
    efficiency = sized.flow.polytropic_efficiency[0]
    assert sized.flow.outlet.pressure[0] == pytest.approx(85e5, rel=1e-3)
    content = sized.machine.model_dump()
    content["stages"][1]["diffuser"]["inlet_vane_angle"] += 8
    bad, mended = tmp_path / "bad.toml", tmp_path / "mended.toml"
    bad.write_text(machine_to_toml(type(sized.machine).model_validate(content)))

    result = workspace.match(bad, out=mended, report=False)

    assert result["polytropic_efficiency"] < efficiency - 0.02
    worst, first = max(result["elements"], key=lambda e: e["excess_efficiency_loss"]), result["advice"][0]
    assert (worst["stage"], worst["element"]) == (first["stage"], first["element"]) == (2, "vaned_diffuser")
    assert (result["surge"]["stage"], result["surge"]["element"]) == (2, "vaned_diffuser")
    machine = load_machine(mended)
    assert Compressor(machine, PUBLISHED).run(duty_of(machine)).polytropic_efficiency[0] >= efficiency


def test_minima_are_the_vertices_of_kalinkevychs_parabolas(workspace):
    result, point = workspace.match(AIR, report=False), at_design(load_machine(AIR))
    vertices = {
        "impeller": -1.53e-3 / (2 * 1.876e-3),
        "vaneless_entry": 2.3e-2 / (2 * 3.92e-4),
        "vaned_diffuser": -1.39e-2 / (2 * 1.87e-3),
        "vaneless_diffuser": 1.88e-2 / (2 * 4.3e-4),
        "volute": 1.13 / (2 * 0.59),
    }
    assert len(result["elements"]) == 8
    for e in result["elements"]:
        name = f"stage{e['stage']}_{e['element']}"
        assert e["at_minimum"] == pytest.approx(vertices[e["element"]], abs=0.005)
        assert e["distance"] == pytest.approx(
            point[f"{name}_{e['input']}"] - vertices[e["element"]], abs=0.005
        )
        assert e["efficiency_loss"] == pytest.approx(point[f"{name}_efficiency_loss"])
    assert (
        result["elements"][0]["at_surge"]
        > result["elements"][0]["at_duty"]
        > result["elements"][0]["at_choke"]
    )
    assert "stage{stage}_{element}".format(**result["choke"]) == point["choke_element"]
    assert result["choke"]["mass_flow"] == pytest.approx(point["choke_mass_flow"], rel=1e-3)


def test_every_advice_is_what_its_written_machine_does():
    machine = load_machine(AIR)
    advice = advise(match(Compressor(machine, PUBLISHED), duty_of(machine)))
    assert len({one.lever.key for one in advice}) >= 4
    for one in advice:
        point = at_design(parse_machine(machine_to_toml(one.applied_to(machine))))
        assert one.polytropic_efficiency == pytest.approx(point["polytropic_efficiency"], abs=1e-10)
        assert one.pressure_ratio == pytest.approx(point["pressure_ratio"], rel=1e-10)
        assert one.choke_flow == pytest.approx(point["choke_mass_flow"], rel=2e-3)


@pytest.mark.parametrize(
    ("old", "new", "stage", "element"),
    [
        ('inlet_blade_angle = "35 deg"', 'inlet_blade_angle = "50 deg"', 1, "impeller"),
        ('exit_width = "15 mm"', 'exit_width = "24 mm"', 2, "vaneless_entry"),
        ('type = "volute"', 'type = "volute"\ndesign_flow_angle = "14 deg"', 1, "volute"),
    ],
)
def test_the_first_advice_names_the_spoilt_element(workspace, tmp_path, old, new, stage, element):
    advice = workspace.match(edited(tmp_path, old, new), report=False)["advice"]
    assert (advice[0]["stage"], advice[0]["element"]) == (stage, element)
    assert all(0 < one["gain"] <= advice[0]["gain"] for one in advice)


def test_a_widened_vaneless_diffuser_is_advised_back(workspace, tmp_path):
    widened = edited(tmp_path, 'exit_diameter = "450 mm"', 'exit_diameter = "450 mm"\ninlet_width = "26 mm"')
    advice = {one["element"]: one for one in workspace.match(widened, report=False)["advice"]}
    assert advice["vaneless_diffuser"]["advised"] == pytest.approx(0.015, rel=0.05)


def test_a_given_throat_follows_the_vanes_and_the_lost_choke_margin_is_told(workspace, tmp_path):
    opened = edited(
        tmp_path, 'inlet_vane_angle = "21 deg"', 'inlet_vane_angle = "32 deg"\nthroat_area = "110 cm^2"'
    )
    first = workspace.match(opened, out=tmp_path / "out.toml", report=False)["advice"][0]
    diffuser = load_machine(tmp_path / "out.toml").stages[0].diffuser
    assert (first["key"], first["advised"]) == ("diffuser.inlet_vane_angle", diffuser.inlet_vane_angle)
    assert diffuser.throat_area == pytest.approx(0.011 * sin(radians(first["advised"])) / sin(radians(32)))
    assert first["choke_margin"] >= 0.03 and any("choke flow falls" in text for text in first["cautions"])


def test_a_narrower_impeller_is_said_to_do_less_work(workspace):
    result = workspace.match(AIR, report=False)
    narrower = next(one for one in result["advice"] if one["key"] == "impeller.exit_width")
    assert narrower["advised"] < narrower["present"] and narrower["power"] < result["power"]
    assert narrower["cautions"][0].startswith("the work falls")


def test_changed_machines_keep_the_tested_machines_offsets():
    machine = load_machine(AIR)
    tested = model_set.TestedMachine(name="rig", offsets={"impeller_loss": (0.2, -0.02, 0.0)})
    models = ModelSet("rig@1", PUBLISHED.correlations, machines={machine.fingerprint: tested})
    advice = advise(match(Compressor(machine, models), duty_of(machine)))[0]
    point = at_design(advice.applied_to(machine), models.for_machine(machine.fingerprint))
    assert advice.polytropic_efficiency == pytest.approx(point["polytropic_efficiency"], abs=1e-10)


def test_a_covered_element_has_no_curve_and_no_advice():
    machine = load_machine(AIR)
    both = PUBLISHED["impeller_loss"].model_copy(update={"covers": ("impeller", "vaneless_entry")})
    found = match(
        Compressor(machine, ModelSet("rig@1", PUBLISHED.correlations | {"impeller_loss": both})),
        duty_of(machine),
    )
    assert "vaneless_entry" not in {e.element for e in found.elements} | {
        one.lever.element for one in advise(found)
    }


def test_the_command_writes_a_page_in_which_the_name_stays_text(cli, workspace, tmp_path):
    path = edited(tmp_path, '"intercooled-air"', '"../<b>rig</b>"')
    outcome = cli("match", path, "--mass-flow", "12600 kg/h")
    (page,) = (workspace.path / "reports/matching").iterdir()
    assert outcome.status == 0 and "Advice" in outcome.out and str(page) in outcome.out
    text = page.read_text(encoding="utf-8")
    assert "<b>rig" not in text and "3.5 kg/s" in text and text.count('class="plot"') == 2


def test_a_duty_in_surge_is_matched_with_a_warning(cli):
    result = cli("match", AIR, "--mass-flow", "2 kg/s", "--no-report", "--json").json
    assert result["surge"]["margin"] < 0 and "below the surge flow" in result["warnings"][0]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--mass-flow", "9 kg/s"), "passes at most"),
        (("--mass-flow", "3.6"), "has no unit"),
        (("--speed", "-5 rpm"), "greater than 0"),
        (("--speed", "1e9 rpm"), "no head at this speed"),
        (("--speed", "1e-9 rpm"), "no head at this speed"),
        (("--out", AIR), "the machine itself"),
        (("--models", "nothing"), "nothing"),
    ],
)
def test_a_bad_duty_is_refused(cli, workspace, arguments, message):
    outcome = cli("match", AIR, *arguments)
    assert outcome.status == 2 and message in outcome.err
    assert not (workspace.path / "reports").exists()


def test_a_machine_without_a_design_flow_asks_for_one(cli, tmp_path):
    outcome = cli("match", edited(tmp_path, 'mass_flow = "3.6 kg/s"', ""))
    assert outcome.status == 2 and "give --mass-flow" in outcome.err


@pytest.mark.parametrize("models", ["physical", "general"])
def test_with_mechanisms_each_gain_is_that_of_the_changed_machine(workspace, models):
    machine, version = load_machine(AIR), workspace._versions.models(models)
    advice = advise(match(Compressor(machine, version), duty_of(machine)))
    assert len({one.lever.key for one in advice}) >= 4
    for one in advice:
        changed = Compressor(parse_machine(machine_to_toml(one.applied_to(machine))), version)
        assert one.polytropic_efficiency == pytest.approx(
            changed.run(duty_of(machine)).polytropic_efficiency[0]
        )


def test_mechanisms_narrow_a_diffuser_that_is_too_wide_and_widen_one_that_is_too_narrow():
    content = load_machine(AIR).model_dump()
    (stage,) = content["stages"] = [s for s in content["stages"] if s["diffuser"]["type"] == "vaneless"]
    content["design"]["mass_flow"] /= 2
    advised = []
    for share in (0.5, 3.0):
        width = share * stage["impeller"]["exit_width"]
        stage["diffuser"] |= {"inlet_width": width, "exit_width": width}
        machine = Machine.model_validate(content)
        advice = advise(match(Compressor(machine, PHYSICAL), duty_of(machine)))
        advised += [one.value / width for one in advice if one.lever.table == "diffuser"]
    assert advised[0] > 1 > advised[1]


def test_with_mechanisms_an_element_has_the_loss_that_predict_gives_it(workspace):
    point = at_design(load_machine(AIR), PHYSICAL)
    result = workspace.match(AIR, models="physical")
    for e in result["elements"]:
        assert e["efficiency_loss"] == pytest.approx(
            point[f"stage{e['stage']}_{e['element']}_efficiency_loss"]
        )
        assert 0 < e["minimum_loss_coefficient"] <= e["loss_coefficient"]
