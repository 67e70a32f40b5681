"""Running every analysis on a setting's own inputs, and keeping the advice that it gives."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from pydantic import ValidationError

from lookup_tables.efficiency import best_strategy
from lookup_tables.outcomes import Grid, stored_outcomes
from lookup_tables.overview import with_advice
from lookup_tables.schema import axis_of, cohort_columns
from precompute.arrays import Floats
from precompute.settings import Parameters, load_setting
from precompute.settings.files import read_settings_file
from precompute.settings.loading import ANALYSES
from precompute.studies.cohorts import has_dutch_inputs, value_if_any
from precompute.tables.build import exact_table

TOPICS = {
    "Link between score and risk": ("1a", "1b"),
    "Average risk of recurrence": ("2a", "2b"),
    "Life expectancy": ("3", "newer_life_table"),
    "Colonoscopy miss rates": ("4", "4_with_index"),
    "Burden of colonoscopy": ("5a", "5b"),
    "Colonoscopy costs": ("6a", "6b"),
    "Cancer care costs": ("7a", "7b"),
    "Discounting": ("8",),
    "Colonoscopy and care costs": ("costs_low", "costs_high"),
    "Dwell time": ("longer_dwell",),
    "Cancer survival": ("newer_survival",),
    "Attendance": ("attendance_80",),
}
"""Every analysis, under the bar of the tornado plot that it belongs to."""

COHORT_TOPICS = {
    "Fast adenomas": ("fewer_fast", "more_fast"),
    "Incomplete removal": ("fewer_remnants", "more_remnants", "larger_remnants"),
    "Colonoscopy miss rates": ("more_missed", "lower_adr"),
    "Who is examined": ("all_stool_positive",),
    "Stage and site": ("earlier_stages", "fewer_proximal"),
    "Cancer survival": ("better_survival", "worse_survival"),
    "Life expectancy": ("shorter_lives",),
    "Stool tests": ("weaker_stool_test", "dearer_stool_test", "closer_follow_up"),
    "Burden of colonoscopy": TOPICS["Burden of colonoscopy"],
    "Colonoscopy costs": (*TOPICS["Colonoscopy costs"], "dearer_complications"),
    "Cancer care costs": TOPICS["Cancer care costs"],
    "Discounting": ("discount_low", "discount_high"),
    "Attendance": TOPICS["Attendance"],
}
"""The same for the cohort model. Between them they vary what its shipped settings carry over or assume."""

FURTHER_THRESHOLDS = dict.fromkeys(("costs_low", "costs_high"), (5000.0, 10_000.0, 20_000.0, 40_000.0))
"""Euros per QALY at which van Hees (2016) also reads the two cost scenarios."""

_THRESHOLD = "economics.threshold"


class Analysis(NamedTuple):
    """One analysis as it applies to a setting. Without parameters it does not, and `left_out` says why."""

    id: str
    title: str
    topic: str
    changes: str
    thresholds: dict[str, float]  # by reading; the first is its own
    parameters: Parameters | None
    left_out: str = ""


def analyses_for(parameters: Parameters) -> list[Analysis]:
    """Lay each analysis over these parameters.

    A factor applies to any setting. A new value applies only where it replaces the Dutch one that it was chosen
    against. The thesis's thresholds are ICERs of the Dutch programme, so any other setting keeps its own.
    The new values of the cohort model's analyses were chosen for any country.
    """
    topics, dutch = COHORT_TOPICS, parameters
    if parameters.model == "thesis":
        topics, dutch = TOPICS, load_setting("nl").parameters
    is_dutch = has_dutch_inputs(parameters)
    return [_laid_over(name, topic, parameters, dutch, is_dutch) for topic, names in topics.items() for name in names]


def _laid_over(name: str, topic: str, parameters: Parameters, dutch: Parameters, is_dutch: bool) -> Analysis:
    file = read_settings_file(ANALYSES / f"{name}.toml")
    entries = {key: entry for key, entry in file.entries.items() if key != _THRESHOLD}
    thresholds = {name: parameters.economics.threshold}
    if is_dutch and _THRESHOLD in file.entries:
        further = {f"{name}@{threshold:g}": threshold for threshold in FURTHER_THRESHOLDS.get(name, ())}
        thresholds = {name: float(file.entries[_THRESHOLD].value)} | further
    analysis = Analysis(name, file.title or name, topic, ", ".join(entries), thresholds, None)
    values = {}
    for key, entry in entries.items():
        if entry.scale is not None:
            values[key] = np.multiply(parameters.value(key), entry.scale).round(12)
        elif value_if_any(parameters, key) == dutch.value(key):
            values[key] = entry.value
        else:
            return analysis._replace(left_out=f"It replaces the Dutch value of {key}, and this setting has its own.")
    try:
        return analysis._replace(parameters=parameters.replace(values))
    except ValidationError as error:
        key = ".".join(map(str, error.errors()[0]["loc"][:2]))
        return analysis._replace(left_out=f"It would take this setting's {key} out of its range.")


def reading_rows(analyses: list[Analysis]) -> pd.DataFrame:
    """The part `analyses`."""
    return pd.DataFrame(
        {"reading": reading, "analysis": each.id, "title": each.title, "topic": each.topic, "threshold": threshold}
        | {"own_threshold": reading == each.id, "changes": each.changes, "left_out": each.left_out}
        for each in analyses
        for reading, threshold in each.thresholds.items()
    )


def advice_rows(base_outcomes: pd.DataFrame, parameters: Parameters, analysis: Analysis) -> pd.DataFrame:
    """One analysis's rows of the part `analysis_advice`. It has the cohorts and the strategies of the base case."""
    assert analysis.parameters is not None
    base, changed = Grid(base_outcomes), Grid(stored_outcomes(exact_table(analysis.parameters, parameters)))
    base_threshold = parameters.economics.threshold
    before = _chosen_rows(base, base_threshold)
    kept = changed.rows.iloc[before.index]
    frames = []
    for reading, threshold in analysis.thresholds.items():
        after = _chosen_rows(changed, threshold)
        frames.append(
            after[[*cohort_columns(axis_of(after)), "advice", "last_exam_age", "qalys_gained", "net_cost"]].assign(
                reading=reading,
                base_advice=before["advice"].array,
                base_last_exam_age=before["last_exam_age"].array,
                base_net_benefit=_net_benefit(before, base_threshold),
                net_benefit=_net_benefit(kept, base_threshold),
                loss=np.maximum(_net_benefit(after, threshold) - _net_benefit(kept, threshold), 0),
            )
        )
    return pd.concat(frames, ignore_index=True)


def _chosen_rows(grid: Grid, threshold: float) -> pd.DataFrame:
    """Each cohort's best row, indexed by its position among all rows."""
    positions = grid.starts + best_strategy(grid.costs, grid.effects, grid.tie_ranks, threshold)
    return with_advice(grid.rows.iloc[positions].set_axis(positions))


def _net_benefit(rows: pd.DataFrame, threshold: float) -> Floats:
    return np.asarray(threshold * rows["qalys_gained"].to_numpy(float) - rows["net_cost"].to_numpy(float))
