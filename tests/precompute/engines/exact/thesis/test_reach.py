"""Where an endoscopy's reach matters, against the simulation. Half of these colonoscopies stop short."""

import numpy as np
import pytest

from precompute.disease.detection import Test, chance_reached, colonoscopy_endings
from precompute.economics.accounting import Outcome
from precompute.engines.exact.thesis import intensities
from precompute.engines.exact.thesis.lesions import Lesions
from precompute.engines.exact.thesis.solver import Solver
from precompute.engines.simulation.cohorts import Cohort
from precompute.replay.run import with_sigmoidoscopy
from precompute.strategies.by_guideline import ByGuideline
from precompute.strategies.follow_up import ByFinding
from precompute.strategies.schedules import Schedule
from precompute.strategies.screening import Screening, visits_at
from precompute.strategies.stool_programme import StoolProgramme
from precompute.validation import engines
from precompute.validation.engines import Case, compared, solved_outcomes

CASES = {
    "after a clean exam": (Cohort("male", 68, relative_risk=4, clean_colonoscopies=(63,)), Schedule((68,))),
    "findings decide": (Cohort("male", 70, relative_risk=6), Screening(visits_at([70]), ByFinding(1, 10, 10, 72))),
}


def allowance(parameters, cohort, strategy):
    case = Case("", cohort, {"none": Schedule(), "tested": strategy}, seed=1)
    return compared(parameters, 200_000, case)["allowance"].max()


@pytest.fixture(scope="module")
def often_short(dutch):
    return dutch.replace({"colonoscopy.complete": 0.5})


def test_the_endings_have_the_mean_reach(often_short):
    shares, reached = colonoscopy_endings(often_short)
    assert (shares.sum(), shares[-1]) == pytest.approx((1, 0.5))
    assert shares @ reached == pytest.approx(chance_reached(often_short, Test.COLONOSCOPY).mean(axis=1))


@pytest.mark.parametrize("name", CASES)
def test_one_reach_for_the_exam_agrees_where_a_reach_for_each_lesion_does_not(often_short, name, monkeypatch):
    assert allowance(often_short, *CASES[name]) <= 1
    monkeypatch.setattr(Lesions, "examined", lambda self: self.tested(Test.COLONOSCOPY))
    assert allowance(often_short, *CASES[name]) > 1.5


def test_what_lies_beyond_one_sigmoidoscopy_lies_beyond_the_next(dutch, monkeypatch):
    short = with_sigmoidoscopy(dutch).replace({"sigmoidoscopy.reach": [1, 1, 0], "bowel.sigmoid_share_of_left": 0.5})
    case = Cohort("male", 60, relative_risk=2), Screening(visits_at([60, 63, 66], Test.SIGMOIDOSCOPY))
    assert allowance(short, *case) <= 1
    monkeypatch.setattr(engines, "Solver", lambda *arguments, by_segment: Solver(*arguments))
    assert allowance(short, *case) > 1


def test_a_poor_colonoscopy_saves_more_lives_if_it_is_sure_to_find_what_a_sigmoidoscopy_saw(dutch):
    poor = {"colonoscopy.adenoma_sensitivity": [0.4, 0.4, 0.4], "colonoscopy.cancer_sensitivity": 0.4}
    cohort, strategy, prevented = Cohort("male", 65), Screening(visits_at([65], Test.SIGMOIDOSCOPY)), []
    for found_again in (True, False):
        parameters = with_sigmoidoscopy(dutch).replace(poor | {"sigmoidoscopy.always_found_again": found_again})
        assert allowance(parameters, cohort, strategy) <= 1
        prevented.append(-np.diff(solved_outcomes(parameters, cohort, [Schedule(), strategy])[:, Outcome.DEATHS]))
    assert prevented[0] > 1.5 * prevented[1]


def test_rows_of_histories_give_what_rows_of_risks_give(often_short, monkeypatch):
    strategies = [StoolProgramme(often_short.programme, 61), Screening(visits_at([62, 72]), ByGuideline("usmstf2020"))]
    cohort = Cohort("female", 60, relative_risk=2, index_exam=True)
    by_history = solved_outcomes(often_short, cohort, strategies)
    monkeypatch.setattr(intensities, "_MOST_HISTORIES", 0)
    np.testing.assert_allclose(solved_outcomes(often_short, cohort, strategies), by_history, rtol=1e-7, atol=1e-12)
