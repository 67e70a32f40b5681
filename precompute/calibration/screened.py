"""The fits behind the screening tables: prevalence with and without screening, and each race and sex."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lookup_tables.schema import SEXES
from lookup_tables.screening import RACES
from precompute.arrays import Floats
from precompute.calibration import curves, observations
from precompute.calibration.comparison import Comparison, least_squares_fit
from precompute.calibration.target_files import TargetFiles
from precompute.disease.thesis.risk import prior_shape
from precompute.engines.exact.thesis.histories import lesions_after, people_without_findings
from precompute.engines.exact.thesis.lattice import Lattice
from precompute.engines.exact.thesis.mixing import RISKS
from precompute.engines.exact.thesis.natural_course import NaturalCourse
from precompute.screening.groups import GROUPS
from precompute.settings import Parameters

PREVALENCE_AGE = 80
PREVALENCE_HISTORIES = {"never screened": (), "negative at 50, 60 and 70": (50, 60, 70)}
RISK_AGES = (50, 85)
_FIRST_BAND = 45


def prevalence(lattice: Lattice) -> Comparison:
    """Percent with an unseen adenoma, and with an unseen cancer."""
    shape, fitted = prior_shape(lattice.parameters), []
    for clean in PREVALENCE_HISTORIES.values():
        lesions, (weights,) = people_without_findings(lattice, PREVALENCE_AGE, clean, shape, np.array([shape]))
        growing, grown, cancers = lesions.totals()
        fitted.append(100 * -np.expm1(-RISKS * [growing + grown, cancers]) @ weights)
    labels = [f"{lesion}, {history}" for history in PREVALENCE_HISTORIES for lesion in ("adenoma", "cancer")]
    stated = np.array(lattice.parameters.value("screening_targets.prevalence_at_80"))
    tolerance = np.hypot(0.03, 0.03 / stated)  # the figures are rounded to a tenth
    return Comparison.of(f"Prevalence at {PREVALENCE_AGE}", "percent", labels, stated, fitted, tolerance)


def lifetime_risk(lattice: Lattice) -> float:
    """Percent diagnosed between RISK_AGES, without tests or other deaths, of those undiagnosed at the first."""
    lesions, exposure = lesions_after(lattice, (), RISK_AGES[0])
    shape, diagnoses = prior_shape(lattice.parameters), lesions.diagnoses(lattice.index(RISK_AGES[1])).sum()
    return float(100 * (1 - (1 + diagnoses / (shape + exposure)) ** -shape))


def fit_groups(parameters: Parameters, files: TargetFiles) -> tuple[dict[str, Any], list[Comparison]]:
    """`screening.mortality` and `screening.onset_ratios`, and how well they fit."""
    hazards, ratios, compared = [], [], []
    kind, year = "comorbidity_reference", parameters.target_files.comorbidity_year
    for race in RACES:
        tables = observations.life_table(_choosing(files, kind, f"target_files.{kind}", race=race), kind, "year")
        life_table = pd.concat(
            pd.DataFrame({"sex": sex, "qx": -np.expm1(-curves.hazard_in_year(rows, year))}).reset_index(names="age")
            for sex, rows in tables.rows.groupby("sex")
        )
        values, comparison = curves.fit_mortality(parameters, life_table)
        hazards += [values[f"mortality.{sex}"] for sex in SEXES]
        compared.append(replace(comparison, name=f"Life expectancy in {year}, {race}"))
    for race, sex in GROUPS:
        fitted, comparisons = _fit_onset(parameters, race, sex, *_group_targets(parameters, files, race, sex))
        ratios.append(fitted)
        compared += comparisons
    return {"screening.mortality": np.array(hazards), "screening.onset_ratios": np.array(ratios)}, compared


def _choosing(files: TargetFiles, kind: str, key: str, **rows: str) -> TargetFiles:
    """The same files, with `kind` read from the file that the input `key` names, and from these of its rows."""
    setting, values = files.setting, {}
    entries = dict(setting.entries)
    for suffix in ("", "_rows"):
        entry = setting.entries[key + suffix]
        # In a filter, the last word on a column counts.
        value = ", ".join([entry.value, *map("=".join, rows.items())]) if suffix else entry.value
        values[f"target_files.{kind}{suffix}"] = value
        entries[f"target_files.{kind}{suffix}"] = replace(entry, value=value)
    return TargetFiles(replace(setting, entries=entries, parameters=setting.parameters.replace(values)), files.folder)


def _bands(files: TargetFiles, file: str, **rows: str) -> pd.DataFrame:
    read = observations.incidence(_choosing(files, "incidence", f"screening_targets.{file}", **rows)).rows
    read = read[read["age_lo"] >= _FIRST_BAND]
    return read.groupby(["age_lo", "age_hi"]).agg({"cases": "sum", "person_years": "mean"})


def race_shares(files: TargetFiles, sex: str) -> Floats:
    """White and black, in the registry's person-years."""
    years = np.array(
        [_bands(files, "incidence_by_race", race=race, sex=sex)["person_years"].sum() for race in RACES[1:]]
    )
    return np.asarray(years / years.sum())


def _group_targets(parameters: Parameters, files: TargetFiles, race: str, sex: str) -> tuple["pd.Series[float]", float]:
    """A group's incidence per 100,000 by age band, and its lifetime risk, to which that incidence is scaled.

    The registry gives the pattern by age: that of the sex, times the race's rate over that of both races.
    """
    of_sex = _bands(files, "incidence_by_sex", sex=sex)
    by_race = {each: _bands(files, "incidence_by_race", race=each, sex=sex) for each in RACES[1:]}
    rates, both = of_sex["cases"] / of_sex["person_years"], by_race["white"] + by_race["black"]
    risks = np.array(parameters.value("screening_targets.lifetime_risks"))[:, SEXES.index(sex)]
    if race in by_race:
        ratio = by_race[race] / both
        rates, risk = (rates * ratio["cases"] / ratio["person_years"]).dropna(), risks[RACES.index(race) - 1]
    else:
        risk = risks @ race_shares(files, sex)
    first, last = (rates.index.get_level_values(name).to_numpy() for name in ("age_lo", "age_hi"))
    years = np.clip(last + 1, *RISK_AGES) - np.clip(first, *RISK_AGES)
    return rates * 1e5 * -np.log1p(-risk / 100) / (rates @ years), float(risk)


def _fit_onset(
    parameters: Parameters, race: str, sex: str, rates: "pd.Series[float]", risk: float
) -> tuple[Floats, list[Comparison]]:
    """Multipliers on the onset rates whose logarithm is a parabola in age: a level, a tilt and a slight bend."""
    history = parameters.natural_history
    powers = np.vander((np.array(history.onset_ages) - 55) / 35, 3, increasing=True)
    labels = [f"{low:g}-{high:g}" for low, high in rates.index]
    tolerance = [0.075 if low < RISK_AGES[1] else 0.3 for low, _ in rates.index]

    def compared(point: Floats) -> list[Comparison]:
        onset_rates = np.exp(powers @ point) * history.onset_rates
        lattice = Lattice(parameters.replace({"natural_history.onset_rates": onset_rates}))
        course = NaturalCourse(lattice, [sex])
        incidence = [course.incidence(*band).sum() * 1e5 for band in rates.index]
        return [
            Comparison.of(f"Incidence, {race} {sex}", "per 100,000", labels, rates, incidence, tolerance),
            Comparison.of(f"Lifetime risk, {race} {sex}", "percent", ["50-85"], risk, lifetime_risk(lattice), 0.005),
        ]

    def misses(point: Floats) -> Floats:
        return np.concatenate([*(each.misses for each in compared(point)), point[1:] / [0.3, 0.15]])

    point, _ = least_squares_fit(f"the onset of adenomas in the group {race} {sex}", misses, np.zeros(3))
    return np.exp(powers @ point), compared(point)
