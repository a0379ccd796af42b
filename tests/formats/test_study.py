import copy
import json
import os
import random
from dataclasses import fields
from pathlib import Path

import pytest

from pmu_planner import InputError
from pmu_planner.errors import CheckError
from pmu_planner.formats import load_grid, read_grid, reopening, write_file
from pmu_planner.formats.reopening import load_study, read_study
from pmu_planner.formats.study import VERSION, dump_study, save_study
from pmu_planner.model import Device, Facts, Problem, Settings
from pmu_planner.plan import Plan, Status
from pmu_planner.solver import solve_problem
from pmu_planner.study import Study
from tests.oracle import Oracle, grid_of, random_problem
from tests.reports.awkward import GRID

VERSION_1 = Path(__file__).with_name("data") / "study-version-1.json"
VERSION_2 = VERSION_1.with_name("study-version-2.json")
VERSION_3 = VERSION_1.with_name("study-version-3.json")
PATH = Problem(grid_of([(1, 2), (2, 3), (3, 4), (4, 5), (5, 6)]), "direct", forbidden=[6])


def edited(study, section=None, **changes):
    document = json.loads(dump_study(study))
    (document[section] if section else document).update(changes)
    return json.dumps(document, sort_keys=True).encode()


@pytest.mark.parametrize("seed", range(30))
def test_a_study_opens_as_it_was_saved(seed):
    problem = random_problem(seed, survive=[(), "pmu-loss", "branch-outage"][seed % 3])
    settings = Settings("min-weight", 2.5, seed, 3, 7.5, 4, 2, 0.02)
    study = Study(problem, solve_problem(problem), settings)
    opened = read_study(dump_study(study), "study.json")
    assert (opened.problem, opened.settings, opened.notes) == (problem, settings, ())
    assert (opened.plan.status, opened.plan.pmus) == (study.plan.status, study.plan.pmus)


def test_a_study_without_a_plan_gives_its_grid(tmp_path):
    save_study(Study(Problem(GRID)), tmp_path / "work")
    assert load_study(tmp_path / "work") == Study(Problem(GRID))
    assert load_grid(tmp_path / "work") == GRID


def test_version_1_opens_for_ever():
    study = load_study(VERSION_1)
    problem, saved = study.problem, json.loads(VERSION_1.read_text())
    assert (problem.rule, problem.survive) == ("zero-injection", {"branch-outage"})
    assert all(
        (problem.pinned, problem.forbidden, problem.installed, problem.costs, problem.exempt)
    )
    assert (study.settings.seed, study.settings.time_limit) == (7, 60)
    assert (study.plan.status, list(study.plan.pmus)) == ("optimal", saved["plan"]["pmus"])
    assert study.plan.cost == Oracle(problem).optimum()
    again = json.loads(dump_study(study))
    assert again["version"] == VERSION
    for section in ("grid", "choices", "settings"):
        assert {key: again[section][key] for key in saved[section]} == saved[section]
    assert problem.grid.electrical is not None


def test_the_measurement_error_of_version_1_becomes_that_of_its_pmus():
    data = VERSION_1.read_bytes().replace(b'"measurement_error": 0.01', b'"measurement_error": 0')
    assert read_study(data, "study.json", prove_seconds=0).problem.error == 0


def test_version_1_gets_substations_by_rule_and_leaves_the_rest_unknown():
    study = load_study(VERSION_1, prove_seconds=0)
    for grid in (study.problem.grid, read_study(dump_study(study), "again").problem.grid):
        assert grid.facts == Facts()
        assert (grid.facts.capacities, grid.facts.dc_terminals) == (None, None)
        home = dict(zip(grid.ids, grid.substations, strict=True))
        shared = {bus: name for bus, name in home.items() if name != f"Bus {bus}"}
        assert shared == {"201": "Bus 103", "204": "Bus 104", "209": "Bus 106"}  # The transformers.


def test_version_1_of_a_case_whose_lines_have_a_tap_of_1_is_not_one_substation():
    case = (
        "mpc.baseMVA = 100; mpc.gen = [];\n"
        "mpc.bus = [1 3 0 0 0 0 1 1 0 110; 2 1 0 0 0 0 1 1 0 110; 3 1 0 0 0 0 1 1 0 110];\n"
        "mpc.branch = [1 2 0.01 0.1 0.02 0 0 0 1 0 1; 2 3 0 0.1 0 0 0 0 0.95 0 1];\n"
    )
    grid = read_grid(case.encode(), "taps.m")
    old = json.loads(dump_study(Study(Problem(grid)))) | {"version": 1}
    del old["grid"]["facts"]
    old["grid"]["branches"][0]["kind"] = "transformer"
    opened = read_grid(json.dumps(old).encode(), "old.json")
    assert opened.substations == grid.substations == ("Bus 1", "Bus 2", "Bus 2")


def test_version_2_opens_for_ever():
    study, saved = load_study(VERSION_2), json.loads(VERSION_2.read_text())
    assert study.problem.grid.facts == Facts(
        substations={"103": "North Gate", "201": "North Gate", "101": "Dam"},
        areas={bus: "Hills" if bus < "200" else "2" for bus in study.problem.grid.ids},
        area_numbers={"Hills": "1"},
        capacities={"101": 250.0, "105": 80.5},
        dc_terminals=frozenset({"207"}),
        line_points=frozenset({"104"}),
    )
    assert all(value for name, value in saved["choices"].items() if name != "prefer_redundancy")
    assert (study.plan.cost, list(study.plan.pmus)) == (
        saved["plan"]["cost"],
        saved["plan"]["pmus"],
    )
    again = json.loads(dump_study(study))
    assert again["plan"]["devices"] == saved["plan"]["devices"]
    saved["grid"]["facts"] |= {"file": "", "idle_buses": [], "source_branches": []}
    for section in ("grid", "choices", "settings"):
        assert {key: again[section][key] for key in saved[section]} == saved[section]


def test_version_3_opens_for_ever():
    study, saved = load_study(VERSION_3), json.loads(VERSION_3.read_text())
    problem, facts = study.problem, study.problem.grid.facts
    assert (problem.survive, problem.excused) == ({"substation-loss"}, {"10", "40"})
    assert problem.contingencies == (
        ("Ring", (("branch", "30", "31", 1),)),
        ("Rectifier", (("bus", "50", None, None), ("pmu", "60", None, None))),
    )
    assert facts.idle_buses == {"70"}
    assert (("20", "21"), "1", (), "switch") in facts.source_branches
    assert (("21", "30", "40"), "1", (7, 8, None), "") in facts.source_branches
    assert (study.plan.status, list(study.plan.pmus)) == ("optimal", saved["plan"]["pmus"])
    again = json.loads(dump_study(study))
    variant = study.variant("One channel").plan
    assert (variant.problem.channels, variant.status) == (1, "optimal")
    assert again["variants"][0]["plan"]["devices"] == saved["variants"][0]["plan"]["devices"]
    assert again["report"] == saved["report"]
    saved["grid"]["facts"].setdefault("file", "")
    for section in ("grid", "choices", "settings"):
        assert {key: again[section][key] for key in saved[section]} == saved[section]


def test_no_plants_is_not_the_same_as_unknown_plants():
    data = edited(Study(PATH), "grid", facts={"capacities": {}, "dc_terminals": []})
    again = read_study(dump_study(read_study(data, "study.json")), "again.json")
    assert again.problem.grid.facts == Facts(capacities={}, dc_terminals=frozenset())


def test_every_choice_and_fact_is_saved():
    document = json.loads(dump_study(Study(PATH)))
    assert {"grid", *document["choices"]} == {field.name for field in fields(Problem)}
    assert set(document["grid"]["facts"]) == {field.name for field in fields(Facts)}


@pytest.mark.parametrize(
    "outcome",
    [
        CheckError("The bound is wrong."),
        InputError("The costs are too large."),
        MemoryError(),
        Plan(PATH, Status.INFEASIBLE),
        Plan(PATH, Status.OPTIMAL, ("1", "3", "5"), 3, 3),
    ],
)
def test_a_sound_plan_outlives_a_failing_solve(outcome, monkeypatch):
    def solve(*_, **__):
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    monkeypatch.setattr(reopening, "solve_problem", solve)
    study = read_study(dump_study(Study(PATH, Plan.checked(PATH, [2, 5], 2))), "study.json")
    assert (study.plan.pmus, study.plan.status, study.plan.lower_bound) == (
        ("2", "5"),
        "feasible",
        0,
    )
    assert "could not be proved again" in study.notes[0]


def test_the_saved_pmus_are_kept_among_equal_plans():
    for pmus in (("1",), ("3",), ("5",)):
        problem = Problem(PATH.grid)
        data = dump_study(Study(problem, Plan.checked(problem, pmus)))
        plan = read_study(data, "study.json").plan
        assert (plan.pmus, plan.status) == (pmus, "optimal")


def test_a_bound_in_the_file_is_no_proof():
    data = edited(
        Study(PATH, Plan.checked(PATH, [1, 3, 5])), "plan", status="optimal", lower_bound=3
    )
    study = read_study(data, "study.json")
    assert (study.plan.status, study.plan.count, study.plan.lower_bound) == ("feasible", 3, 2)
    assert "a better one exists" in study.notes[0]
    unproved = read_study(data, "study.json", prove_seconds=0)
    assert (unproved.plan.status, unproved.plan.lower_bound) == ("feasible", 0)
    assert "records a lower bound of 3" in unproved.notes[0]


@pytest.mark.parametrize(
    ("changes", "note"),
    [
        ({"pmus": ["2"]}, "not observed: 4, 5 and 6"),
        ({"pmus": ["2", "5", "6"]}, "where none is allowed: 6"),
        ({"pmus": ["99"]}, "no bus '99'"),
        ({"pmus": "2"}, "'plan.pmus' should be a list"),
        ({"status": "infeasible"}, "but one does"),
    ],
)
def test_a_plan_that_fails_the_check_loses_no_choices(changes, note):
    study = read_study(edited(Study(PATH, solve_problem(PATH)), "plan", **changes), "study.json")
    assert (study.problem, study.plan) == (PATH, None)
    assert note in study.notes[0]


@pytest.mark.parametrize(
    ("section", "changes", "cause"),
    [
        (None, {"version": VERSION + 1, "grid": "anything"}, "newer PMU Planner"),
        (None, {"format": "other"}, "not a study"),
        (None, {"choices": None}, "'choices' is missing"),
        ("choices", {"forbiden": ["1"]}, "unknown entry 'forbiden'"),
        ("choices", {"pinned": ["6"]}, "both pinned and forbidden"),
        ("settings", {"phases": 0}, "number of phases"),
        ("settings", {"method": "magic"}, "Unknown method"),
        ("grid", {"facts": None}, "'grid.facts' is missing"),
        ("grid", {"facts": {"areas": {"9": "North"}}}, "grid.facts.areas.*not listed: '9'"),
        ("grid", {"facts": {"capacities": {"1": -5}}}, "numbers above 0"),
        ("grid", {"buses": [{"id": 1}]}, r"grid.buses\[0\].id' should be text"),
    ],
)
def test_refusals(section, changes, cause):
    with pytest.raises(InputError, match=cause):
        read_study(edited(Study(PATH), section, **changes), "study.json")


@pytest.mark.slow
@pytest.mark.parametrize("path", [VERSION_1, VERSION_2], ids=["1", "2"])
def test_any_value_can_be_replaced_without_a_crash(path):
    original, rng = json.loads(path.read_text()), random.Random(0)
    values = [None, True, -1, 0.5, 10**400, float("nan"), "", "1", [], [[]], [None], {}, {"1": []}]
    opened = 0
    for _ in range(500):
        document = holder = copy.deepcopy(original)
        while True:
            key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
            if not holder[key] or not isinstance(holder[key], dict | list) or rng.random() < 0.2:
                break
            holder = holder[key]
        holder[key] = rng.choice(values)
        try:
            study = read_study(json.dumps(document).encode(), "study.json", prove_seconds=0)
        except InputError:
            continue
        assert read_study(dump_study(study), "again.json", prove_seconds=0).problem == study.problem
        opened += 1
    assert 0 < opened < 500


def test_a_failed_write_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    write_file(tmp_path / "study.json", b"old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(InputError, match="No space left"):
        write_file(tmp_path / "study.json", b"new")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


WIRED = Problem(grid_of([(1, 2), (1, 2), (1, 3)]), "direct", channels=1, pmus_per_bus=2)
WIRED_PLAN = Plan.checked(WIRED, [Device("1", (1,)), Device("1", (2,))])


def test_the_wiring_is_kept():
    study = read_study(dump_study(Study(WIRED, WIRED_PLAN)), "study.json", prove_seconds=0)
    assert (study.problem, study.plan.devices) == (WIRED, WIRED_PLAN.devices)


@pytest.mark.parametrize(
    ("devices", "note"),
    [
        (None, "more than 1 channel"),
        ([{"bus": "1", "circuits": [1, 2]}], "more than 1 channel"),
        ([{"bus": "1", "circuits": [0]}, {"bus": "1", "circuits": [1]}], "not observed: 3"),
        ([{"bus": "1", "circuits": [-1]}], "not at its bus"),
        ([{"bus": "1", "installed": True}], "No such PMU is installed"),
        ([{"bus": "2", "circuits": [0]}], "name different buses"),
        ([{"bus": "1", "circuits": ["2"]}], "'plan.devices[0].circuits' should be"),
    ],
)
def test_the_wiring_is_checked_again(devices, note):
    study = read_study(edited(Study(WIRED, WIRED_PLAN), "plan", devices=devices), "study.json")
    assert (study.problem, study.plan) == (WIRED, None)
    assert note in study.notes[0]
