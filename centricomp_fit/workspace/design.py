"""Design."""

from centricomp_fit.workspace.folder import Folder


class DesignCommands(Folder):
    pass
