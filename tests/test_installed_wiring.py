"""An installed PMU with no listed circuits may be taken to read more than a new one could."""

from dataclasses import replace

import pytest

from pmu_planner import InputError
from pmu_planner.model import Branch, Bus, Grid, Problem
from pmu_planner.model.installed import likely_wiring, overrated, overrated_sentence, with_wiring

KV = {"hub": 230, "unit": 20, "low": 115, "twin": 230, "high": 500}
FAR = ["unit", "low", "twin", "twin", "high"]
GRID = Grid("Star", [Bus(bus, kv=kv) for bus, kv in KV.items()], [Branch("hub", to) for to in FAR])
STUDY = Problem(GRID, installed=["hub", "low"], channels=2)


def read(problem):
    return sorted(problem.devices(["hub"])[0].currents(GRID))


@pytest.mark.parametrize(("channels", "buses"), [(None, []), (5, []), (4, ["hub"]), (1, ["hub"])])
def test_only_more_circuits_than_channels_count(channels, buses):
    problem = replace(STUDY, channels=channels)
    assert list(overrated(problem)) == buses
    assert bool(overrated_sentence(problem)) == bool(buses)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"channels": 0}, ["high"]),
        ({"channels": 3}, ["high", "low", "twin"]),
        ({"channels": 2, "exempt": ["high"]}, ["low", "twin"]),
    ],
)
def test_the_guess_prefers_other_buses_that_are_needed_and_high(options, expected):
    problem = replace(STUDY, **options)
    wired = with_wiring(problem, likely_wiring(problem))
    assert read(wired) == expected
    assert not overrated(wired)


def test_confirming_keeps_every_circuit_and_ends_the_warning():
    confirmed = with_wiring(STUDY, overrated(STUDY))
    assert (read(confirmed), overrated(confirmed)) == (sorted(FAR), {})


def test_new_wiring_replaces_the_old_and_keeps_other_meters():
    metered = replace(STUDY, meters=[("flow", "hub", "low"), ("current", "hub", "unit")])
    rewired = with_wiring(metered, {"hub": [3]})
    assert (rewired.installed_circuits, len(rewired.meters)) == ({"hub": (3,)}, 2)
    with pytest.raises(InputError, match="at least one circuit"):
        with_wiring(metered, {"hub": []})
