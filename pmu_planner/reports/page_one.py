"""The report's first page, which stands alone and is signed. `brief.py` has its sentences."""

import math
import re
from collections.abc import Sequence
from html import escape, unescape
from typing import TYPE_CHECKING

from pmu_planner.model import ReportSettings
from pmu_planner.plan import Plan, Status
from pmu_planner.reports import brief
from pmu_planner.reports.html_parts import paragraph, section, terms
from pmu_planner.reports.html_table import html_table
from pmu_planner.reports.order import items_of
from pmu_planner.table import Table
from pmu_planner.verdict import has_prices
from pmu_planner.wording import counted, money

if TYPE_CHECKING:
    from pmu_planner.analysis import Verification

_LINE, _LINES = 100, 53
"""The characters of a line, and the lines that a page of Letter holds, as `_scale` counts them."""


def page_one(
    plan: Plan,
    report: ReportSettings,
    verification: "Verification | None",
    remedies: Table | None,
    notes: Sequence[str],
) -> str:
    problem, exists = plan.problem, plan.status is not Status.INFEASIBLE
    sure = [*brief.certainty(plan, report.currency, verification)]
    sure += [("Note", " ".join(notes))] if notes else []
    parts = [
        f"<header>\n<h1>{escape(brief.title_of(problem, report))}</h1>",
        terms(brief.origin(problem, report)),
        "</header>",
        _answer(plan, report.currency, verification),
        section("What was asked", terms(brief.request(problem))),
        _purchase(plan, report.currency) if exists else _remedies(remedies),
        section("How sure this is", terms(sure)),
        section("What the plan does not cover", terms(brief.limits(plan))) if exists else "",
        _signatures(report.author, "Approved by" if exists else "Read by"),
    ]
    body = "\n".join(filter(None, parts))
    return f'<div class="page-one" style="--scale: {_scale(body):.2f}">\n{body}\n</div>'


def _scale(body: str) -> float:
    """By how much the print must shrink to fit one page. Without a script, that is an estimate."""
    title, *blocks = re.split("</(?:h1|h2|dd|p|li|tr)>", body)
    lengths = [len(unescape(re.sub("<.*?>", "", block))) for block in (title, *blocks)]
    lines = 2 * math.ceil(lengths[0] / 50) + sum(math.ceil(n / _LINE) for n in lengths[1:])
    return min(1, _LINES / lines)


def _answer(plan: Plan, currency: str, verification: "Verification | None") -> str:
    if plan.status is Status.INFEASIBLE:
        headline, sentence = "<strong>No plan</strong> meets this request", str(plan.conflict or "")
    else:
        new = sum(not device.installed for device in plan.devices)
        headline = f"Buy <strong>{counted(new, 'PMU') if new else 'no PMU'}</strong>"
        if new and has_prices(plan.problem):
            headline += (
                f", at a total cost of <strong>{escape(money(plan.cost, currency))}</strong>"
            )
        sentence = brief.achievement(plan)
    kind = plan.status.value
    if verification and verification.confirmed is False:
        kind, sentence = "refuted", f"{sentence} A second proof refutes this answer: see below."
    body = f'<p class="headline">{headline}</p>{paragraph(sentence)}'
    return f'<div class="answer {kind}">{body}</div>'


def _purchase(plan: Plan, currency: str) -> str:
    new = sum(not device.installed for device in plan.devices)
    if not new:
        return section("What to buy", paragraph("Nothing. The request is met without a new PMU."))
    if not has_prices(plan.problem):
        unpriced = "No prices were given, so every PMU counts the same."
        text = f"{counted(new, 'new PMU')}, {brief.places(plan)}. {unpriced}"
        return section("What to buy", paragraph(text))
    where = f"The order is for {counted(new, 'PMU')} {brief.places(plan)}."
    ready = set(map(plan.problem.substation_of, plan.problem.installed))
    if old := sum(item.key in ready for item in items_of(plan) if item.new):
        where += f" A PMU is installed already in {old:,} of these substations."
    unit = "" if currency else " No currency was named."
    return section(
        "What to buy",
        html_table(brief.purchase_table(plan, currency)),
        paragraph(f"{where} No other cost is included.{unit}"),
        kind="purchase totalled",
    )


def _remedies(table: Table | None) -> str:
    if table is None:
        return ""
    items = "".join(f"<li>{escape(str(row[0]))}</li>" for row in table.rows)
    return section("What would help", paragraph(table.note), items and f"<ul>{items}</ul>")


def _signatures(author: str, second: str) -> str:
    rows = (
        f"<div><p>{role}</p><p><span>{escape(name)}</span>Name</p>"
        "<p><span></span>Signature</p><p><span></span>Date</p></div>"
        for role, name in (("Prepared by", author), (second, ""))
    )
    return f'<div class="signatures">{"".join(rows)}</div>'
