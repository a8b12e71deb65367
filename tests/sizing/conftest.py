"""Ways to make cases and fitted versions."""

import tomllib
from pathlib import Path

import pytest

from centricomp_fit import sizing
from centricomp_fit.correlations import PUBLISHED, Correlation, ModelSet, parse_form

DESIGNS = Path(__file__).resolve().parents[2] / "data" / "designs"


@pytest.fixture
def starter():
    """A starter case's content, with changes to its duty and choices. None removes a key."""

    def load(name, duty=(), method=None, **choices):
        content = tomllib.loads((DESIGNS / f"{name}.toml").read_text(encoding="utf-8"))
        for table, changes in (("duty", dict(duty)), ("choices", choices)):
            merged = content.get(table, {}) | changes
            content[table] = {key: value for key, value in merged.items() if value is not None}
        return content | ({"method": method} if method else {})

    return load


@pytest.fixture
def design():
    return lambda content, models=PUBLISHED: sizing.size(sizing.parse_case(content, "case"), models)


@pytest.fixture
def fitted():
    """A made-up version, in which each named correlation has one term added to the published one."""

    def make(**terms):
        changed = {
            name: Correlation(
                name=name,
                form=parse_form(f"terms:{term}", PUBLISHED[name].slot.inputs),
                coefficients=(coefficient,),
                base=PUBLISHED[name],
                adds=True,
                origins=("synthetic",),
            )
            for name, (term, coefficient) in terms.items()
        }
        return ModelSet("made-up@1", {**PUBLISHED.correlations, **changed})

    return make
