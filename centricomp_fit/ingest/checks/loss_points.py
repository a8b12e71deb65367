"""Loss points: a correlation's inputs and its value."""

from difflib import get_close_matches

import numpy as np

from centricomp_fit.arrays import Array
from centricomp_fit.correlations.slots import Slot
from centricomp_fit.ingest.checks import schemas
from centricomp_fit.ingest.conversion.to_si import read_values
from centricomp_fit.ingest.meaning.matching import unused_headers
from centricomp_fit.ingest.meaning.targets import match_points
from centricomp_fit.ingest.options import Options
from centricomp_fit.ingest.shared.findings import Findings
from centricomp_fit.ingest.shared.lookup import listing
from centricomp_fit.ingest.shared.quantities import key_of, point_quantities

_WITHOUT_REQUIRED_INPUT = ("slip_factor", "impeller_choke", "diffuser_choke")
_UNUSUAL_LOSS = 3


def read_points(findings: Findings, slot: Slot, options: Options) -> dict[str, Array]:
    """The table's columns in SI. They are of use only if `findings` has nothing fatal."""
    table, vocabulary = findings.table, point_quantities(slot)
    columns, doubts = match_points(table, slot, options)
    for doubt in doubts:
        findings.refuse(doubt)
    unused = unused_headers(table.headers, columns)
    findings.warn_unused(unused, vocabulary)
    for name in ("value",) if slot.name in _WITHOUT_REQUIRED_INPUT else (slot.inputs[0], "value"):
        if name not in columns:
            wanted = slot.output if name == "value" else name
            close = get_close_matches(key_of(wanted), unused, 1) or ["HEADER"]
            findings.refuse(
                f"{slot.name} needs a column {wanted}, and the file has {listing(table.headers)}. "
                f'Rename the column, or use --column "{wanted}={close[0]}".'
            )
    values = read_values(findings, columns, options)
    values.drop_empty(keep=("value", slot.inputs[0]))
    if slot.element and "value" in values.si and not columns["value"].unit:
        _refuse_percentages(findings, values.si["value"], columns["value"].header)
    schemas.check(findings, values, schemas.bound_rules(values, required=set(values.si) - {"uncertainty"}))
    return {name: values.si[name] for name in vocabulary if name in values.si}


def _refuse_percentages(findings: Findings, losses: Array, header: str) -> None:
    if np.count_nonzero(losses > _UNUSUAL_LOSS) * 2 > len(losses):
        findings.refuse(
            f'most losses are above {_UNUSUAL_LOSS}. If they are in percent, name the column "{header} [%]", '
            f'and if not, "{header} [1]".',
            header,
        )
