"""The planner's own placement: the pinned and installed PMUs alone."""

from pmu_planner.analysis import best_wiring
from pmu_planner.model import Device
from pmu_planner.ui.progress import background
from pmu_planner.ui.session import workspace

_WIRING_SECONDS = 10


def own_devices() -> tuple[Device, ...] | None:
    """None while their channels are being wired, which shows its progress."""
    problem = workspace().problem
    if problem.channels is None:
        return problem.devices(problem.fixed)
    return background(
        "own_wiring",
        problem,
        lambda job: best_wiring(problem, problem.fixed, time_limit=_WIRING_SECONDS, stop=job.stop),
        label="Wiring the channels",
    )
