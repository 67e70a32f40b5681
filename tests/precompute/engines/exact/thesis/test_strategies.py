"""Strategies whose outcomes are known without the walk through their branches."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lookup_tables import InputError
from precompute.disease.mortality import chance_alive, yearly_hazard
from precompute.disease.thesis.risk import prior_shape
from precompute.economics.accounting import Outcome
from precompute.engines.exact.thesis.grid import exact_outcomes, grid_risks, grid_solver
from precompute.engines.exact.thesis.histories import lesions_after
from precompute.engines.exact.thesis.solver import Solver, mixed
from precompute.strategies.candidates import candidates
from precompute.strategies.schedules import Schedule
from precompute.strategies.stool_programme import StoolProgramme

CANCER = [Outcome.CANCERS, Outcome.DEATHS, Outcome.LIFE_YEARS, Outcome.COST_CARE]


def outcomes(parameters, *strategies, age=64):
    solver = Solver(parameters, [("male", "average")], age)
    lesions, weights = solver.adenoma_patients(age, [2.0])
    return [mixed(weights, solver.solve(lesions, strategy).whole)[0, 0] for strategy in strategies]


def test_without_tests_the_cancers_follow_the_conjugate_closed_form(dutch):
    solver = Solver(dutch.replace({"colonoscopy.complete": 1}), [("male", "average")], 70)
    lesions, weights = solver.people_without_findings(70, [1.5], clean_colonoscopies=[60])
    shape, lattice = prior_shape(dutch), solver.lattice
    rate = shape / 1.5 + lesions_after(lattice, [60], 70)[1]
    exposure = np.concatenate([[0], np.cumsum(lesions.diagnoses(lattice.steps)[0].sum(axis=(0, 1)))])
    alive = chance_alive(yearly_hazard(dutch, "male"), np.array([70, *lattice.middles[lesions.now :]]))
    expected = -np.diff((1 + exposure / rate) ** -shape) @ alive[1:] / alive[0]
    assert mixed(weights, solver.solve(lesions, Schedule()).whole)[0, 0, Outcome.CANCERS] == pytest.approx(
        expected, rel=2e-3
    )


def test_a_blind_colonoscopy_changes_no_cancer_and_costs_its_price(dutch):
    blind = {
        "colonoscopy.adenoma_sensitivity": [0, 0, 0],
        "colonoscopy.cancer_sensitivity": 0,
        "complications.fatal": 0,
    }
    solver = Solver(dutch.replace(blind), [("male", "average")], 64)
    lesions, _ = solver.people_without_findings(64, [1])
    none, one = (solver.solve(lesions, strategy).whole[:, 0] for strategy in (Schedule(), Schedule((69,))))
    assert one[:, CANCER] == pytest.approx(none[:, CANCER])
    start, later = chance_alive(yearly_hazard(dutch, "male"), np.array([64.0, 69.0]))
    without_lesions = one[0]
    assert without_lesions[Outcome.COST_TESTS] == pytest.approx((0.9 * 319 + 0.1 * 456) * later / start / 1.03**5)


def test_a_stool_test_that_is_always_positive_is_a_colonoscopy(dutch):
    always = dutch.replace({"fit.false_positive": 1, "programme.last_age": 65, "programme.follow_up_last_age": 65})
    stool, scope = outcomes(always, StoolProgramme(always.programme, 65), Schedule((65,)))
    compared = [*CANCER, Outcome.COLONOSCOPIES, Outcome.COMPLICATIONS]
    assert stool[compared] == pytest.approx(scope[compared], rel=1e-6)


def test_a_stool_test_that_is_never_positive_changes_nothing(dutch):
    sensitivities = {"adenoma_sensitivity": [0, 0, 0], "cancer_sensitivity": 0, "late_cancer_sensitivity": 0}
    never = dutch.replace({f"fit.{name}": value for name, value in (sensitivities | {"false_positive": 0}).items()})
    stool, none = outcomes(never, StoolProgramme(never.programme, 65), Schedule())
    assert stool[CANCER] == pytest.approx(none[CANCER], rel=1e-6)
    assert stool[Outcome.COLONOSCOPIES] == pytest.approx(0, abs=1e-9)
    assert 4.5 < stool[Outcome.STOOL_TESTS] < 6  # six rounds, less deaths and cancers


@pytest.mark.parametrize(("remembered", "tolerance"), [(50, 1e-6), (0, 0.002)])
def test_partial_attendance_is_the_mean_over_every_subset_of_exams(dutch, remembered, tolerance):
    ages, patterns = (67, 70, 73, 76), list(product([0, 1], repeat=4))
    subsets = [Schedule(tuple(age for age, went in zip(ages, each, strict=True) if went)) for each in patterns]
    partial, *each = outcomes(dutch.replace({"solver.remembered_exams": remembered}), Schedule(ages, 0.8), *subsets)
    chances = [0.8 ** sum(pattern) * 0.2 ** (4 - sum(pattern)) for pattern in patterns]
    assert partial == pytest.approx(np.array(chances) @ each, rel=tolerance)


def test_schedules_that_share_a_beginning_equal_those_solved_alone(dutch):
    solver = grid_solver(dutch)
    lesions, weights = solver.adenoma_patients(70, grid_risks(dutch))
    together = exact_outcomes(dutch, 70)
    for number, candidate in enumerate(candidates(dutch, 70)):
        man_of_score_5 = mixed(weights, solver.solve(lesions, candidate.strategy).whole)[-1, 1]
        assert together[1, 5, 0, number] == pytest.approx(man_of_score_5), candidate.label


@settings(max_examples=15)
@given(ages=st.sets(st.integers(61, 78), max_size=4), extra=st.integers(61, 78))
def test_one_more_colonoscopy_never_adds_cancer_deaths(dutch, ages, extra):
    solver = grid_solver(dutch)
    lesions, weights = solver.adenoma_patients(60, [0.5, 5])
    fewer, more = (solver.solve(lesions, Schedule(tuple(sorted(each)))).whole for each in (ages, ages | {extra}))
    assert (mixed(weights, more - fewer)[..., Outcome.DEATHS] <= 1e-12).all()


def test_a_risk_beyond_the_solvers_reach_is_refused(dutch):
    with pytest.raises(InputError, match="The solver accepts up to"):
        grid_solver(dutch).adenoma_patients(40, [1, 200])


def test_the_thesis_compares_each_set_of_exam_ages_once(dutch):
    labels = [candidate.label for candidate in candidates(dutch, 75)]
    assert labels[:4] == ["NS", "1y-to-80", "1y-to-85", "2y-to-79"]
    assert [label for label in labels if label.startswith("6y")] == ["6y-to-81"]
    assert [candidate.label for candidate in candidates(dutch, 60)][:3] == ["NS", "FIT", "FIT10"]
    assert [candidate.label for candidate in candidates(dutch, 40)][:3] == ["NS", "FIT10", "1y-to-75"]
