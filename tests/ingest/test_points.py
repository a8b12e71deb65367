"""Loss points of every correlation."""

import pytest
from data_files import POINTS

from centricomp_fit.correlations import INPUTS, SLOTS
from centricomp_fit.errors import InputError


@pytest.mark.parametrize("slot", SLOTS.values(), ids=SLOTS)
def test_every_correlation_takes_points_with_all_its_inputs(rig, slot):
    typical = [INPUTS[name].typical for name in slot.inputs]
    value = max(slot.floor, 0.5)
    content = f"{','.join(slot.inputs)},{slot.output}\n{','.join(map(str, typical))},{value}\n"
    rows = rig.points(content, slot.name)
    assert rows[[*slot.inputs, "value"]].iloc[0].tolist() == [*typical, value]


@pytest.mark.parametrize(
    ("correlation", "header", "first"),
    [
        ("vaneless_diffuser_loss", "α,ζ", "flow_angle"),
        ("vaneless_entry_loss", "angle,value", "flow_angle"),
        ("volute_loss", "t,volute_loss", "tangent_ratio"),
        ("head_target_open", "phi,mu_p", "flow_coefficient"),
        ("diffuser_choke", "mach,ratio", "tip_mach_number"),
        ("seal_leakage", "x,y", "flow_coefficient"),
    ],
)
def test_symbols_name_the_columns(rig, correlation, header, first):
    assert rig.points(f"{header}\n0.1,0.5\n", correlation)[[first, "value"]].iloc[0].tolist() == [
        0.1,
        0.5,
    ]


def test_slip_and_choke_need_no_input(rig):
    assert rig.points("slip_factor\n0,88\n0,9\n", "slip_factor")["value"].tolist() == [0.88, 0.9]


def test_groups_and_uncertainties_are_kept(rig):
    rows = rig.points("incidence,zeta,uncertainty,group\n0,0.1,0.01,A\n2,0.2,,007\n")
    assert rows["group"].tolist() == ["A", "007"]
    assert rows["uncertainty"].fillna(0).tolist() == [0.01, 0]


def test_angles_from_meridional_are_turned_but_incidence_is_not(rig):
    content = "flow_angle,zeta\n70,0.1\n"
    assert rig.points(content, "vaneless_diffuser_loss", angles_from="meridional")["flow_angle"][0] == 20
    declared = "flow_angle [deg from meridional],zeta\n65,0.1\n"
    assert rig.points(declared, "vaneless_diffuser_loss")["flow_angle"][0] == 25
    assert rig.points(POINTS, angles_from="meridional")["incidence"][0] == -4


def test_covers_lists_the_elements_in_the_order_of_the_flow(rig):
    rig.points(POINTS, covers=["vaneless_entry"])
    assert rig.dataset.covers == ("impeller", "vaneless_entry")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"correlation": "head_target"}, '"head_target_covered" or "head_target_open"'),
        ({"family": "published"}, "built in"),
        ({"family": "General"}, "built in"),
        ({"family": "../up"}, "cannot name a family"),
        ({"origin": "digitized"}, 'Did you mean "digitised"'),
        ({"covers": ["volut"]}, 'Did you mean "volute"'),
        ({"correlation": None}, "either --correlation"),
    ],
)
def test_wrong_options_are_refused(rig, options, message):
    with pytest.raises(InputError, match=message):
        rig.points(POINTS, **options)


def test_a_negative_loss_is_refused(rig):
    with pytest.raises(InputError, match=r'row 3, "zeta": -0\.1 is below 0'):
        rig.points("incidence,zeta\n0,0.1\n2,-0.1\n")
