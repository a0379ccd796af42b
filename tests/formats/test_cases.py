"""The built-in cases, against MATPOWER's files and published counts."""

import subprocess
import sys
from functools import cache

import pytest

from pmu_planner.errors import InputError
from pmu_planner.formats import cases, catalogue, load_grid
from tests.formats.published import MATPOWER, zero_injection_without_slack
from tests.formats.support import SAMPLES, graph_of
from tests.reference import reference_grids

ONLY_IN_PANDAPOWER = {"case11_iwamoto", "GBnetwork", "GBreducednetwork", "iceland"}
MATPOWER_NAMES = {"case_illinois200": "case_ACTIVSg200"}


@cache
def counts_of(name):
    grid = load_grid(name)
    return len(grid.buses), len(grid.circuits), len(grid.zero_injection)


def slow_if_large(case):
    return pytest.param(case, id=case.name, marks=[pytest.mark.slow] * (case.buses > 2000))


@pytest.mark.parametrize("case", [slow_if_large(case) for case in catalogue()])
def test_every_case_loads_and_is_the_grid_of_its_matpower_file(case):
    grid = load_grid(case.name)
    assert (grid.title, counts_of(case.name)[0]) == (case.title, case.buses)
    assert grid.electrical is not None
    if case.source == "pandapower" and case.name not in ONLY_IN_PANDAPOWER:
        file = MATPOWER / "data" / f"{MATPOWER_NAMES.get(case.name, case.name)}.m"
        source = load_grid(file)
        assert graph_of(grid) == graph_of(source)
        assert [bus.name for bus in grid.buses] == [bus.name for bus in source.buses]
        assert grid.facts.areas == source.facts.areas
        if case.name not in MATPOWER_NAMES:  # The other is an earlier edition, with other ratings.
            assert grid.facts.capacities == pytest.approx(source.facts.capacities, abs=0.01)


@pytest.mark.parametrize(
    ("file", "substations"),
    # From an independent implementation of the rule.
    [
        *{"14": 11, "_ieee30": 24, "57": 42, "118": 107, "300": 171}.items(),
        *{"1354pegase": 1206, "2383wp": 2215, "9241pegase": 7891}.items(),
    ],
)
def test_substations_of_matpower_files(file, substations):
    assert len(set(load_grid(MATPOWER / "data" / f"case{file}.m").substations)) == substations


def test_lines_written_with_a_tap_of_one_do_not_make_the_grid_one_substation():
    from_file = load_grid(MATPOWER / "data" / "case1888rte.m")
    assert from_file.substations == load_grid("case1888rte").substations


def test_the_facts_of_rts_gmlc():
    facts = load_grid("case_RTS_GMLC").facts
    assert (facts.areas["101"], facts.areas["325"]) == ("1", "3")
    assert facts.dc_terminals == {"113", "316"}
    assert facts.capacities["121"] == 400  # The nuclear unit.


def test_the_catalogue_covers_the_matpower_package_with_distinct_titles():
    files = {path.stem for path in (MATPOWER / "data").glob("case*.m")}
    assert files <= {case.name for case in catalogue()}
    assert len({case.title for case in catalogue()}) == len(catalogue())


@pytest.mark.parametrize("row", reference_grids("rule_optima"), ids=lambda row: row["case"])
def test_counts_of_matpower_cases(row):
    expected = tuple(row[key] for key in ("buses", "edges", "zero_injection_buses"))
    assert counts_of(row["case"]) == expected


@pytest.mark.parametrize("row", reference_grids("blasius_goettlicher"), ids=lambda row: row["case"])
def test_counts_of_pandapower_cases(row):
    name = row["case"]
    assert counts_of(name)[:2] == (row["buses"], row["edges"])
    if row["buses"] < 2000:
        assert len(zero_injection_without_slack(name)) == row["zero_injection_buses"]


def test_a_case_opens_by_title_and_a_misspelt_one_gets_a_hint():
    assert load_grid("ieee 14") is load_grid("case14")
    with pytest.raises(InputError, match="Did you mean case118"):
        load_grid("cas118")


def test_without_matpower_its_cases_are_not_offered(monkeypatch):
    folder = cases._folder_of("pandapower")
    monkeypatch.setattr(cases, "_folder_of", {"pandapower": folder}.get)
    assert {case.source for case in catalogue()} == {"pandapower"}
    with pytest.raises(InputError, match="pip install matpower"):
        load_grid("case2383wp")


def test_reading_imports_nothing_heavy():
    script = (
        "import sys; from pmu_planner.formats import catalogue, load_grid\n"
        "catalogue(), load_grid('case14'), load_grid('case9Q')\n"
        "print({'pandapower', 'matpower', 'pandas', 'scipy', 'networkx'} & set(sys.modules))"
    )
    output = subprocess.check_output([sys.executable, "-c", script], cwd=SAMPLES.parent, text=True)
    assert output.strip() == "set()"
