"""Strategies that depend on findings: against the guidelines themselves, and against schedules added up by hand."""

import random
from itertools import compress, product

import numpy as np
import pytest

from lookup_tables import InputError
from precompute.disease.detection import Test
from precompute.economics.accounting import Outcome, costs, qalys
from precompute.engines.exact.thesis.solver import Solver, mixed
from precompute.strategies.by_guideline import ByGuideline, polyps_of
from precompute.strategies.follow_up import ByFinding, Step, Watched
from precompute.strategies.schedules import Schedule
from precompute.strategies.screening import Screening, visits_at
from precompute.strategies.surveillance import Surveillance
from precompute.strategies.visits import FINDINGS, Finding, Visit
from recommend.rules.guidelines import GUIDELINES, Exam, guideline_advice

CLEAN, SMALL, LARGE = Finding(0, False), Finding(1, False), Finding(2, True)
AGE = 62


def solving(parameters):
    solver = Solver(parameters, [("male", "average")], AGE)
    lesions, weights = solver.adenoma_patients(AGE, [2.5])
    return lambda strategy: mixed(weights, solver.solve(lesions, strategy).whole)[0, 0]


@pytest.fixture(scope="module")
def merged(dutch):
    return solving(dutch)


@pytest.fixture(scope="module")
def unmerged(dutch):
    return solving(dutch.replace({"solver.remembered_exams": 50}))


def ages_of(strategy, findings):
    visits = [strategy.first()]
    for finding in findings:
        visits.append(strategy.after_colonoscopy(visits[-1], finding))
    return [visit and (visit.age, visit.test.value) for visit in visits]


@pytest.mark.parametrize("guideline", GUIDELINES)
def test_the_small_memory_gives_what_the_guideline_says_to_the_whole_history(guideline):
    chance, rule, longest = random.Random(4), ByGuideline(guideline, within_range="shortest"), 0
    kinds = {"colonoscopy": "colonoscopy", "return_to_screening": "screening", "no_surveillance": "stop"}
    for _ in range(400):
        age, memory, exams = chance.randrange(40, 80), None, []
        while age < 95:
            finding = chance.choice([CLEAN, CLEAN, SMALL, chance.choice(FINDINGS), chance.choice(FINDINGS)])
            exams.append(Exam(age, polyps_of(finding)))
            said, step = guideline_advice(guideline, exams), rule.step(age, finding, memory)
            assert (step.kind, step.years) == (kinds[said.kind], said.min_years or 0)
            if step.kind != "colonoscopy":
                break
            age, memory, longest = age + step.years, step.memory, max(longest, len(exams))
    assert longest >= 4


def test_worked_courses(dutch):
    def course(guideline, first, later, age=50, **options):
        return ages_of(Surveillance.after(first, age, ByGuideline(guideline, **options), dutch.programme), later)

    exam = "colonoscopy"
    assert course("nl_current", LARGE, [CLEAN] * 3) == [(53, exam), (58, exam), (68, exam), None]
    assert course("esge2020", LARGE, [CLEAN] * 2) == [(53, exam), (58, exam), (59, "fit")]
    assert course("esge2020", SMALL, []) == [(61, "fit")]
    assert course("usmstf2020", SMALL, [LARGE, CLEAN, CLEAN]) == [(58, exam), (61, exam), (66, exam), (76, exam)]
    assert course("usmstf2020", SMALL, [], within_range="longest") == [(60, exam)]
    assert course("usmstf2020", LARGE, [LARGE], age=84) == [(87, exam), None]
    assert course("bsg2020", LARGE, [], age=73) == [None]


def test_screening_hands_over_to_surveillance_and_takes_people_back():
    strategy = Screening(visits_at(range(55, 76, 2), Test.FIT), ByFinding(3, None, 5, most_exams=2))
    assert ages_of(strategy, [CLEAN, SMALL]) == [(55, "fit"), (65, "fit"), (75, "fit")]
    assert ages_of(strategy, [LARGE, CLEAN, LARGE]) == [(55, "fit"), (58, "colonoscopy"), (63, "colonoscopy"), None]
    assert strategy.after_no_colonoscopy(strategy.first(), attended=True) == Visit(57, Test.FIT)
    partly = Screening(visits_at([60]), ByFinding.fixed(4, last_age=68), 0.5, 0.9)
    watched = partly.after_colonoscopy(partly.first(), SMALL)
    assert isinstance(watched.state, Watched)
    assert (partly.attendance(partly.first()), partly.attendance(watched)) == (0.5, 0.9)
    again = partly.after_no_colonoscopy(watched, attended=False)
    assert (again.age, partly.after_no_colonoscopy(again, attended=False)) == (68, None)


@pytest.mark.parametrize("guideline", GUIDELINES)
def test_few_visits_can_be_reached(guideline):
    strategy = Screening(visits_at(range(45, 76, 5)), ByGuideline(guideline))
    assert hash(strategy) == hash(Screening(visits_at(range(45, 76, 5)), ByGuideline(guideline)))
    reached = [strategy.first()]
    for visit in reached:
        reached += {strategy.after_colonoscopy(visit, finding) for finding in FINDINGS} - {None, *reached}
    assert 7 < len(reached) < 120


def test_one_interval_for_every_finding_is_a_schedule(merged):
    by_rule = merged(Surveillance.after(SMALL, AGE, ByFinding.fixed(5, last_age=80)))
    np.testing.assert_allclose(by_rule, merged(Schedule((67, 72, 77))), rtol=1e-9)


def test_partial_attendance_is_the_mixture_of_every_set_of_exams(merged, unmerged):
    expected = sum(
        0.6 ** sum(went) * 0.4 ** (3 - sum(went)) * merged(Schedule(tuple(compress((67, 72, 77), went))))
        for went in product((0, 1), repeat=3)
    )
    strategy = Surveillance.after(SMALL, AGE, ByFinding.fixed(5, last_age=80), attended=0.6)
    np.testing.assert_allclose(unmerged(strategy), expected, rtol=1e-6)
    np.testing.assert_allclose(merged(strategy), expected, rtol=0.01)


def test_two_rules_that_swap_their_branches_add_up_to_two_schedules(dutch):
    merged = solving(dutch.replace({"colonoscopy.complete": 1}))

    def after_one_exam(high, other):
        return merged(Surveillance(ByFinding(high, other, other, most_exams=2), AGE, Step("colonoscopy", 3, 1)))

    soon, late = merged(Schedule((65, 67))), merged(Schedule((65, 75)))
    np.testing.assert_allclose(after_one_exam(2, 10) + after_one_exam(10, 2), soon + late, rtol=1e-6)
    assert late[Outcome.COLONOSCOPIES] < after_one_exam(2, 10)[Outcome.COLONOSCOPIES] < soon[Outcome.COLONOSCOPIES]


@pytest.mark.parametrize("guideline", GUIDELINES)
def test_merging_branches_costs_under_half_a_percent(guideline, dutch, merged, unmerged):
    strategy = Surveillance.after(LARGE, AGE, ByGuideline(guideline, last_age=77), dutch.programme)
    fast, exact = (
        [*outcomes[[Outcome.CANCERS, Outcome.DEATHS, Outcome.COLONOSCOPIES]], qalys(outcomes), costs(outcomes)]
        for outcomes in (merged(strategy), unmerged(strategy))
    )
    np.testing.assert_allclose(fast, exact, rtol=0.005)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: ByFinding(3, -5, 10), "interval: -5"),
        (lambda: ByFinding(3, 5, 10, last_age=120), "last_age: 120"),
        (lambda: ByGuideline("nice"), "guideline: 'nice'"),
        (lambda: Screening(visits_at([60, 55])), "55 follows 60"),
        (lambda: Screening(visits_at([60]), attended=1.5), "attendance: 1.5"),
        (lambda: Surveillance(ByFinding.fixed(3), 60, Step("colonoscopy", 0)), "interval: 0"),
    ],
)
def test_impossible_strategies_are_refused(make, words):
    with pytest.raises(InputError, match=words):
        make()
