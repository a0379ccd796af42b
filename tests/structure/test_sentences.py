"""What the Structure screen says that a part forces, against brute force."""

import pytest

from pmu_planner.model import Problem, Rule
from pmu_planner.ui.screens.structure.survey import Survey
from tests.oracle import Oracle, grid_of, random_problem, subsets

CLAIMS = {"needs a PMU": 1, "at least two": 2, "at least three": 3, "PMU is forced": 0}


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


def test_one_fort_under_three_requests():
    grid = grid_of([(1, 2), (2, 3), (3, 4), (4, 5), (3, 6), (6, 7), (6, 8), (7, 8)])

    def sentence(**request):
        survey = Survey(Problem(grid, **request))
        return survey.forces(survey.forts(("I",)).parts[0])

    assert sentence().startswith("Every plan needs a PMU among buses 1, 2, 3, 4 and 5:")
    assert sentence(rule="direct").startswith("Every plan needs at least two PMUs")
    assert sentence(exempt=[1, 2, 4, 5]).startswith("No PMU is forced here")
