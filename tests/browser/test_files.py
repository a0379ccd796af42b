"""Files in and out through the browser, good and bad."""

import json

from playwright.sync_api import expect

from tests.browser.driver import rows_of
from tests.browser.test_sites import import_sites

NAMES = [
    "<b>x</b>",
    "=1+1",
    "**bold**",
    ":smile:",
    ":material/home:",
    ":red[hot]",
    "$x$",
    "www.example.org",
    "a@example.org",
    "![p](http://localhost/p.png)",
    "a -> b",
    "`code` &amp; \\",
]


def test_a_bad_file_gets_its_cause_and_leaves_the_study(dashboard, tmp_path):
    page = dashboard.open(grid="case14").page
    dashboard.click_bus("9")
    files = {
        "empty.m": b"",
        "cut.m": b"function mpc = cut\nmpc.baseMVA = 100;\nmpc.bus = [\n1 3 0 0 0 0 1 1 0 1",
        "photo.png": b"\x89PNG\r\n\x1a\n" + bytes(range(256)),
    }
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
        dashboard.upload(tmp_path / name)
        expect(page.get_by_role("alert")).to_contain_text(name)
        expect(dashboard.figure("Buses")).to_have_text("14")

    page.get_by_text("Open by path").click()
    page.get_by_label("Path of the grid or study").fill(str(tmp_path / "missing.m"))
    dashboard.press("Open")
    expect(page.get_by_role("alert")).to_contain_text("missing.m")
    dashboard.go("Plan")
    assert dashboard.marked("pinned") == {"9"}


def test_a_study_with_a_bus_table_is_saved_and_opened_by_path(new_dashboard, tmp_path):
    (tmp_path / "lines.csv").write_text("from,to\n1,2\n2,3\n3,3\n")
    (tmp_path / "buses.csv").write_text("bus,name,kv\n1,Ash,110\n2,Birch,110\n3,Cedar,20\n")
    first = new_dashboard().open("grid")
    first.upload(tmp_path / "lines.csv")
    expect(first.page.get_by_role("listitem").filter(has_text="Left out 1 line")).to_be_visible()
    first.give_file("Bus table", tmp_path / "buses.csv")
    first.go("Plan")
    first.click_bus("3")
    first.press("Download")
    (tmp_path / "study.json").write_bytes(first.download("Study"))
    assert json.loads((tmp_path / "study.json").read_text())["choices"]["pinned"] == ["3"]

    second = new_dashboard().open("grid")
    second.page.get_by_text("Open by path").click()
    second.page.get_by_label("Path of the grid or study").fill(str(tmp_path / "study.json"))
    second.press("Open")
    second.go("Plan")
    second.press("Download")
    (row,) = rows_of(second.download("Placement"))
    assert (row["bus"], row["name"], row["status"]) == ("3", "Cedar", "pinned")


def test_users_text_stays_text(dashboard, tmp_path):
    lines = "".join(f'hub,"{name}"\n' for name in NAMES)
    (tmp_path / "_odd_ [grid](x).csv").write_text("from,to\n" + lines)
    (tmp_path / "sites.csv").write_text("bus,cost\n" + "".join(f'"{n}",2\n' for n in NAMES))

    # The open grid has none of these buses, so each is named in a cause.
    page = dashboard.open("sites").page
    import_sites(dashboard, tmp_path / "sites.csv")
    causes = page.get_by_role("alert").get_by_test_id("stMarkdownContainer")
    shown = causes.inner_text().replace("\u2060", "")
    assert [name for name in NAMES if name not in shown] == []
    expect(causes.locator(":not(p, br)")).to_have_count(0)

    dashboard.upload(tmp_path / "_odd_ [grid](x).csv")
    expect(page.get_by_role("heading", level=3)).to_have_text("_odd_ [grid](x)")
    dashboard.go("Plan")
    dashboard.click_bus("<b>x</b>")
    expect(dashboard.news).to_contain_text("<b>x</b> added")
    dashboard.click_bus("=1+1")
    listed = page.locator(".st-key-placement_list td")
    expect(listed.get_by_text("<b>x</b>", exact=True).first).to_be_attached()
    expect(listed.locator("*")).to_have_count(0)
    dashboard.press("Download")
    assert "'=1+1" in {row["bus"] for row in rows_of(dashboard.download("Placement"))}
    assert b"<b>x</b>" not in dashboard.download("Report")


def test_a_visitor_who_comes_through_a_proxy_gets_no_path_box(new_dashboard):
    page = new_dashboard(extra_http_headers={"X-Forwarded-For": "127.0.0.1"}).open("grid").page
    expect(page.get_by_text("Opening by path is off")).to_be_visible()
    expect(page.get_by_label("Path of the grid or study")).to_have_count(0)
