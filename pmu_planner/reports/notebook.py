"""What a notebook shows of a plan, a study, a grid, a problem, a result and a table.

A cell has no style sheet and no element ids, so it changes nothing else on its page.
"""

import re
from base64 import b64encode
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from html import escape

from pmu_planner.display import Result, html_of, tables_of
from pmu_planner.electrical import sound_plan
from pmu_planner.errors import InputError, listing
from pmu_planner.model import Grid, Problem
from pmu_planner.model.options import options_text
from pmu_planner.observability import Observation
from pmu_planner.plan import Plan, Status
from pmu_planner.reports.equipment import equipment_table
from pmu_planner.reports.facts import areas_table, fact_counts
from pmu_planner.reports.html_table import html_table
from pmu_planner.reports.order import order_table, wiring_table
from pmu_planner.reports.placement import bus_table, meters_table, placement_table, sites_table
from pmu_planner.reports.svg_map import svg_map
from pmu_planner.study import Study, Variant
from pmu_planner.table import Table
from pmu_planner.verdict import (
    doubling_sentence,
    scope_sentence,
    size_of,
    survival_sentences,
    target_sentence,
    verdict,
)
from pmu_planner.wording import counted

_MOST_ROWS = 10
_MOST_NOTES = 5
_MOST_MAPPED_BUSES = 2_500
"""A notebook stores every picture, and a map grows with the number of buses."""
_COLOURS = {Status.OPTIMAL: "#1a7f4b", Status.FEASIBLE: "#c77700", Status.INFEASIBLE: "#c62828"}
_NEUTRAL = "#8a94a3"

Tables = Mapping[str, Callable[[], Table]]


@tables_of.register
def _plan_tables(plan: Plan) -> Tables:
    return {
        "placement": lambda: placement_table(sound_plan(plan)),
        "equipment": lambda: _without_totals(equipment_table(sound_plan(plan))),
        "order": lambda: _without_totals(order_table(sound_plan(plan))),
        "wiring": lambda: wiring_table(sound_plan(plan)),
        "buses": lambda: bus_table(sound_plan(plan).observation),
        "sites": partial(sites_table, plan.problem),
        "meters": partial(meters_table, plan.problem),
        "areas": partial(areas_table, plan.problem.grid),
    }


def _without_totals(table: Table) -> Table:
    """With that last row, the sum of a column would be twice the total."""
    return table._replace(rows=table.rows[:-1])


@tables_of.register
def _observation_tables(observation: Observation) -> Tables:
    return {"buses": partial(bus_table, observation, estimated=False)}


@html_of.register
def _plan(plan: Plan) -> str:
    title = plan.problem.grid.title
    try:
        plan = sound_plan(plan)
    except InputError as fault:
        return _cell(f"{title}: not a valid plan", [str(fault)], colour=_COLOURS[Status.INFEASIBLE])
    names = listing(f'"{name}"' for name in tables_of(plan))
    hint = f"frame(name) gives these tables: {names}."
    if plan.status is Status.INFEASIBLE:
        hint = "analysis.remedies(plan) finds changes that allow a plan."
    headline, colour = f"{title}: {_size(plan)}", _COLOURS[plan.status]
    return _cell(headline, _plan_sentences(plan), _map(plan), _hint(hint), colour=colour)


@html_of.register
def _variant(variant: Variant) -> str:
    return f"<p><strong>Variant: {escape(variant.name)}</strong></p>{_plan(variant.plan)}"


@html_of.register
def _study(study: Study) -> str:
    sentences, hint = ["It has no plan yet."], "solve_problem(study.problem) finds a plan."
    if study.plan is not None:
        try:
            plan, currency = sound_plan(study.plan), study.report.currency
            sentences = [f"Its plan: {_size(plan, currency)}. {verdict(plan, currency)}"]
        except InputError as fault:
            sentences = [str(fault)]
        hint = "study.plan shows the map."
    sentences.append(_options(study.problem))
    if study.variants:
        sentences.append(f"Variants: {listing(variant.name for variant in study.variants)}.")
    headline = f"Study of {study.problem.grid.title}"
    return _cell(headline, [*sentences, *_first_notes(study.notes)], _hint(hint))


@html_of.register
def _problem(problem: Problem) -> str:
    sentences = [_rule(problem), scope_sentence(problem), _options(problem)]
    return _cell(f"Problem on {problem.grid.title}", sentences)


@html_of.register
def _grid(grid: Grid) -> str:
    facts = fact_counts(grid)
    counts = {
        "bus": len(grid.buses),
        "circuit": len(grid.branches),
        "substation": facts["substations"],
        "area": facts["areas"],
        "zero-injection bus": len(grid.zero_injection),
    }
    size = listing(counted(count, noun) for noun, count in counts.items() if count)
    return _cell(grid.title, [f"{size}.", *_first_notes(grid.notes)])


@html_of.register
def _result(result: Result) -> str:
    table = result.table()
    return _table(table._replace(note=table.note or result.summary))


@html_of.register
def _table(table: Table) -> str:
    count = len(table.rows)
    shown = f"The first {_MOST_ROWS} of {count:,} rows. " if count > _MOST_ROWS else ""
    rows = re.sub(' class="[^"<>]*">', ">", html_table(table, _MOST_ROWS))
    hint = _hint(f"{shown}frame() gives the whole table as a DataFrame.") if count else ""
    return _cell(table.title, [table.note], f'<div style="overflow-x:auto">{rows}</div>', hint)


def _size(plan: Plan, currency: str = "") -> str:
    return "infeasible" if plan.status is Status.INFEASIBLE else size_of(plan, currency)


def _plan_sentences(plan: Plan) -> Iterator[str]:
    problem = plan.problem
    yield verdict(plan)
    yield f"{_rule(problem)} {scope_sentence(problem)}"
    yield " ".join([*survival_sentences(plan), doubling_sentence(plan)]).strip()
    if problem.max_error is not None and plan.worst_expected_error is not None:
        yield target_sentence(problem.max_error, plan.worst_expected_error)


def _rule(problem: Problem) -> str:
    return f"Rule: {problem.rule}. {problem.rule.assumption}"


def _options(problem: Problem) -> str:
    return f"Options: {options_text(problem)}."


def _first_notes(notes: tuple[str, ...]) -> list[str]:
    rest = len(notes) - _MOST_NOTES
    return [*notes[:_MOST_NOTES], *([f"Its notes hold {rest:,} more."] if rest > 0 else [])]


def _cell(headline: str, sentences: Iterable[str], *html: str, colour: str = _NEUTRAL) -> str:
    lines = "".join(f'<div style="margin-top:3px">{escape(one)}</div>' for one in sentences if one)
    text = (
        f'<div style="border-left:4px solid {colour};padding:2px 10px;margin:4px 0 8px">'
        f"<strong>{escape(headline)}</strong>{lines}</div>"
    )
    # These two classes keep a notebook from reading a name with dollar signs as a formula.
    plain = 'class="tex2jax_ignore mathjax_ignore"'
    return f'<div {plain} style="max-width:900px">{text}{"".join(html)}</div>'


def _hint(text: str) -> str:
    return f'<div style="opacity:0.7;font-size:0.9em;margin-top:4px">{escape(text)}</div>'


def _map(plan: Plan) -> str:
    """The report's figure with each SVG as an image, which keeps its styles and ids to itself."""
    count = len(plan.problem.grid.buses) - len(plan.problem.scope.outside.ids)
    if count > _MOST_MAPPED_BUSES:
        return _hint(f"A map of {count:,} buses is too large for a cell. html_report(plan) has it.")
    figure = re.sub(r"<title>.*?</title>", "", svg_map(plan), flags=re.DOTALL)
    picture, _, caption = figure.partition("<figcaption>")
    legend = _SVG.sub(partial(_image, "", _SAMPLE_STYLE), caption.partition("</figcaption>")[0])
    legend = legend.replace("<span>", '<span style="display:inline-block;margin:0 7px">')
    whole = "".join(_image(_MAP_TEXT, "width:100%", svg) for svg in _SVG.finditer(picture))
    return (
        f'<div style="background:#fff;color:#1c2430;max-width:760px;padding:6px">{whole}'
        f'<div style="font-size:12px;text-align:center">{legend}</div></div>'
    )


_SVG = re.compile(r"<svg(.*?</svg>)", re.DOTALL)
_MAP_TEXT = "Map of the grid and its PMUs"
_SAMPLE_STYLE = "display:inline;width:18px;height:18px;margin:0 3px 0 0;vertical-align:middle"


def _image(text: str, style: str, svg: re.Match[str]) -> str:
    data = b64encode(f'<svg xmlns="http://www.w3.org/2000/svg"{svg[1]}'.encode()).decode()
    return f'<img alt="{text}" style="{style}" src="data:image/svg+xml;base64,{data}">'
