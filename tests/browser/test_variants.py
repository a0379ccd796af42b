"""The Variants view: keep, compare, go back, edit, and find it all in the saved study."""

import networkx as nx
from playwright.sync_api import expect

from pmu_planner import Study, load_study, save_study, solve
from tests.browser.driver import rows_of
from tests.browser.test_questions import overlaid
from tests.oracle import grid_of

NAME = "*base_1* <b>"


def test_a_planner_learns_what_surviving_a_loss_costs(dashboard, running_server, tmp_path):
    page, path = dashboard.page, grid_of(nx.path_graph(6))
    table = page.locator(".st-key-variants_table")

    def choose(variant, action):
        dashboard.press(variant)
        page.get_by_role("menuitem", name=action).click()
        dashboard.idle()

    # Only buses 1 and 4 see the path once with two PMUs. Twice takes five: 0, 1, 4, 5 and one more.
    plan = solve(path, "direct")
    save_study(Study(plan.problem, plan), tmp_path / "study.json")
    dashboard.open("grid").upload(tmp_path / "study.json")
    dashboard.go("Plan")
    dashboard.press("Variants")
    dashboard.type({"Name for the present plan": NAME})
    dashboard.press("Keep as a variant")
    page.get_by_text("Resilience").click()
    page.get_by_text("Survive the loss of any PMU").click()
    expect(dashboard.news).to_contain_text(f'The present plan needs 3 more PMUs than "{NAME}".')
    dashboard.idle()
    expect(table.locator("th")).to_have_text(["", NAME, "Present plan"])
    assert overlaid(dashboard, "In both (2 substations)", path.ids) == {"1", "4"}
    only = overlaid(dashboard, "Only in Present plan (3 substations)", path.ids)
    assert only in (set("025"), set("035"))
    assert [row["pmus"] for row in rows_of(dashboard.download("Variants (CSV)"))] == ["2", "5"]

    dashboard.press("Keep as a variant")
    choose(NAME, "Go back to it")
    expect(dashboard.figure("PMUs")).to_have_text("2")
    expect(page.get_by_role("checkbox", name="Survive the loss of any PMU")).not_to_be_checked()
    dashboard.press("Undo")
    expect(dashboard.figure("PMUs")).to_have_text("5")

    choose("Variant 2", "Rename")
    dashboard.type({"New name": NAME})
    dashboard.press("Rename")
    expect(page.get_by_text("already: choose another name")).to_be_visible()
    dashboard.type({"New name": "N-1"})
    dashboard.press("Rename")
    choose(NAME, "Delete")
    expect(table.locator("th")).to_have_text(["", "N-1"])
    dashboard.press("Restore it")
    dashboard.refresh()
    expect(table.locator("th")).to_have_text(["", NAME, "N-1"])

    def is_saved():
        newest = max(running_server.studies.glob("*.json"), key=lambda file: file.stat().st_mtime)
        return [one.name for one in load_study(newest, prove_seconds=0).variants] == [NAME, "N-1"]

    assert any(is_saved() or page.wait_for_timeout(500) for _ in range(120))
