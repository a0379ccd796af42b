"""The report to hand on: one HTML file with no script and nothing to fetch."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

from pmu_planner.arrays import Floats
from pmu_planner.errors import InputError, listing
from pmu_planner.model import SECTIONS, ReportSettings
from pmu_planner.plan import Plan, Status
from pmu_planner.reports import brief, evidence
from pmu_planner.reports.accuracy import errors_of, estimate_or_reason
from pmu_planner.reports.area_buses import area_buses_table, conflict_table, within_study_area
from pmu_planner.reports.assumptions import assumptions
from pmu_planner.reports.html_parts import (
    paragraph,
    section,
    shortened_section,
    table_section,
    terms,
)
from pmu_planner.reports.html_table import html_table
from pmu_planner.reports.order import items_of, order_table, wiring_table
from pmu_planner.reports.page_one import page_one
from pmu_planner.reports.placement import meters_table
from pmu_planner.reports.subject import subject_of
from pmu_planner.reports.svg_map import svg_map
from pmu_planner.reports.titles import with_currency, with_titles, without
from pmu_planner.reports.variants import variants_section
from pmu_planner.study import Study, Variant
from pmu_planner.table import Table

if TYPE_CHECKING:
    from pmu_planner.analysis import StateEstimate, Verification

_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_KEPT_TOGETHER = 15
"""An order of so few rows is not split between two pages."""
_LONGEST_NOTES = 250
"""Characters. Longer notes follow page one, which must stay one page."""


def html_report(
    plan: Plan | Study,
    *,
    tables: Sequence[Table] = (),
    positions: Floats | None = None,
    notes: Sequence[str] = (),
    verification: "Verification | None" = None,
    report: ReportSettings | None = None,
    variants: Iterable[Variant] | None = None,
) -> str:
    """A first page that can be signed, followed by the chosen sections.

    `report` gives the title, the author, the currency and the sections, and `variants` the plans to
    show beside this one. A study in place of the plan brings its own of both.
    `tables` are added before the appendix, and `notes` to page one. `positions` holds x and y for
    each bus; the default is the dashboard's layout. `verification` is what `analysis.verify` said
    of this plan.
    """
    plan, report, variants = subject_of(plan, report, variants)
    if verification and not verification.is_about(plan):
        raise InputError("The verification is of another plan: verify this one, or leave it out.")
    remedies = next((one for one in tables if plan.conflict and one.title == "Remedies"), None)
    further = [within_study_area(one, plan) for one in tables if one is not remedies]
    notes_fit = sum(map(len, notes)) <= _LONGEST_NOTES
    first_notes = notes if notes_fit else ["Read the notes on the next page too."]
    sections = _Sections(plan, report)
    parts = [
        _head(brief.title_of(plan.problem, report)),
        page_one(plan, report, verification, remedies, first_notes),
        "" if notes_fit else section("Notes", *map(paragraph, notes)),
        *sections.main(positions, variants),
        *(shortened_section(sections.for_readers(table)) for table in further),
        *sections.appendix(verification),
        "</body>\n</html>\n",
    ]
    return "\n".join(filter(None, parts))


def _head(title: str) -> str:
    style = Path(__file__).with_name("report.css").read_text(encoding="utf-8")
    in_css = re.sub(r"[^\w ]", lambda mark: f"\\{ord(mark[0]):06x} ", title)
    return "\n".join(
        [
            '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{escape(title)}</title>",
            f'<style>\n{style}@page {{ @bottom-left {{ content: "{in_css}"; }} }}\n</style>',
            "</head>\n<body>",
        ]
    )


class _Sections:
    """What follows page one. A section that has nothing to say is left out."""

    def __init__(self, plan: Plan, report: ReportSettings) -> None:
        self._plan, self._problem, self._currency = plan, plan.problem, report.currency
        self._exists = plan.status is not Status.INFEASIBLE
        needs_plan = () if self._exists else ("order", "failures", "accuracy", "wiring")
        self._chosen = set(report.sections).difference(needs_plan)

    @cached_property
    def _estimate(self) -> "StateEstimate | str":
        return estimate_or_reason(self._problem, self._plan.devices) if self._exists else ""

    def for_readers(self, table: Table) -> Table:
        return with_currency(with_titles(table, self._problem), self._problem, self._currency)

    def main(self, positions: Floats | None, variants: tuple[Variant, ...]) -> Iterator[str]:
        plan, chosen = self._plan, self._chosen
        if "map" in chosen:
            yield section(SECTIONS["map"], svg_map(plan, positions, upright=True), kind="map")
        shared: frozenset[str] = frozenset()
        if "variants" in chosen and variants:
            comparison, shared = variants_section(plan, variants, self._currency)
            yield comparison
        if "order" in chosen and any(not device.installed for device in plan.devices):
            yield self._order(shared)
        if "failures" in chosen:
            yield section(SECTIONS["failures"], terms(evidence.failure_evidence(plan)), kind="few")
        if "accuracy" in chosen:
            lines = evidence.accuracy_evidence(self._problem, self._estimate)
            worst = html_table(evidence.worst_buses_table(self._problem, self._estimate))
            yield section(SECTIONS["accuracy"], terms(lines), worst, kind="few accuracy")
        if plan.conflict and plan.conflict.unobservable and chosen:
            yield shortened_section(conflict_table(self._problem, plan.conflict))

    def _order(self, shared: frozenset[str]) -> str:
        table = without(order_table(self._plan, shared), "substation_key")
        note = "Channels are the currents to wire. The workbook has the wiring schedule."
        if old := [item.title for item in items_of(self._plan) if item.new != item.devices]:
            note += f" PMUs are installed already in {listing(old, 20)}."
        shown = html_table(with_currency(table, self._problem, self._currency))
        kind = "order totalled" + " few" * (len(table.rows) <= _KEPT_TOGETHER)
        return section(table.title, paragraph(note), shown, kind=kind)

    def appendix(self, verification: "Verification | None") -> Iterator[str]:
        plan, problem, currency = self._plan, self._problem, self._currency
        if "assumptions" in self._chosen:
            yield section("Appendix: assumptions", terms(assumptions(problem, currency)))
            if proof := list(evidence.proof(plan, currency, verification)):
                yield section("Appendix: proof", terms(proof), kind="few")
            yield section("Appendix: grid", terms(evidence.grid_facts(problem)), kind="few")
            if (meters := meters_table(problem, study_area_only=True)).rows:
                yield shortened_section(meters._replace(title="Appendix: meters"))
        if "wiring" in self._chosen and plan.devices:
            wiring = without(wiring_table(plan), "bus_name", "far_substation")
            yield table_section(wiring._replace(title="Appendix: wiring schedule"), "long")
        if "buses" in self._chosen:
            buses = area_buses_table(plan, errors_of(self._estimate))
            yield table_section(buses._replace(title="Appendix: buses of the study area"), "long")
