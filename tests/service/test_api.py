import math
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

from centricomp_fit.service import limits

API = "/api/v1"
POINT = {"speed": "20000 rpm", "mass_flow": 4.0}
CASE = {
    "name": "stage",
    "gas": {"fluid": "air"},
    "duty": {
        "inlet_total_pressure": "1 bar",
        "inlet_total_temperature": "288 K",
        "mass_flow": "3.2 kg/s",
        "speed": "13000 rpm",
    },
    "choices": {"exit_diameter": "400 mm"},
}


def upload(client, text, file="run 7.csv", **fields):
    fields = {"family": "rig", "correlation": "impeller_loss", "origin": "synthetic"} | fields
    return client.post(f"{API}/datasets", files={"file": (file, text)}, data=fields)


def predict(client, **body):
    return client.post(f"{API}/predict", json={"machine": "hecc-vaneless", "points": [POINT]} | body)


def test_a_preview_shows_the_file_and_stores_nothing(client):
    table = client.post(
        f"{API}/datasets/preview", files={"file": ("a.csv", "N [rpm];mdot [kg/s]\n9000;1,5\n")}
    )
    (table,) = table.json()["tables"]
    assert table["values"] == [[9000, 1.5]]
    assert [entry["quantity"] for entry in table["understood"]] == ["speed", "mass_flow"]
    assert [entry["name"] for entry in client.get(f"{API}/datasets").json()["datasets"]] == ["first"]


def test_an_upload_keeps_the_files_name_without_its_folders(client, points, cli):
    assert upload(client, points(range(5)), "../../run 7.csv").json()["rows"] == 5
    assert cli("datasets", "--json").json["datasets"][-1]["source"] == "run 7.csv"


def test_each_uploaded_file_may_have_its_speed_and_the_lines_are_counted(client):
    files = [("file", (name, "# made up\n4.0,3.0\n")) for name in ("a.csv", "b.csv")]
    fields = {"family": "new", "machine": "hecc-vaneless", "x": "mass_flow [kg/s]", "y": "PR"}
    for speed, stored in ((["18000 rpm", "20000 rpm"], [18000, 20000]), ("19000 rpm", [19000, 19000])):
        answer = client.post(f"{API}/datasets", files=files, data=fields | {"speed": speed}).json()
        points = client.get(f"{API}/datasets/{answer['dataset']}").json()["points"]
        assert [point["speed"] * 30 / math.pi for point in points] == pytest.approx(stored)
        assert [answer["lines"][key] for key in ("total", "data", "comment")] == [4, 2, 2]


def test_a_field_that_takes_one_value_refuses_two(client, points):
    answer = upload(client, points(range(5)), credit=["A", "B"])
    assert (answer.status_code, answer.json()["faults"][0]["column"]) == (422, "credit")


def test_a_fault_names_the_file_the_row_and_the_column(client):
    answer = upload(client, "incidence [deg],loss_coefficient\n0,0.1\n2,oops\n4,0.2\n")
    (fault,) = answer.json()["faults"]
    assert answer.status_code == 422
    assert (fault["file"], fault["row"], fault["column"]) == ("run 7.csv", 3, "loss_coefficient")


def test_readings_take_a_known_machine_and_a_column_map(client):
    text = "A,B,C\n20000,8.0,3.9\n20000,9.0,3.8\n"
    files = {"file": ("r.csv", text), "columns": ("map.toml", '[columns]\nspeed = "A [rpm]"\n')}
    fields = {"family": "new", "machine": "hecc-vaneless", "name": "a/b?c", "origin": "synthetic"}
    fields["column"] = ["mass_flow=B [lb/s]", "pressure_ratio=C"]
    assert client.post(f"{API}/datasets", files=files, data=fields).status_code == 200
    first = client.get(f"{API}/datasets/a%2Fb%3Fc").json()["points"][0]
    assert (first["speed"], first["mass_flow"]) == pytest.approx((20000 * math.pi / 30, 8 * 0.45359237))


def test_rows_are_excluded_with_a_reason_and_taken_back(client):
    assert client.post(f"{API}/datasets/first/exclude", json={"rows": [3], "reason": " "}).status_code == 422
    answer = client.post(f"{API}/datasets/first/exclude", json={"rows": [3, 4], "reason": "leak"})
    assert answer.json()["excluded_rows"] == [3, 4]
    assert client.post(f"{API}/datasets/first/include", json={"rows": [3]}).json()["excluded_rows"] == [4]


def test_readings_are_marked_as_surge_and_unmarked(client):
    files = {"file": ("r.csv", "speed [rpm],mass_flow [lb/s],PR\n20000,8.0,3.9\n20000,9.0,3.8\n")}
    fields = {"family": "new", "machine": "hecc-vaneless", "name": "line", "origin": "synthetic"}
    client.post(f"{API}/datasets", files=files, data=fields)
    route = f"{API}/datasets/line"
    assert client.post(f"{route}/mark-surge", json={"reason": "no rows"}).status_code == 422
    assert client.post(f"{route}/mark-surge", json={"rows": [2, 3]}).json()["surge_rows"] == [2, 3]
    assert client.post(f"{route}/unmark-surge", json={"rows": [3]}).json()["surge_rows"] == [2]
    assert [point["surge"] for point in client.get(route).json()["points"]] == [True, False]
    assert client.get("/dataset", params={"name": "line"}).status_code == 200


def test_a_version_is_shown_and_evaluated(client):
    assert client.get(f"{API}/versions/rig").json()["correlations"]["impeller_loss"]["r2"] > 0.99
    body = {"correlation": "impeller_loss", "inputs": {"incidence": [0, 5, 30]}}
    found = client.post(f"{API}/versions/rig@1/evaluate", json=body).json()
    assert found["values"][:2] == pytest.approx([0.15, 0.2], abs=0.002)
    assert found["outside_range"] == [False, False, True]
    assert len(client.get(f"{API}/versions/rig/evidence").json()["points"]["impeller_loss"]["row"]) == 19


def test_versions_are_compared_rolled_back_and_promoted(client, workspace):
    workspace.exclude("first", rows=[5], reason="leak")
    workspace.refit("rig", report=False)
    difference = client.get(f"{API}/versions/rig@2/diff").json()
    assert (difference["old"], difference["datasets"]["changed"]) == ("rig@1", ["first"])
    assert client.get(f"{API}/versions/rig@2/diff?against=published").json()["old"] == "published"
    assert client.post(f"{API}/families/rig/rollback").json()["version"] == "rig@1"
    assert predict(client, models="rig").json()["models"] == "rig@1"
    assert client.post(f"{API}/versions/rig@2/promote").json()["current"]
    assert predict(client, models="rig").json()["models"] == "rig@2"


def test_a_prediction_is_that_of_the_python_interface(client, workspace):
    machine = workspace.path / "data" / "vaneless.toml"
    at = pd.DataFrame({"speed [rpm]": 20000, "mass_flow [kg/s]": [4.0, 40.0]})
    expected = workspace.predict(machine, at, "general").to_dict("records")
    body = {"machine": None, "machine_toml": machine.read_text(), "models": "general"}
    found = predict(client, points=[POINT, POINT | {"mass_flow": 40}], **body).json()["points"]
    assert found[0] == pytest.approx(expected[0])
    assert found[0]["pressure_ratio_low"] < found[0]["pressure_ratio"]
    assert (found[1]["status"], found[1]["pressure_ratio"]) == ("choke", None)
    assert "pressure_ratio_low" not in predict(client, intervals=False, **body).json()["points"][0]


def test_without_points_the_answer_is_a_map_that_can_be_downloaded(client):
    found = predict(client, points=None, speeds=["18000 rpm", 2000]).json()["points"]
    assert sorted({point["speed"] for point in found}) == pytest.approx([600 * math.pi, 2000])
    table = client.post(
        f"{API}/predict/export", json={"machine": "hecc-vaneless", "speeds": ["18000 rpm", 2000]}
    )
    assert len(table.text.splitlines()) == len(found) + 1


def test_requests_solved_together_get_their_own_answers_and_a_bad_one_fails_alone(client):
    bodies = [[POINT | {"mass_flow": 3 + 0.05 * n}] * (1 + n % 2) for n in range(16)]
    bodies[5] = [POINT | {"inlet_total_temperature": 3}]
    alone = [predict(client, points=points) for points in bodies]
    with ThreadPoolExecutor(16) as pool:
        together = list(pool.map(lambda points: predict(client, points=points), bodies))
    assert [answer.status_code for answer in together] == [422 if n == 5 else 200 for n in range(16)]
    for one, other in zip(alone, together, strict=True):
        for point, same in zip(one.json().get("points", []), other.json().get("points", []), strict=True):
            assert point == pytest.approx(same)


def test_a_bad_point_is_named_by_row_and_column(client):
    faults = predict(client, points=[POINT, {"speed": "3 kg", "mass_flow": -1}]).json()["faults"]
    assert [(fault["row"], fault["column"]) for fault in faults] == [(2, "speed"), (2, "mass_flow")]


def test_a_body_that_is_not_sound_json_gets_advice(client):
    half_a_character = '{"machine": "hecc-vaneless", "points": [{"speed": "\\ud800", "mass_flow": 4}]}'
    for kind, advice in (("text/plain", "Content-Type"), ("application/json", "not a plain number")):
        answer = client.post(f"{API}/predict", content=half_a_character, headers={"Content-Type": kind})
        assert advice in answer.json()["error"]


def test_too_many_points_are_refused(client):
    answer = predict(client, points=[{"speed": 2000, "mass_flow": 4}] * (limits.POINTS + 1))
    assert answer.status_code == 422
    assert str(limits.POINTS) in answer.json()["error"]


def test_a_changed_machine_file_is_seen_and_a_shared_name_needs_the_id(client, workspace):
    path = workspace.path / "data" / "vaneless.toml"
    before, (original,) = predict(client).json(), client.get(f"{API}/machines").json()["machines"]
    text = path.read_text()
    path.write_text(text.replace('"54 deg"', '"70.0 deg"'))
    assert predict(client).json()["points"][0]["pressure_ratio"] > before["points"][0]["pressure_ratio"]
    path.with_name("copy.toml").write_text(text)
    assert original["id"] in predict(client).json()["error"]
    assert predict(client, machine=original["id"]).json() == before


def test_a_design_is_saved_with_its_files_and_its_machine_becomes_known(client, workspace):
    answer = client.post(f"{API}/size", json={"case": CASE, "models": "rig", "report": False})
    assert str(workspace.path) not in answer.text
    design = answer.json()
    machine = tomllib.loads(client.get(design["files"]["machine.toml"]).text)
    assert machine["stage"][0]["impeller"]["exit_diameter"] == "0.4 m"
    assert client.get(f"{API}/designs/stage").json()["predicted"] == design["predicted"]
    assert [entry["id"] for entry in client.get(f"{API}/designs").json()["designs"]] == ["stage"]
    duty = CASE["duty"]
    (point,) = predict(client, machine="stage", models="rig", points=[duty]).json()["points"]
    assert point["pressure_ratio"] == pytest.approx(design["predicted"]["pressure_ratio"])
    (workspace.path / "reports" / "designs" / "stage" / "private.txt").write_text("mine")
    assert client.get(f"{API}/designs/stage/files/private.txt").status_code == 404


def test_a_listed_report_is_written_when_it_is_first_asked_for(client):
    (report,) = [
        entry for entry in client.get(f"{API}/reports").json()["reports"] if entry["name"] == "rig@1"
    ]
    assert "<h1>rig@1" in client.get(report["url"]).text


def test_a_path_is_not_taken_for_a_machine(client, workspace):
    for path in (str(workspace.path / "data" / "vaneless.toml"), "data/vaneless.toml"):
        assert predict(client, machine=path).status_code == 404


def test_no_error_shows_a_path_of_the_server(client, workspace):
    (workspace.path / "models" / "rig" / "v0001" / "model.json").write_text("{")
    files = {"file": ("a.csv", "x,y\n1,2\n"), "machine_file": ("my rig.toml", "name = 3")}
    answers = {
        "my rig.toml": client.post(f"{API}/datasets", files=files, data={"family": "rig"}),
        "model.json": client.get(f"{API}/versions/rig@1"),
        "damaged": client.get(f"{API}/versions"),
        "rig@1": client.get("/families/rig"),
    }
    for expected, answer in answers.items():
        assert expected in answer.text
        assert str(workspace.path) not in answer.text
        assert tempfile.gettempdir() not in answer.text
