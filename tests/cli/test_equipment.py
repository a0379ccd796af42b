import csv
import json
import shutil
from pathlib import Path

import pytest

TWO_AREAS = Path(__file__).parents[2] / "sample_grids" / "two_areas.raw"
STAR = "from,to\n0,1\n0,2\n0,3\n0,4\n"


def rows(name):
    return list(csv.DictReader(Path(name).read_text("utf-8-sig").splitlines()))


def test_substation_costs_and_the_order(run):
    line = "solve case14 --rule direct --pmu-cost 10000 --substation-cost 120000"
    answer = run(f"{line} --equipment-csv order.csv")
    assert "2 substations, 5 PMUs, 290,000. Proved optimal" in answer.out
    assert "To make ready: 2 substations for 240,000" in answer.out
    *pmus, total = rows("order.csv")
    assert sum(int(row["cost"]) for row in pmus) == int(total["cost"]) == 290_000


def test_usual_prices_come_before_the_sites_table(run):
    Path("sites.csv").write_text("bus,cost,Owner\n1,1,A\n2,10,B\n")
    keys = run("solve path.csv --sites sites.csv --pmu-cost 10 --save study.json --json").keys
    assert (keys["pmus"], keys["cost"]) == (["1"], 1)
    assert json.loads(Path("study.json").read_text())["choices"]["costs"] == {"1": 1}
    assert "'Owner'" in keys["notes"][-2]
    assert "a cost of 1 in place of the usual 10" in keys["notes"][-1]


def test_a_wired_plan_is_checked_as_it_is(run):
    Path("star.csv").write_text(STAR)
    limits = "star.csv --rule direct --channels 2 --pmus-per-bus 2"
    keys = run(f"solve {limits} --forbid 1,2,3,4 --csv plan.csv --save study.json --json").keys
    assert (keys["pmus"], keys["count"]) == (["0"], 2)
    assert sorted(bus for one in keys["devices"] for bus in one["currents"]) == list("1234")
    for line in ("star.csv --rule direct --pmus-file plan.csv", "study.json"):
        checked = run(f"check {line} --json")
        assert (checked.status, checked.keys["devices"]) == (0, keys["devices"])
    assert "more than 1 channel" in run("check study.json --channels 1").out
    assert run("check study.json --pmus-per-bus 1").status == 1
    assert run("failures study.json --json").keys["survives"] is False

    Path("plan.csv").write_text("bus,currents\n0,1; 2\n0,2; 3\n")
    assert run(f"check {limits} --pmus-file plan.csv --json").keys["unobserved"] == ["4"]
    assert "or of none" in run(f"check {limits} --pmus-file plan.csv --pmus 4").err


def test_bare_buses_are_wired_and_the_output_says_so(run):
    answer = run("check path.csv --rule direct --channels 1 --pmus 2,4,6 --json")
    assert [one["currents"] for one in answer.keys["devices"]] == [["1"], ["3"], ["5"]]
    assert "gives no wiring" in answer.keys["notes"][-1]
    assert run("check path.csv --rule direct --channels 1 --pmus 2,5").status == 1
    assert run("failures path.csv --rule direct --channels 1 --pmus 2,5").status == 1


def test_a_budget_names_its_devices(run):
    keys = run("budget path.csv --rule direct --channels 1 --max-pmus 2 --json").keys
    assert (keys["observed"], keys["count"]) == (4, 2)
    assert [len(one["currents"]) for one in keys["devices"]] == [1, 1]


def test_meters_count_in_a_check(run):
    Path("meters.csv").write_text("kind,bus,to\nflow,3,4\ninjection,4,\ncurrent,2,3\n")
    Path("sites.csv").write_text("bus,status\n2,installed\n")
    line = "check path.csv --rule direct --sites sites.csv --meters meters.csv --pmus 2 --json"
    assert run(line).keys["unobserved"] == ["1", "6"]


def test_siting_rules_are_told_reported_and_checked(run):
    line = "solve valley.m --require-kv 220 --siting-csv rules.csv --report report.html"
    keys, free = run(f"{line} --json").keys, run("solve valley.m --json").keys
    assert keys["siting"]["added_cost"] == 2 * [keys["cost"] - free["cost"]]
    assert [row["pmu_at"] for row in rows("rules.csv")] == [str(bus) for bus in range(101, 107)]
    assert keys["siting"]["summary"] in Path("report.html").read_text()
    assert keys["siting"]["summary"] in run(line).out
    checked = run(f"check valley.m --require-kv 220 --pmus {','.join(free['pmus'])}")
    assert checked.status == 1
    assert "The siting rules ask for a PMU on bus" in checked.out


def test_every_option_overrules_a_study_and_can_be_switched_off(run):
    def choices(name):
        return json.loads(Path(name).read_text())["choices"]

    shutil.copy(TWO_AREAS, "grid.raw")
    Path("meters.csv").write_text("kind,bus\ninjection,101\n")
    run("solve grid.raw --save plain.json")
    run(
        "solve grid.raw --pmu-cost 2 --substation-cost 9 --channels 3 --pmus-per-bus 2 --area 1 "
        "--meters meters.csv --min-kv 100 --require-kv 300 --require-plants 200 --require-ties "
        "--require-dc --save all.json"
    )
    plain, full = choices("plain.json"), choices("all.json")
    assert sum(plain[name] != full[name] for name in plain) == 11
    run(
        "solve all.json --pmu-cost 1 --substation-cost 0 --channels none --pmus-per-bus 1 "
        "--area all --meters none --min-kv none --require-kv none --require-plants none "
        "--no-require-ties --no-require-dc --save off.json"
    )
    assert choices("off.json") == plain


@pytest.mark.parametrize("command", ["solve --pin", "check --pmus"])
def test_bad_values_come_together_and_write_nothing(run, command):
    shutil.copy(TWO_AREAS, "grid.raw")
    Path("meters.csv").write_text("kind,bus,to\ninjection,999,\nflow,101,201\n")
    Path("sites.csv").write_text("bus,substation_cost\n101,-4\n")
    answer = run(
        f"{command} 888 grid.raw --area Atlantis --channels -1 --meters meters.csv --min-kv high "
        "--sites sites.csv --pmu-cost cheap --pmus-per-bus 1.5 --time-limit -2 --csv out.csv --json"
    )
    faults = ["'888'", "'Atlantis'", "is -1", "'999'", "no branch", "'high'", "'-4'", "'cheap'"]
    for words in [*faults, "is 1.5", "time limit"]:
        assert sum(words in cause for cause in answer.keys["causes"]) == 1, words
    assert (answer.status, len(answer.keys["causes"])) == (2, 10)
    assert not Path("out.csv").exists()


def test_the_meters_table_is_never_written_over(run):
    Path("meters.csv").write_text("kind,bus\ninjection,1\n")
    assert "also uses" in run("solve path.csv --meters meters.csv --equipment-csv meters.csv").err


@pytest.mark.parametrize("buses", ["1,1,4,8", "4,4,4"])
def test_wiring_neither_moves_nor_drops_a_pmu(run, buses):
    keys = run(f"check case14 --channels 1 --pmus-per-bus 2 --pmus {buses} --json").keys
    assert [one["bus"] for one in keys["devices"]] == buses.split(",")
    assert len({(one["bus"], *one["currents"]) for one in keys["devices"]}) == keys["count"]
    assert bool(keys["objections"]) == (buses == "4,4,4")


def test_the_buses_of_a_plan_are_wired_to_its_ties(run):
    shutil.copy(TWO_AREAS, "grid.raw")
    choices = "grid.raw --rule zero-injection --area Highland --channels 3 --require-ties"
    pmus = run(f"solve {choices} --json").keys["pmus"]
    assert run(f"check {choices} --pmus {','.join(pmus)}").status == 0
    assert "ask for a PMU on the tie" in run(f"check {choices} --pmus 103").out


def test_an_equipment_list_reads_back_as_a_placement(run):
    Path("twin.csv").write_text('from,to,name\n1,2,"East, old"\n1,2,West\n2,3,\n1,3,\n')
    limits = "twin.csv --rule direct --channels 3 --survive branch-outage"
    solved = run(f"solve {limits} --equipment-csv order.csv --pin 1 --json").keys
    assert "called East, old" in rows("order.csv")[0]["currents"]
    checked = run(f"check {limits} --pmus-file order.csv --json")
    assert (checked.status, checked.keys["devices"]) == (0, solved["devices"])
    Path("order.csv").write_text("item,bus\n1,1\n2,\nTotal,\n")
    assert (
        run("check twin.csv --pmus-file order.csv").err == "order.csv, row 3: the bus is missing.\n"
    )


def test_rules_are_compared_by_what_is_proved(run):
    assert run("rules path.csv").out.startswith("PMUs by rule: power-domination 1 (proved)")
    priced = run("rules path.csv --pmu-cost 1500").out
    assert priced.startswith("Cost by rule: power-domination 1,500 (proved)")


def test_a_budget_says_what_it_spends_with_substations(run):
    answer = run("budget path.csv --rule direct --pmu-cost 10 --substation-cost 100 --max-cost 150")
    assert "With their substations, these PMUs cost 110." in answer.out
