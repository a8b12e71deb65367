"""What the upload's form remembers and fills in."""

import tomllib

from browsing import fields_of

HEADER = "A,B," + ",".join(f"channel {n}" for n in range(30))
CHOSEN = {"holds": "impeller_loss", "channel-incidence": "A", "unit-incidence": "deg", "channel-value": "B"}


def rig_file(first):
    rows = (f"{i},{0.15 + 0.002 * i * i}" + f",{i}" * 30 for i in range(first, first + 6))
    return "\n".join([HEADER, *rows])


def drop(client, *files, **fields):
    return client.post("/uploads", files=[("file", file) for file in files], data=fields)


def test_a_column_map_is_searched_downloaded_and_remembered_for_the_family(client, workspace):
    first = drop(client, ("a.csv", rig_file(0)))
    assert "nothing to plot" in first.text  # any two of its channels would mean nothing
    assert '<option value="channel 29">' in client.post(first.url.path, data=CHOSEN).text
    refused = client.post(first.url.path, data=CHOSEN, files={"columns": ("map.toml", "[")})
    assert (refused.status_code, fields_of(refused.text)["channel-value"]) == (422, "B")
    file = client.post(first.url.path, data=CHOSEN | {"action": "column-map", "family": "new"})
    assert tomllib.loads(file.text)["columns"] == {"incidence": "A [deg]", "value": "B"}
    assert "new-columns.toml" in file.headers["content-disposition"]
    client.post(first.url.path, data=CHOSEN | {"action": "store", "family": "new"})
    assert client.get("/families/new/columns/impeller_loss").text == file.text

    second = drop(client, ("b.csv", rig_file(6)), family="new")
    client.post(second.url.path, data=fields_of(second.text) | {"action": "store", "name": "b"})
    assert workspace.dataset("b")["points"][0] == {"row": 2, "incidence": 6, "value": 0.222, "excluded": None}
    assert "does not fit this file" in drop(client, ("c.csv", "C,D\n1,2\n3,4"), family="new").text


def test_what_was_typed_is_there_again_after_the_machine_form(client):
    shown = drop(client, ("a.csv", "speed [rpm],mass_flow [kg/s],pressure_ratio\n9000,2,1.3\n9000,3,1.2"))
    form = client.post(shown.url.path, data=fields_of(shown.text) | {"action": "describe", "credit": "Rig 2"})
    typed = {"name": "mine", "known_by": "curves", "action": "save"}
    back = fields_of(client.post(form.url.path, data=fields_of(form.text) | typed).text)
    assert (back["credit"], back["holds"], back["machine"][:5]) == ("Rig 2", "readings", "mine@")


def test_a_digitisers_two_files_need_their_axes_and_their_gas_and_no_more(client, workspace):
    shown = drop(
        client, ("K 1 head.csv", "x,9000\n3600,50\n4000,48"), ("K 1 eff.csv", "x,9000\n3600,80\n4000,78")
    )
    typed = {"x": "volume_flow [m^3/h]", "y0": "polytropic_head [kJ/kg]", "action": "store", "name": "a"}
    typed = fields_of(shown.text) | typed | {"inlet_pressure": "101.325 kPa", "inlet_temperature": "15 degC"}
    assert "Fill in “Gas”" in client.post(shown.url.path, data=typed).text
    assert (
        "taken to hold the polytropic efficiency"
        in client.post(shown.url.path, data=typed | {"gas": "air"}).text
    )
    stored = workspace.dataset("a")
    head, _, efficiency, _ = stored["points"]
    assert (stored["family"], head["polytropic_head"], efficiency["polytropic_efficiency"]) == (
        "K-1",
        50e3,
        0.8,
    )
    assert round(head["mass_flow"], 3) == 1.225  # 1 m³/s of standard air
