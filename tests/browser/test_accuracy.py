"""The expected error, its target and its curve. The optima are those of accuracy_optima.toml."""

import json

from playwright.sync_api import expect

from tests.browser.driver import rows_of
from tests.browser.test_questions import enter, overlaid


def worst(dashboard):
    return float(dashboard.figure("Worst expected error").inner_text().rstrip("%"))


def news(dashboard):
    return dashboard.page.locator(".st-key-accuracy_news")


def apply_target(dashboard, typed):
    dashboard.type({"Target (%)": typed})
    dashboard.press("Apply target")


def saved(dashboard):
    dashboard.go("Plan")
    dashboard.press("Download")
    study = json.loads(dashboard.download("Study"))
    dashboard.page.keyboard.press("Escape")
    dashboard.go("Electrical check")
    return study


def test_a_target_brings_the_worst_error_below_it(dashboard):
    dashboard.open("electrical", grid="case118").choose("Rule", "Zero injection")
    before = worst(dashboard)
    assert before > 0.7
    apply_target(dashboard, "0,7")
    assert worst(dashboard) <= 0.7
    expect(dashboard.figure("PMUs")).to_have_text("31")
    expect(news(dashboard)).to_contain_text("+2 PMUs")
    rows = rows_of(dashboard.download("Expected errors (CSV)"))
    assert len(rows) == 118 and max(float(row["expected_error_percent"]) for row in rows) <= 0.7
    dashboard.go("Plan")
    expect(dashboard.news).to_contain_text("expected error within 0.7%")
    dashboard.press("Undo")
    dashboard.go("Electrical check")
    assert worst(dashboard) == before


def test_an_unreachable_target_says_why_and_can_be_lifted(dashboard):
    main = dashboard.open("electrical", grid="case14").page.get_by_test_id("stMain")
    apply_target(dashboard, "soon")
    expect(main).to_contain_text("The accuracy target is 'soon'")
    apply_target(dashboard, "0.01")
    expect(main).to_contain_text("No plan keeps every expected error within 0.01%")
    assert overlaid(dashboard, "Cannot meet the target", ["1", "8"]) == {"1", "8"}
    dashboard.press("Remove target")
    expect(dashboard.figure("PMUs")).to_have_text("2")


def test_an_error_setting_leaves_the_plan_and_a_remedy_can_be_pinned(dashboard):
    dashboard.open("electrical", grid="case14").choose("Rule", "Direct measurement")
    before, first = worst(dashboard), saved(dashboard)
    with dashboard.panel("Assumptions"):
        enter(dashboard, "PMU error (%)", 2)
    assert abs(worst(dashboard) - 2 * before) < 0.02
    second = saved(dashboard)
    # The time of the solve is part of the saved plan, and a second solve would not repeat it.
    assert (second["plan"], second["choices"]["error"]) == (first["plan"], 0.02)
    dashboard.press("Undo")
    assert worst(dashboard) == before

    dashboard.click_bus("8")
    expect(dashboard.page.get_by_text("would lower the error of bus 8")).to_be_visible()
    (site,) = overlaid(dashboard, "Best new PMU", map(str, range(1, 15)))
    dashboard.press(f"Pin a PMU at bus {site}")
    third = saved(dashboard)
    assert (third["choices"]["pinned"], third["settings"]["measurement_error"]) == ([site], 0.01)


def test_a_click_on_the_curve_takes_that_plan(dashboard):
    dashboard.open("electrical", grid="case14")
    # Without waiting for the curve that starts by itself, which typed targets replace.
    dashboard.page.get_by_text("Cost of accuracy").click()
    dashboard.type({"Targets to compare (%)": "0.5, 0.01"})
    dashboard.page.keyboard.press("Enter")
    expect(dashboard.page.get_by_text("No plan keeps every expected error")).to_be_visible()
    dashboard.idle()
    *rows, beyond = rows_of(dashboard.download("Curve (CSV)"))
    assert [row["target_percent"] for row in (*rows, beyond)] == ["", "0.5", "0.01"]
    points = dashboard.page.locator(".scatterlayer .trace").first.locator(".point")
    expect(points).to_have_count(len(rows))
    assert int(rows[-1]["pmus"]) > int(rows[0]["pmus"])
    for at in (-1, 0, -1):
        box = points.nth(at).bounding_box()
        place = (box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        dashboard.page.mouse.move(*place)
        dashboard.page.locator(".hovertext").wait_for()
        dashboard.page.mouse.click(*place)
        expect(dashboard.figure("PMUs")).to_have_text(rows[at]["pmus"])
        dashboard.idle()
    expect(news(dashboard)).to_contain_text(f"the target of {rows[-1]['target_percent']}%")
    assert worst(dashboard) <= float(rows[-1]["target_percent"])
