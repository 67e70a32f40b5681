"""What each action of the policy brings by itself, from the exact solver."""

from collections.abc import Sequence

import numpy as np

from lookup_tables.policy import ENDINGS
from precompute.arrays import Floats
from precompute.disease.detection import Test
from precompute.disease.lesions import FIRST_ONSET_AGE
from precompute.economics.accounting import Outcome, costs, qalys
from precompute.engines.exact.thesis.grid import grid_solver
from precompute.engines.exact.thesis.histories import lesions_after
from precompute.engines.exact.thesis.lesions import Lesions
from precompute.engines.exact.thesis.mixing import RISKS
from precompute.policy.kernel import amounts_of
from precompute.settings import Parameters
from precompute.strategies.candidates import candidates
from precompute.strategies.schedules import Schedule
from recommend.advice.history.belief import Amounts

_USUAL_GAP = 3

DISCOUNTED_AS = [
    Outcome.CANCERS,
    Outcome.DEATHS,
    Outcome.LIFE_YEARS,
    Outcome.COLONOSCOPIES,
    Outcome.COMPLICATIONS,
    Outcome.COST_CARE,
    Outcome.STOOL_TESTS,
    Outcome.FATAL_COMPLICATIONS,
    Outcome.QALYS_TESTS,
]
"""For each of `gains`, an outcome of the solver that is discounted in the same way."""


def gains(change: Floats) -> Floats:
    """From a change in the solver's outcomes to the policy's OUTCOMES, and last the QALYs of tests: [..., gain]."""
    found = change[..., DISCOUNTED_AS]
    found[..., :2] *= -1
    found[..., 2], found[..., 5] = qalys(change), costs(change)
    return found


def policy_ages(parameters: Parameters) -> range:
    grid = parameters.grid
    return range(grid.ages[0], max(grid.ages[-1], *grid.stop_ages) + 1)


def reference_histories(age: int) -> list[tuple[int, ...]]:
    """The exams that leave least behind, a usual first follow-up, and the one that leaves most: an index exam."""
    return [tuple(range(FIRST_ONSET_AGE + 1, age + 1)), (max(age - _USUAL_GAP, FIRST_ONSET_AGE + 1), age), (age,)]


def _amounts(lesions: Lesions) -> Amounts:
    return Amounts(*amounts_of(lesions)[0])


def action_outcomes(parameters: Parameters, age: int, histories: Sequence[Sequence[int]] = ()) -> dict[str, Floats]:
    """From each history, just after its exam at this age: by rising load, and `reference_histories` unless given.

    gains: against no tests, of one more colonoscopy after each interval and of each ending: [load, action, risk, life,
    gain]. untested: cancers and deaths [load, risk, life, 2]. steps: the exposure, the adenomas found and the load
    left by that colonoscopy [load, interval, 3]. open: [action]. loads: [load]. rescaling: [life, gain].
    """
    solver, intervals = grid_solver(parameters), parameters.grid.intervals
    lattice, histories = solver.lattice, histories or reference_histories(age)
    ending = {each.label: each.strategy for each in candidates(parameters, age) if each.interval_years is None}
    strategies = [
        Schedule((age + years,)) if age + years <= max(parameters.grid.stop_ages) else None for years in intervals
    ]
    actions = [*strategies, *(ending.get(label) for label in ENDINGS)]
    found = np.zeros((len(histories), len(actions), len(RISKS), len(solver.values.lives), len(DISCOUNTED_AS)))
    steps, untested, loads = np.zeros((len(histories), len(intervals), 3)), [], []
    for row, history in enumerate(histories):
        lesions, _ = lesions_after(lattice, history, age)
        without = solver.solve(lesions, Schedule()).whole
        untested.append(without[..., [Outcome.CANCERS, Outcome.DEATHS]])
        loads.append(_amounts(lesions).load)
        for column, strategy in enumerate(actions[:-1]):
            if strategy is not None:
                found[row, column] = gains(solver.solve(lesions, strategy).whole - without)
        for column, years in enumerate(intervals):
            if strategies[column] is not None:
                then = lattice.index(age + years)
                aged = lesions.aged(then)
                before, after = _amounts(aged), _amounts(aged.missed(lattice.sensitivity(then, Test.COLONOSCOPY)))
                exposure = lesions.diagnoses(then).sum() + before.findable
                steps[row, column] = exposure, before.findable_adenomas, after.load
    return {
        "gains": found,
        "untested": np.array(untested),
        "steps": steps,
        "open": np.array([strategy is not None for strategy in actions], dtype=float),
        "loads": np.array(loads),
        "rescaling": solver.values.rescaling(lattice.index(age))[:, DISCOUNTED_AS],
    }
