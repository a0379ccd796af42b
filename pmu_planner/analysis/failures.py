"""Which single PMU loss or branch outage blinds which buses."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from threading import Event

from pmu_planner.analysis.wiring import best_wiring
from pmu_planner.clock import Clock
from pmu_planner.model import Edge, Failure, Grid, Placement, Problem
from pmu_planner.observability import Blackout, Observation, Scenarios
from pmu_planner.table import Cell, Table
from pmu_planner.wording import counted


@dataclass(frozen=True)
class FailureReport:
    kinds: tuple[Failure, ...]
    blackouts: tuple[Blackout, ...]
    """The failures that blind a bus, the worst first."""
    skipped: tuple[tuple[str, ...], ...]
    """The ends of each branch whose outage splits the grid. These outages are not tried."""
    parallel: tuple[tuple[str, ...], ...]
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
        return Table("Single failures", columns, rows, self.summary)


def single_failures(
    problem: Problem,
    pmus: Placement,
    kinds: Iterable[Failure | str] | str = tuple(Failure),
    *,
    time_limit: float | None = None,
    progress: Callable[[FailureReport], None] | None = None,
    stop: Event | None = None,
) -> FailureReport:
    """Try every single failure of these kinds on a placement, which need not be a plan."""
    clock = Clock(time_limit, stop)
    asked = set(map(Failure.parse, [kinds] if isinstance(kinds, str) else kinds))
    tested = tuple(kind for kind in Failure if kind in asked or not asked)
    grid = problem.grid
    observation = Observation(problem, best_wiring(problem, pmus, stop=stop))
    scenarios = Scenarios(observation, tested)
    outages = Failure.BRANCH_OUTAGE in tested
    skipped = _ends(grid, grid.splitting_edges if outages else ())
    several = {edge for edge, count in grid.circuits.items() if outages and count > 1}
    parallel = _ends(
        grid, (edge for edge in several.difference(one.at for one in scenarios.failures))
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


def _ends(grid: Grid, edges: Iterable[Edge]) -> tuple[tuple[str, ...], ...]:
    return tuple(map(grid.ids_of, sorted(edges)))
