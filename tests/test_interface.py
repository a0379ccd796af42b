"""Programs written for an earlier release keep working.

`data/interface.json` is what `tests.interface` found in the latest one. Write it anew only for a
release, never to make a test pass: that would hide the break.
"""

import json
from dataclasses import make_dataclass
from typing import NamedTuple

import pytest

from pmu_planner import InputError
from tests.interface import PARTS, breaks, class_entries, json_keys, signature
from tests.reference import DATA

RELEASED = json.loads((DATA / "interface.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("part", PARTS)
def test_the_released_interface_still_holds(part):
    assert RELEASED[part]
    assert list(breaks(RELEASED[part], PARTS[part]())) == []


def test_an_input_error_lists_its_causes():
    assert InputError("One.", "Two.").causes == ("One.", "Two.")


def is_break(before, after):
    return any(breaks({"it": before}, {"it": after}))


@pytest.mark.parametrize(
    ("function", "broken"),
    [
        (lambda grid, rule="direct", *, seed=0: 0, False),
        (lambda grid, rule="direct", more=1, *, channels=None, seed=0: 0, False),
        (lambda grid=None, rule="direct", *, seed=0: 0, False),
        (lambda grid, rule="zero-injection", *, seed=0: 0, True),
        (lambda grid, rule, *, seed=0: 0, True),
        (lambda grid, rule="direct", *, seed=0, channels: 0, True),
        (lambda grid, more=1, rule="direct", *, seed=0: 0, True),
        (lambda grid, *, rule="direct", seed=0: 0, True),
        (lambda grid, /, rule="direct", *, seed=0: 0, True),
        (lambda net, rule="direct", *, seed=0: 0, True),
        (lambda grid, rule="direct", *, seed=1: 0, True),
        (lambda grid, rule="direct": 0, True),
    ],
)
def test_a_changed_signature_is_judged(function, broken):
    before = signature(lambda grid, rule="direct", *, seed=0: 0)
    assert is_break(before, signature(function)) == broken


def test_a_tuple_may_not_grow_but_a_record_may():
    def entry(make, *fields):
        return class_entries("it", make("It", [(one, int) for one in fields]), False)["it"]

    assert is_break(entry(NamedTuple, "a"), entry(NamedTuple, "a", "b"))
    assert not is_break(entry(make_dataclass, "a"), entry(make_dataclass, "a", "b"))
    assert is_break(entry(make_dataclass, "a"), entry(make_dataclass, "b"))


@pytest.mark.parametrize(
    ("answer", "broken"),
    [
        ({"plan": {"pmus": ["1"], "new": 1}}, False),
        ({"plan": {"pmus": [1]}}, True),
        ({"plan": {"buses": ["1"]}}, True),
        ({"pmus": ["1"]}, True),
    ],
)
def test_changed_json_is_judged(answer, broken):
    before = list(json_keys({"plan": {"pmus": ["1"]}}))
    assert is_break({"keys": before}, {"keys": list(json_keys(answer))}) == broken


def test_a_new_column_must_go_last_and_a_new_flag_must_be_optional():
    assert not is_break({"columns": ["bus", "kv"]}, {"columns": ["bus", "kv", "area"]})
    assert is_break({"columns": ["bus", "kv"]}, {"columns": ["bus", "area", "kv"]})
    assert not is_break({"flags": ["--json"]}, {"flags": ["--area VALUE", "--json"]})
    assert is_break({"flags": ["--json"]}, {"flags": ["--area VALUE (required)", "--json"]})


@pytest.mark.parametrize("part", PARTS)
def test_the_loss_of_any_released_item_is_noticed(part):
    for name, entry in RELEASED[part].items():
        assert list(breaks({name: entry}, {})) == [f"{name} is gone"]
        for aspect in entry.keys() - {"required"}:
            for item in entry[aspect]:
                rest = [other for other in entry[aspect] if other != item]
                assert is_break(entry, entry | {aspect: rest}), (name, item)
