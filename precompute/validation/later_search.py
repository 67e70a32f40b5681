"""Backward induction against a search of every sequence of exams and findings, over a short horizon."""

from itertools import combinations

import numpy as np
import pandas as pd
from scipy.stats import nbinom

from lookup_tables import Tables
from lookup_tables.choice import DAYS_PER_YEAR
from lookup_tables.policy import BURDENS, policy_of
from precompute.arrays import Floats
from precompute.disease.detection import Test
from precompute.economics.accounting import Outcome, costs, qalys
from precompute.engines.exact.thesis.grid import grid_solver
from precompute.engines.exact.thesis.histories import lesions_after
from precompute.engines.exact.thesis.lesions import Lesions
from precompute.engines.exact.thesis.mixing import gamma_weights
from precompute.engines.exact.thesis.solver import Solver
from precompute.policy.action_outcomes import action_outcomes, policy_ages, reference_histories
from precompute.policy.build import FINENESS, belief_grid
from precompute.policy.induction import induct
from precompute.policy.kernel import amounts_of
from precompute.settings import Parameters
from precompute.strategies.candidates import candidates
from precompute.strategies.schedules import Schedule
from precompute.validation.sections import Section
from recommend.advice.history.belief import Amounts

HORIZON_YEARS = 4
_MOST_ADENOMAS = 40
_USUAL = list(BURDENS).index("usual")


def _searched(solver: Solver, lesions: Lesions, age: int, shapes: Floats, rates: Floats, prices: Floats) -> Floats:
    """The worth of each action, if the best ones follow, for some gamma beliefs: [action, belief].

    Every sequence of exams keeps its own lesions, and every sequence of findings its own belief. Worth is per person
    born, so that it adds up over ages.
    """
    parameters, lattice = solver.parameters, solver.lattice
    without, scale = solver.solve(lesions, Schedule()).whole, solver.values.rescaling(lesions.now)
    people, worths = gamma_weights(shapes, rates), []
    for candidate in candidates(parameters, age):
        years = candidate.interval_years
        if years and candidate.last_exam_age != age + years:
            continue
        worth = people @ ((solver.solve(lesions, candidate.strategy).whole - without) / scale)[:, 0] @ prices
        if years:
            aged = lesions.aged(lattice.index(age + years))
            sensitivity = lattice.sensitivity(aged.now, Test.COLONOSCOPY)
            found = aged.found(sensitivity)
            healthy = rates + lesions.diagnoses(aged.now).sum() + found.cancers
            after, counts = healthy + found.small + found.large, np.arange(_MOST_ADENOMAS + 1)[:, None]
            chances = (rates / healthy) ** shapes * nbinom.pmf(counts, shapes, healthy / after)
            beliefs, where = np.unique(np.round(shapes + counts, 9) + 1j * after, return_inverse=True)
            best = _searched(solver, aged.missed(sensitivity), age + years, beliefs.real, beliefs.imag, prices)
            worth = worth + (chances * best.max(axis=0)[where].reshape(chances.shape)).sum(axis=0)
        worths.append(worth)
    return np.array(worths)


def _every_history(solver: Solver, first: int, age: int) -> list[tuple[int, ...]]:
    """All that start at `first` and end at `age`, between the two extremes, by rising load."""
    between, (least, _, most) = range(first + 1, age), reference_histories(age)
    middles = (middle for count in range(len(between) + 1) for middle in combinations(between, count))
    histories = {least, most, *(tuple(sorted({first, *middle, age})) for middle in middles)}
    return sorted(histories, key=lambda ages: Amounts(*amounts_of(lesions_after(solver.lattice, ages, age)[0])[0]).load)


def against_brute_force(tables: Tables, parameters: Parameters) -> Section:
    """With the lesions of every history kept apart, which tests the induction; and as the tables are built."""
    own = policy_of(tables)
    age = own.ages[len(own.ages) // 3]
    years = list(range(1, HORIZON_YEARS + 1))
    changes = {"grid.ages": [age], "grid.stop_ages": [age + each for each in years], "grid.intervals": years}
    short = parameters.replace(changes | {"programme.first_age": 30, "programme.last_age": 31})  # no stool tests
    solver, grid, ages = grid_solver(short), belief_grid(parameters, own.arrays, FINENESS), policy_ages(short)
    ways = {
        "every history": {each: action_outcomes(short, each, _every_history(solver, age, each)) for each in ages},
        "three loads": {each: action_outcomes(short, each) for each in ages},
    }
    beliefs = [number for number, mean in enumerate(grid.shapes / grid.rates) if 1 < mean < 20][::6]
    lesions, unit, rows = lesions_after(solver.lattice, (age,), age)[0], np.eye(len(Outcome)), []
    days = DAYS_PER_YEAR * solver.values.rescaling(lesions.now)[0, Outcome.LIFE_YEARS]
    for threshold in (tables.info.threshold, None):
        prices = qalys(unit) - (costs(unit) / threshold if threshold else 0)
        searched = days * _searched(solver, lesions, age, grid.shapes[beliefs], grid.rates[beliefs], prices)
        best = searched.max(axis=0)
        for way, actions in ways.items():
            *_, solved = induct(actions, years, grid, threshold)
            losses = solved.losses[_USUAL, actions[age]["open"] > 0, -1][:, beliefs, 0]
            chosen = np.roll(losses, 1, axis=0).argmin(axis=0)  # the search has no surveillance first
            errors = np.abs(DAYS_PER_YEAR * solved.worth[_USUAL, -1, beliefs, 0] - best) / np.maximum(best, 1)
            rows += [
                (way, *each) for each in zip(best - searched[chosen, np.arange(len(beliefs))], errors, strict=True)
            ]
    findings = [f"{HORIZON_YEARS} years from age {age}, for {len(rows) // len(ways)} beliefs and aims."]
    figures = {"cases": len(rows) / len(ways)}
    table = pd.DataFrame(rows, columns=["way", "regret", "error"])
    for way in ways:
        found = table[table["way"] == way]
        same, regret, error = int((found["regret"] == 0).sum()), found["regret"].max(), found["error"].max()
        findings.append(
            f"With {way}, the first action is the search's in {same}. It gives up at most {regret:.2f} "
            f"quality-adjusted days, and the value differs by at most {error:.2%}."
        )
        name = way.replace(" ", "_")
        figures |= {f"{name}_same": same, f"{name}_regret_days": float(regret), f"{name}_value_error": float(error)}
    return Section("Later exams: the policy against brute force", findings, figures=figures)
