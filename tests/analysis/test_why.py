"""The sentence that says why a PMU is bought, for each reason that there is."""

from dataclasses import replace

import networkx as nx
import pytest

from pmu_planner import Plan, Problem, load_grid, solve
from pmu_planner.analysis import expected_errors, explain_pmu
from pmu_planner.model import Branch, Bus, Device, Grid
from pmu_planner.wording import percent
from tests.oracle import grid_of

RING = grid_of(nx.cycle_graph(4))
STAR = grid_of(nx.star_graph(4))


def why(grid, pmus, bus, rule="direct", **options):
    return explain_pmu(Plan.checked(Problem(grid, rule, **options), pmus), bus).why


def test_an_outage_goes_by_the_names_of_its_buses():
    names = {"1": "Alder", "2": "Birch", "3": "Cedar", "4": ""}
    branches = [Branch("1", "2"), Branch("2", "3"), Branch("3", "4"), Branch("4", "1")]
    grid = Grid("Ring", [Bus(*one) for one in names.items()], branches)
    problem = Problem(grid, "direct", survive="branch-outage", exempt=[3])
    reasons = explain_pmu(Plan.checked(problem, [1, 3]), 3)
    assert reasons.why == (
        "Without it, the outage of line Alder (1) to Birch (2) leaves Birch (2) unobserved.",
        "1 other failure leaves buses unobserved too: 2 buses are at risk in all.",
    )
    assert reasons.summary.startswith("Without the PMU at Cedar (3), the outage of line Alder")
    assert reasons.table().records()[1]["reason"] == (
        "Unobserved after the outage of line Alder (1) to 4"
    )


@pytest.mark.parametrize(
    ("options", "failure", "blinded"),
    [
        ({"survive": "pmu-loss"}, "the loss of the PMU at bus 0", "buses 0, 1, 2 and 3"),
        (
            {"survive": "substation-loss", "substations": {0: "Mill"}},
            "the loss of all PMUs of substation Mill",
            "buses 1, 2 and 3",
        ),
        (
            {"survive": "substation-loss", "excused": [3]},
            "the loss of all PMUs of the substation at bus 0",
            "buses 1 and 2",
        ),
        (
            {"contingencies": {"Mild": [("pmu", 1)], "Clock": [("pmu", 0)]}, "excused": [3]},
            "the contingency 'Clock'",
            "buses 0, 1 and 2",
        ),
    ],
)
def test_each_kind_of_failure_is_named(options, failure, blinded):
    sentences = why(RING, [0, 2], 2, "power-domination", **options)
    assert sentences == (f"Without it, {failure} leaves {blinded} unobserved.",)


def test_the_worst_failure_comes_first():
    cases = {"Spur": [("branch", 0, 1), ("branch", 0, 3)], "Clock": [("pmu", 0)]}
    sentences = why(RING, [0, 2], 2, "power-domination", contingencies=cases)
    assert "'Clock' leaves buses 0, 1, 2 and 3" in sentences[0]
    assert sentences[1].startswith("1 other failure")


def test_a_siting_rule():
    grid = replace(
        STAR, buses=[bus._replace(kv=400 if bus.id == "1" else 110) for bus in STAR.buses]
    )
    assert why(grid, [0, 1], 1, require_kv=400) == (
        "Without it, no PMU equips bus 1 (400 kV), as the siting rules require.",
    )


def test_the_accuracy_target():
    plan = solve(load_grid("case14"), max_error=0.006)
    reasons = next(r for bus in plan.pmus if not (r := explain_pmu(plan, bus)).dark)
    rest = [device for device in plan.devices if device.bus != reasons.bus]
    worst = percent(expected_errors(plan.problem, rest).worst.error)
    assert reasons.why[0].endswith(f"is {worst}, above the accuracy target of 0.6%.")


@pytest.mark.parametrize(
    ("options", "ending"),
    [
        ({"pinned": [1]}, ": only the pin keeps a PMU here."),
        ({"installed": [1]}, ", but a PMU is installed here already."),
        ({"costs": {1: 0}}, ", but would cost no less."),
        ({"costs": {1: 7}}, ", and then costs 7 less."),
    ],
)
def test_a_pmu_that_no_requirement_needs(options, ending):
    assert why(STAR, [0, 1], 1, **options)[0] == (
        f"The plan meets every requirement without it{ending}"
    )


def test_a_second_pmu_is_a_spare_or_has_the_channels_or_is_not_needed():
    twins, halves = [Device("0")] * 2, [Device("0", (0, 1)), Device("0", (2, 3))]
    assert why(STAR, twins, 0, pmus_per_bus=2, survive="pmu-loss")[1:] == (
        "With one PMU fewer here, the loss of the PMU at bus 0 leaves buses 0, 1, 2, 3 and 4 "
        "unobserved.",
    )
    fewer, channels = why(STAR, halves, 0, pmus_per_bus=2, channels=2)[1:]
    assert fewer == "With one PMU fewer here, buses 1 and 2 are unobserved."
    assert channels.startswith("The extra PMU is needed only because a new PMU has 2 channels")
    assert why(STAR, twins, 0, pmus_per_bus=2)[1:] == (
        "The plan also works with one PMU fewer here.",
    )


def test_a_pmu_that_makes_up_for_the_channels_of_another():
    devices = [Device("0", (0, 1, 2)), Device("4", (3,))]
    assert "only because a new PMU has 3 channels" in why(STAR, devices, 4, channels=3)[1]
    assert len(why(STAR, devices, 0, channels=3)) == 1


def test_a_range_from_zero_is_not_spelt_out():
    plan = Plan.checked(Problem(RING, "direct"), [0, 2], lower_bound=1)
    reasons = explain_pmu(plan, 0)
    assert reasons.extra_cost_range == (0, 1)
    assert reasons.ban_text.endswith("adds to the least cost is not proved.")
