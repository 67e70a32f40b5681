"""Outcomes of screening for people without findings, by the exact solver."""

from collections.abc import Iterable, Sequence

import numpy as np

from precompute.arrays import Floats
from precompute.disease.detection import Test
from precompute.disease.mortality import chance_alive, yearly_hazard
from precompute.engines.exact.thesis.solver import Solver, mixed
from precompute.screening.groups import risk_shapes, screening_inputs
from precompute.settings import Parameters
from precompute.strategies.follow_up import ByFinding
from precompute.strategies.schedules import Schedule
from precompute.strategies.screening import Screening, visits_at
from precompute.strategies.visits import Strategy


def screening_at(parameters: Parameters, ages: Iterable[int], test: Test = Test.COLONOSCOPY) -> Screening:
    """A test at each of these ages, with the setting's surveillance once adenomas are found."""
    inputs = screening_inputs(parameters)
    high_risk, low_risk, clean = inputs.follow_up_years
    return Screening(visits_at(ages, test), ByFinding(high_risk, low_risk, clean, inputs.follow_up_last_age))


def screened_outcomes(
    solver: Solver,
    age: int,
    clean_colonoscopies: Sequence[int],
    strategies: Iterable[Screening],
    relative_risks: Sequence[float] = (1.0,),
) -> Floats:
    """Per person: [no test and then each strategy, relative risk, life, outcome]."""
    shapes = risk_shapes(solver.parameters, relative_risks)
    lesions, weights = solver.people_without_findings(age, relative_risks, clean_colonoscopies, shapes)
    played: list[Strategy] = [Schedule(), *strategies]
    return np.array([mixed(weights, solver.solve(lesions, each).whole) for each in played])


def shares_alive(solver: Solver, age: int) -> Floats:
    """The share of each of the solver's lives among those who reach an age, if equally many are born: [life]."""
    hazards = [yearly_hazard(solver.parameters, sex) for sex, _ in solver.values.lives]
    alive = np.array([chance_alive(hazard, np.array(age)) for hazard in hazards])
    return np.asarray(alive / alive.sum())
