from pathlib import Path

import openpyxl

from pmu_planner import ReportSettings, load_study


def test_the_settings_are_saved_and_export_can_change_them(run):
    given = "--title Valley --author Planning --currency EUR --sections order --sections map"
    solved = run(f"solve valley.m --pmu-cost 2500 {given} --save s.json")
    assert " EUR. Proved optimal" in solved.out
    study = load_study("s.json")
    assert study.report == ReportSettings("Valley", "Planning", "EUR", ("map", "order"))

    assert run("export s.json --currency NOK --report r.html --workbook w.xlsx").status == 0
    report = Path("r.html").read_text(encoding="utf-8")
    for words in ("<h1>Valley</h1>", "valley.m", f"{study.plan.cost:,} NOK", "<h2>Order"):
        assert words in report
    assert "<h2>Failures" not in report
    assert list(openpyxl.load_workbook("w.xlsx")["Order"].values)[-1][6] == study.plan.cost


def test_bad_settings_are_found_before_anything_is_written(run):
    result = run("solve valley.m --sections mop --currency 5 --report r.html")
    assert (result.status, Path("r.html").exists()) == (2, False)
    assert "no section 'mop'" in result.err and "The currency is '5'" in result.err
