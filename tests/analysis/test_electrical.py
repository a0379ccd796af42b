"""The electrical check, and the data that it runs on."""

import json
import random

import pytest

from pmu_planner.analysis.electrical import NoPowerFlowError, check_electrically
from pmu_planner.errors import InputError
from pmu_planner.formats import load_grid, read_grid
from pmu_planner.model import ElectricalData, Problem, Rule
from pmu_planner.observability import How, Observation
from tests.formats.support import SAMPLES

VALLEY = (SAMPLES / "valley.m").read_text()


def minimal_placement(problem, seed=0):
    pmus = [bus for bus in problem.grid.ids if bus not in problem.barred]
    for bus in random.Random(seed).sample(pmus, len(pmus)):
        if Observation(problem, set(pmus) - {bus}).observable:
            pmus.remove(bus)
    return pmus


def exact(problem, pmus):
    return check_electrically(problem, pmus, measurement_error=0)


@pytest.mark.sampled
@pytest.mark.parametrize(
    "source", ["case57", SAMPLES / "valley.m", SAMPLES / "substation.raw"], ids=str
)
@pytest.mark.parametrize("rule", Rule)
def test_exact_measurements_recover_all_and_each_pmu_is_needed(source, rule):
    problem = Problem(load_grid(source), rule)
    pmus = minimal_placement(problem)
    check = exact(problem, pmus)
    assert check.passed
    assert check.worst.error < 1e-8
    assert {bus.bus: bus.step for bus in check.buses} == {
        bus: sighting.step for bus, sighting in Observation(problem, pmus).items()
    }
    for lost in pmus[:4]:
        rest = set(pmus) - {lost}
        assert exact(problem, rest).undetermined == Observation(problem, rest).unobserved != ()


def test_the_power_flow_is_the_published_one():
    check = exact(Problem(load_grid("case14")), [2, 6, 9])
    assert abs(next(bus.actual for bus in check.buses if bus.bus == "14")) == pytest.approx(
        1.036, abs=1e-3
    )


def test_errors_grow_along_the_chains_of_a_small_plan():
    grid = load_grid("case118")
    small, large = Problem(grid), Problem(grid, "direct")
    check = check_electrically(small, minimal_placement(small))
    assert check.by_step[0].worst == pytest.approx(0.01)
    assert check.by_step[-1].median > 10 * check.by_step[1].median
    assert check_electrically(large, minimal_placement(large)).worst.error < 0.02
    assert f"at bus {check.worst.bus}" in check.summary


def test_the_table_leads_with_the_buses_that_fail():
    check = check_electrically(Problem(load_grid("case14"), "direct"), [2, 6, 9])
    first, second, *rest = check.table().records()
    assert (first["bus"], first["determined"], len(rest)) == ("8", False, 12)
    assert (second["voltage_pu"], second["error_percent"]) == pytest.approx((1.045, 1))


def test_the_seed_decides_the_errors():
    problem = Problem(load_grid("case14"))
    first, again, other = (check_electrically(problem, [2, 9], seed=seed) for seed in (1, 1, 2))
    assert first == again != other


def bridge(last_reactance):
    """Buses 4 and 5 hang between the zero-injection buses 2 and 3, which a PMU at 1 measures."""
    buses = ";".join(
        f"{bus} {1 + 2 * (bus == 1)} {10 * (bus > 3)} 0 0 0 1 1 0 0" for bus in range(1, 6)
    )
    lines = [
        (1, 2, 0.1),
        (1, 3, 0.1),
        (2, 4, 0.1),
        (2, 5, 0.1),
        (3, 4, 0.1),
        (3, 5, last_reactance),
    ]
    branches = ";".join(f"{one} {other} 0 {x} 0 0 0 0 0 0 1" for one, other, x in lines)
    text = f"baseMVA = 100; bus = [{buses}]; gen = [1 0 0 0 0 1 100 1]; branch = [{branches}];"
    return Problem(read_grid(text.encode(), "bridge.m"), "zero-injection-joint")


def test_equations_are_solved_together_unless_the_impedances_make_them_one():
    assert Observation(bridge(0.2), [1])[4].how is How.JOINT
    assert exact(bridge(0.2), [1]).passed
    assert exact(bridge(0.2), [1]).worst.error < 1e-10
    balanced = exact(bridge(0.1), [1])
    assert balanced.undetermined == ("4", "5")
    assert "no unique solution" in balanced.notes[0]


def test_a_zero_injection_that_is_not_true_shows_as_an_error():
    grid = load_grid("case14")
    problem = Problem(grid, "zero-injection", zero_injection=grid.ids)
    check = exact(problem, [2, 9])
    assert check.worst.error > 1e-3
    assert "the grid's data disagrees" in check.notes[0]


def test_exempt_buses_and_dead_islands_do_not_fail_the_check():
    grid = read_grid((VALLEY + "mpc.branch(14, 11) = 0;").encode(), "valley.m")
    pmus = set(grid.ids) - {"205", "206", "208"}
    check = exact(Problem(grid, "direct", exempt=["206"]), pmus)
    assert (check.passed, check.unsupplied) == (True, ("208",))


def test_an_island_without_a_slack_bus_runs_on_its_own_generator():
    grid = read_grid((VALLEY + "mpc.branch([13 17], 11) = 0;").encode(), "valley.m")
    check = exact(Problem(grid), grid.ids)
    assert (len(grid.islands), len(check.buses)) == (2, len(grid.buses))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,2\n2,3\n", "no complete impedances"),
        (VALLEY + "mpc.bus(:, 3) = 100 * mpc.bus(:, 3);", "does not converge"),
        (VALLEY + "mpc.gen(:, 8) = 0;", "no running generator"),
    ],
    ids=["branch list", "overloaded", "dead"],
)
def test_without_a_power_flow_there_is_an_explanation(text, cause):
    with pytest.raises(NoPowerFlowError, match=cause):
        check_electrically(Problem(read_grid(text.encode(), "grid")), [])


@pytest.mark.parametrize("error", [-0.01, 2, float("nan")])
def test_an_impossible_measurement_error_is_refused(error):
    with pytest.raises(InputError, match="measurement error"):
        check_electrically(Problem(load_grid("case14")), [2], measurement_error=error)


def test_electrical_data_survive_json_and_damage_is_refused():
    grid = load_grid(SAMPLES / "substation.raw")
    sizes = {"buses": len(grid.buses), "branches": len(grid.branches)}
    plain = json.loads(json.dumps(grid.electrical.to_plain(), allow_nan=False))
    assert ElectricalData.from_plain(plain, **sizes) == grid.electrical
    nan = {"real": [float("nan")] * sizes["buses"], "imag": [0] * sizes["buses"]}
    for damage in ({"slack": [True]}, {"y_ff": None}, {"power": nan}, {"shunt": {"real": "x"}}):
        with pytest.raises(InputError, match=next(iter(damage))):
            ElectricalData.from_plain({**plain, **damage}, **sizes)
