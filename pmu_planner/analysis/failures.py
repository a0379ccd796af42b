"""Which buses a failure leaves unobserved: that of a PMU, a branch, a substation or a case."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from operator import attrgetter
from threading import Event
from typing import NamedTuple

from pmu_planner.analysis.wiring import WIRING_SECONDS, best_wiring
from pmu_planner.clock import Clock
from pmu_planner.display import Result
from pmu_planner.errors import InputError
from pmu_planner.model import BOTH, Failure, FailureKind, Listed, Placement, Problem
from pmu_planner.observability import Blackout, Observation, Placed, Scenarios, Tally, examined
from pmu_planner.table import Table
from pmu_planner.verdict import excused_buses, excused_sentences, tally_sentences
from pmu_planner.wording import counted

Ends = tuple[tuple[str, ...], ...]


@dataclass(frozen=True, repr=False)
class FailureReport(Result):
    kinds: tuple[FailureKind, ...]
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
    cases: Mapping[str, tuple[str, ...]] = field(default_factory=dict, hash=False)
    """Each listed contingency that was tried, with the needed buses that it cuts off: those left
    with no circuit, or in an island that cannot generate. They do not count as blinded."""
    excused: tuple[str, ...] = ()
    """The buses that the problem excuses from every failure. They do not count either."""

    @property
    def complete(self) -> bool:
        return self.tried == self.total

    @property
    def survives(self) -> bool:
        """There were failures to try, all were tried, and every needed bus stayed observed."""
        return 0 < self.tried == self.total and not self.blackouts and not self.unobserved

    @property
    def survived_cases(self) -> tuple[str, ...]:
        """The listed contingencies that blind no bus."""
        blinding = {one.case for one in self.blackouts if one.failure is Listed.CONTINGENCY}
        return tuple(name for name in self.cases if name not in blinding)

    def tests(self, kind: FailureKind) -> bool:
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
                f"Failures that leave buses unobserved: {len(self.blackouts):,} of the "
                f"{self.tried:,} tried. "
                f"The worst affects {counted(len(self.blackouts[0].blinded), 'bus')}."
            )
        elif self.complete and kinds:
            sentences.append(f"No single {kinds} leaves a bus unobserved: {self.total:,} tried.")
        if self.complete:
            sentences += tally_sentences(self.tallies)
        return " ".join(sentences + excused_sentences(self.excused))

    def table(self) -> Table:
        outage, listed = Failure.BRANCH_OUTAGE.value, Listed.CONTINGENCY.value
        rows = [self._row(blackout) for blackout in self.blackouts]
        rows += [
            _Row(listed, None, None, "survived", 0, case=name, cut_off=self.cases[name])
            for name in self.survived_cases
        ]
        rows += [_Row(outage, one, to, "skipped: splits the grid") for one, to in self.skipped]
        rows += [
            _Row(outage, one, to, "a parallel circuit remains", 0) for one, to in self.parallel
        ]
        wanted = {
            "device_or_circuit": any(blackout.which for blackout in self.blackouts),
            "case": not set(self.kinds) <= set(BOTH),
            "cut_off": Listed.CONTINGENCY in self.kinds,
        }
        columns = tuple(name for name in _Row._fields if wanted.get(name, True))
        return Table(
            "Single failures", columns, list(map(attrgetter(*columns), rows)), self.summary
        )

    def _row(self, blackout: Blackout) -> "_Row":
        failure, at, blinded = blackout
        bus, to = (*(() if blackout.case else at), None, None)[:2]
        cut_off = self.cases[blackout.case] if failure is Listed.CONTINGENCY else ()
        extra = blackout.which, blackout.case or None, cut_off
        return _Row(failure.value, bus, to, "blinds buses", len(blinded), blinded, *extra)


class _Row(NamedTuple):
    failure: str
    bus: str | None
    to_bus: str | None
    outcome: str
    blinded_count: int | None = None
    blinded: tuple[str, ...] = ()
    device_or_circuit: int | None = None
    case: str | None = None
    cut_off: tuple[str, ...] = ()


def single_failures(
    problem: Problem | Placed,
    pmus: Placement | Placed | None = None,
    kinds: Iterable[FailureKind | str] | str = BOTH,
    *,
    time_limit: float | None = None,
    progress: Callable[[FailureReport], None] | None = None,
    stop: Event | None = None,
) -> FailureReport:
    """Try every single failure of these kinds on a plan, or on any PMUs for a problem.

    By default these are PMU losses, branch outages, and all else that the problem asks to survive.
    With a study area, an outage beyond it is tried only if some bus's observation rests on it.
    """
    problem, devices = examined(problem, pmus)
    clock = Clock(time_limit, stop)
    tested = _kinds_to_try(problem, kinds)
    wiring_limit = time_limit and min(time_limit, WIRING_SECONDS)
    observation = Observation(
        problem, best_wiring(problem, devices, time_limit=wiring_limit, stop=stop)
    )
    scenarios = Scenarios(observation, tested)
    splitting, spared = scenarios.untested
    # A pair of buses is listed as harmless only if none of its circuits is tried.
    whole = sorted(set(spared).difference(scenario.at for scenario in scenarios.failures))
    skipped, parallel = (tuple(map(problem.grid.ids_of, edges)) for edges in (splitting, whole))
    unobserved, counts, total = observation.unobserved, scenarios.tallies(), len(scenarios.failures)
    found: list[Blackout] = []
    cases: dict[str, tuple[str, ...]] = {}
    excused, required = excused_buses(problem), problem.required

    def report(tried: int) -> FailureReport:
        worst_first = tuple(sorted(found, key=lambda blackout: -len(blackout.blinded)))
        return FailureReport(
            tested,
            worst_first,
            skipped,
            parallel,
            unobserved,
            tried,
            total,
            counts,
            dict(cases),
            excused,
        )

    for tried, scenario in enumerate(scenarios.failures):
        if clock.expired():
            return report(tried)
        if progress and clock.report_due():
            progress(report(tried))
        if blackout := scenarios.blackout(scenario):
            found.append(blackout)
        if scenario.failure is Listed.CONTINGENCY:
            case = scenarios.outage(scenario)
            cases[case.name] = problem.grid.ids_of([bus for bus in case.excused if required[bus]])
    return report(total)


def _kinds_to_try(problem: Problem, kinds: Iterable[str] | str) -> tuple[FailureKind, ...]:
    words = [kinds] if isinstance(kinds, str) else list(kinds)
    if kinds is BOTH or not words:
        words = [*BOTH, *problem.failure_kinds]
    if (listed := Listed.CONTINGENCY in words) and not problem.contingencies:
        raise InputError("The problem lists no contingencies to try.")
    asked = {Failure.parse(word) for word in words if word != Listed.CONTINGENCY}
    return (*filter(asked.__contains__, Failure), *[Listed.CONTINGENCY] * listed)
