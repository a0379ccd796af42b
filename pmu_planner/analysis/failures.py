"""Which single PMU loss or branch outage blinds which buses."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import zip_longest
from threading import Event

from pmu_planner.analysis.wiring import WIRING_SECONDS, best_wiring
from pmu_planner.clock import Clock
from pmu_planner.model import BOTH, Failure, FailureKind, Placement, Problem
from pmu_planner.observability import Blackout, Observation, Scenarios, Tally
from pmu_planner.table import Cell, Table
from pmu_planner.verdict import tally_sentences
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
    tallies: Mapping[FailureKind, Tally] = field(default_factory=dict, hash=False)
    """For each kind, how many failures a complete report tests and how many it does not."""

    @property
    def complete(self) -> bool:
        return self.tried == self.total

    @property
    def survives(self) -> bool:
        """There were failures to try, all were tried, and every needed bus stayed observed."""
        return 0 < self.tried == self.total and not self.blackouts and not self.unobserved

    def tests(self, kind: Failure) -> bool:
        """Whether there is any failure of this kind to try."""
        return kind in self.tallies and self.tallies[kind].tested > 0

    @property
    def summary(self) -> str:
        kinds = " or ".join(kind.noun for kind in self.kinds if self.tests(kind))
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
        elif self.complete and kinds:
            sentences.append(f"No single {kinds} blinds a bus: {self.total:,} tried.")
        if self.complete:
            sentences += tally_sentences(self.tallies)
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
    kinds: Iterable[Failure | str] | str = BOTH,
    *,
    time_limit: float | None = None,
    progress: Callable[[FailureReport], None] | None = None,
    stop: Event | None = None,
) -> FailureReport:
    """Try every single failure of these kinds on a placement, which need not be a plan.

    With a study area, an outage beyond it is tried only if some bus's observation rests on it.
    """
    clock = Clock(time_limit, stop)
    asked = set(map(Failure.parse, [kinds] if isinstance(kinds, str) else kinds)) or BOTH
    tested = tuple(kind for kind in Failure if kind in asked)
    wiring_limit = time_limit and min(time_limit, WIRING_SECONDS)
    observation = Observation(
        problem, best_wiring(problem, pmus, time_limit=wiring_limit, stop=stop)
    )
    scenarios = Scenarios(observation, tested)
    splitting, spared = scenarios.untested
    # A pair of buses is listed as harmless only if none of its circuits is tried.
    whole = sorted(set(spared).difference(scenario.at for scenario in scenarios.failures))
    skipped, parallel = (tuple(map(problem.grid.ids_of, edges)) for edges in (splitting, whole))
    unobserved, counts, total = observation.unobserved, scenarios.tallies(), len(scenarios.failures)
    found: list[Blackout] = []

    def report(tried: int) -> FailureReport:
        worst_first = tuple(sorted(found, key=lambda blackout: -len(blackout.blinded)))
        return FailureReport(
            tested, worst_first, skipped, parallel, unobserved, tried, total, counts
        )

    for tried, scenario in enumerate(scenarios.failures):
        if clock.expired():
            return report(tried)
        if progress and clock.report_due():
            progress(report(tried))
        if blackout := scenarios.blackout(scenario):
            found.append(blackout)
    return report(total)
