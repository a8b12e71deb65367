"""Plots of a tested machine: its readings on the predicted map, and the losses along a speed line."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from centricomp_fit.arrays import Array
from centricomp_fit.correlations import ModelSet
from centricomp_fit.machine import Machine
from centricomp_fit.meanline import Compressor, Conditions
from centricomp_fit.meanline.characteristic import has_curves, run_curves
from centricomp_fit.meanline.limits import find_limits
from centricomp_fit.reporting.figures import colour, panels
from centricomp_fit.reporting.maps import RPM
from centricomp_fit.units import STANDARD_DAY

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
        self.sound_speed = inlet.sound_speed
        self.speed_scale = inlet.sound_speed / r2 / (machine.stages[0].speed_ratio if machine.stages else 1)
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
        self.efficiency = max(("isentropic_efficiency", "polytropic_efficiency"), key=self._count)
        self.rise = max(("pressure_ratio", "head_coefficient"), key=self._count)

    def _count(self, name: str) -> int:
        return int(self.table[name].notna().sum()) if name in self.table else 0

    def _points(self, models: ModelSet) -> Conditions:
        """A column of points for each line, over its readings' flows, and on to choke if they reached it."""
        speeds = np.array([line["tip_mach_number"].mean() for line in self.lines]) * self.speed_scale
        low, high = np.array(
            [(0.98 * self.flow[own.index].min(), 1.02 * self.flow[own.index].max()) for own in self.lines]
        ).T
        lines = Conditions.of(self.inlet_state | {"speed": speeds, "mass_flow": low})
        if self.machine.stages:
            high = np.minimum(high, find_limits(Compressor(self.machine, models), lines).choke_flow)
        else:
            high = high / 1.02
        return replace(lines, mass_flow=np.linspace(np.minimum(low, high), high, LINE_POINTS))

    def _curves(self, models: ModelSet) -> dict[str, Array]:
        points = self._points(models)
        flow = (
            Compressor(self.machine, models).run(points)
            if self.machine.stages
            else run_curves(self.machine, models, points)
        )
        tip_speed = points.speed / self.speed_scale * self.sound_speed
        found = {name: getattr(flow, name) for name in ("pressure_ratio", self.efficiency)}
        return found | {
            "mass_flow": points.mass_flow,
            "speed": points.speed,
            "head_coefficient": flow.polytropic_head / tip_speed**2,
        }

    def map_figure(self, before: ModelSet, after: ModelSet, titles: tuple[str, str]) -> Figure:
        """The readings, with the parent's map on the left and the refit's on the right."""
        sets = [
            (m, title)
            for m, title in zip((before, after), titles, strict=True)
            if self.machine.stages or has_curves(m)
        ]
        figure, axes = panels(len(sets), 2, height=6.6, sharex=True, sharey="row")
        for column, (models, title) in enumerate(sets):
            curves = self._curves(models)
            for row, quantity in enumerate((self.rise, self.efficiency)):
                panel = axes[row * len(sets) + column]
                for index, line in enumerate(self.lines):
                    tint, label = colour(index), f"{curves['speed'][index] * RPM:,.0f} rpm"
                    panel.plot(
                        curves["mass_flow"][:, index], curves[quantity][:, index], color=tint, label=label
                    )
                    for choked, own in line.groupby("choked") if quantity in line else ():
                        panel.plot(
                            self.flow[own.index],
                            own[quantity].astype(float),
                            "o",
                            color=tint,
                            mfc="none" if choked else tint,
                        )
                panel.set(ylabel=f"{quantity.replace('_', ' ')} [–]", xlabel="corrected mass flow [kg/s]")
                panel.tick_params(labelleft=True, labelbottom=True)
            axes[column].set_title(title)
        axes[0].legend(ncols=2, loc="best")
        return figure

    def loss_figure(self, models: ModelSet) -> tuple[Figure, float]:
        """Δη of each element along the middle speed line, and that line's speed in rpm."""
        compressor, points, middle = (
            Compressor(self.machine, models),
            self._points(models),
            len(self.lines) // 2,
        )
        flow = compressor.run(points)
        shares = {}
        for index, stage in enumerate(flow.stages):
            for element, loss in stage.losses.items():
                covers = stage.passage.model.correlations.get(f"{element}_loss")
                name = " + ".join(covers.covers) if covers and covers.covers else element
                if (share := (100 * loss.head / flow.work)[:, middle]).any():
                    shares[compressor.label(index, name).replace("_", " ")] = share
        figure, (axes,) = panels(height=3.4)
        flows = points.mass_flow[:, middle]
        axes.stackplot(
            flows,
            *shares.values(),
            labels=list(shares),
            colors=[colour(i) for i in range(len(shares))],
            alpha=0.8,
        )
        axes.set(xlabel="corrected mass flow [kg/s]", ylabel="polytropic efficiency lost [points]")
        axes.set_ylim(top=axes.get_ylim()[1] * 1.15)
        axes.margins(x=0)
        axes.legend(loc="upper left", ncols=4)
        return figure, float(points.speed[middle] * RPM)
