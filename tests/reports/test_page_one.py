import re
from dataclasses import replace
from datetime import date

import pytest

from pmu_planner import (
    InputError,
    Plan,
    Problem,
    ReportSettings,
    Study,
    Variant,
    __version__,
    html_report,
    load_grid,
    solve,
)
from pmu_planner.analysis import remedies
from pmu_planner.model import BOTH
from pmu_planner.table import Table
from pmu_planner.wording import money
from tests.browser.driver import CHECKOUT
from tests.reports.test_equipment import PLAN
from tests.reports.test_html_report import PATH, Page

TWO_AREAS = CHECKOUT / "sample_grids" / "two_areas.raw"
ALONE = ReportSettings(sections="none")


def headings(html):
    return re.findall("<h2>(.*?)</h2>", html)[4:]


def text_of(html):
    return "".join(Page(html.partition("<body>")[2]).texts)


@pytest.fixture(scope="module")
def highland():
    options = {"area": "Highland", "min_kv": 200, "survive": BOTH, "max_error": 0.02}
    grid = load_grid(TWO_AREAS)
    return solve(grid, "zero-injection", pmu_cost=1000, substation_cost=50, **options)


def test_page_one_stands_alone(highland):
    before = date.today()
    report = ReportSettings("Budget 2040", "Planning", "NOK", "none")
    text = text_of(html_report(highland, report=report))
    needed = int(highland.problem.required.sum())
    for words in [
        "Budget 2040",
        "AuthorPlanning",
        "Grid filetwo_areas.raw",
        f"PMU Planner {__version__}",
        f"Buy {highland.count} PMUs, at a total cost of {highland.cost:,} NOK",
        f"all {needed} buses of 200 kV or more in area Highland",
        "any single branch outage or PMU loss (N-1), with the exceptions below",
        "accuracy target of 2%",
        "Proved optimal",
        f"22 buses outside area Highland and {24 - needed} buses below 200 kV",
        "2 branch outages that would split the grid",
        "A substation loss is not planned for",
        "Approved by",
    ]:
        assert words in text
    assert before.isoformat() in text or date.today().isoformat() in text


def test_the_purchase_leaves_out_what_is_installed():
    text = text_of(html_report(PLAN, report=replace(ALONE, currency="$")))
    assert "Buy 3 PMUs, at a total cost of $1,040.40" in text
    assert "PMUs3$10.10 to $20.20$40.40" in text
    assert "first PMU1$1,000$1,000" in text


def test_a_number_of_pmus_is_no_money():
    page = html_report(solve(PATH, installed=[1], pin=[4]), report=ReportSettings(currency="USD"))
    assert "Buy <strong>1 PMU</strong></p>" in page
    assert "USD" not in page


def test_no_survival_is_claimed_where_nothing_was_tested():
    text = text_of(html_report(solve(PATH, survive="branch-outage"), report=ALONE))
    assert "N-1" not in text
    assert "4 branch outages that would split the grid" in text


def test_a_recorded_bound_is_not_called_proved():
    plan = replace(Plan.checked(Problem(PATH), [1, 2]), recorded_bound=1)
    text = text_of(html_report(plan, report=ALONE))
    assert "records that any plan needs at least 1 new PMU, so at most 50.0%" in text
    assert "Proved" not in text


def test_without_a_plan_there_are_remedies_and_nothing_to_approve():
    plan = solve(PATH, "direct", forbid=[1, 2])
    found = remedies(plan)
    text = text_of(html_report(plan, tables=[found.table()], report=ALONE))
    assert found.found[0].text in text
    assert "What to buy" not in text and "Approved" not in text


def test_only_the_chosen_sections_follow_in_a_fixed_order(highland):
    assert headings(html_report(highland, report=ALONE)) == []
    chosen = ReportSettings(sections=["buses", "failures", "map", "variants"])
    expected = ["Map", "Failures", "Appendix: buses of the study area"]
    assert headings(html_report(highland, report=chosen)) == expected


def test_a_study_brings_its_settings_and_variants():
    plans = [Plan.checked(Problem(PATH), [1, bus]) for bus in range(1, 6)]
    variants = [Variant(f"<i>{at}</i>", plan) for at, plan in enumerate(plans)]
    study = Study(plans[1].problem, plans[1], variants=variants, report=ReportSettings("Mine"))
    page = html_report(study)
    text = text_of(page)
    assert all(variant.name in text for variant in variants)
    assert 'Page one describes "<i>1</i>"' in text and "can be ordered first: Bus 1." in text
    assert "<h1>Mine</h1>" in page and "<i>" not in page
    assert "Variants" not in headings(html_report(study, variants=()))
    with pytest.raises(InputError, match="no plan yet"):
        html_report(Study(Problem(PATH)))


def test_failures_that_were_not_asked_for_are_tried():
    # The PMU at 2 alone sees 1 and 2, and that at 4 alone sees 4 and 5.
    text = text_of(html_report(Plan.checked(Problem(PATH, "direct"), [2, 4])))
    assert "Not asked for. 2 tested. After 2 of them, some buses are unobserved: at worst 2" in text


def test_lists_name_no_bus_outside_the_study_area(highland):
    problem = highland.problem
    everyone = Table("All", ["bus"], [[bus] for bus in problem.grid.ids])
    report = ReportSettings(sections="order, assumptions, buses")
    text = Page(html_report(highland, tables=[everyone], report=report)).text
    outside = problem.scope.outside.ids - {"220"}  # That is a voltage too.
    assert outside.isdisjoint(re.findall(r"(?<![\d.,])\d{3}(?![\d.])", text.partition("Order")[2]))


def test_the_settings_stay_text():
    nasty = '</style><b x="\\">'
    page = html_report(PLAN, report=ReportSettings(nasty, nasty, "<b>", "all"))
    assert "b" not in dict(Page(page).tags)
    assert page.count("</style>") == 1


def test_bad_settings_are_reported_together():
    with pytest.raises(InputError) as refusal:
        ReportSettings("x" * 121, 7, "1000", "map,mop")
    assert len(refusal.value.causes) == 4
    assert "no section 'mop'" in str(refusal.value)


@pytest.mark.parametrize(
    ("value", "currency", "text"),
    [(1500.5, "", "1,500.5"), (1500.5, "€", "€1,500.50"), (-2, "$", "-$2"), (3, "kr", "3 kr")],
)
def test_money(value, currency, text):
    assert money(value, currency) == text
