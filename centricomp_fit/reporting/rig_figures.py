"""Plots of a tested machine: its readings on the predicted map, and the losses along a speed line."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from centricomp_fit.arrays import Array
from centricomp_fit.correlations import ModelSet
from centricomp_fit.machine import Machine
from centricomp_fit.meanline import Compressor, predict_map
from centricomp_fit.meanline.characteristic import has_curves
from centricomp_fit.meanline.characteristic_map import curve_map
from centricomp_fit.reporting.figures import GREY, SIDE, colour, panels
from centricomp_fit.reporting.loss_figure import loss_figure
from centricomp_fit.reporting.maps import RPM, draw_ends, draw_lines, map_legend, speed_lines
from centricomp_fit.units import STANDARD_DAY

_RISES = ("pressure_ratio", "head_coefficient", "total_to_static_pressure_ratio")
_EFFICIENCIES = ("isentropic_efficiency", "polytropic_efficiency", "total_to_static_efficiency")
MOST_LINES, MOST_READINGS, LINE_POINTS = 12, 3000, 40


class RigPlots:
    """Readings are corrected to one inlet state: the standard day for air, and otherwise their median."""

    def __init__(self, machine: Machine, readings: Mapping[str, Any]) -> None:
        table = pd.DataFrame(readings)
        self.machine, self.table = machine, table[:: len(table) // MOST_READINGS + 1]
        self.inlet_state = (
            STANDARD_DAY if machine.gas.is_air else {n: table[n].median() for n in STANDARD_DAY}
        )
        inlet, r2 = machine.gas.build().at_pt(*self.inlet_state.values()), machine.exit_diameter / 2
        speed_scale = inlet.sound_speed / r2 / (machine.stages[0].speed_ratio if machine.stages else 1)
        self.flow = (
            table["flow_coefficient"]
            * table["tip_mach_number"]
            * inlet.density
            * inlet.sound_speed
            * np.pi
            * r2**2
        )
        lines = sorted(
            (own for _, own in self.table.groupby("line")), key=lambda own: own["tip_mach_number"].mean()
        )
        self.lines = lines[:: len(lines) // MOST_LINES + 1]
        self.speeds = [line["tip_mach_number"].mean() * speed_scale for line in self.lines]
        kinds = None if machine.stages else 2  # curves alone give no static pressure
        self.rise, self.efficiency = (
            max(names[:kinds], key=self._count) for names in (_RISES, _EFFICIENCIES)
        )
        self._maps: dict[ModelSet, dict[str, Array]] = {}

    def _count(self, name: str) -> int:
        return int(self.table[name].notna().sum()) if name in self.table else 0

    def _map(self, models: ModelSet) -> dict[str, Array]:
        """The lines of the readings, from surge to choke."""
        if models not in self._maps:
            design = self.machine.design.model_copy(update=self.inlet_state)
            machine = self.machine.model_copy(update={"design": design})
            if machine.stages:
                compressor = Compressor(machine, models)
                found = predict_map(compressor, self.speeds, count=LINE_POINTS, detail=True)
            else:
                found = curve_map(machine, models, self.speeds)
            self._maps[models] = found.columns
        return self._maps[models]

    def map_figure(self, versions: Sequence[tuple[ModelSet, str]]) -> Figure:
        """The readings on the map of each version, side by side under these titles."""
        maps = [(self._map(m), title) for m, title in versions if self.machine.stages or has_curves(m)]
        figure, axes = panels(len(maps), 2, height=6.6, side=SIDE, sharex=True, sharey="row")
        for column, (predicted, title) in enumerate(maps):
            for panel, quantity in zip(axes[column :: len(maps)], (self.rise, self.efficiency), strict=True):
                draw_lines(panel, predicted, quantity)
                self._draw_readings(panel, quantity)
                panel.set(ylabel=f"{quantity.replace('_', ' ')} [–]", xlabel="corrected mass flow [kg/s]")
                panel.tick_params(labelleft=True, labelbottom=True)
            draw_ends(axes[column], predicted, self.rise)
            axes[column].set_title(title)
        if self._count(self.efficiency):  # the fall at choke would squeeze the readings
            low, high = axes[-1].get_ylim()
            axes[-1].set_ylim(max(low, self.table[self.efficiency].min() - 0.1), high)
        marks = [Line2D([], [], color=GREY, marker="o", ls="", label="reading")]
        if self.table["choked"].any():
            marks.append(Line2D([], [], color=GREY, marker="o", mfc="none", ls="", label="choked reading"))
        map_legend(figure, [predicted for predicted, _ in maps], marks)
        return figure

    def _draw_readings(self, panel: Any, quantity: str) -> None:
        for index, line in enumerate(self.lines if quantity in self.table else ()):
            for choked, own in line.groupby("choked"):
                style = {"color": colour(index), "mfc": "none" if choked else colour(index)}
                panel.plot(self.flow[own.index], own[quantity].astype(float), "o", **style)

    def loss_figure(self, models: ModelSet) -> tuple[Figure, float]:
        """The losses along the middle speed line, and that line's speed in rpm."""
        predicted = self._map(models)
        lines = speed_lines(predicted)
        line = {name: values[lines[len(lines) // 2]] for name, values in predicted.items()}
        covers = {
            c.slot.element: c.covers for c in models.correlations.values() if c.slot.element and c.covers
        }
        return loss_figure(line, covers), float(line["speed"][0] * RPM)
