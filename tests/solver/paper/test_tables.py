import csv

import pytest

from benchmarks.paper_report import Outcome, Row, speed_up
from benchmarks.paper_tables import disagreements, main, published_grids


def run_benchmark(folder, *options):
    page, table = folder / "page.md", folder / "table.csv"
    assert main([*options, "--page", str(page), "--csv", str(table)]) == 0
    lines = table.read_text(encoding="utf-8-sig").splitlines()
    return page.read_text(encoding="utf-8"), list(csv.DictReader(lines))


def test_every_method_is_run_and_an_absent_grid_is_noted(tmp_path):
    absent = str(tmp_path / "absent.csv")
    page, runs = run_benchmark(tmp_path, "--grids", "IEEE 30", "US Western", "--us-western", absent)
    assert "| IEEE 30 | 30 | 41 | 12 | 1 | 3 | 3 | 3 |" in page
    assert "US Western was skipped" in page
    assert [(run["status"], run["lower_bound"]) for run in runs] == [("finished", "3")] * 6


def test_a_time_out_is_shown_as_one(tmp_path):
    options = "--grids", "IEEE 118", "--methods", "infection", "--time-limit", "0"
    page, (run,) = run_benchmark(tmp_path, *options)
    assert run["status"] == "time-out"
    assert f"| IEEE 118 | time-out ({run['pmus']} / 0) | 3.97 |" in page


def test_the_lead_over_a_run_that_timed_out_is_a_lower_limit():
    outcomes = {"fast": Outcome(True, 0.25, 2, 2), "min-cardinality": Outcome(False, 60, 1, 3)}
    assert speed_up(Row(published_grids()[0], {}, outcomes)) == "over 240 times"


@pytest.mark.parametrize(("pmus", "faults"), [(1, 1), (2, 0), (3, 1)])
def test_another_optimum_than_the_papers_is_reported(pmus, faults):
    ieee_14 = published_grids()[0]
    row = Row(ieee_14, ieee_14.sizes, {"fast": Outcome(True, 0.1, pmus, pmus)})
    assert len(list(disagreements(row))) == faults
