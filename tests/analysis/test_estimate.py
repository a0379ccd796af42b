"""The expected errors, against dense algebra, reference values and simulated noise."""

import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from pmu_planner.analysis import NoPowerFlowError, check_electrically, expected_errors
from pmu_planner.errors import InputError
from pmu_planner.formats import load_grid, read_grid
from pmu_planner.model import Device, Problem, Rule
from pmu_planner.observability import How, Observation
from tests.electrical.dense import Dense, random_grid, random_meters
from tests.formats.support import SAMPLES
from tests.reference import reference_grid, reference_rows

GRIDS = [random_grid(seed, 12) for seed in range(4)]


def random_case(seed):
    """Meters, an installed PMU with one channel, and devices wired at random, some at one bus."""
    rng, grid = random.Random(seed), GRIDS[seed // 25 % len(GRIDS)]
    old = rng.choice(grid.branches)
    problem = Problem(
        grid,
        rng.choice(list(Rule)),
        installed=[old.from_bus],
        meters=[*random_meters(grid, rng, 4), ("current", *old[:2])],
        pmus_per_bus=2,
        channels=rng.choice([None, 1, 2]),
        forbidden=rng.sample(sorted(set(grid.ids) - {old.from_bus}), 2),
        error=rng.uniform(0.002, 0.02),
        injection_error=rng.uniform(0.01, 0.1),
    )
    devices = [old.from_bus]
    for bus in rng.choices(range(len(grid.ids)), k=rng.randint(0, 5)):
        circuits = [at for at in grid.branches_at[bus] if rng.random() < 0.7]
        devices.append(Device(grid.ids[bus], tuple(circuits)))
    return problem, problem.devices(devices)


@pytest.mark.sampled
@pytest.mark.parametrize("row", reference_rows("expected_errors"))
def test_the_reference_errors(row):
    estimate = expected_errors(Problem(reference_grid(row), row["rule"]), row["pmus"])
    assert 100 * estimate.worst.error == pytest.approx(row["worst_percent"], rel=1e-3)
    assert 100 * estimate.median == pytest.approx(row["median_percent"], rel=1e-3)
    assert estimate.errors[row["worst_bus"]] == pytest.approx(estimate.worst.error)


def test_many_noisy_draws_are_as_far_off_as_expected():
    problem = Problem(load_grid("case57"), "zero-injection", meters=[("flow", 26, 27)])
    pmus, dense, draws = [1, 4, 13, 19, 25, 29, 32, 38, 51, 54, 56], Dense(problem), 8000
    _, rows, deviations = map(list, zip(*dense.readings(pmus), strict=True))
    noise = np.random.default_rng(0).normal(size=(len(rows), draws, 2)) @ [1, 1j] / np.sqrt(2)
    readings = (np.array(rows) @ dense.voltage / deviations)[:, None] + noise
    estimates = dense.basis @ np.linalg.lstsq(dense.weighted(pmus), readings)[0]
    seen = np.sqrt((abs(estimates / dense.voltage[:, None] - 1) ** 2).mean(axis=1))
    assert list(expected_errors(problem, pmus).errors.values()) == pytest.approx(seen, rel=0.025)


@pytest.mark.sampled
@pytest.mark.parametrize("seed", range(0, 100, 2))
def test_errors_and_critical_readings_agree_with_dense_algebra(seed):
    problem, devices = random_case(seed)
    grid, dense, estimate = problem.grid, Dense(problem), expected_errors(problem, devices)
    for bus, error in zip(grid.ids, dense.errors(devices), strict=True):
        if error < 100:
            assert estimate.errors[bus] == pytest.approx(error, rel=1e-5)
        elif error == np.inf:
            assert bus in estimate.undetermined
    critical = set()
    for kind, bus, to, circuit in estimate.critical:
        between = [grid.branches_between(*grid.indices([bus, to]))[circuit - 1]] if to else []
        critical.add((kind, grid.index(bus), *between))
    left, singular, _ = np.linalg.svd(dense.weighted(devices))
    in_residuals = np.linalg.norm(left[:, (singular > 1e-7).sum() :], axis=1)
    for (name, _, _), share in zip(dense.readings(devices), in_residuals, strict=True):
        if not 1e-10 < share < 2e-3:
            assert (name in critical) == (share <= 1e-10), name


@pytest.mark.sampled
@pytest.mark.parametrize("seed", range(1, 100, 7))
def test_no_new_pmu_helps_more_than_the_one_advised(seed):
    problem, devices = random_case(seed)
    grid, dense, bus = problem.grid, Dense(problem), seed % 12
    full = {one.bus for one in devices if sum(one.bus == other.bus for other in devices) > 1}
    least = min(
        dense.errors([*devices, Device(site, wired)])[bus]
        for site, circuits in zip(grid.ids, grid.branches_at, strict=True)
        for wired in combinations(circuits, min(problem.channels or 99, len(circuits)))
        if site not in problem.forbidden | full
    )
    remedy = expected_errors(problem, devices).best_new_pmu(grid.ids[bus])
    assert (remedy.error if remedy else np.inf) == pytest.approx(least, rel=1e-4)


def test_the_recovery_follows_wiring_and_meters():
    steps = set()
    for problem, devices in map(random_case, range(100)):
        observation = Observation(problem, devices)
        check = check_electrically(problem, devices, measurement_error=0)
        assert check.undetermined == observation.unobserved
        assert check.worst.error < 1e-6
        steps.update(sighting.how for sighting in observation.values())
    assert steps == set(How)


def test_an_undetermined_bus_has_a_name_and_no_number():
    estimate = expected_errors(Problem(load_grid("case14"), "direct"), [2, 6, 9])
    assert (estimate.undetermined, len(estimate.errors)) == (("8",), 13)
    assert estimate.table().rows[0] == ("8", False, None, True)
    assert "do not determine bus 8" in estimate.summary
    assert "would determine bus 8" in str(estimate.best_new_pmu(8))
    assert ("current", "2", "3", 1) in estimate.critical_table().rows
    assert len(expected_errors(estimate.problem, []).undetermined) == 14


def test_a_dead_island_is_left_out():
    text = (SAMPLES / "valley.m").read_text() + "mpc.branch(14, 11) = 0;"
    grid = read_grid(text.encode(), "valley.m")
    estimate = expected_errors(Problem(grid), grid.ids)
    assert (estimate.unsupplied, estimate.undetermined) == (("208",), ())
    assert set(estimate.errors) == set(grid.ids) - {"208"}
    assert estimate.best_new_pmu("208") is None


def test_exact_pmus_leave_only_the_error_of_the_injections():
    problem = Problem(load_grid("case14"), "zero-injection", error=0)
    assert expected_errors(problem, [2, 6, 9]).worst.error == 0
    assert expected_errors(problem, [2, 6]).undetermined
    metered = replace(problem, rule=Rule.POWER_DOMINATION)
    nearly = Dense(replace(metered, error=1e-6)).worst([4, 9])
    assert expected_errors(metered, [4, 9]).worst.error == pytest.approx(nearly, rel=1e-3)
    assert "a meter on every injection within 3%" in expected_errors(metered, [4]).assumptions


def test_bad_requests_are_refused():
    grid = load_grid("case14")
    with pytest.raises(InputError) as refusal:
        Problem(grid, max_error=0, error=2, injection_error="3%")
    assert len(refusal.value.causes) == 3
    with pytest.raises(InputError, match="not at its bus"):
        expected_errors(Problem(grid), [Device("1", (9,))])
    with pytest.raises(NoPowerFlowError, match="no complete impedances"):
        expected_errors(Problem(read_grid(b"1,2\n2,3\n", "grid")), [2])
