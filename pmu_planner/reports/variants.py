"""The report's section on the variants."""

from pmu_planner.model import SECTIONS
from pmu_planner.plan import Plan
from pmu_planner.reports.html_parts import paragraph, section
from pmu_planner.reports.html_table import html_table
from pmu_planner.study import Study, Variant
from pmu_planner.table import Table

_MOST_COLUMNS = 4
"""Of variants in one table, so that it fits across a page."""
_MOST_NAMED = 12


def variants_section(
    plan: Plan, variants: tuple[Variant, ...], currency: str
) -> tuple[str, frozenset[str]]:
    """The HTML, and the keys of the substations that can be ordered first."""
    from pmu_planner.analysis import compare_variants

    compared = compare_variants(Study(plan.problem, plan, variants=variants), currency=currency)
    whole, tables = compared.side_by_side(), []
    for first in range(1, len(whole.columns), _MOST_COLUMNS):
        part = slice(first, first + _MOST_COLUMNS)
        rows = [(row[0], *row[part]) for row in whole.rows]
        tables.append(html_table(Table("", ("", *whole.columns[part]), rows)))
    shared = frozenset(compared.shared if len(compared.variants) > 1 else ())
    first_orders = compared.shared_sentence(_MOST_NAMED)
    is_kept = any(variant.name == compared.present for variant in variants)
    own = f' Page one describes "{compared.present}".' * is_kept
    parts = paragraph(compared.cost_summary + own), *tables, paragraph(first_orders)
    return section(SECTIONS["variants"], *parts, kind="variants few"), shared
