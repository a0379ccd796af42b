"""The map component on a page of its own, under both renderers."""

import sys
from io import BytesIO
from pathlib import Path

import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser.driver import Dashboard, Server

MARKUP = "<b>x</b>"
SIZES = {"vis": 200, "canvas": 2100}
LIGHT_BLUE, DARK_BLUE, TEAL = (29, 78, 216), (110, 168, 255), (15, 155, 148)
BRICK, WHITE = (197, 143, 132), (255, 255, 255)
SERVE = """
import sys, streamlit
from pmu_planner.ui.launch import server_options
from contextlib import asynccontextmanager

@asynccontextmanager
async def announce(app):
    print("PMU Planner is at work on a test page", flush=True)
    yield

options = server_options() | {"server.port": int(sys.argv[2]), "server.headless": True}
streamlit.App(sys.argv[1], lifespan=announce).run(config=options)
"""

both_renderers = pytest.mark.parametrize("renderer", SIZES)


@pytest.fixture(scope="module")
def map_server(browser, tmp_path_factory):
    command = [sys.executable, "-c", SERVE, str(Path(__file__).with_name("map_app.py"))]
    with Server(tmp_path_factory.mktemp("map") / "log.txt", command) as server:
        yield server


@pytest.fixture
def open_map(browser, map_server):
    tab = Dashboard(browser.new_page(viewport={"width": 1200, "height": 760}), map_server.url)

    def go(renderer, extra=""):
        tab.page.goto(f"{tab.url}/?buses={SIZES[renderer]}&{extra}")
        settle(tab)
        return tab

    yield go
    tab.page.context.close()
    assert tab.faults == []
    assert "Traceback" not in map_server.news()


def settle(tab):
    at_rest = "map => map.probe.still() && map.dataset.pending === '0'"
    tab.page.wait_for_function(at_rest, arg=tab.map.element_handle())


def view(tab):
    settle(tab)
    return tab.map.evaluate("map => map.probe.view()")


def press(tab, name):
    tab.map.get_by_role("button", name=name, exact=True).click()


def find(tab, text):
    tab.map.get_by_role("searchbox").fill(text)
    tab.page.keyboard.press("Enter")
    settle(tab)


def tooltip(tab, bus):
    tab.page.mouse.move(*tab.locate(bus))
    return tab.map.get_by_role("tooltip").inner_text()


def colours_at(tab, bus, far=None):
    """The colours really on the screen round a bus, or round the middle of an edge."""
    settle(tab)
    (x, y), (far_x, far_y) = tab.locate(bus), tab.locate(far or bus)
    x, y = (x + far_x) / 2, (y + far_y) / 2
    shot = tab.page.screenshot(clip={"x": x - 6, "y": y - 6, "width": 12, "height": 12})
    return {colour for _, colour in Image.open(BytesIO(shot)).convert("RGB").getcolors()}


@both_renderers
def test_fast_clicks_arrive_once_each_and_the_view_stays_put(open_map, renderer):
    tab = open_map(renderer)
    mouse = tab.page.mouse
    assert tab.map.get_attribute("data-renderer") == renderer
    fitted, start = view(tab), tab.locate("20")
    mouse.move(*start)
    mouse.wheel(0, -100)
    tab.page.wait_for_function(
        "([map, scale]) => map.probe.view().scale > scale",
        arg=[tab.map.element_handle(), fitted["scale"]],
    )
    assert tab.locate("20") == pytest.approx(start, abs=1.5)
    mouse.down()
    mouse.move(start[0] + 30, start[1] + 20, steps=3)
    mouse.up()
    assert tab.locate("20") == pytest.approx((start[0] + 30, start[1] + 20), abs=1.5)
    moved = view(tab)

    received = []
    session = tab.page.context.new_cdp_session(tab.page)
    session.on("Network.webSocketFrameReceived", lambda frame: received.append(frame["response"]))
    session.send("Network.enable")
    buses = [str(bus) for bus in range(15, 25)]
    for place in [tab.locate(bus) for bus in [*buses, "15"]]:
        mouse.click(*place)
    mouse.click(*tab.locate("16"), button="right")
    # Shown at once, whether or not Python has answered.
    assert (tab.marked("pinned"), tab.marked("forbidden")) == (set(buses[2:]), {"16"})
    clicks = " ".join([*(f"{bus}:pinned" for bus in buses), "15:free", "16:forbidden"])
    expect(tab.page.get_by_text(f"Clicks {clicks} selected None")).to_be_visible()
    assert view(tab) == moved
    assert tab.marked("pmu") == {"a", *buses[2:]}
    assert 0 < max(len(frame["payloadData"]) for frame in received) < 30_000

    press(tab, "Free")
    mouse.click(*tab.locate("16"))
    press(tab, "Select")
    mouse.click(*tab.locate("17"))
    expect(tab.page.get_by_text("16:forbidden 16:free selected 17")).to_be_visible()
    press(tab, "Fit")
    assert view(tab)["scale"] == pytest.approx(fitted["scale"], rel=0.1)


@both_renderers
def test_marks_search_hover_and_the_colouring(open_map, renderer):
    tab = open_map(renderer)
    legend, caption = tab.map.locator(".pmu-legend"), tab.map.locator(".pmu-caption")
    for label in ("Installed", "Star point", "Zero injection", "Parallel circuits", "Fort"):
        expect(legend).to_contain_text(label)
    assert tab.marked("inferred") == {"c", MARKUP}
    assert tab.marked("fort") - tab.marked("unobserved") == {"star", "0"}
    expect(caption).to_contain_text(f"Stalls with 4 of {SIZES[renderer] - 2:,} buses")

    find(tab, "a2")
    by_alias = view(tab)
    press(tab, "Fit")
    find(tab, "north <")
    assert view(tab) == by_alias
    assert LIGHT_BLUE in colours_at(tab, "a")
    assert TEAL in colours_at(tab, "b")
    assert "North <img src=x> · 138 kV" in tooltip(tab, "a")
    assert tooltip(tab, MARKUP).splitlines() == [
        f"Bus {MARKUP}",
        f"Substation: Bus {MARKUP} (guessed)",
        "Revealed by c in step 3",
        "Joined to c and e (2 circuits)",
    ]
    press(tab, "Pin")
    for bus, reason in (("star", "can hold no PMU"), ("a", "is installed")):
        tab.page.mouse.click(*tab.locate(bus))
        expect(tab.map.locator(".pmu-hint")).to_contain_text(reason)
    assert tab.marked("pinned") == set()

    press(tab, "Next step")
    expect(caption).to_contain_text("1 PMU, at a.")
    assert TEAL not in colours_at(tab, "b")
    press(tab, "Next step")
    assert tab.marked("this-step") == {"b"}
    tab.map.get_by_role("slider").fill("3")
    expect(caption).to_contain_text(f"c reveals {MARKUP}")
    press(tab, "Previous step")
    assert tab.marked("inferred") == {"c"}
    curve = tab.map.get_by_role("img", name="Buses observed")
    expect(curve).to_have_accessible_name(f"Buses observed by step 2: 3 of {SIZES[renderer] - 2}")
    tab.map.get_by_label("Speed").select_option("10")
    press(tab, "Play")
    expect(caption).to_contain_text("Stalls")
    expect(tab.map.get_by_role("button", name="Play")).to_be_visible()


@both_renderers
def test_overlays_a_scale_and_a_close_up(open_map, renderer):
    tab = open_map(renderer, "overlays=1")
    legend = tab.map.locator(".pmu-legend").inner_text()
    assert f"Row {MARKUP}" in legend
    assert "Error (log scale): 0.01%" in legend
    assert "Chain" in legend
    assert "Empty" not in legend
    assert tab.locate("11")[0] == pytest.approx(600, abs=5)
    # The two ends of the light theme's colour ramp.
    assert (253, 235, 168) in colours_at(tab, "10")
    assert (79, 26, 128) in colours_at(tab, "11")
    assert {f"Row {MARKUP}", f"Note {MARKUP}", "Error: 0.01%"} < set(
        tooltip(tab, "10").splitlines()
    )


def test_the_joint_step_and_a_change_of_theme(open_map):
    tab = open_map("vis", "joint=1")
    press(tab, "Previous step")
    expect(tab.map.locator(".pmu-caption")).to_contain_text("solved together, reveal u and v")
    assert tab.marked("this-step") == {"u", "v"}
    tab.page.emulate_media(color_scheme="dark")
    expect(tab.map).to_have_css("color-scheme", "dark")
    assert DARK_BLUE in colours_at(tab, "m")


@both_renderers
def test_wiring_meters_and_the_study_area(open_map, renderer):
    tab = open_map(renderer, "equipment")
    assert tab.marked_ends("wired") == [("1", "0"), ("1", "2"), ("6", "5")]
    assert tab.marked_ends("flow-meter") == [("3", "2")]
    assert tab.marked("several") == {"1"}
    assert tab.marked("injection-meter") == {"3"}
    assert "7" in tab.marked("unobserved")
    assert len(tab.marked("outside")) == SIZES[renderer] - 16
    # 16 buses, less the star point. Buses 0 to 6 are observed.
    expect(tab.map.locator(".pmu-caption")).to_contain_text("7 of 15 buses observed")
    assert "PMU 2 of 2 reads the current to 2" in tab.hover("1")
    assert "Revealed by the metered flow to 2" in tab.hover("3")

    # The area is a third of the first row, and fills the width.
    assert tab.locate("9")[0] - tab.locate("a")[0] > 0.8 * tab.map.bounding_box()["width"]
    tab.map.get_by_role("button", name="Zoom out").click()
    tab.page.mouse.click(*tab.locate("10"))
    expect(tab.map.locator(".pmu-hint")).to_contain_text("Bus 10 is outside the study area")
    assert tab.marked("pinned") == set()


@both_renderers
def test_an_area_fills_the_frame_and_what_lies_further_out_is_counted(open_map, renderer):
    tab = open_map(renderer, "area")
    legend, shown = tab.map.locator(".pmu-legend"), ["a", "b", "c", "e", *map(str, range(11))]
    places = [tab.locate(bus) for bus in shown]
    across = [x for x, _ in places]
    assert max(across) - min(across) > 0.8 * tab.map.bounding_box()["width"]
    assert colours_at(tab, "6", "7") != {WHITE}
    far = f"not drawn: {SIZES[renderer] - 17:,} buses (PMU: 1, Installed: 1, Blinded: 2)"
    expect(legend).to_contain_text(far)
    # It is measured, but needs no observing.
    assert tab.marked("exempt") == {"1"}
    assert TEAL not in colours_at(tab, "1")

    tab.page.mouse.click(*tab.locate("6"))
    press(tab, "Installed")
    tab.page.mouse.click(*tab.locate("10"))
    expect(tab.page.get_by_text("Clicks 6:pinned 10:installed")).to_be_visible()
    assert tab.marked("installed") == {"10", "50"}
    assert [tab.locate(bus) for bus in shown] == places

    find(tab, "50")
    expect(legend).not_to_contain_text("not drawn")
    assert LIGHT_BLUE in colours_at(tab, "50")
    press(tab, "Show the study area alone")
    assert [tab.locate(bus) for bus in shown] == places
    press(tab, "Show")
    expect(legend).not_to_contain_text("not drawn")


@both_renderers
def test_the_view_by_substation(open_map, renderer):
    tab = open_map(renderer, "area")
    press(tab, "Layers")
    tab.map.get_by_label("View by").select_option(label="Substation")
    press(tab, "Layers")
    assert tab.locate("2") == tab.locate("3") == tab.locate("4") != tab.locate("5")
    assert tab.marked("pmu") == tab.marked("several") | {"50"} == {"2", "50"}
    assert tooltip(tab, "4").splitlines() == [
        "Mill",
        "Bus 2 · 1 PMU · pinned",
        "Bus 3 · 1 PMU · pinned",
        "Bus 4",
    ]
    tab.page.mouse.click(*tab.locate("4"))
    assert tab.locate("2") != tab.locate("3")
    assert tab.marked("pinned") == {"2", "3"}


def test_a_screen_offers_a_layer(open_map):
    tab = open_map("vis")
    legend = tab.map.locator(".pmu-legend")
    expect(legend).not_to_contain_text("Ten")
    press(tab, "Layers")
    tab.map.get_by_label("Tens").check()
    expect(legend).to_contain_text("Ten")
    # The grid's own symbols make room for the screen's marks.
    expect(legend).not_to_contain_text("Parallel circuits")
    expect(tab.map.get_by_label("Grid symbols")).to_contain_text("Parallel circuits")
    tab.map.get_by_label("Tens").uncheck()
    expect(legend).not_to_contain_text("Ten")
    tab.page.keyboard.press("Escape")
    expect(tab.map.get_by_label("Tens")).to_be_hidden()
    press(tab, "Layers")
    tab.page.get_by_text("Clicks").click()
    expect(tab.map.get_by_label("Tens")).to_be_hidden()


@both_renderers
def test_voltage_levels_equipment_and_hiding(open_map, renderer):
    tab = open_map(renderer, "levels")
    legend = tab.map.locator(".pmu-legend")
    find(tab, "9")
    assert BRICK in colours_at(tab, "7", "8")
    assert BRICK not in colours_at(tab, "11", "12") != {WHITE}
    assert tab.marked_ends("transformer") == [("9", "10")]
    assert (tab.marked("plant"), tab.marked_ends("substation")) == (set(), [])
    marked = colours_at(tab, "9", "10")

    press(tab, "Layers")
    tab.map.get_by_label("Transformers").uncheck()
    press(tab, "Layers")
    assert colours_at(tab, "9", "10") != marked
    press(tab, "Layers")
    tab.map.get_by_label("Plants").check()
    tab.map.get_by_label("Substations").check()
    assert (tab.marked("plant"), tab.marked_ends("substation")) == ({"5"}, [("9", "10")])
    tab.map.get_by_label("Voltages shown").select_option(label="From 400 kV")
    press(tab, "Layers")
    expect(legend).to_contain_text(f"Hidden: {SIZES[renderer] - 16:,} buses, 1 with a PMU")
    expect(legend).not_to_contain_text("110 kV")
    assert tab.marked("pmu") == {"3"}
    assert colours_at(tab, "11") == colours_at(tab, "11", "12") == {WHITE}
    tab.page.mouse.click(*tab.locate("11"))
    assert tab.map.get_attribute("data-pending") == "0"

    find(tab, "20")
    assert tab.marked("pmu") == {"3", "20"}


def test_labels_by_name_and_none_for_a_star_point(open_map):
    tab = open_map("vis")
    tab.page.evaluate(
        """() => {
          const pen = CanvasRenderingContext2D.prototype, write = pen.fillText;
          window.written = new Set();
          pen.fillText = function (...args) { written.add(args[0]); write.apply(this, args); };
        }"""
    )
    press(tab, "Layers")
    tab.map.get_by_label("Label by").select_option("name")
    find(tab, "c")
    written = set(tab.page.evaluate("[...written]"))
    assert {"North <img src=x>", "b", "0"} <= written
    assert written.isdisjoint({"a", "star"})
