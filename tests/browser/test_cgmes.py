"""An operator's model, from the upload to a plan."""

from playwright.sync_api import expect

from tests.browser.driver import rows_of
from tests.formats.powsybl.files import cgmes_files, zipped


def test_a_cgmes_zip_gets_a_plan_and_so_does_its_folder(dashboard, tmp_path):
    (tmp_path / "winter.zip").write_bytes(zipped(cgmes_files("ieee14")))
    page = dashboard.open(grid="case9").page
    dashboard.upload(tmp_path / "winter.zip")
    expect(page.get_by_role("listitem").filter(has_text="Read as CGMES: 14 buses")).to_be_visible()
    dashboard.go("Plan")
    dashboard.press("Download")
    rows = rows_of(dashboard.download("Placement"))
    assert len(rows) == 2  # The published optimum of IEEE 14.
    assert all(row["bus"].startswith("Bus ") for row in rows)

    (tmp_path / "summer").mkdir()
    for name, text in cgmes_files("ieee30").items():
        (tmp_path / "summer" / name).write_text(text)
    page.keyboard.press("Escape")
    dashboard.go("Grid")
    page.get_by_text("Open by path").click()
    page.get_by_label("Path of the grid or study").fill(str(tmp_path / "summer"))
    dashboard.press("Open")
    expect(dashboard.figure("Buses")).to_have_text("30")
