"""A modeller's own strategies, scored for one cohort by the exact solver."""

from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from lookup_tables import InputError, frontier
from lookup_tables.schema import COMORBIDITIES, SEXES
from precompute.arrays import Floats
from precompute.disease.lesions import FIRST_ONSET_AGE
from precompute.disease.thesis.risk import relative_risk
from precompute.economics.accounting import Outcome
from precompute.economics.outcome_columns import outcome_columns, rounded
from precompute.engines.exact.cohort import ChainSolver
from precompute.engines.exact.thesis.solver import Solver, mixed
from precompute.engines.exact.values import Life
from precompute.settings import Parameters
from precompute.strategies.files import NO_TESTS, read_strategies
from precompute.strategies.schedules import Schedule
from precompute.strategies.visits import Strategy
from precompute.tables.cohorts import GroupCohorts
from precompute.tables.rows import levels_of
from recommend.intake.typed_values import one_of, refusal

_OLDEST = 95
_YOUNGEST_PATIENT = 30


def evaluate_strategies(
    path: Path,
    parameters: Parameters,
    age: int,
    sex: str,
    score: int | None,
    comorbidity: str = "average",
    group: int | None = None,
) -> pd.DataFrame:
    """A row for no tests and for each strategy in the file, per 1,000 people.

    With a score, or in the cohort model a risk group, they have just had polyps removed. Without, they are of average
    risk and were never examined.
    """
    axis, level, other = ("group", group, score) if parameters.model == "cohort" else ("score", score, group)
    if other is not None:
        raise InputError(f"{axis}: this setting sorts patients by {axis}. Accepted: --{axis} or --never-examined.")
    youngest = FIRST_ONSET_AGE if level is None else _YOUNGEST_PATIENT
    if not youngest <= age <= _OLDEST:
        raise refusal("age", age, f"a whole number from {youngest} to {_OLDEST}")
    for field, value, accepted in (
        ("sex", sex, SEXES),
        (axis, level, levels_of(parameters)),
        ("comorbidity", comorbidity, COMORBIDITIES),
    ):
        if value is not None and value not in accepted:
            raise refusal(field, value, one_of(accepted))
    strategies = {NO_TESTS: Schedule(), **read_strategies(path, parameters, age, examined=level is not None)}
    with threadpool_limits(1):
        solve = _by_group if parameters.model == "cohort" else _by_score
        outcomes = solve(parameters, (sex, comorbidity), age, level, list(strategies.values()))
    columns = outcome_columns(outcomes, outcomes[:1])
    standing = frontier(columns["net_cost"], columns["qalys_gained"])
    return pd.DataFrame({"strategy": list(strategies), **columns}).assign(
        sigmoidoscopies=rounded(1000 * outcomes[:, Outcome.SIGMOIDOSCOPIES]),
        net_benefit=rounded(parameters.economics.threshold * columns["qalys_gained"] - columns["net_cost"]),
        status=list(standing.status),
        icer=standing.icer,
    )


def _by_score(parameters: Parameters, life: Life, age: int, score: int | None, strategies: list[Strategy]) -> Floats:
    solver = Solver(parameters, [life], age, by_segment=parameters.sigmoidoscopy is not None)
    if score is None:
        lesions, weights = solver.people_without_findings(age, [1.0])
    else:
        lesions, weights = solver.adenoma_patients(age, [relative_risk(parameters, life[0], score)])
    return np.array([mixed(weights, solver.solve(lesions, each).whole)[0, 0] for each in strategies])


def _by_group(parameters: Parameters, life: Life, age: int, group: int | None, strategies: list[Strategy]) -> Floats:
    sex, comorbidity = life
    solver = ChainSolver(parameters, age, [comorbidity], by_segment=parameters.sigmoidoscopy is not None)
    if group is None:
        belief = solver.never_examined(sex, age)
    else:
        belief = GroupCohorts(parameters, age).patients[SEXES.index(sex)].beliefs[group - 1]
    return np.asarray(solver.solve([belief], strategies)[0, 0])
