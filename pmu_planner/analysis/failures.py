"""Which single PMU loss or branch outage blinds which buses."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import zip_longest
from threading import Event

from pmu_planner.analysis.wiring import WIRING_SECONDS, best_wiring
from pmu_planner.clock import Clock
from pmu_planner.model import Failure, Placement, Problem
from pmu_planner.observability import Blackout, Observation, Scenarios
from pmu_planner.table import Cell, Table
from pmu_planner.wording import counted

Ends = tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class FailureReport:
    kinds: tuple[Failure, ...]
    blackouts: tuple[Blackout, ...]
    """The failures that blind a bus, the worst first."""
    skipped: Ends
    """The ends of each branch whose outage splits the grid. These outages are not tried."""
    parallel: Ends
    """The ends of each edge with parallel circuits, on none of which alone anything depends."""
    unobserved: tuple[str, ...]
    """The buses that are unobserved before any failure."""
    tried: int
    total: int

    @property
    def complete(self) -> bool:
        return self.tried == self.total

    @property
    def survives(self) -> bool:
        """Every failure was tried, and every bus that needs observing stayed observed."""
        return self.complete and not self.blackouts and not self.unobserved

    @property
    def summary(self) -> str:
        kinds = " or ".join(kind.noun for kind in self.kinds)
        sentences = []
        if self.unobserved:
            sentences.append(
                f"Unobserved before any failure: {counted(len(self.unobserved), 'bus')}."
            )
        if not self.complete:
            sentences.append(f"Stopped after {self.tried:,} of {counted(self.total, 'failure')}.")
        if self.blackouts:
            sentences.append(
                f"Failures that blind buses: {len(self.blackouts):,} of the {self.tried:,} tried. "
                f"The worst blinds {counted(len(self.blackouts[0].blinded), 'bus')}."
            )
        elif self.complete:
            sentences.append(f"No single {kinds} blinds a bus: {self.total:,} tried.")
        if self.skipped:
            outages = counted(len(self.skipped), "outage")
            sentences.append(f"Skipped: {outages} that would split the grid.")
        return " ".join(sentences)

    def table(self) -> Table:
        columns = ("failure", "bus", "to_bus", "outcome", "blinded_count", "blinded")
        outage = Failure.BRANCH_OUTAGE.value
        rows: list[tuple[Cell, ...]] = [
            (failure.value, *(*at, None)[:2], "blinds buses", len(blinded), blinded)
            for failure, at, blinded in self.blackouts
        ]
        rows += [(outage, *ends, "skipped: splits the grid", None, ()) for ends in self.skipped]
        rows += [(outage, *ends, "a parallel circuit remains", 0, ()) for ends in self.parallel]
        if not any(numbers := [blackout.which for blackout in self.blackouts]):
            return Table("Single failures", columns, rows, self.summary)
        rows = [(*row, which) for row, which in zip_longest(rows, numbers)]
        return Table("Single failures", (*columns, "device_or_circuit"), rows, self.summary)


def single_failures(
    problem: Problem,
    pmus: Placement,
    kinds: Iterable[Failure | str] | str = tuple(Failure),
    *,
    time_limit: float | None = None,
    progress: Callable[[FailureReport], None] | None = None,
    stop: Event | None = None,
) -> FailureReport:
    """Try every single failure of these kinds on a placement, which need not be a plan.

    With a study area, an outage beyond it is tried only if some bus's observation rests on it.
    """
    clock = Clock(time_limit, stop)
    asked = set(map(Failure.parse, [kinds] if isinstance(kinds, str) else kinds))
    tested = tuple(kind for kind in Failure if kind in asked or not asked)
    wiring_limit = time_limit and min(time_limit, WIRING_SECONDS)
    observation = Observation(
        problem, best_wiring(problem, pmus, time_limit=wiring_limit, stop=stop)
    )
    scenarios = Scenarios(observation, tested)
    skipped, parallel = (
        _untried(problem, scenarios) if Failure.BRANCH_OUTAGE in tested else ((), ())
    )
    unobserved = observation.unobserved
    found: list[Blackout] = []

    def report(tried: int) -> FailureReport:
        worst_first = tuple(sorted(found, key=lambda blackout: -len(blackout.blinded)))
        total = len(scenarios.failures)
        return FailureReport(tested, worst_first, skipped, parallel, unobserved, tried, total)

    for tried, scenario in enumerate(scenarios.failures):
        if clock.expired():
            return report(tried)
        if progress and clock.report_due():
            progress(report(tried))
        if blackout := scenarios.blackout(scenario):
            found.append(blackout)
    return report(len(scenarios.failures))


def _untried(problem: Problem, scenarios: Scenarios) -> tuple[Ends, Ends]:
    """The edges at the study area whose outage splits the grid, and those with a spare circuit."""
    grid, inside = problem.grid, (~problem.scope.outside.mask).nonzero()[0].tolist()
    edges = {(min(bus, far), max(bus, far)) for bus in inside for far in grid.neighbours[bus]}
    splitting = edges & grid.splitting_edges
    spared = edges.difference(splitting, (scenario.at for scenario in scenarios.failures))
    return tuple(map(grid.ids_of, sorted(splitting))), tuple(map(grid.ids_of, sorted(spared)))
