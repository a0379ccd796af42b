"""Who may read the server's files, and the settings that the server starts with."""

import pytest

from pmu_planner.errors import InputError
from pmu_planner.formats.tables.sites import parse_buses
from pmu_planner.model import Bus, Grid
from pmu_planner.ui import opening
from pmu_planner.ui.launch import server_options
from pmu_planner.ui.text import typed_list

LOCAL = {"Host": "localhost:8501", "Origin": "http://localhost:8501"}


@pytest.mark.parametrize(
    ("listening_on", "headers", "allowed"),
    [
        ("localhost", LOCAL, True),
        ("127.0.0.1", {"Host": "127.0.0.1:8501"}, True),
        ("::1", {"Host": "[::1]:8501"}, True),
        ("0.0.0.0", LOCAL, False),
        ("::", LOCAL, False),
        (None, LOCAL, False),
        ("planner.example", LOCAL, False),
        ("localhost", {"Host": "planner.example"}, False),
        ("localhost", {**LOCAL, "Origin": "https://planner.example"}, False),
        ("localhost", {**LOCAL, "X-Forwarded-For": "192.0.2.1"}, False),
        ("localhost", {**LOCAL, "X-Forwarded-Proto": "https"}, False),
        ("localhost", {**LOCAL, "Via": "1.1 proxy"}, False),
        ("localhost", {"Host": "[::1"}, False),
        ("localhost", {}, False),
    ],
)
def test_paths_are_for_visitors_at_this_machine(listening_on, headers, allowed):
    assert opening.may_read_paths(listening_on, headers) is allowed


def test_a_proxy_that_rewrites_the_headers_shows_in_the_address_of_the_page():
    assert opening.may_read_paths("localhost", LOCAL, "http://localhost:8501/grid")
    assert not opening.may_read_paths("localhost", LOCAL, "https://planner.example/grid")


def test_a_link_cannot_name_a_file(tmp_path):
    file = tmp_path / "private.csv"
    file.write_text("from,to\n1,2\n")
    assert len(opening.from_file(opening.file_at(f' "{file}" ')).problem.grid.buses) == 2
    with pytest.raises(InputError, match="no built-in grid"):
        opening.from_catalogue(str(file))


def test_the_server_is_private_and_quiet_by_default():
    options = server_options()
    assert options["server.address"] == "localhost"
    assert options["browser.gatherUsageStats"] is False
    assert options["server.showEmailPrompt"] is False


def test_a_list_shown_for_editing_reads_back_as_the_same_buses():
    ids = ("1", "North 2", "a,b", "x;y", 'say "hi"', "O'Neil", "=1+1", "North", "2")
    grid = Grid("odd names", tuple(map(Bus, ids)), ())
    assert set(parse_buses(typed_list(ids[:-2]), grid)) == set(ids[:-2])
