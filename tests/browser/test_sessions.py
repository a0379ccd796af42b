"""Work survives a refresh and a change of screen, and stays in its own tab."""

import re
import sys

from playwright.sync_api import expect

from tests.browser.driver import CHECKOUT, Dashboard, Server

RING = "from,to\nA,B\nB,C\nC,D\nD,A\n"


def test_an_upload_and_its_pins_stay_in_their_tab(new_dashboard, tmp_path):
    (tmp_path / "ring.csv").write_text(RING)
    mine = new_dashboard().open("grid")
    mine.upload(tmp_path / "ring.csv")
    mine.press("See the plan")
    mine.click_bus("C")
    mine.go("Sites")
    mine.refresh()
    expect(mine.page.get_by_role("heading", name="Sites")).to_be_visible()

    # The same browser and the same address, but another tab.
    other = new_dashboard()
    other.page.goto(mine.page.url.removesuffix("sites"))
    other.idle()
    expect(other.figure("Buses observed")).to_have_text("118 of 118")
    assert other.marked("pinned") == set()
    other.click_bus("69")

    mine.open()
    expect(mine.figure("Buses observed")).to_have_text("4 of 4")
    assert mine.marked("pinned") == {"C"}

    # Like "Duplicate tab", this hands the new tab a copy of the old one's storage.
    with mine.page.expect_popup() as popup:
        mine.page.evaluate("window.open(location.href)")
    twin = Dashboard(popup.value, mine.url)
    twin.idle()
    twin.click_bus("A")
    assert twin.marked("pinned") == {"A", "C"}
    twin.page.close()
    mine.refresh()
    assert mine.marked("pinned") == {"C"}


def test_a_screen_opens_by_its_link_and_every_other_by_the_menu(dashboard):
    dashboard.open("budget", grid="case14")
    for name in ("budget", *sorted(one.stem for one in (CHECKOUT / "pages").glob("*.py"))):
        if name != "plan":
            if not dashboard.page.url.endswith(name):
                dashboard.go("Electrical check" if name == "electrical" else name.capitalize())
            title = dashboard.page.get_by_role("heading", level=1)
            expect(title).to_contain_text(name.capitalize())
            expect(dashboard.page).to_have_url(re.compile(f"/{name}$"))
            expect(dashboard.page.get_by_test_id("stAlertContentError")).to_have_count(0)


def test_the_command_serves_a_file_from_any_folder(profile, tmp_path):
    (tmp_path / "ring.csv").write_text(RING)
    run = "import sys; from pmu_planner.cli import main; sys.exit(main())"
    run = f"import sys; sys.path.insert(0, {str(CHECKOUT)!r}); {run}"
    command = [sys.executable, "-c", run, "dashboard", "ring.csv", "--no-browser", "--port"]
    with (
        Server(tmp_path / "log.txt", command, tmp_path) as server,
        profile.new_page() as page,
    ):
        dashboard = Dashboard(page, server.url).open()
        expect(dashboard.figure("Buses observed")).to_have_text("4 of 4")
        assert dashboard.faults == []


def test_controls_that_load_late_do_not_change_the_study(new_dashboard):
    """Streamlit fetches each kind of widget when it is first needed, perhaps several runs late."""
    dashboard = new_dashboard(color_scheme="light")  # Its own profile has nothing cached.
    page, held = dashboard.page, []
    widgets = re.compile(r"/(Selectbox|NumberInput|Checkbox|ButtonGroup)\.[\w-]+\.js")
    page.route(widgets, lambda route: held.append(route))
    page.goto(f"{dashboard.url}/?grid=case300")
    expect(dashboard.figure("PMUs")).to_have_text("30")
    page.mouse.click(*dashboard.locate("1"))
    expect(dashboard.news).to_contain_text("1 pinned")
    assert held
    page.unroute(widgets)
    dashboard.idle()
    dashboard.click_bus("2")
    expect(dashboard.figure("Buses observed")).to_have_text("300 of 300")
    assert dashboard.marked("pinned") == {"1", "2"}
    page.get_by_text("Solver settings").click()
    expect(page.get_by_role("textbox", name="Time limit")).to_have_value("60")
