"""A claim of survival comes with its counts, and is not made where nothing was tested."""

from pathlib import Path

import pytest

RADIAL = "case33bw --survive branch-outage"
NONE = {"tested": 0, "skipped": 32, "parallel": 0}


@pytest.mark.parametrize(
    "command", ["solve", "check --pmus 2,3,6", "budget --max-pmus 1", "phases", "failures"]
)
def test_nothing_is_claimed_for_the_outages_of_a_radial_grid(run, command):
    text, keys = run(f"{command} {RADIAL}").out, run(f"{command} {RADIAL} --json").keys
    assert "0 tested, 32 skipped" in text
    assert not any(claim in text for claim in ("survives", "through every", "outage blinds"))
    assert keys.get("plan", keys)["failures"] == {"branch-outage": NONE}
    assert not keys.get("survives")


def test_the_report_claims_only_what_was_tested(run):
    count = run("solve case33bw --survive both --report r.html --json").keys["count"]
    report = Path("r.html").read_text(encoding="utf-8")
    assert "Branch outages are not covered: 0 tested, 32 skipped" in report
    assert f"It survives the loss of any one PMU: {count} tested, 0 skipped." in report


def test_every_circuit_is_counted_once(run):
    # A triangle, a doubled spur and a single spur.
    Path("ring.csv").write_text("from,to\n1,2\n2,3\n3,1\n3,4\n3,4\n1,5\n")
    answer = run("solve ring.csv --survive branch-outage")
    assert "3 tested, 1 skipped because it splits the grid, 2 harmless" in answer.out
    check = run("check ring.csv --pmus 1,2,3 --survive branch-outage --json")
    assert (check.status, check.keys["survives"]) == (0, True)
    assert check.keys["failures"] == {"branch-outage": {"tested": 3, "skipped": 1, "parallel": 2}}
