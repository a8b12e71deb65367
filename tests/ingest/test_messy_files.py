"""Ordinary mess gives the same values as a clean file, and what is ambiguous is refused."""

import pytest
from data_files import HEADER, MACHINE, POINTS, READINGS, RPM, SAMPLES
from pytest import approx

from centricomp_fit.errors import InputError

BODY = POINTS.partition("\n")[2]
SEMICOLONS = POINTS.replace(",", ";").replace(".", ",")
RUSSIAN = "Угол атаки, град;Коэффициент потерь\n" + SEMICOLONS.partition("\n")[2]
MESSY_POINTS = {
    "bom": POINTS.encode("utf-8-sig"),
    "utf-16 with tabs": POINTS.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": POINTS.encode("utf-16-le"),
    "utf-32": POINTS.encode("utf-32"),
    "cp1252": POINTS.replace("deg", "°").encode("cp1252"),
    "dos": POINTS.replace("deg", "°").encode("cp850") + b"\x1a",
    "old mac": POINTS.replace("deg", "°").replace("\n", "\r").encode("mac_roman"),
    "cp1251": RUSSIAN.encode("cp1251"),
    "cp866": RUSSIAN.encode("cp866"),
    "koi8": RUSSIAN.encode("koi8_r"),
    "stray byte": ("Prüfung ζ\n".encode() + b"\xe9t\n" + POINTS.replace("loss_coefficient", "ζ").encode()),
    "semicolons": SEMICOLONS,
    "sep line": "sep=;\n" + SEMICOLONS,
    "quoted commas": 'incidence,zeta\n"-4","0,21"\n"0","0,125"\n"4,5","0,19"\n',
    "lines in quotes": "".join(f'"{line}";;\n' for line in POINTS.splitlines()),
    "rows in quotes": 'incidence;zeta\n"-4;0,21"\n"0;0,125"\n"4,5;0,19"\n',
    "three header rows": "incidence,zeta\nAngle of attack,Loss of the impeller\ndeg,-\n" + BODY,
    "pipes": POINTS.replace(",", " | "),
    "markdown": "| incidence | ζ |\n|---|---|\n| -4 | 0.21 |\n| 0 | 0.125 |\n| 4.5 | 0.19 |\n",
    "spaces": POINTS.replace(",", "   "),
    "single spaces": POINTS.replace(",", " "),
    "spaced names": "Incidence angle   Loss coefficient\n" + BODY.replace(",", "  "),
    "spaces and decimal commas": SEMICOLONS.replace(";", " "),
    "aligning tabs": "incidence\tzeta\n-4\t\t0.21\n0\t\t0.125\n4.5\t0.19\n",
    "comma and tab": POINTS.replace(",", ",\t"),
    "titles": "Stage 3, test of 2024\nOperator: A. N.\nSpeed,14000\nDate,2024-05-01\n\n" + POINTS,
    "numbers in the preamble": "Run,7\n3,5\n" + POINTS,
    "a preamble wider than the table": "1,2,3,4\nGain,1,1,1\n" + POINTS + "Points:,3\n",
    "comments": "# rig 2\n" + POINTS.replace("0,0.125", "#1,0.9\n0,0.125") + "# end\n",
    "commented header": "# from the rig\n# incidence zeta\n" + BODY.replace(",", " "),
    "units row": "incidence,zeta\ndeg,-\n" + BODY,
    "bracketed units row": "incidence,zeta\n[°],[-]\n" + BODY,
    "rule": "incidence  zeta\n---------  ----\n" + BODY.replace(",", "  "),
    "empty rows and columns": "\n,,\n" + "".join(f",{line},\n,,\n" for line in POINTS.splitlines()),
    "case and spaces": " INCIDENCE (DEG) , Loss Coefficient \n" + BODY.replace(",", " , "),
    "unicode minus": POINTS.replace("-", "−"),
    "accountant's minus": POINTS.replace("-4", "(4)"),
    "full-width digits": POINTS.replace("0.21", "０．２１"),
    "exponents": "i,ζ\n-4E0,2.1D-01\n+0,.125\n45e-1,1.9E-1\n",
    "percent": "incidence,zeta [%]\n-4,21\n0,12.5\n4.5,19\n",
    "units in the cells": "incidence,zeta\n-4°,21%\n0°,12.5 %\n4.5°,19%\n",
    "radians": "incidence [rad],y\n-0.06981317007977,0.21\n0,0.125\n0.07853981633974,0.19\n",
    "joined files": POINTS.replace("0,0.125", POINTS.partition("\n")[0] + "\n0,0.125"),
    "footer": POINTS + "Average,0.175\nSource: our rig\n",
    "index column": ",incidence,zeta\n0,-4,0.21\n1,0,0.125\n2,4.5,0.19\n",
    "number sign column": "#,incidence,zeta\n1,-4,0.21\n2,0,0.125\n3,4.5,0.19\n",
    "remarks": 'incidence,zeta,note\n-4,0.21,"near stall; 3 4 5,\nrepeat"\n0,0.125,\n4.5,0.19,5" probe\n',
    "remark beside the table": POINTS.replace("0.125", "0.125,,best point"),
    "any name for the value": "incidence,my result\n" + BODY,
    "no header": BODY,
}


@pytest.mark.parametrize("mess", MESSY_POINTS)
def test_messy_points_read_as_the_clean_ones(rig, mess):
    rows = rig.points(MESSY_POINTS[mess])
    assert rows["incidence"].tolist() == approx([-4, 0, 4.5])
    assert rows["value"].tolist() == approx([0.21, 0.125, 0.19])


def lines(header, *rows):
    return "\n".join([header, *rows])


MESSY_READINGS = {
    "common names": READINGS.replace(HEADER, "RPM,mdot (kg/s),P01 (kPa),T01 (K),PR,eta"),
    "words": READINGS.replace(
        HEADER,
        "Speed (rpm),Mass flow (kg/s),Inlet pressure in kPa,Inlet temperature / K,Pressure ratio,η_is",
    ),
    "suffixes": READINGS.replace(HEADER, "speed_rpm,mass_flow_kg_s,p_in_kPa,T_in_K,pr_tt,eta_tt"),
    "single spaces": READINGS.replace(
        HEADER, "Speed (rpm) Mass flow (kg/s) p0 (kPa) T0 (K) Pressure ratio eta"
    ).replace(",", " "),
    "upper case": READINGS.upper(),
    "english thousands": READINGS.replace("12000", '"12,000"'),
    "german thousands": READINGS.replace(",", ";").replace(".", ",").replace("12000", "12.000"),
    "french thousands": READINGS.replace(",", ";").replace(".", ",").replace("12000", "12\u202f000"),
    "tabs and thousands": READINGS.replace(",", "\t").replace("12000", "12 000"),
    "units row": READINGS.replace(HEADER, "N,m,p0,T0,PR,eff\nrpm,kg/s,kPa,K,-,-"),
    "other units": lines(
        "speed [Hz],flow [kg/h],p0 [bar],T0 [°C],PR,efficiency %",
        "200,12600,0.995,20,1.712,84",
        "200,15300,0.995,20,1.698,85.5",
    ),
    "us units": lines(
        "N [rpm],W [lbm/s],Pt1 [psia],Tt1 [F],PR,eta",
        "12000,7.716179,14.431255,68,1.712,0.84",
        "12000,9.369646,14.431255,68,1.698,0.855",
    ),
    "rankine": READINGS.replace("[K]", "[°R]").replace("293.15", "527.67"),
    "outlet pressure": lines(
        HEADER.replace("pressure_ratio", "p_out [kPa]"),
        "12000,3.5,99.5,293.15,170.344,0.84",
        "12000,4.25,99.5,293.15,168.951,0.855",
    ),
}


@pytest.mark.parametrize("mess", MESSY_READINGS)
def test_messy_readings_read_as_the_clean_ones(rig, mess):
    rows = rig.readings(MESSY_READINGS[mess]).drop(columns="row")
    assert rows.to_numpy().tolist() == [
        approx([12000 * RPM, 3.5, 99500, 293.15, 1.712, 0.84]),
        approx([12000 * RPM, 4.25, 99500, 293.15, 1.698, 0.855]),
    ]


def test_rows_keep_the_numbers_that_an_editor_shows(rig):
    assert rig.points("Title\r\r" + POINTS.replace("0,0.125", "\n0,0.125"))["row"].tolist() == [4, 6, 7]


@pytest.mark.parametrize("separator", [",", "\t", "  "])
def test_a_long_file_reads_to_its_end_as_it_does_at_its_start(rig, separator):
    content = '"incidence","zeta"\n' + (BODY + "\n") * 4500 + "5,0.3"
    rows = rig.points(content.replace(",", separator))
    assert rows["value"].tolist() == [0.21, 0.125, 0.19] * 4500 + [0.3]
    assert rows["row"].iloc[-1] == content.count("\n") + 1


def test_a_comma_that_may_group_thousands_needs_the_flag(rig):
    content = "incidence;zeta\n1;1,250\n2;1,300\n"
    with pytest.raises(InputError, match=r'row 2, "zeta".*--decimal comma'):
        rig.points(content)
    assert rig.points(content, decimal="comma")["value"].tolist() == [1.25, 1.3]


def test_thousands_that_were_inferred_are_reported(rig):
    rig.readings(MESSY_READINGS["german thousands"])
    assert '"12.000" was read as 12000' in rig.warnings


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("incidence,zeta\n-4,0,21\n0,0,125\n", "row 2: this row has 3 cells for 2 columns"),
        ("incidence mach zeta\n-4 0.5 0.21\n0 0.125\n2 0.5 0.2\n", "row 3: this row has 2 cells for 3"),
        ('incidence,zeta,note\n-4,0.21,"open\n0,0.125,\n4,0.19,"x"\n', "row 2: a quotation mark"),
        ("incidence,zeta\nabout 4,0.21\n0,0.125\n4,0.19\n", 'row 2, "incidence": "about 4" is not a number'),
        ("abc,0.21\n0,0.125\n4,0.19\n", 'row 1, "x": "abc" is not a number'),
        ("incidence,zeta\n-4,21%\n0,0.125\n", 'row 3, "zeta": "0.125" is not a number in "%"'),
        ("incidence,zeta\n-4,1e999\n0,0.125\n", '"1e999" is not a number'),
        ("incidence,zeta\n#REF!,0.2\n0,0.125\n1,0.1\n", '"#REF!" is not a number'),
        ("incidence,zeta\n1,12\n2,16\n", "in percent"),
        ("incidence,zeta,zeta\n-4,0.21,0.3\n", "could each be the value"),
        ("incidence [kg],zeta\n-4,0.21\n", 'the unit "kg" does not fit'),
        ("incidence,mach\n-4,0.21\n", "needs a column loss_coefficient"),
        ("incidence,zeta\n", "no rows"),
        ("", "empty"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not a table"),
        ("<html><table></table></html>", "HTML"),
    ],
)
def test_what_cannot_be_read_for_sure_is_refused(rig, content, message):
    with pytest.raises(InputError, match=message):
        rig.points(content)


def test_a_code_page_can_be_named(rig):
    content = "incidence,ζ\n-4,0.21\n".encode("cp1253")
    assert rig.workspace.preview(rig.file(content), encoding="cp1253")["tables"][0]["columns"][1] == "ζ"


@pytest.mark.parametrize(
    "content",
    [
        MACHINE.encode("utf-16"),
        ("# Ступень\n" + MACHINE).encode("cp1251"),
        MACHINE.replace(" = ", "\u00a0= "),
        MACHINE.replace('"400 mm"', "“400 mm”"),
        f"```toml\n{MACHINE}```\n",
        MACHINE.replace("400 mm", "0,4 m"),
        MACHINE.replace("400 mm", "400MM").replace("air", "Air").replace("\n", "\r\n"),
    ],
)
def test_a_resaved_machine_file_is_the_same_machine(rig, content):
    rig.readings(READINGS)
    clean = rig.content
    rig.readings(READINGS, machine=rig.file(content, "other.toml"))
    assert rig.content == clean


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("tip_diameter", "tip_diamter", 'Did you mean "tip_diameter"'),
        ('"400 mm"', "400 mm", "in quotes"),
        ("400 mm", "1,400 mm", "decimal point"),
    ],
)
def test_a_slip_in_a_machine_file_gets_its_remedy(rig, old, new, message):
    with pytest.raises(InputError, match=message):
        rig.readings(READINGS, machine=rig.file(MACHINE.replace(old, new), "other.toml"))


def test_a_code_page_that_was_guessed_for_a_toml_file_is_named(rig, request):
    sized = rig.workspace.size(SAMPLES / "g1-gbk-name.toml", report=False)
    assert sized["name"] == "空气压缩机第一级"
    assert "g1-gbk-name.toml is not UTF-8, and was read as gbk" in sized["warnings"][0]
    text = "# Ступень\n" + (request.config.rootpath / "data/hecc/vaneless.toml").read_text()
    machine = rig.file(text.encode("cp1251", "replace"), "old.toml")
    columns = rig.file('# Prüfstand\n[columns]\nspeed = "speed"\n'.encode("cp1252"), "map.toml")
    rig.readings(READINGS, machine=machine, columns=columns)
    predicted = rig.workspace.predict(machine, rig.file(READINGS), columns=columns)
    for warnings in (rig.warnings, " ".join(predicted.attrs["warnings"])):
        assert "old.toml is not UTF-8, and was read as cp1251" in warnings
        assert "map.toml is not UTF-8, and was read as cp1252" in warnings
