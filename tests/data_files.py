"""Small made-up data files for the tests of ingest and the store."""

import math
import zipfile
from pathlib import Path

import xlsxwriter

from centricomp_fit.store.datasets import DatasetStore

SAMPLES = Path(__file__).with_name("ingest") / "files"  # all made up
RPM = math.pi / 30
MACHINE = 'name = "rig"\ntip_diameter = "400 mm"\n[gas]\nfluid = "air"\n'
POINTS = "incidence [deg],loss_coefficient\n-4,0.21\n0,0.125\n4.5,0.19\n"
HEADER = (
    "speed [rpm],mass_flow [kg/s],inlet_total_pressure [kPa],inlet_total_temperature [K],"
    "pressure_ratio,isentropic_efficiency"
)
READINGS = f"{HEADER}\n12000,3.5,99.5,293.15,1.712,0.84\n12000,4.25,99.5,293.15,1.698,0.855\n"


class Rig:
    """Writes files beside a workspace, ingests them, and gives the stored rows back."""

    def __init__(self, workspace):
        self.workspace, self.store = workspace, DatasetStore(workspace.path)
        self.machine = self.file(MACHINE, "rig.toml")

    def file(self, content, name="data.csv"):
        if not isinstance(content, str | bytes):
            return content
        path = self.workspace.path.parent / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def points(self, content, correlation="impeller_loss", **options):
        return self._rows(content, correlation=correlation, **options)

    def readings(self, content, **options):
        return self._rows(content, **{"machine": self.machine} | options)

    def _rows(self, content, family="rig", **options):
        self.result = self.workspace.ingest(self.file(content), family=family, **options)
        self.warnings = " ".join(self.result["warnings"])
        return self.stored_rows()

    def stored_rows(self):
        return self.store.rows(self.result["dataset"])


def write_xlsx(path, sheets, hidden=()):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            if name in hidden:
                sheet.hide()
    return path


def write_ods(path, rows, repeat=1):
    def cell(value):
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        return (
            f'<table:table-cell table:number-columns-repeated="{repeat}" office:value-type={kind}>'
            f"<text:p>{value}</text:p></table:table-cell>"
        )

    start = f'<table:table-row table:number-rows-repeated="{repeat}">'
    body = "".join(f"{start}{''.join(map(cell, row))}</table:table-row>" for row in rows)
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Sheet1">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path
