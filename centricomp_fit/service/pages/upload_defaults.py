"""What the upload's form fills in by itself, from the files and from the family's earlier uploads."""

import re
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path

from centricomp_fit.correlations import SLOTS
from centricomp_fit.errors import InputError
from centricomp_fit.ingest.meaning.axes import named_speed
from centricomp_fit.ingest.meaning.column_map import absent_columns, load_column_map
from centricomp_fit.ingest.meaning.targets import vocabulary_of
from centricomp_fit.ingest.shared.quantities import FLOWS, MEASURED, key_of
from centricomp_fit.results.data import TablePreview
from centricomp_fit.service.pages import upload_form
from centricomp_fit.service.pages.forms import Form
from centricomp_fit.workspace.column_maps import READINGS, remembered_columns
from centricomp_fit.workspace.known_machines import known_machines

_EFFICIENCY = re.compile(r"(?<![a-z])(eff|efficiency|eta)(?![a-z])", re.IGNORECASE)


def family_of(paths: Sequence[Path]) -> str:
    """What the files' names have in common, as a family's name.

    >>> family_of([Path("K 101-head.csv"), Path("K 101-eff.csv")]), family_of([Path("кпд.csv")])
    ('K-101', 'data')
    """
    words = [re.findall("[A-Za-z0-9]+", path.stem) for path in paths]
    common = takewhile(lambda same: len(set(same)) == 1, zip(*words, strict=False))
    return "-".join([same[0] for same in common] or words[0])[:60].strip("-") or "data"


def guess_holds(paths: Sequence[Path], tables: Sequence[TablePreview]) -> str:
    """Loss points do not say which element they are of, so only a file's name can."""
    found = set(upload_form.found_columns(tables))
    named = [name for name in SLOTS if key_of(name) in key_of(paths[0].stem)]
    if found & set(FLOWS) and found & set(MEASURED):
        return READINGS
    return max(named, key=len, default=READINGS if are_speed_lines(tables) else "")


def are_speed_lines(tables: Sequence[TablePreview]) -> bool:
    """Whether they are digitised curves that are named for their speeds."""
    return bool(tables) and all(table["digitised"] and named_speed(table["name"]) for table in tables)


def recall(root: Path, form: Form, tables: Sequence[TablePreview]) -> bool:
    """Take the family's machine and column map, once, unless others are chosen. True if a map was."""
    family = form["family"]
    if form["recalled"] == family:
        return False
    form["recalled"] = family
    own = [machine.id for machine in known_machines(root) if family in machine.families]
    is_chosen = (
        form["gas"] if form["machine"] == upload_form.BY_CURVES else form["machine"] or form["machine_toml"]
    )
    if len(own) == 1 and not is_chosen:
        form["machine"] = own[0]
    headers = [table["columns"] for table in tables]
    for holds, path in remembered_columns(root, family).items():
        if form["holds"] not in ("", holds) or upload_form.column_map(form):
            continue
        try:
            columns = load_column_map(path, vocabulary_of(SLOTS.get(holds)))
        except InputError as error:
            form.warnings.append(f"The column map of {family} was not used. {error}")
            continue
        if absent := absent_columns(columns, headers):
            form.warnings.append(f"The column map of {family} does not fit this file: {absent[0]}")
        else:
            form["holds"] = holds
            upload_form.take_column_map(form, path)
            form.warnings.append(f"The columns are read as in the last upload to {family}.")
            return True
    return False


def guess_efficiency(form: Form, paths: Sequence[Path], files: Sequence[Sequence[TablePreview]]) -> None:
    """Curves in a file named for an efficiency have the kind of the head that was chosen for another."""
    chosen = {form[f"y{index}"].partition(" ")[0] for index in range(len(paths))}
    kinds = [kind for kind in ("polytropic", "isentropic") if f"{kind}_head" in chosen]
    for index, (path, tables) in enumerate(zip(paths, files, strict=False)):
        if len(kinds) == 1 and not form[f"y{index}"] and _EFFICIENCY.search(path.stem):
            values = [row[-1] for table in tables if table["digitised"] for row in table["values"]]
            in_percent = any(isinstance(value, float) and value > 1 for value in values)
            form[f"y{index}"] = f"{kinds[0]}_efficiency" + " [%]" * in_percent
            form.warnings.append(
                f"{path.name} is taken to hold the {kinds[0]} efficiency, to go with the head."
            )
