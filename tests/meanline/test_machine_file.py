import pytest
from synthetic import VANED, machine

from centricomp_fit import InputError
from centricomp_fit.machine import machine_to_toml, parse_machine

TEXT = machine_to_toml(machine(diffuser=VANED, exit={"type": "volute"}))


def test_a_machine_survives_its_file():
    assert parse_machine(TEXT) == machine(diffuser=VANED, exit={"type": "volute"})


def test_the_fingerprint_ignores_name_and_units_but_not_dimensions():
    same = TEXT.replace('"0.4 m"', '"400 mm"').replace("synthetic", "other")
    assert parse_machine(same).fingerprint == parse_machine(TEXT).fingerprint
    assert parse_machine(TEXT.replace('"0.4 m"', '"401 mm"')).fingerprint != parse_machine(TEXT).fingerprint


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("blades = 18", "blads = 18", 'Did you mean "blades"'),
        ('"0.4 m"', "400", "has no unit"),
        ('"0.4 m"', '"0.4 kg"', "exit_diameter"),
        ('"0.62 m"', '"0.3 m"', "diameters must rise"),
        ("format = 1", "format = 2", "Upgrade"),
    ],
)
def test_a_fault_names_the_file_and_the_remedy(old, new, message):
    with pytest.raises(InputError, match=f"(?s)m.toml.*{message}"):
        parse_machine(TEXT.replace(old, new), "m.toml")


def test_a_choice_may_be_in_any_letter_case():
    assert parse_machine(
        TEXT.replace('"vaned"', '"Vaned"').replace('"volute"', '"VOLUTE "')
    ) == parse_machine(TEXT)
