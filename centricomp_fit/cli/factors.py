"""The tables about a version's mechanisms."""

from typing import TYPE_CHECKING

from centricomp_fit.cli.common import print_table, say
from centricomp_fit.reporting.fit_text import FACTORS_NOTE, factor_cells, factor_label, factor_value

if TYPE_CHECKING:
    from centricomp_fit.results.fits import Factor, Factors
    from centricomp_fit.results.versions import FactorChange

_COLUMNS = ["90 % interval", "from the data [%]"]
CHANGES_SHOWN = 10


def _row(factor: "Factor") -> list[str]:
    return [factor_label(factor["name"], factor["assumed"]), *factor_cells(factor)]


def print_factors(factors: "Factors") -> None:
    """Only what the tested machines have. Of several, each one's own throats and incidences."""
    machines = factors["machines"]
    if not machines:
        return
    family = {(f["name"], f["assumed"]): f for f in factors["family"] if f["machines"]}
    if len(machines) == 1:
        rows = []
        for own in machines[0]["factors"]:
            shared = family.get((own["name"], own["assumed"]))
            rows.append([*_row(own), *(factor_cells(shared) if shared else ["-"] * 3)])
        print_table(["mechanism", machines[0]["machine"], *_COLUMNS, "family", *_COLUMNS], rows, "Factors")
    else:
        print_table(["mechanism", "family", *_COLUMNS], map(_row, family.values()), "Factors")
        rows = [[m["machine"], *_row(f)] for m in machines for f in m["factors"] if f["kind"] != "factor"]
        print_table(["machine", "mechanism", "value", *_COLUMNS], rows)
    say(f"{FACTORS_NOTE}\n")


def print_all_factors(factors: "Factors") -> None:
    if factors["family"]:
        rows = [[*_row(f), f"{f['spread']:.2g}", f["machines"]] for f in factors["family"]]
        headers = ["mechanism", "value", *_COLUMNS, "spread between machines", "tested machines with it"]
        print_table(headers, rows, "Factors of the family")
        say(f"{FACTORS_NOTE}\n")
    for m in factors["machines"]:
        print_table(["mechanism", "value", *_COLUMNS], map(_row, m["factors"]), f"Factors of {m['machine']}")


def print_factor_changes(changes: "list[FactorChange]") -> None:
    rows = [
        [
            factor_label(c["name"], c["assumed"]),
            c["machine"] or "the family",
            *(factor_value(c["kind"], value) for value in (c["old"], c["new"])),
        ]
        for c in changes[:CHANGES_SHOWN]
    ]
    if rows:
        more = f" (the {len(rows)} largest of {len(changes)}; --json has all)" * (len(changes) > len(rows))
        print_table(["mechanism", "of", "old", "new"], rows, f"Factors that moved{more}")
