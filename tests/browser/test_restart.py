"""A study outlives its server, on the planner's own computer and nowhere else."""

from playwright.sync_api import expect

from tests.browser.driver import Dashboard, Server, rows_of


def test_a_page_says_that_its_server_is_gone_and_comes_back_with_its_study(profile, tmp_path):
    server = Server(tmp_path / "log.txt")
    with profile.new_page() as page:
        dashboard = Dashboard(page, server.url)
        lost = page.get_by_text("This page has lost its server")
        with server:
            dashboard.open(grid="case14").click_bus("8")
            pmus = dashboard.marked("pmu")
            server.end()
        expect(lost).to_be_visible()
        with server:
            expect(lost).to_have_count(0)
            expect(page.locator("button:disabled", has_text="Undo")).to_be_visible()
            expect(page.locator("button:enabled", has_text="Clear")).to_be_visible()
            dashboard.idle()
            assert dashboard.marked("pinned") == {"8"}
            dashboard.press("Download")
            assert {row["bus"] for row in rows_of(dashboard.download("Placement"))} == pmus

            page.keyboard.press("Escape")
            server.studies.rename(tmp_path / "moved")
            server.studies.touch()
            dashboard.click_bus("1")
            dashboard.go("Grid")
            expect(page.get_by_role("alert")).to_contain_text("not being saved")
            assert "Traceback" not in server.news()
        assert dashboard.faults == []


def test_a_recent_study_reopens_but_not_for_a_visitor_through_a_proxy(
    new_dashboard, running_server, tmp_path
):
    (tmp_path / "secret.csv").write_text("from,to\nA,B\nB,C\n")
    mine = new_dashboard().open("grid")
    mine.upload(tmp_path / "secret.csv")
    row = mine.page.locator('[class*="st-key-recent-"]', has_text="secret")
    mine.choose("Grid", "IEEE 14")
    row.get_by_role("button", name="Reopen").click()
    expect(mine.figure("Buses")).to_have_text("3")

    visitor = new_dashboard(extra_http_headers={"X-Forwarded-For": "192.0.2.1"})
    main = visitor.open("grid").page.get_by_test_id("stMain")
    visitor.upload((tmp_path / "secret.csv").rename(tmp_path / "unsaved.csv"))
    expect(main).to_contain_text("saves no studies, since other computers can reach it")
    expect(main).not_to_contain_text("secret")
    assert not any("unsaved" in one.read_text() for one in running_server.studies.glob("*.label"))
