"""The report to hand on: one HTML file with no script and nothing to fetch."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

from pmu_planner.arrays import Floats
from pmu_planner.electrical import sound_plan
from pmu_planner.errors import InputError, listing
from pmu_planner.model import Problem
from pmu_planner.plan import Plan, Status
from pmu_planner.reports.accuracy import estimate_or_reason
from pmu_planner.reports.assumptions import assumptions
from pmu_planner.reports.equipment import equipment_table
from pmu_planner.reports.facts import fact_counts, fact_sentences
from pmu_planner.reports.html_table import html_table
from pmu_planner.reports.placement import meters_table, placement_table
from pmu_planner.reports.svg_map import svg_map
from pmu_planner.table import Table
from pmu_planner.verdict import (
    bound_of,
    doubling_sentence,
    has_equipment,
    is_priced,
    size_of,
    survival_sentences,
    target_sentence,
    verdict,
)
from pmu_planner.wording import amount, counted

if TYPE_CHECKING:
    from pmu_planner.analysis import Verification

_MOST_ROWS = 500
"""Of a further table. The placement and the planner's choices are always given in full."""
_WORST_BUSES = 15
_MOST_SUBSTATIONS = 40
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"


def html_report(
    plan: Plan,
    *,
    tables: Sequence[Table] = (),
    positions: Floats | None = None,
    notes: Sequence[str] = (),
    verification: "Verification | None" = None,
) -> str:
    """The map, the assumptions, the status of the proof, the placement and the expected errors.

    `tables` are added after those, and `notes` under the verdict. Where no plan exists the tables
    come first, for the remedies. `positions` holds x and y for each bus, about 1 apart at the
    closest; the default is the dashboard's layout.
    `verification` is what `analysis.verify` said of this plan.
    """
    plan, grid = sound_plan(plan), plan.problem.grid
    if verification and not verification.is_about(plan):
        raise InputError("The verification is of another plan: verify this one, or leave it out.")
    second = (
        [f"A second proof, apart from the solver: {verification.outcome}. {verification.finding}"]
        if verification
        else []
    )
    title = escape(f"PMU placement for {grid.title}")
    style = Path(__file__).with_name("report.css").read_text(encoding="utf-8")
    further = [_table(table, _MOST_ROWS) for table in tables]
    parts = [
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n<h1>{title}</h1>",
        _answer(plan, [*second, *notes]),
        *(further if plan.conflict else ()),
        svg_map(plan, positions),
        _facts("Assumptions", assumptions(plan.problem)),
        _facts("Proof", _proof(plan, verification)),
        *(_table(table, len(table.rows)) for table in _own_tables(plan)),
        *_expected_errors(plan),
        *(() if plan.conflict else further),
        _facts("Grid", _grid_facts(plan.problem)),
        "<footer>Made with PMU Planner.</footer>\n</body>\n</html>\n",
    ]
    return "\n".join(parts)


def _own_tables(plan: Plan) -> Iterator[Table]:
    if plan.pmus:
        # The equipment list says all that the placement does, with wiring for neighbours.
        yield equipment_table(plan) if has_equipment(plan.problem) else placement_table(plan)
    if plan.problem.meters:
        yield meters_table(plan.problem)


def _expected_errors(plan: Plan) -> Iterator[str]:
    if plan.status is Status.INFEASIBLE:
        return
    estimate = estimate_or_reason(plan.problem, plan.devices)
    if isinstance(estimate, str):
        yield f"<h2>Expected errors</h2>\n<p>None are given. {escape(estimate)}</p>"
    else:
        yield _table(estimate.table(), _WORST_BUSES)


def _answer(plan: Plan, notes: Sequence[str]) -> str:
    headline = "No plan" if plan.status is Status.INFEASIBLE else size_of(plan)
    sentences = [verdict(plan), f"Assumed: {plan.problem.rule.assumption}", *notes]
    paragraphs = "".join(f"<p>{escape(sentence)}</p>" for sentence in sentences)
    return (
        f'<div class="answer {plan.status}"><strong>{escape(headline)}</strong>{paragraphs}</div>'
    )


def _proof(plan: Plan, verification: "Verification | None") -> Iterator[tuple[str, str]]:
    yield "Status", verdict(plan)
    if verification:
        yield "Second proof", verification.summary
    if plan.status is Status.INFEASIBLE:
        return
    problem = plan.problem
    measure = "Cost" if is_priced(problem) else "PMUs"
    yield measure, f"{amount(plan.cost)}, against a lower bound of {bound_of(plan)}"
    needed = counted(len(problem.grid.buses) - len(problem.optional), "bus")
    check = f"A checker independent of the solver observed the {needed} needed."
    if problem.channels is not None or problem.installed_circuits:
        check += " It used only the wired circuits."
    if count := len(problem.required_elements):
        check += f" It found a PMU for the {counted(count, 'element')} under the siting rules."
    if problem.max_error is not None:
        check += f" {target_sentence(problem.max_error, plan.worst_expected_error or 0)}"
    yield "Check", check
    if plan.failures:
        yield "After a failure", " ".join(survival_sentences(plan))
    if doubling := doubling_sentence(plan):
        names = listing(plan.doubled_up, _MOST_SUBSTATIONS)
        advice = "A plan that survives the loss of a substation avoids this."
        yield "Doubling up", f"{doubling} The substations: {names}. {advice}"
    redundancy = f"{plan.redundancy:,} direct measurements of a bus"
    if problem.prefer_redundancy:
        proof = "proved" if plan.redundancy_proved else "not proved"
        redundancy += f", {proof} the most at this cost"
    yield "Redundancy (SORI)", redundancy
    yield "Method", plan.method


def _grid_facts(problem: Problem) -> Iterator[tuple[str, str]]:
    grid = problem.grid
    sizes = {"bus": grid.buses, "circuit": grid.branches, "island": grid.islands}
    yield "Size", listing(counted(len(items), noun) for noun, items in sizes.items())
    counts = fact_counts(grid)
    total = "before the planner's changes" if problem.substations else "in all"
    yield "Substations", " ".join([f"{counts['substations']:,} {total}.", *fact_sentences(grid)])
    if grid.notes:
        yield "As read", " ".join(grid.notes)


def _facts(title: str, facts: Iterable[tuple[str, str]]) -> str:
    items = "\n".join(f"<dt>{escape(term)}</dt><dd>{escape(text)}</dd>" for term, text in facts)
    return f"<h2>{title}</h2>\n<dl>\n{items}\n</dl>"


def _table(table: Table, most_rows: int) -> str:
    rows = table.rows[:most_rows]
    parts = [f"<h2>{escape(table.title)}</h2>"]
    if table.note:
        parts.append(f"<p>{escape(table.note)}</p>")
    parts.append(html_table(table, most_rows))
    if len(rows) < len(table.rows):
        parts.append(
            f"<p>The first {len(rows):,} of {len(table.rows):,} rows; its CSV has all.</p>"
        )
    return "\n".join(parts)
