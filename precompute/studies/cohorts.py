"""What the studies share: the ages that they cover, and each strategy's cost and effect."""

import numpy as np
import pandas as pd

from lookup_tables.schema import axis_of
from precompute.arrays import Floats
from precompute.economics.accounting import costs, qalys
from precompute.settings import Parameters, load_setting
from precompute.strategies.candidates import candidates
from precompute.tables.cohorts import cohorts_at

_NO_BEARING = ("grid.", "solver.", "uncertainty.", "surveillance.guideline", "economics.acceptable_margin_days")
_BEARING_DEFAULTS = ("bowel.right_trend", "colonoscopy.index_miss_ratio")


def at_studied_ages(parameters: Parameters, step: int) -> Parameters:
    """These parameters on a thinner grid: its first and last age, and those between that are `step` years apart."""
    ages = [parameters.grid.ages[0]]
    for age in parameters.grid.ages[1:]:
        if age >= ages[-1] + step or age == parameters.grid.ages[-1]:
            ages.append(age)
    return parameters.replace({"grid.ages": ages})


def has_dutch_inputs(parameters: Parameters, analysis: str | None = None) -> bool:
    """Whether the model is that of `nl`, on whatever grid, so that the thesis's thresholds and results apply."""
    dutch = load_setting("nl", analysis)
    keys = [key for key in (*dutch.inputs, *_BEARING_DEFAULTS) if not key.startswith(_NO_BEARING)]
    return parameters.model == "thesis" and all(
        value_if_any(parameters, key) == value_if_any(dutch.parameters, key) for key in keys
    )


def value_if_any(parameters: Parameters, key: str) -> object:
    """An input, or None if the setting lacks its group."""
    return None if getattr(parameters, key.partition(".")[0]) is None else parameters.value(key)


def costs_and_effects(parameters: Parameters, age: int, base: Parameters | None = None) -> Floats:
    """Net cost and QALYs gained per 1,000 patients: [2, cohort, strategy], in the order of `cohort_rows`."""
    outcomes = cohorts_at(parameters, age, base).candidates()
    change = 1000 * (outcomes - outcomes[..., :1, :])
    return np.stack([costs(change), qalys(change)]).reshape(2, -1, outcomes.shape[-2])


def advice_of_strategies(parameters: Parameters, age: int) -> list[str]:
    """Each strategy's interval as text, or its label if it is no schedule."""
    return [str(candidate.interval_years or candidate.label) for candidate in candidates(parameters, age)]


def compact(rows: pd.DataFrame) -> pd.DataFrame:
    """Rows in small types. A threshold keeps every digit, because readers look it up."""
    types = {column: "float32" for column in rows.select_dtypes("float64") if column != "threshold"}
    words = dict.fromkeys([column for column in rows if pd.api.types.is_string_dtype(rows[column].dtype)], "category")
    return rows.astype(types | words | {"age": "int16", axis_of(rows): "int8"})
