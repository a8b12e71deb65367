"""Exports."""

from centricomp_fit.workspace.folder import Folder


class ExportCommands(Folder):
    pass
