"""An id such as "Bus 38" is not given the word a second time."""

import json
import re
from pathlib import Path

import pytest

import pmu_planner as pp
from pmu_planner.cli import main
from pmu_planner.wording import bus_title, buses, the_bus

DOUBLED = re.compile(r"\bbus(es)? bus\b", re.IGNORECASE)


@pytest.fixture
def named(run):
    Path("named.csv").write_text("from,to\nBus 1,Bus 2\nBus 2,Bus 3\nBus 3,Bus 4\nBus 4,Bus 5\n")
    return pp.load_grid("named.csv")


def test_only_the_word_itself_counts():
    assert [the_bus(bus) for bus in ("4", "BUS4", "bus_4")] == ["bus 4", "BUS4", "bus_4"]
    assert (bus_title("Bussum"), buses(["Bus 1", "7"])) == ("Bus Bussum", "buses Bus 1 and 7")


@pytest.mark.parametrize(
    "command",
    [
        ["solve", "--pin", "Bus 2", "--substation-cost", "5", "--report", "r.html"],
        ["solve", "--rule", "direct", "--forbid", "Bus 1,Bus 2", "--report", "r.html"],
        ["solve", "--pin", "Bus 2", "--forbid", "Bus 2"],
        ["reasons", "--pin", "Bus 2", "--bus", "Bus 2"],
        ["reasons", "--pin", "Bus 2", "--bus", "Bus 5"],
        ["check", "--pmus", "Bus 2", "--survive", "pmu-loss"],
    ],
)
def test_no_answer_doubles_the_word(named, capsys, command):
    main([*command, "named.csv"])
    text = "".join([*capsys.readouterr(), *(f.read_text("utf-8") for f in Path().glob("*.html"))])
    assert "Bus 2" in text
    assert not DOUBLED.search(text)


def test_a_study_that_has_the_doubled_names_opens_whole(named):
    assert named.substations == named.ids
    pp.save_study(pp.Study(pp.Problem(named)), "study.json")
    study = json.loads(Path("study.json").read_text())
    study["choices"]["substations"] = {"Bus 3": "Bus Bus 2"}
    study["choices"]["substation_costs"] = {"Bus Bus 2": 7, "Bus Bus 5": 9}
    Path("study.json").write_text(json.dumps(study))
    problem = pp.load_study("study.json").problem
    assert problem.bus_substations == ("Bus 1", "Bus 2", "Bus 2", "Bus 4", "Bus 5")
    assert problem.substation_costs == {"Bus 2": 7, "Bus 5": 9}
