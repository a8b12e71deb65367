"""The header is found, no row of data is lost, and every line is accounted for."""

import pytest
from data_files import POINTS, READINGS, RPM, SAMPLES, Rig, write_xlsx
from pytest import approx

from centricomp_fit.errors import InputError

CURVES = SAMPLES / "curves.toml"
BY_POSITION = {"speed": "column 1 [rpm]", "mass_flow": "column 2 [kg/s]", "pressure_ratio": "column 3"}
LABVIEW = (SAMPLES / "d1-lab.lvm").read_text()
CHANNELS = {"speed": "Shaft", "mass_flow": "Venturi", "pressure_ratio": "Ratio"}


def counts(result):
    lines = result["lines"]
    assert lines["total"] == lines["header"] + lines["data"] + lines["comment"] + lines["skipped"]
    assert lines["skipped"] == sum(entry["count"] for entry in lines["reasons"])
    return (
        lines["header"],
        lines["data"],
        lines["comment"],
        {e["reason"]: e["rows"] for e in lines["reasons"]},
    )


@pytest.mark.parametrize(
    ("name", "options", "count", "first"),
    [
        ("a1-semicolon-4-decimals.csv", {}, 5, [-6.2143, 0.2318]),
        ("a1-semicolon-4-decimals.csv", {"decimal": "comma"}, 5, [-6.2143, 0.2318]),
        ("a2-bare-4-decimals.csv", {}, 5, [-6.2143, 0.2318]),
        ("a2-bare-4-decimals.csv", {"columns": {"incidence": "column 1 [deg]"}}, 5, [-6.2143, 0.2318]),
        ("a7-engauge-semicolon.csv", {}, 4, [1.52817, 0.1604]),
    ],
)
def test_points_with_many_decimals_are_all_stored(rig, name, options, count, first):
    rows = rig.points(SAMPLES / name, **options)
    assert (len(rows), rows[["incidence", "value"]].iloc[0].tolist()) == (count, first)


WPD = [20000, 1.81234567890123, 1.723456789012345], [20000, 2.6123456789012345, 1.5934567890123456]
LAB = [20003.4121, 1.8123, 1.7234], [19998.7604, 2.2123, 1.6934]
THREE = [20000, 1.8, 1.72], [20000, 2.2, 1.69]
AXES = {"mass_flow": "column 1 [kg/s]", "pressure_ratio": "column 2"}


@pytest.mark.parametrize(
    ("name", "options", "count", "ends"),
    [
        ("a3-wpd-bare.csv", {"x": "mass_flow [kg/s]", "y": "pressure_ratio", "speed": "20000 rpm"}, 5, WPD),
        ("a3-wpd-bare.csv", {"columns": AXES, "speed": "20000 rpm"}, 5, WPD),
        ("a4-spaces-4-decimals.txt", {}, 4, (LAB[0], [20002.5518, 2.4123, 1.6534])),
        ("a5-footer.csv", {}, 24, ([20000.1237, 1.7012, 1.7311], [20002.1237, 2.3912, 1.6253])),
        ("d1-lab.lvm", {"columns": CHANNELS}, 3, LAB),
        (
            "d1-lab.lvm",
            {"columns": CHANNELS | {"speed": "Shaft [rpm]", "mass_flow": "Venturi [kg/s]"}},
            3,
            LAB,
        ),
        (
            "d2-titled.sae",
            {"columns": BY_POSITION},
            6,
            ([16000, 1.40012, 1.43051], [20000, 2.20056, 1.69021]),
        ),
        ("d3-three-headers.csv", {"columns": {"N": "TC_N", "mdot": "AIR", "PR": "RATIO"}}, 3, THREE),
        ("d3-three-headers.csv", {"columns": {"N": "Turbo", "mdot": "Air", "PR": "Ratio"}}, 3, THREE),
    ],
)
def test_readings_are_stored_from_the_first_to_the_last(rig, name, options, count, ends):
    rows = rig.readings(SAMPLES / name, machine=CURVES, **options)
    found = (rows[["speed", "mass_flow", "pressure_ratio"]] / [RPM, 1, 1]).to_numpy().tolist()
    assert (len(found), found[0], found[-1]) == (count, *(approx(end, rel=1e-14) for end in ends))
    assert rig.result["lines"]["data"] == count
    assert "a footer" not in rig.warnings


def test_a_fit_takes_every_row_of_a_bare_file(workspace):
    fitted = workspace.fit(SAMPLES / "a2-bare-4-decimals.csv", x="column 1", y="column 2")
    assert fitted["points"] == 5


def test_quoted_numbers_stand_under_their_bare_header(workspace):
    (table,) = workspace.preview(SAMPLES / "a6-quoted.csv")["tables"]
    assert (table["columns"], table["rows"]) == (["flow_a", "ratio_a", "flow_b", "ratio_b"], 4)
    assert table["values"][0] == [1.81234, 1.7234, 1.41234, 1.4334]


@pytest.mark.parametrize(
    "title", ["ACME  K300", "ACME K300 compressor map", "ACME K300 map of the compressor"]
)
def test_a_titled_map_is_a_turbochargers_without_flags(rig, title):
    rows = rig.readings((SAMPLES / "d2-titled.sae").read_text().replace("ACME  K300", title))
    first = rows[["speed", "mass_flow", "pressure_ratio", "isentropic_efficiency"]].iloc[0].tolist()
    assert (len(rows), first) == (6, approx([16000 * RPM, 1.40012, 1.43051, 0.79034]))
    assert counts(rig.result) == (0, 6, 0, {"above the table": [1, 2]})


def test_a_map_by_position_gets_no_column_that_it_does_not_name(rig):
    assert "isentropic_efficiency" not in rig.readings(SAMPLES / "d2-titled.sae", columns=BY_POSITION)


def test_a_row_of_units_is_not_taken_for_the_names(workspace):
    shown = workspace.preview(SAMPLES / "d3-three-headers.csv")
    (table,) = shown["tables"]
    assert table["columns"][1:] == ["ENG_N [rpm]", "TC_N [rpm]", "AIR [kg/s]", "RATIO"]
    assert [entry["quantity"] for entry in table["understood"]] == [None] * 5
    assert counts(shown) == (3, 3, 0, {})


@pytest.mark.parametrize(
    "content",
    [LABVIEW.replace(".", ","), LABVIEW.replace("\t", ","), LABVIEW.replace("\n0.000000\t", "\n\t")],
    ids=["decimal commas", "commas", "no time"],
)
def test_a_labview_log_shows_its_channels_with_their_units(rig, content):
    (table,) = rig.workspace.preview(rig.file(content))["tables"]
    assert table["columns"][1:4] == ["Shaft [rpm]", "Venturi [kg/s]", "Ratio"]
    assert (table["rows"], table["values"][0][1:4]) == (3, LAB[0])


def test_the_segments_of_a_labview_log_are_joined_unless_their_units_differ(rig):
    segment = LABVIEW[LABVIEW.index("Channels") :]
    assert len(rig.readings(f"{LABVIEW}\t\n{segment}", columns=CHANNELS)) == 6
    assert counts(rig.result)[3]["the header again"] == [33]
    with pytest.raises(InputError, match=r'"kg/s" and later in "lb/s"'):
        rig.readings(LABVIEW + segment.replace("kg/s", "lb/s"), columns=CHANNELS)


@pytest.mark.parametrize("settings", [3, 400])
def test_the_names_of_a_map_locate_the_header_below_any_preamble(rig, settings):
    preamble = "".join(f"Setting {number},1,2,3\n" for number in range(settings))
    rows = rig.readings(
        f"{preamble}Time,Shaft,Venturi,Ratio\n-,rpm,kg/s,-\n10:15,12000,3.5,1.7\n", columns=CHANNELS
    )
    assert rows[["speed", "mass_flow", "pressure_ratio"]].to_numpy().tolist() == [
        approx([12000 * RPM, 3.5, 1.7])
    ]
    assert rig.result["lines"]["skipped"] == settings


def test_the_names_of_a_map_may_have_spaces_where_spaces_part_the_cells(rig):
    columns = {"speed": "Shaft A [rpm]", "mass_flow": "Venturi 2 [kg/s]", "pressure_ratio": "Ratio"}
    rows = rig.readings("Shaft A Venturi 2 Ratio\n12000 3.5 1.7\n", columns=columns)
    assert rows["mass_flow"].tolist() == [3.5]


MIXED = (
    "sep=,\nStage 3\n# rig 2\nincidence,zeta\n---,---\n-4,0.21\n,\n\nincidence,zeta\n0,x\n4,0.19\nSum,0.4\n"
)
SKIPPED = {
    "settings of the program that wrote the file": [1],
    "above the table": [2],
    "a ruled line": [5],
    "only separators": [7],
    "the header again": [9],
    "a footer": [12],
}


def test_every_line_is_a_header_data_a_comment_or_skipped_for_a_reason(rig):
    assert counts(rig.workspace.preview(rig.file(MIXED))) == (1, 3, 1, SKIPPED)
    rig.points(MIXED, skip_bad_rows=True)
    assert counts(rig.result) == (1, 2, 1, SKIPPED | {"set aside for a fault": [10]})


def test_the_commands_print_the_count_of_lines(cli, workspace):
    file = Rig(workspace).file("Stage 3\n" + POINTS)
    summary = "5 lines: 1 header, 3 data, 0 comment, 1 skipped (row 1: above the table)."
    assert summary in cli("preview", file).out
    assert summary in cli("ingest", file, "--family", "rig", "--correlation", "impeller_loss").out


def test_the_lines_of_sheets_and_curves_that_are_left_out_are_counted(rig, tmp_path):
    sheet = [["incidence", "zeta"], [0, 0.1], [2, 0.2]]
    rig.points(write_xlsx(tmp_path / "a.xlsx", {"A": sheet, "B": sheet, "C": sheet}, ["C"]), tables=["A"])
    assert counts(rig.result) == (
        *(2, 2, 0),
        {"in no sheet or curve that was taken": [2, 3], "in a hidden sheet": [1, 2, 3]},
    )
    rig.points("Title\nx,0.4,0.8\n0,0.1,\n1,,\n2,,0.2\n", tables=["0.4"])
    skipped = {
        "above the table": [1],
        "no point of any curve": [4],
        "in no sheet or curve that was taken": [5],
    }
    assert counts(rig.result) == (1, 1, 0, skipped)


def test_rows_above_the_header_are_refused_and_other_numbers_there_are_named(rig):
    with pytest.raises(InputError, match=r"(?s)row 1: .* above the header.*row 2: "):
        rig.points("-8,0.3\n-6,0.25\n" + POINTS)
    assert len(rig.points("Diameter,Blades\n0.4,15\n0.3,13\n\n" + POINTS)) == 3
    assert "rows 2, 3: these numbers stand above the table" in rig.warnings


@pytest.mark.parametrize(
    ("content", "values"),
    [
        ("t,zeta\n1,1\n2,0.5\n", [1, 0.5]),
        ("point,t,zeta\nmin,1,0.3\ndesign,2,0.1\nmax,3,0.2\n", [0.3, 0.1, 0.2]),
        ("point,t,zeta\nA,1,0.3\nB,2,0.1\nmin,1,0.1\nmax,2,0.3\n", [0.3, 0.1]),
        ("t,zeta,note,a,b,c,d\n1,0.3,,1,2,3,4\n2,0.1,,1,2,3,4\n3,0.2,last\n", [0.3, 0.1, 0.2]),
        ("note,t,zeta,a,b,c,d\nA,1,0.3,1,2,3,4\nB,2,0.1,1,2,3,4\nC,3,0.2\n", [0.3, 0.1, 0.2]),
    ],
)
def test_a_row_with_the_shape_of_the_data_is_no_units_row_or_footer(rig, content, values):
    assert rig.points(content, "volute_loss")["value"].tolist() == values


@pytest.mark.parametrize("cell", ["#DIV/0!", "#ЗНАЧ!", "#¡VALOR!", "#NV", "########"])
def test_a_spreadsheets_error_in_the_first_column_is_no_comment(rig, cell):
    with pytest.raises(InputError, match=r'row 4, "speed .rpm.": "#.*" is not a number'):
        rig.readings(f"{READINGS}{cell},4,99.5,293.15,1.7,0.8\n")


BETA_TABLES = [
    "99 Made-up map\nMass Flow\n3.006 0.0 0.25 0.5 0.75\n 1.0\n"
    "0.8 3.1 3.0 2.9 2.8\n 2.6\n1.0 4.1 4.0 3.9 3.8\n 3.6\n"
    "Efficiency\n3.006 0.0 0.25 0.5 0.75\n 1.0\n0.8 0.7 0.8 0.82 0.8\n 0.78\n",
    "Corrected flow\nN/beta,0,0.5,1\n9000,3.1,3.0,2.8\n\nPressure ratio\nN/beta,0,0.5,1\n9000,1.2,1.4,1.5\n",
    "speed [rpm],beta=0,beta=0.25,beta=0.5,beta=0.75\n9000,3.1,3.0,2.8,2.7\n",
]


@pytest.mark.parametrize("content", BETA_TABLES)
def test_a_beta_line_table_is_named_when_it_is_refused(rig, content):
    with pytest.raises(InputError, match="beta-line table") as refusal:
        rig.readings(content)
    assert len(refusal.value.faults) == 1
    assert "beta-line table" in rig.workspace.preview(rig.file(content))["warnings"][-1]


def test_a_map_with_a_row_for_each_speed_and_beta_is_read(rig):
    rows = rig.readings("rpm,beta,mdot [kg/s],PR\n12000,0,4.5,1.5\n12000,0.5,4,1.7\n")
    assert (len(rows), "beta-line" in rig.warnings) == (2, False)
