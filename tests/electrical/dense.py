"""The expected errors by dense algebra, from the raw columns. Only the power flow is shared."""

import random

import numpy as np
from scipy.linalg import null_space

from pmu_planner.electrical import state_of
from pmu_planner.formats import read_grid


def random_grid(seed, size):
    """Uneven impedances and loads, with parallel circuits, taps, zero injections and two areas."""
    rng = random.Random(seed)
    pairs = [(rng.randint(max(1, bus - 3), bus - 1), bus) for bus in range(2, size + 1)]
    pairs += [rng.sample(range(1, size + 1), 2) for _ in range(size // 4)] + [rng.choice(pairs)]
    buses = branches = ""
    for bus in range(1, size + 1):
        load = rng.choice([0, rng.uniform(1, 9), rng.uniform(5, 25)]) if bus < size else 12
        area = 1 + (3 * bus > 2 * size)
        buses += f"{bus} {1 + 2 * (bus == 1)} {load} {load / 4} 0 0 {area} 1 0 110;"
    for one, other in pairs:
        x, tap = 10 ** rng.uniform(-2.6, -0.8), rng.choice([0, 0, 0, 0.98])
        branches += f"{one} {other} {x / 5} {x} {rng.uniform(0.005, 0.04)} 0 0 0 {tap} 0 1;"
    text = f"baseMVA = 100; bus = [{buses}]; gen = [1 0 0 0 0 1.03 100 1]; branch = [{branches}];"
    return read_grid(text.encode(), "random.m")


def random_meters(grid, rng, most=2):
    circuits = rng.sample(grid.branches, rng.randint(0, most))
    flows = [("flow", *rng.sample(branch[:2], 2)) for branch in circuits]
    return flows + [("injection", bus) for bus in rng.sample(grid.ids, rng.randint(0, most))]


class Dense:
    def __init__(self, problem):
        self.problem, self.grid = problem, problem.grid
        grid, data, size = self.grid, self.grid.electrical, len(self.grid.buses)
        self.voltage, self.current = state_of(grid).voltage, {}
        admittance = np.diag(data.shunt)
        for at, (one, other) in enumerate(grid.ends):
            for bus, pair in (one, (data.y_ff, data.y_ft)), (other, (data.y_tf, data.y_tt)):
                self.current[bus, at] = row = np.zeros(size, complex)
                row[[one, other]] = pair[0][at], pair[1][at]
                admittance[bus] += row
        self.floor = np.mean([abs(row @ self.voltage) for row in self.current.values()]) / 100
        zero = [] if problem.rule == "direct" else grid.indices(problem.zero_injection)
        self.basis = null_space(admittance[zero]) if zero else np.eye(size)
        known = {grid.index(meter.bus) for meter in problem.meters if meter.kind == "injection"}
        if problem.rule == "power-domination":
            known |= set(range(size)) - set(zero)
        self.meters = [(("injection", bus), admittance[bus]) for bus in sorted(known)]
        for meter in problem.meters:
            if meter.kind == "flow":
                end = grid.index(meter.bus), meter.branch(grid)
                self.meters.append((("flow", *end), self.current[end]))

    def readings(self, pmus):
        """Each reading's name, its row of H and its standard deviation."""
        problem, found = self.problem, []
        for device in problem.devices(pmus):
            bus = self.grid.index(device.bus)
            row = np.eye(len(self.voltage))[bus]
            found.append((("voltage", bus), row, problem.error * abs(self.voltage[bus])))
            for at in device.wired(self.grid):
                row = self.current[bus, at]
                found.append((("current", bus, at), row, problem.error * self._size(row)))
        share = problem.injection_error
        return found + [(name, row, share * self._size(row)) for name, row in self.meters]

    def _size(self, row):
        return max(abs(row @ self.voltage), self.floor)

    def weighted(self, pmus):
        rows = [row / deviation for _, row, deviation in self.readings(pmus)]
        return np.reshape(rows, (-1, len(self.voltage))) @ self.basis

    def errors(self, pmus):
        """By bus index, and infinite where undetermined."""
        _, singular, right = np.linalg.svd(self.weighted(pmus))
        rank, directions = int((singular > 1e-7).sum()), self.basis @ right.conj().T
        errors = np.linalg.norm(directions[:, :rank] / singular[:rank], axis=1) / abs(self.voltage)
        return np.where(np.linalg.norm(directions[:, rank:], axis=1) > 1e-8, np.inf, errors)

    def worst(self, pmus):
        return self.errors(pmus)[self.problem.required].max(initial=0)
