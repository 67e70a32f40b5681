"""The frontier of stool test screening in the general population, by the exact solver."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from lookup_tables import frontier
from lookup_tables.schema import SEXES
from precompute.arrays import Floats
from precompute.disease.detection import Test
from precompute.disease.lesions import LAST_AGE
from precompute.disease.mortality import chance_alive, yearly_hazard
from precompute.economics.accounting import costs, discount_forces, qalys
from precompute.engines.exact.cohort.solver import ChainSolver
from precompute.engines.exact.thesis.solver import Solver, mixed
from precompute.published import published
from precompute.settings import Parameters
from precompute.strategies.schedules import Schedule
from precompute.strategies.stool_programme import StoolProgramme
from precompute.strategies.visits import Strategy, Visit
from precompute.studies.cohorts import has_dutch_inputs

YOUNGEST_AGE = 30
"""Of the people who count when the programme starts. It scales the totals, and hardly moves a ratio."""

START_AGE = YOUNGEST_AGE - 1  # before any programme's first test


class Screening(NamedTuple):
    first_age: int
    last_age: int
    interval_years: float

    @property
    def label(self) -> str:
        return f"{self.first_age}-{self.last_age} every {self.interval_years:g}"

    def test_ages(self) -> list[tuple[int, ...]]:
        """The ages of its tests. Where some fall between birthdays, once rounded down and once rounded up."""
        exact = np.arange(self.first_age, self.last_age + 1e-9, self.interval_years)
        return sorted({tuple(map(math.floor, exact)), tuple(map(math.ceil, exact))})


@dataclass(frozen=True)
class _AtAges(StoolProgramme):
    """The programme's rules of follow-up, with stool tests at these ages."""

    ages: tuple[int, ...] = ()

    def _stool_test(self, earliest: int) -> Visit | None:
        return next((Visit(age, Test.FIT) for age in self.ages if age >= earliest), None)


def own_programme(parameters: Parameters) -> Screening:
    programme = parameters.programme
    return Screening(programme.first_age, programme.last_age, programme.interval_years)


def screenings(parameters: Parameters) -> list[Screening]:
    """The setting's programme and those of its `programme_study`, without repeating a set of test ages."""
    study = parameters.programme_study
    grid = [Screening(*each) for each in product(study.first_ages, study.last_ages, study.intervals)]
    distinct: dict[object, Screening] = {}
    for screening in (own_programme(parameters), *grid):
        distinct.setdefault(tuple(screening.test_ages()), screening)
    return list(distinct.values())


def _population(parameters: Parameters) -> Callable[[Strategy], Floats]:
    """Gives a strategy's outcomes for people of START_AGE, as the mean of both sexes."""
    if parameters.model == "cohort":
        by_chain = ChainSolver(parameters, START_AGE, ["average"])
        beliefs = [by_chain.never_examined(sex, START_AGE) for sex in SEXES]
        return lambda strategy: by_chain.solve(beliefs, [strategy])[:, 0, 0].mean(axis=0)
    solver = Solver(parameters, [(sex, "average") for sex in SEXES], START_AGE)
    lesions, weights = solver.people_without_findings(START_AGE, [1.0])
    return lambda strategy: mixed(weights, solver.solve(lesions, strategy).whole)[0].mean(axis=0)


@lru_cache(maxsize=1)
def _changes(parameters: Parameters) -> Callable[[tuple[int, ...]], Floats]:
    """Gives what stool tests at some ages change for such people. Strategies that end alike share the work."""
    outcomes, attendance = _population(parameters), parameters.surveillance.attendance
    untested = outcomes(Schedule())
    return cache(lambda ages: outcomes(_AtAges(parameters.programme, START_AGE, attendance, ages)) - untested)


def screening_gains(parameters: Parameters, screening: Screening) -> Floats:
    """Net cost and QALYs gained by starting this screening now, per 1,000 people of the programme's ages: [2].

    Everyone from YOUNGEST_AGE up counts, for life. They are what is left of equal birth cohorts, were never screened,
    and get the tests that still lie ahead of them. Discounting to now multiplies a cohort's outcomes from START_AGE
    by `(1 + rate)^(age now - START_AGE)`.
    """
    ages_now, changes = np.arange(YOUNGEST_AGE, LAST_AGE), _changes(parameters)
    by_cohort = [
        [changes(tuple(age for age in ages if age >= now)) for now in ages_now] for ages in screening.test_ages()
    ]
    growth = np.exp(np.outer(ages_now - START_AGE, discount_forces(parameters)))
    invited = np.arange(parameters.programme.first_age, parameters.programme.last_age + 1.0)
    alive = [chance_alive(yearly_hazard(parameters, sex), np.append(START_AGE, invited)) for sex in SEXES]
    people = np.mean([np.sum(each[1:] / each[0]) for each in alive])
    change = 1000 * (np.mean(by_cohort, axis=0) * growth).sum(axis=0) / people
    return np.array([costs(change), qalys(change)])


def programme_rows(parameters: Parameters, compared: list[Screening], gains: list[Floats]) -> pd.DataFrame:
    """The part `programme`. The published figures stand beside ours only where the inputs are the Dutch ones."""
    net_costs, effects = np.transpose(gains).round(3)
    standing = frontier(net_costs, effects)
    rows = pd.DataFrame(compared).astype({"interval_years": float})
    rows.insert(0, "strategy", [each.label for each in compared])
    rows = rows.assign(
        qalys_gained=effects,
        net_cost=net_costs,
        status=standing.status,
        icer=standing.icer,
        comparator=rows["strategy"].array.take(standing.comparator, allow_fill=True),
        is_programme=[each == own_programme(parameters) for each in compared],
        youngest_age=YOUNGEST_AGE,
    )
    theirs = published("ch3_fit_frontier")
    theirs.index = pd.Index([Screening(*each).label for each in theirs.iloc[:, :3].itertuples(index=False)])
    is_dutch = has_dutch_inputs(parameters)
    for column in ("qalys_gained", "net_cost", "icer"):
        figures = pd.to_numeric(theirs[column], errors="coerce").astype(float)
        rows[f"published_{column}"] = rows["strategy"].map(figures) if is_dutch else np.nan
    return rows.sort_values("net_cost", ignore_index=True)
