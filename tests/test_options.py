"""Options are declared once, as fields of `Problem`. All that follows from them is tested here."""

import inspect
import json
import re
import threading
from dataclasses import dataclass, replace
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from pmu_planner import (
    Failure,
    InputError,
    Method,
    Problem,
    Rule,
    Study,
    load_grid,
    solve,
    solve_problem,
)
from pmu_planner.formats.study import dump_study
from pmu_planner.model import OPTIONS, kinds
from pmu_planner.model.options import KEEPS_NOTHING, option, options_of
from pmu_planner.solver.encoding.instance import Instance
from pmu_planner.solver.paper import scope
from pmu_planner.solver.search import warm_start
from tests.equipment_oracle import EquipmentOracle, equipment_problem
from tests.oracle import grid_of

ROOT = Path(__file__).parents[1]
PATH = grid_of(nx.path_graph(6))
SWITCHES = [one for one in OPTIONS if isinstance(one.kind, kinds.Switch)]


def test_solve_shows_every_option_with_its_default():
    shown, own = inspect.signature(solve).parameters, inspect.signature(Problem).parameters
    for one in OPTIONS:
        assert shown[one.keyword].default == own[one.name].default == one.default


def test_the_docstring_of_solve_explains_every_argument_in_the_declared_words():
    arguments = inspect.getdoc(solve).partition("Args:\n")[2].partition("\n\n")[0]
    entries = re.findall(r"^ {4}(\w+): (.*(?:\n {8}.*)*)", arguments, re.MULTILINE)
    assert [name for name, _ in entries] == list(inspect.signature(solve).parameters)
    explained = {name: " ".join(text.split()) for name, text in entries}
    for one in OPTIONS:
        assert explained[one.keyword].startswith(one.subject), one.keyword
    for name, choices in {"rule": Rule, "survive": Failure, "method": Method}.items():
        assert re.findall(r'"([\w-]+)"', explained[name]) == list(choices)


def test_the_manual_lists_every_option():
    manual = (ROOT / "docs" / "reference" / "options.md").read_text(encoding="utf-8")
    for one in OPTIONS:
        flag = rf"`{one.flag}\b[^|]*" if one.group else ""
        assert re.search(rf"^\| {flag}\| `{one.keyword}` \|", manual, re.MULTILINE), one.name


def test_a_new_option_takes_a_new_study_version():
    """An older release refuses an entry that it does not know, and must say why."""
    written = json.loads(dump_study(Study(Problem(PATH))))
    assert (written["version"], len(written["choices"])) == (3, 27)


@pytest.mark.parametrize("switch", SWITCHES, ids=lambda one: one.name)
@pytest.mark.parametrize("value", ["no", "False", "", 2, 0.5, ["yes"]])
def test_a_switch_refuses_what_is_not_true_or_false(switch, value):
    with pytest.raises(InputError, match=f"{switch.subject} is .*: give True or False"):
        Problem(PATH, **{switch.name: value})


@pytest.mark.parametrize("value", [True, 1, np.True_, False, 0, np.int64(0), None])
def test_a_switch_takes_the_usual_truth_values(value):
    assert Problem(PATH, prefer_redundancy=value).prefer_redundancy is bool(value)


@pytest.mark.parametrize("name", ["channels", "pmus_per_bus", "pmu_cost", "min_kv", "max_error"])
def test_a_number_is_not_a_truth_value(name):
    with pytest.raises(InputError, match="is True: give a number"):
        Problem(PATH, **{name: True})


def test_an_option_must_say_what_a_change_to_it_does():
    with pytest.raises(TypeError, match="on_change"):
        option(False, kinds.Switch(), "a rule", "")


def test_a_new_option_is_safe_by_default(monkeypatch):
    @dataclass(frozen=True)
    class Later(Problem):
        novel: bool = option(False, kinds.Switch(), "the novel rule", "", on_change=KEEPS_NOTHING)

    for module in (scope, warm_start):
        monkeypatch.setattr(module, "OPTIONS", options_of(Later))
    earlier = solve_problem(Later(PATH)).memory
    same, changed = (Instance.of(Later(PATH, novel=value)) for value in (False, True))
    assert (earlier.rows_hold_for(same), earlier.bound_for(same)) == (True, 1)
    assert (earlier.rows_hold_for(changed), earlier.bound_for(changed)) == (False, 0)
    with pytest.raises(InputError, match="does not apply to the novel rule"):
        solve_problem(Later(PATH, novel=True), method="min-weight")


def test_what_each_option_declares_about_a_change_holds_by_brute_force():
    """Each option in turn takes the value that it has in another problem on the same grid."""
    kept = {"rows": set(), "bound": set()}
    for seed in range(24):
        problem = equipment_problem(seed, survive=["pmu-loss"][: seed % 2], buses=5)
        others = Problem(problem.grid, "direct", survive="branch-outage", channels=1), problem
        for one in OPTIONS:
            for first, second in (others, others[::-1]):
                try:
                    old, new = (
                        replace(problem, **{one.name: getattr(source, one.name)})
                        for source in (first, second)
                    )
                except InputError:
                    continue
                if old == new or not (earlier := solve_problem(old).memory):
                    continue
                if (plan := solve_problem(new)).status == "infeasible":
                    continue
                instance = Instance.of(new)
                if bound := earlier.bound_for(instance):
                    assert bound * instance.unit <= EquipmentOracle(new).optimum(), (seed, one.name)
                    kept["bound"].add(one.name)
                if earlier.rows_hold_for(instance) and not len(instance.assignments):
                    met = earlier.rows.columns.sums(instance.selection_of(plan))
                    assert (met >= earlier.rows.demands).all(), (seed, one.name)
                    kept["rows"].add(one.name)
    assert kept["bound"] >= {"survive", "pinned", "forbidden", "channels", "exempt", "min_kv"}
    assert kept["rows"] >= {"survive", "pinned", "costs", "require_kv"}


def test_fewer_channels_keep_the_bound_although_the_columns_change():
    grid, stop = load_grid("case118"), threading.Event()
    plan = solve(grid, "zero-injection", channels=5)
    stop.set()
    later = solve(grid, "zero-injection", channels=4, pmus_per_bus=1, start=plan, stop=stop)
    assert later.lower_bound >= plan.lower_bound == plan.cost
