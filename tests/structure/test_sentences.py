"""What the Structure screen says that a part forces, against brute force."""

from itertools import combinations_with_replacement

import pytest

from pmu_planner.model import Problem, Rule
from pmu_planner.ui.screens.structure.survey import Survey
from tests.equipment_oracle import EquipmentOracle, failure_problem
from tests.oracle import Oracle, grid_of, random_problem, subsets

CLAIMS = {"needs a PMU": 1, "at least two": 2, "at least three": 3, "PMU is required": 0}


@pytest.mark.parametrize("survive", [(), "pmu-loss"])
@pytest.mark.parametrize("rule", Rule)
def test_each_sentence_claims_no_more_pmus_than_every_plan_has(rule, survive):
    for seed in range(8):
        problem = random_problem(seed, rule, most_buses=8, survive=survive)
        survey, oracle = Survey(problem), Oracle(problem)
        for part in (
            *survey.forts().parts,
            *survey.paths.parts,
            *survey.junctions.parts,
        ):
            sentence = survey.forces(part)
            (claimed,) = (count for words, count in CLAIMS.items() if words in sentence)
            outside = set(problem.grid.ids) - set(part.buses)
            fewer = (some for some in subsets(part.buses) if len(some) < claimed)
            assert not any(oracle.works(outside | some) for some in fewer), sentence
            if not claimed and not survive:
                assert oracle.works(outside), sentence


@pytest.mark.parametrize("rule", Rule)
def test_no_sentence_claims_too_much_under_any_failure(rule):
    for seed in range(25):
        problem = failure_problem(seed, rule)
        survey, oracle = Survey(problem), EquipmentOracle(problem)
        for part in (*survey.forts().parts, *survey.paths.parts, *survey.junctions.parts):
            sentence = survey.forces(part)
            claimed = sum(count for words, count in CLAIMS.items() if words in sentence)
            outside = [bus for bus in problem.grid.ids if bus not in part.buses] * 2
            for some in combinations_with_replacement(part.buses, claimed - 1) if claimed else ():
                pmus = [(bus, frozenset(oracle.at[bus])) for bus in (*outside, *some)]
                assert oracle.covered(pmus) != oracle.required, sentence


def test_one_fort_under_three_requests():
    grid = grid_of([(1, 2), (2, 3), (3, 4), (4, 5), (3, 6), (6, 7), (6, 8), (7, 8)])

    def sentence(**request):
        survey = Survey(Problem(grid, **request))
        return survey.forces(survey.forts(("I",)).parts[0])

    assert sentence().startswith("Every plan needs a PMU among buses 1, 2, 3, 4 and 5:")
    assert sentence(rule="direct").startswith("Every plan needs at least two PMUs")
    assert sentence(exempt=[1, 2, 4, 5]).startswith("No PMU is required here")
    for survive in ("pmu-loss", "substation-loss"):
        assert "at least two PMUs" in sentence(survive=survive)
        assert "needs a PMU" in sentence(survive=survive, excused=[1, 2, 4, 5])
