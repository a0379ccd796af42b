"""A small solve that makes Numba compile, or load, every kernel."""

from pmu_planner.grid import Branch, Bus, Grid
from pmu_planner.problem import Problem, Rule
from pmu_planner.solver.fast import solve_fast
from pmu_planner.solver.instance import Instance
from pmu_planner.solver.run import Clock, Run


def rehearse() -> None:
    names = [str(number) for number in range(7)]
    ring = Grid(
        "Ring",
        tuple(map(Bus, names)),
        tuple(map(Branch, names, names[1:] + names[:1])),
    )
    solve_fast(Run(Instance.of(Problem(ring, Rule.DIRECT)), Clock()), None)
