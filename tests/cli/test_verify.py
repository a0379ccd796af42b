import json
from pathlib import Path


def test_a_plan_is_confirmed_and_its_programme_and_report_are_written(run):
    done = run(
        "verify valley.m --rule zero-injection --survive both --lp p.lp --report r.html --json"
    )
    keys = done.keys
    assert (done.status, keys["confirmed"], keys["verified_bound"]) == (0, True, keys["cost"])
    assert "after the loss of a PMU" in Path("p.lp").read_text()
    assert "independent of the solver: confirmed" in Path("r.html").read_text(encoding="utf-8")


def test_a_placement_is_refuted_by_a_cheaper_one_or_by_the_checker(run):
    padded = run("verify path.csv --rule direct --pmus 1,3,5 --json")
    assert (padded.status, padded.keys["confirmed"], padded.keys["cost"]) == (1, False, 3)
    assert padded.keys["cheaper_plan"]["pmus"] == ["2", "5"]
    blind = run("verify path.csv --rule direct --pmus 2 --lp p.lp")
    assert (blind.status, Path("p.lp").exists()) == (1, False)
    assert "These buses are not observed: 4, 5 and 6." in blind.out


def test_a_study_is_verified_as_it_was_saved(run):
    run("solve path.csv --rule direct --save s.json")
    assert run("verify s.json --json").keys["confirmed"] is True
    study = json.loads(Path("s.json").read_text())
    for claim, finding in (
        ({"pmus": ["2"]}, "fails the check"),
        ({"pmus": ["1", "3", "5"]}, "A cheaper plan exists: 2 PMUs"),
        ({"pmus": [], "status": "infeasible"}, "A plan exists"),
    ):
        Path("s.json").write_text(json.dumps(study | {"plan": study["plan"] | claim}))
        done = run("verify s.json")
        assert done.status == 1
        assert finding in done.out


def test_no_plan_and_no_time(run):
    none = run("verify path.csv --rule direct --forbid 1,2 --json")
    assert (none.status, none.keys["confirmed"], none.keys["cost"]) == (0, True, None)
    hurried = run("verify case118 --time-limit 0 --json")
    assert (hurried.status, hurried.keys["confirmed"]) == (0, None)
