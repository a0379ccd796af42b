"""Readings that are only tried give the errors that they would give if they were added."""

import random

import numpy as np
import pytest

from pmu_planner import Problem
from pmu_planner.arrays import Ragged
from pmu_planner.electrical.information import Information, Offer
from pmu_planner.electrical.measurements import Kind, Measurements, Readings
from tests.electrical.dense import random_grid


@pytest.mark.parametrize("share", [0, 0.1, 0.5], ids=["no PMUs", "dark buses", "many PMUs"])
@pytest.mark.parametrize("seed", range(4))
def test_projection_agrees_with_rotations(seed, share):
    rng, size = random.Random(seed), 24
    grid, buses = random_grid(seed, size), np.arange(size)
    model, circuits = Measurements(Problem(grid, "zero-injection")), Ragged.of(grid.branches_at)
    readings = Readings.join(Readings.of(Kind.VOLTAGE, buses), model.currents(buses, circuits))
    offer = Offer(model, readings, np.append(buses, circuits.owners), size)
    chosen = np.array([rng.random() < share for _ in buses])
    tried, added = Information(offer), Information(offer)
    tried.start(chosen)
    for bus in rng.sample(range(size), 5):
        # The bus's own PMU is among them, so that its error is not that of knowing nothing.
        trials = [[bus, *rng.sample(range(size), count)] for count in (0, 6, 1, 3)]
        for trial, error in zip(trials, tried.errors_with(bus, Ragged.of(trials)), strict=True):
            added.start(chosen)
            added.add(np.array(trial))
            assert error == pytest.approx(added.error(bus), rel=1e-6)
