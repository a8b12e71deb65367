"""No flag loses a value: it gathers them all, or a second one is refused."""

import pytest
import typer
from data_files import READINGS, Rig

from centricomp_fit.cli import app
from centricomp_fit.cli.repeats import refuse_repeats
from centricomp_fit.errors import InputError


def single_options(command, path=()):
    for option in command.params:
        if option.param_type_name == "option" and not option.multiple and not option.is_flag:
            yield [*path, option.opts[0]]
    for name, inner in getattr(command, "commands", {}).items():
        yield from single_options(inner, (*path, name))


def test_every_flag_that_takes_one_value_refuses_a_second():
    root = typer.main.get_command(app)
    lines = list(single_options(root))
    assert ["ingest", "--inlet-pressure"] in lines
    for *command, flag in lines:
        with pytest.raises(InputError, match=f'{flag} "1" and {flag} "2"'):
            refuse_repeats(root, [*command, flag, "1", flag, "2"])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("datasets -C other", '-C "other" were both given'),
        ("predict m.toml --models a --models=b", '--models "a" and --models "b"'),
        ("size case.toml --report --no-report", "--report and --no-report"),
        ("sweep m.toml --vary speed=1:2 --vary speed=3:4", '--vary has "speed" twice'),
        ("models evaluate published impeller_loss incidence=1 incidence=2", '"incidence" twice'),
        ("preview a.csv --column speed=A --column speed=B", 'mapped twice, to "A" and to "B"'),
        ("preview a.csv --column speed=A --column N=B", 'mapped twice, to "A" and to "B"'),
    ],
)
def test_two_values_for_one_thing_are_refused(cli, line, message):
    outcome = cli(*line.split())
    assert (outcome.status, message in outcome.err) == (2, True)


def test_the_same_value_twice_and_an_entry_over_a_maps_file_lose_nothing(cli, workspace):
    rig = Rig(workspace)
    columns = rig.file('[columns]\nspeed = "absent"\n', "map.toml")
    flags = ["--decimal", "point", "--decimal=point", "--columns", columns, "--column", "N=column 1"]
    (table,) = cli("preview", rig.file(READINGS), *flags, "--json").json["tables"]
    assert table["understood"][0]["quantity"] == "speed"
