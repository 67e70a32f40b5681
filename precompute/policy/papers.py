"""The schedules of Li et al. (2014) and Joseph (2018), solved in our model for the general population."""

from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from lookup_tables.schema import SEXES
from precompute.arrays import Floats
from precompute.disease.detection import Test
from precompute.disease.lesions import LAST_AGE
from precompute.economics.outcome_columns import outcome_columns
from precompute.engines.exact.thesis.findings import finding_chances
from precompute.engines.exact.thesis.mixing import RISKS
from precompute.engines.exact.thesis.solver import Solver
from precompute.settings import Parameters
from precompute.strategies.follow_up import ByFinding
from precompute.strategies.schedules import Schedule
from precompute.strategies.screening import Screening, visits_at
from precompute.strategies.visits import FINDINGS, TOP_ADENOMA_COUNT, Strategy

LI_COHORT_AGE = 40
LI_DESIGNS = ((50, 80, 1.0), (45, 80, 1.0), (55, 80, 1.0), (50, 75, 1.0), (50, 85, 1.0), (50, 80, 0.8), (50, 80, 0.45))
"""Start age, stop age and attendance: the base case, then one change at a time."""

JOSEPH_AGES = range(50, 76, 5)
JOSEPH_INTERVALS = range(2, 21, 2)
MOST_FOLLOW_UPS = 4
_FIT_INTERVALS, _FIT_STOP_AGES, _WAIT_AFTER_COLONOSCOPY = (2, 3, 4), (75, 85), 5
_GROUPS = {
    "any": FINDINGS,
    "none": FINDINGS[:1],
    **{
        f"{'3 or more' if many else '1-2'}, {'one or more' if large else 'none'} large": tuple(
            each for each in FINDINGS[1:] if (each.adenomas >= 3, each.large) == (many, large)
        )
        for large, many in product((False, True), repeat=2)
    },
}


def li_rules(last_age: int) -> dict[str, ByFinding]:
    """All but the one-time exam, from the least intensive to the most."""
    return {
        "Routine 20": ByFinding.fixed(20, last_age),
        "Routine 10": ByFinding.fixed(10, last_age),
        "Conservative": ByFinding(3, 10, 10, last_age, high_risk_from=TOP_ADENOMA_COUNT),
        "2nd current": ByFinding(3, 10, 10, last_age),
        "1st current": ByFinding(3, 5, 10, last_age),
        "Aggressive": ByFinding(3, 3, 10, last_age),
    }


@lru_cache(maxsize=1)
def _solver(parameters: Parameters) -> Solver:
    return Solver(parameters, [(sex, "average") for sex in SEXES], LI_COHORT_AGE)


def _rows(labels: list[dict[str, Any]], outcomes: list[Floats], without: Floats, weights: Floats) -> pd.DataFrame:
    """From outcomes [risk, life, outcome], for as many women as men."""
    mixed = np.tensordot(np.array([without, *outcomes]).mean(axis=2), weights, (1, 0))
    return pd.DataFrame(labels).assign(**outcome_columns(mixed[1:], mixed[0]))


def li_rows(parameters: Parameters, design: tuple[int, int, float]) -> pd.DataFrame:
    """Per 1,000 people of 40, against no screening."""
    solver, (start, stop, attendance) = _solver(parameters), design
    lesions, (weights,) = solver.people_without_findings(LI_COHORT_AGE, [1])
    strategies: dict[str, Strategy] = {"One-time": Schedule((start,), attendance)}
    for name, rule in li_rules(stop).items():
        ages = tuple(range(start, stop + 1, rule.clean or 0))
        strategies[name] = Screening(
            visits_at(ages), None if rule.high_risk == rule.clean else rule, attendance, attendance
        )
    labels = [{"strategy": name, "start_age": start, "stop_age": stop, "attendance": attendance} for name in strategies]
    solved = [solver.solve(lesions, strategy).whole for strategy in strategies.values()]
    return _rows(labels, solved, solver.solve(lesions, Schedule()).whole, weights)


def follow_up_schedules(age: int) -> list[Schedule]:
    """One to MOST_FOLLOW_UPS colonoscopies at equal intervals."""
    return [
        Schedule.every(years, after=age, up_to=age + count * years)
        for count, years in product(range(1, MOST_FOLLOW_UPS + 1), JOSEPH_INTERVALS)
        if age + count * years < LAST_AGE
    ]


def follow_up_rows(parameters: Parameters, age: int) -> pd.DataFrame:
    """Per 1,000 people with each finding at a first colonoscopy, against no follow-up. The score plays no part."""
    solver, schedules = _solver(parameters), follow_up_schedules(age)
    unexamined, (prior,) = solver.people_without_findings(age, [1])
    sensitivity = solver.lattice.sensitivity(unexamined.now, Test.COLONOSCOPY)
    found, lesions = unexamined.found(sensitivity), unexamined.missed(sensitivity)
    chances = prior * np.exp(-RISKS * found.cancers) * finding_chances(found)
    without, *solved = (solver.solve(lesions, schedule).whole for schedule in (Schedule(), *schedules))
    labels = [{"age": age, "follow_ups": len(each.ages), "interval_years": each.ages[0] - age} for each in schedules]
    frames = []
    for group, findings in _GROUPS.items():
        weights = chances[[FINDINGS.index(finding) for finding in findings]].sum(axis=0)
        frames.append(_rows(labels, solved, without, weights / weights.sum()).assign(finding=group))
    return pd.concat(frames, ignore_index=True)


def stool_tests(first_age: int, interval: int, stop_age: int, colonoscopy_age: int | None = None) -> Screening:
    """Stool tests from an age on, after one colonoscopy if its age is given."""
    visits = visits_at([colonoscopy_age] if colonoscopy_age else [])
    visits += visits_at(range(first_age, stop_age + 1, interval), Test.FIT)
    return Screening(visits, wait_years=_WAIT_AFTER_COLONOSCOPY)


def colonoscopy_then_stool_tests(age: int, interval: int = _FIT_INTERVALS[0]) -> Screening:
    return stool_tests(age + _WAIT_AFTER_COLONOSCOPY, interval, _FIT_STOP_AGES[-1], age)


def stool_test_rows(parameters: Parameters, age: int) -> pd.DataFrame:
    """Per 1,000 unscreened people of this age, against no screening."""
    solver = _solver(parameters)
    lesions, (weights,) = solver.people_without_findings(age, [1])
    strategies: dict[tuple[str, int, int], Strategy] = {("Colonoscopy alone", 0, age): Schedule((age,))}
    for years in _FIT_INTERVALS:
        strategies |= {("FIT alone", years, stop): stool_tests(age, years, stop) for stop in _FIT_STOP_AGES}
        strategies["Colonoscopy then FIT", years, _FIT_STOP_AGES[-1]] = colonoscopy_then_stool_tests(age, years)
    labels = [
        {"age": age, "strategy": name, "interval_years": years, "stop_age": stop} for name, years, stop in strategies
    ]
    solved = [solver.solve(lesions, strategy).whole for strategy in strategies.values()]
    return _rows(labels, solved, solver.solve(lesions, Schedule()).whole, weights)
