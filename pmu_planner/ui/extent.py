"""How much of its grid a study is about."""

from pmu_planner.model import Problem


def area_size(problem: Problem) -> int:
    """The buses of the study area. Limits on a screen's work go by this, not by the whole grid."""
    return len(problem.grid.buses) - len(problem.scope.outside.ids)


def needed_count(problem: Problem) -> int:
    """The buses that need observing."""
    return int(problem.required.sum())
