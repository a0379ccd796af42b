"""What DC converters and FACTS devices feed into the power flow."""

import pytest

from pmu_planner.formats import load_grid
from tests.formats.psse.files import raw, read
from tests.formats.support import FAULTS, voltages_of


def fed(grid):
    return list(100 * grid.electrical.power)


def held(grid):
    data = grid.electrical
    return {grid.ids[at]: abs(data.voltage[at]) for at in data.holds_voltage.nonzero()[0]}


def test_a_line_commutated_link_has_the_voltages_that_pypowsybl_finds():
    voltages = voltages_of(load_grid(FAULTS / "raw_lcc_draws_no_mvar.raw"))
    assert [abs(voltages[bus]) for bus in "23"] == pytest.approx([0.769, 0.844], abs=5e-4)


@pytest.mark.parametrize(
    ("head", "sent"), [("1,5.0,500.0", 500), ("2,5.0,1000.0", 500), ("1,5.0,-500.0", 505)]
)
def test_orders_in_megawatts_in_amperes_and_at_the_inverter(head, sent):
    # 1 kA through 5 ohms loses 5 MW. At a firing angle of zero, the power factor is 3/4.
    mvar = 7**0.5 / 3
    grid = read(raw(dc=[f"'LINK',{head},500.0", "2,2,0.0,0.0", "3,2,90.0,0.0"]))
    assert fed(grid)[1:3] == pytest.approx([sent * (-1 - mvar * 1j), (sent - 5) * (1 - mvar * 1j)])


def test_a_blocked_link_feeds_nothing():
    assert not any(fed(read(raw(dc=["'LINK',0,5.0,500.0,500.0", "2,2,20.0", "3,2,20.0"]))))


def test_the_converter_that_holds_the_voltage_of_a_multi_terminal_link_takes_the_balance():
    orders = {2: 500, 3: 300, 4: -100}
    converters = [f"{bus},4,20,15,0,10,230,0.5,1,1.1,0.9,0.01,{one}" for bus, one in orders.items()]
    power = fed(read(raw(mtdc=["'M',3,0,0,1,2,400.0,0", *converters])))[1:]
    assert [one.real for one in power] == pytest.approx([200, -300, 100])
    assert all(one.imag < 0 for one in power)


def test_a_voltage_source_converter_holds_a_voltage_or_a_power_factor():
    grid = read(raw(vsc=["'V',1,1.0", "2,1,1,150.0,1.02", "3,2,2,80.0,0.8"]))
    assert fed(grid)[1:3] == pytest.approx([-80, 80 + 60j])
    assert held(grid) == pytest.approx({"2": 1.02})


def test_a_facts_device_with_a_shunt_part_holds_its_voltage():
    devices = ["'ON',2,0,1,0,0,1.03,50", "'OFF',3,0,0,0,0,1.03,50", "'SERIES',4,3,1,0,0,1.03,0"]
    assert held(read(raw(facts=devices))) == pytest.approx({"2": 1.03})
