"""The pandera schema that every table passes: types, bounds, and the physics between columns."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
import pandera.pandas as pandera

from centricomp_fit.arrays import Array
from centricomp_fit.ingest.conversion.to_si import Values
from centricomp_fit.ingest.shared.findings import LISTED, Findings
from centricomp_fit.ingest.shared.quantities import split_header


@dataclass(frozen=True)
class Rule:
    """`broken` gets a column in SI and marks the rows that break the rule. `{}` in `message` is the cell."""

    quantity: str
    broken: Callable[[Array], Array]
    message: str


def bound_rules(values: Values, required: Collection[str]) -> list[Rule]:
    """Each column within its quantity's bounds, and the required ones without gaps."""
    rules = []
    for name, unreadable in values.unreadable.items():
        column = values.columns[name]
        quantity, remedy = column.quantity, "Check the value and the column's unit."
        low, high = (f"{bound:g} {quantity.unit}".strip() for bound in (quantity.low, quantity.high))
        under = partial(np.greater if quantity.low_allowed else np.greater_equal, quantity.low)
        rules.append(
            Rule(name, under, f"{{}} is {'below' if quantity.low_allowed else 'not above'} {low}. {remedy}")
        )
        if not quantity.unit and column.unit in (None, "1") and quantity.high <= 20:
            header = f"{split_header(column.header)[0]} [%]"
            remedy = f'If the column is in percent, name it "{header}", or use --column "{name}={header}".'
        elif column.unit == "%" and not quantity.unit:
            high = f"{quantity.high * 100:g} %"
        rules.append(Rule(name, partial(np.less, quantity.high), f"{{}} is above {high}. {remedy}"))
        if name in required:
            rules.append(
                Rule(name, partial(_is_gap, unreadable), "the value is missing. Add it, or remove the row.")
            )
    return rules


def _is_gap(unreadable: Array, column: Array) -> Array:
    return np.isnan(column) & ~unreadable


def check(findings: Findings, values: Values, rules: Sequence[Rule], skip: Array = np.False_) -> None:
    """Record every cell that breaks a rule, but for the rows in `skip`."""
    checks: dict[str, list[pandera.Check]] = {rule.quantity: [] for rule in rules}
    for number, rule in enumerate(rules):
        holds = partial(_holds, rule)
        checks[rule.quantity].append(
            pandera.Check(holds, name=str(number), ignore_na=False, n_failure_cases=LISTED)
        )
    schema = pandera.DataFrameSchema(
        {name: pandera.Column(float, column_checks, nullable=True) for name, column_checks in checks.items()}
    )
    try:
        schema.validate(pd.DataFrame({name: values.si[name] for name in checks}), lazy=True, inplace=True)
    except pandera.errors.SchemaErrors as failure:
        for error in failure.schema_errors:
            rule = rules[int(error.check.name)]
            column = values.columns[rule.quantity]
            describe = partial(_describe, rule, findings.table.columns[column.index])
            findings.flag(~error.check_output.to_numpy(bool) & ~skip, column.index, describe)


def _holds(rule: Rule, column: pd.Series) -> pd.Series:
    with np.errstate(all="ignore"):
        return pd.Series(~rule.broken(column.to_numpy()), column.index)


def _describe(rule: Rule, cells: Array, at: int) -> str:
    return rule.message.replace("{}", str(cells[at]), 1)
