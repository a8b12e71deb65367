"""Matching."""

from centricomp_fit.workspace.folder import Folder


class MatchingCommands(Folder):
    pass
