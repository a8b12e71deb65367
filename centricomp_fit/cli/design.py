"""Commands."""

from centricomp_fit.cli.common import group

app = group()
