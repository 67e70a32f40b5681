"""Solving the policy for a set of tables, and adding it to them."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from lookup_tables import InputError, Tables, add_parts, open_tables
from lookup_tables.choice import PATIENTS, checked_threshold
from lookup_tables.lock import locked
from lookup_tables.policy import OUTCOMES, POLICY, STOPPING, aim_codes, aim_part, arrays_part, stopping_part
from precompute.arrays import Floats
from precompute.disease.thesis.risk import prior_shape
from precompute.engines.exact.thesis.grid import grid_solver
from precompute.engines.exact.thesis.histories import lesions_after
from precompute.engines.exact.thesis.mixing import RISKS
from precompute.policy.action_outcomes import action_outcomes, policy_ages
from precompute.policy.induction import BeliefGrid, ending_outcomes, induct
from precompute.policy.kernel import belief_arrays
from precompute.running import run_tasks
from precompute.settings import Parameters
from precompute.tables.info import parameters_of
from recommend.advice.history.belief import Risk

OTHER_THRESHOLDS = (20_000.0, 50_000.0)
MOST_THRESHOLDS = 8
STORED_SPREADS, STORED_MEANS = 3, 22
FINENESS = 2
"""The induction runs on a grid this many times as fine as the stored one, since its errors add up."""


def belief_grid(parameters: Parameters, arrays: Mapping[str, Floats], fineness: int) -> BeliefGrid:
    """From the lowest risk that clean exams can lead to, up to the highest that the solver holds."""
    ages = policy_ages(parameters)
    most_exposure = lesions_after(grid_solver(parameters).lattice, ages, ages[-1])[1]
    rate = arrays["index_rates"].max() / arrays["relative_risks"].min() + most_exposure
    widest = max(Risk(shares, arrays["index_shapes"], 1).spread for shares in arrays["index_shares"])
    return BeliefGrid(
        np.linspace(1e-3, 1.05 * max(widest, 1 / (prior_shape(parameters) + 1)), (STORED_SPREADS - 1) * fineness + 1),
        np.geomspace(arrays["index_shapes"][0] / rate, RISKS[-1] / 2, (STORED_MEANS - 1) * fineness + 1),
    )


def _stored(values: Floats, grid: BeliefGrid) -> Floats:
    """[..., load, belief, life, column] to [..., life, load, spread, mean, column], on the stored grid."""
    by_life = np.moveaxis(values, -2, -4)
    split = by_life.reshape(*by_life.shape[:-2], len(grid.spreads), len(grid.means), -1)
    return split[..., ::FINENESS, ::FINENESS, :]


def _solve_aim(
    actions: Mapping[int, Mapping[str, Floats]], intervals: tuple[int, ...], grid: BeliefGrid, threshold: float | None
) -> pd.DataFrame:
    by_age = [
        aim_codes(
            _stored(np.moveaxis(solved.losses, 1, -1), grid),
            PATIENTS * _stored(solved.plan, grid)[..., : len(OUTCOMES)],
        )
        for solved in induct(actions, intervals, grid, threshold)
    ]
    return aim_part(np.stack(by_age[::-1], axis=2), intervals)


def policy_parts(
    parameters: Parameters, thresholds: Sequence[float], workers: int | None = None, progress: bool = False
) -> dict[str, pd.DataFrame]:
    if (attendance := parameters.surveillance.attendance) != 1:
        raise InputError(f"surveillance.attendance: {attendance:g} cannot be solved for a policy. Accepted: 1.")
    ages, intervals = policy_ages(parameters), parameters.grid.intervals

    def running(label: str) -> dict[str, Any]:
        return {"workers": workers, "progress": label if progress else None}

    with threadpool_limits(1):
        arrays = belief_arrays(grid_solver(parameters).lattice, ages)
        grid = belief_grid(parameters, arrays, FINENESS)
        by_age = run_tasks(partial(action_outcomes, parameters), ages, **running("Solving each action"))
        actions = dict(zip(ages, by_age, strict=True))
        endings = np.stack([_stored(ending_outcomes(at_age, grid), grid) for at_age in actions.values()], axis=1)
    aims = run_tasks(partial(_solve_aim, actions, intervals, grid), [*thresholds, None], **running("Solving policies"))
    arrays |= {name: np.array([at_age[name] for at_age in actions.values()]) for name in ("loads", "open")}
    arrays |= {"spreads": grid.spreads[::FINENESS], "means": grid.means[::FINENESS]}
    arrays |= {"intervals": np.array(intervals), "thresholds": np.array(thresholds)}
    parts = {POLICY: arrays_part(arrays), STOPPING: stopping_part(PATIENTS * endings)}
    return parts | {f"{POLICY}_{number}": frame for number, frame in enumerate(aims)}


def add_policy(
    folder: str | Path,
    *,
    thresholds: Sequence[float] = OTHER_THRESHOLDS,
    workers: int | None = None,
    progress: bool = False,
) -> Tables:
    """Solve for the tables' own threshold, for these others and for QALYs alone, and add the parts to the folder.

    Tables of the cohort model advise at later exams as they are, at any threshold, so they get no part.
    """
    tables = open_tables(folder=folder)
    if tables.info.model == "cohort":
        return tables
    solved = sorted({checked_threshold(tables, each) for each in (None, *thresholds)})
    if len(solved) > MOST_THRESHOLDS or solved[0] == 0:
        shown = ", ".join(f"{each:g}" for each in solved)
        raise InputError(f"threshold: {shown} cannot be solved. Accepted: up to {MOST_THRESHOLDS} numbers above 0.")
    with locked(folder):
        parts = policy_parts(parameters_of(tables.info), solved, workers, progress)
        add_parts(folder, parts, inputs_hash=tables.inputs_hash)
        return open_tables(folder=folder)
