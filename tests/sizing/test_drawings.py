"""The drawings, and the files for CAD and CFD. They are read back and measured against the machine file."""

from pathlib import Path

import ezdxf
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from pytest import approx

from centricomp_fit import Workspace
from centricomp_fit.correlations import PHYSICAL
from centricomp_fit.meanline import predict_map
from centricomp_fit.reporting.design_figures import geometry_figure, with_legends_below
from centricomp_fit.reporting.design_islands import islands_figure

CASE = {
    "gas": {"fluid": "air"},
    "duty": {
        "inlet_total_pressure": "1 bar",
        "inlet_total_temperature": "293 K",
        "mass_flow": "5 kg/s",
        "speed": "23000 rpm",
        "pressure_ratio": 3.0,
    },
    "choices": {"impeller": "open", "diffuser": "vaned"},
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return Workspace(tmp_path_factory.mktemp("drawn")).size(CASE, models="physical")


def polylines(path, layer):
    document = ezdxf.readfile(path)
    assert not document.audit().has_errors
    assert document.units == ezdxf.units.MM
    return list(document.modelspace().query(f'LWPOLYLINE[layer=="{layer}"]'))


def points(polyline):
    return np.array(polyline.get_points("xy")) @ [1e-3, 1e-3j]


def profiles(path):
    blocks = Path(path).read_text().split("#")[1:]
    return np.array([np.loadtxt(block.splitlines()[1:]) for block in blocks]) / 1000


def test_the_dxf_files_have_the_machines_diameters_and_counts(run):
    sizes, paths = run["dimensions"], run["paths"]
    hub, shroud = (points(*polylines(paths["meridional"], f"impeller_{side}")) for side in ("hub", "shroud"))
    assert 2 * hub[-1].imag == approx(sizes["impeller_exit_diameter"])
    assert abs(hub[-1] - shroud[-1]) == approx(sizes["impeller_exit_width"], rel=1e-5)
    assert len(polylines(paths["front_view"], "splitter")) == sizes["impeller_splitters"] > 0
    vanes = polylines(paths["front_view"], "diffuser_vane")
    assert len(vanes) == sizes["diffuser_vanes"]
    assert all(vane.closed for vane in vanes)
    assert 2 * np.abs(points(vanes[3])).max() == approx(sizes["diffuser_exit_diameter"], rel=2e-3)


def test_the_volute_is_closed_clears_the_diffuser_and_its_cone_doubles_the_area(run):
    (outline,) = polylines(run["paths"]["front_view"], "volute")
    corners = points(outline)
    assert outline.closed
    assert 2 * np.abs(corners).min() >= run["dimensions"]["diffuser_exit_diameter"]
    assert abs(corners[-1] - corners[-2]) ** 2 == approx(
        2 * run["dimensions"]["volute_radial_width"] ** 2, rel=1e-4
    )


def test_blade_sections_are_closed_lie_on_the_walls_and_have_the_exit_angle(run):
    loops, sizes = profiles(run["paths"]["impeller_blade"]), run["dimensions"]
    assert loops[:, 0] == approx(loops[:, -1])
    for loop, side in ((loops[0], "hub"), (loops[-1], "shroud")):
        r, _, z = np.loadtxt(run["paths"][side]).T / 1000
        wall = np.interp(np.linspace(0, len(r) - 1, 9000), np.arange(len(r)), z + 1j * r)
        own = loop[:, 2] + 1j * np.hypot(loop[:, 0], loop[:, 1])
        assert np.abs(own[:, None] - wall).min(axis=1).max() < 1e-4
    plan = loops[2] @ [1, 1j, 0]
    camber = ((plan + plan[::-1]) / 2)[: len(plan) // 2 + 1]
    step = (camber[-1] - camber[-5]) / np.exp(1j * np.angle(camber[-3]))
    assert np.degrees(np.arctan2(step.real, -step.imag)) == approx(
        sizes["impeller_exit_blade_angle"], abs=1.0
    )


def test_return_vanes_have_a_view_of_their_own_and_no_legend_covers_a_panel(starter, design):
    figure = with_legends_below(geometry_figure(design(starter("aungier"), PHYSICAL).stages[0], "SI"))
    FigureCanvasAgg(figure).draw()
    assert [axes.get_legend_handles_labels()[1] for axes in figure.axes[1:]] == [
        ["impeller blades", "diffuser vanes"],
        ["return vanes"],
    ]
    for legend in filter(None, (axes.get_legend() for axes in figure.axes)):
        assert not any(legend.get_window_extent().overlaps(axes.bbox) for axes in figure.axes)


def test_an_island_runs_where_the_map_has_its_efficiency(design):
    sized = design(CASE, PHYSICAL)
    columns = predict_map(sized.compressor).columns
    (axes,) = islands_figure(columns, {"mass_flow": 5.0, "pressure_ratio": 3.0}, ("kg/s", 1.0)).axes
    islands = axes.collections[1]
    level, outline = islands.levels[2], islands.get_paths()[2].vertices
    line = np.isclose(columns["speed"], sized.stages[0].speed) & (
        columns["polytropic_efficiency"] < level + 0.05
    )
    crossing = [
        np.interp(level, columns["polytropic_efficiency"][line][::-1], columns[name][line][::-1])
        for name in ("mass_flow", "pressure_ratio")
    ]
    assert np.hypot(*(outline / crossing - 1).T).min() < 0.02
