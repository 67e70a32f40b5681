"""What the natural history is asked to reproduce, and how closely.

The published intervals and frontier are validation: nothing here reads them.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from lookup_tables.schema import SCORES, SEXES
from precompute.arrays import Floats
from precompute.calibration.comparison import Comparison
from precompute.calibration.free import on_fit_scale
from precompute.calibration.observations import FIRST_INCIDENCE_AGE, DiseaseObservations
from precompute.calibration.screened import prevalence
from precompute.calibration.vocabulary import SIZE_AGE
from precompute.disease.lesions import SITES, STAGES, logit
from precompute.disease.mortality import yearly_hazard
from precompute.disease.thesis.natural_history import SIZES
from precompute.disease.thesis.risk import relative_risk
from precompute.economics.accounting import Outcome
from precompute.engines.exact.thesis.lattice import Lattice
from precompute.engines.exact.thesis.natural_course import NaturalCourse, cancer_risk
from precompute.engines.exact.thesis.solver import Solver, mixed
from precompute.settings import Parameters
from precompute.strategies.schedules import Schedule

EFFECT_AGE = 60
EFFECT_SCHEDULE = Schedule.every(3, after=EFFECT_AGE, up_to=80)
EFFECTS = {  # the columns of targets.surveillance_effects: outcome and sign
    "cancers prevented": (Outcome.CANCERS_DISCOUNTED, -1),
    "deaths prevented": (Outcome.DEATHS_DISCOUNTED, -1),
    "life-years gained": (Outcome.LIFE_YEARS, 1),
    "care QALYs gained": (Outcome.QALYS_CARE, 1),
    "care costs saved": (Outcome.COST_CARE, -1),
    "complication costs": (Outcome.COST_COMPLICATIONS, 1),
}


def comparisons(parameters: Parameters, observed: DiseaseObservations) -> list[Comparison]:
    """Every target beside what these parameters give."""
    targets = parameters.targets
    of_patients = targets.ten_year_risks or targets.surveillance_effects
    solver = Solver(parameters, [("female", "average")], EFFECT_AGE) if of_patients else None
    course = NaturalCourse(solver.lattice if solver else Lattice(parameters), observed.sexes)
    of_screened = parameters.screening_targets and parameters.screening_targets.prevalence_at_80
    return [
        *_incidence(course, observed),
        *_stages(course, observed, np.array(targets.stage_shares)),
        *_sites(course, observed),
        *_adenomas(course, observed),
        _times(course),
        *(patient_comparisons(solver) if solver else ()),
        *([prevalence(course.lattice)] if of_screened else ()),
    ]


def _fitted_bands(observed: DiseaseObservations) -> pd.DataFrame:
    bands = observed.incidence
    return bands[(bands["age_hi"] >= FIRST_INCIDENCE_AGE) & (bands["cases"] > 0)]


def _incidence(course: NaturalCourse, observed: DiseaseObservations) -> Iterator[Comparison]:
    bands = _fitted_bands(observed)
    ages = list(zip(bands["age_lo"], bands["age_hi"], strict=True))
    labels = [f"{low:g}-{high:g}" for low, high in ages]
    fitted = np.array([course.incidence(*band) for band in ages]) * 1e5
    # Registries miss cancers in the very old, and the young have hereditary ones that the model leaves out.
    core = (bands["age_hi"] >= 45) & (bands["age_lo"] < 85)
    tolerance = np.hypot(np.where(core, 0.075, 0.3), bands["cases"] ** -0.5)
    rates = bands["cases"] / bands["person_years"] * 1e5
    overall = Comparison.of("Incidence", "per 100,000", labels, rates, fitted.sum(axis=1), tolerance)
    yield replace(overall, limit=np.where(core, np.maximum(0.11, 3 * bands["cases"] ** -0.5), np.inf))
    if "rectal_cases" in bands:
        shares = bands["rectal_cases"].clip(lower=0.5) / bands["cases"]
        yield Comparison.of("Rectal share", "share", labels, shares, fitted[:, 0] / fitted.sum(axis=1), tolerance)


def _stages(course: NaturalCourse, observed: DiseaseObservations, overall: Floats) -> Iterator[Comparison]:
    """The setting's stage shares, spread over the sites as the registry's counts are."""
    cases, fitted = observed.stage_cases.to_numpy(), course.diagnoses.sum(axis=-1)
    sites, raked = fitted.sum(axis=1, keepdims=True), cases.astype(float)
    for _ in range(20):
        raked = raked * overall / raked.sum(axis=0)
        raked = raked * sites / sites.sum() / raked.sum(axis=1, keepdims=True)
    labels = [f"{site} {stage}" for site in SITES for stage in STAGES]
    yield Comparison.of(
        "Stage by site", "share", labels, raked / raked.sum(axis=1, keepdims=True), fitted / sites, 0.03
    )


def _sites(course: NaturalCourse, observed: DiseaseObservations) -> Iterator[Comparison]:
    """From the file of stage by site. Without sites in the incidence, it is read at the ages of that file's cases."""
    cases, fitted = observed.stage_cases.to_numpy().sum(axis=1), course.diagnoses.sum(axis=(1, 2))
    if "rectal_cases" not in observed.incidence:
        bands = _fitted_bands(observed)
        rates = np.array([course.incidence(*band) for band in zip(bands["age_lo"], bands["age_hi"], strict=True)])
        fitted = bands["cases"].to_numpy() / rates.sum(axis=1) @ rates
        yield Comparison.of(
            "Rectal share", "share", ["all ages"], cases[0] / cases.sum(), fitted[0] / fitted.sum(), 0.02
        )
    sides = [values[2] / values[1:].sum() for values in (cases, fitted)]
    yield Comparison.of("Right-sided share of colon cancers", "share", ["all ages"], sides[0], sides[1], 0.02)


def _times(course: NaturalCourse) -> Comparison:
    targets, (dwell, preclinical) = course.lattice.parameters.targets, course.mean_times()
    times = {"dwell": (targets.dwell_years, dwell), "preclinical": (targets.preclinical_years, preclinical)}
    if targets.years_to_symptoms:
        times["to symptoms"] = targets.years_to_symptoms, course.years_to_symptoms()
    stated, fitted = np.transpose(list(times.values()))
    return Comparison.of("Time before diagnosis", "years", list(times), stated, fitted, 0.03)


def _adenomas(course: NaturalCourse, observed: DiseaseObservations) -> Iterator[Comparison]:
    rows = observed.adenoma_counts[observed.adenoma_counts["proportion"] > 0].sort_values(["n_adenomas", "age"])
    by_age = {age: course.adenoma_count_shares(round(age)) for age in set(rows["age"])}
    classes = {"0": [0], "1": [1], "2": [2], "3+": [3], "1+": [1, 2, 3]}
    cells = list(zip(rows["age"], rows["n_adenomas"], strict=True))
    fitted = [by_age[age][classes[count]].sum() for age, count in cells]
    tolerance = (rows["tolerance_hi"] - rows["tolerance_lo"]) / 4 / rows["proportion"]  # read as a 95% interval
    labels = [f"{count} at {age:g}" for age, count in cells]
    yield Comparison.of("Adenoma count", "share of people", labels, rows["proportion"], fitted, tolerance)
    sizes = course.adenomas_by_size(SIZE_AGE)
    yield Comparison.of("Adenoma size", "share", SIZES, observed.adenoma_sizes, sizes / sizes.sum(), [0.08, 0.3, 0.2])


def patient_comparisons(solver: Solver) -> Iterator[Comparison]:
    parameters = solver.parameters
    if risks := parameters.targets.ten_year_risks:
        hazard = np.mean([yearly_hazard(parameters, sex) for sex in SEXES], axis=0)
        cohorts = [solver.adenoma_patients(round(age), [1.0]) for age, _ in risks]
        fitted = [100 * cancer_risk(lesions, weights[0], hazard, 10) for lesions, weights in cohorts]
        labels = [f"age {age:g}" for age, _ in risks]
        yield Comparison.of("Ten-year cancer risk", "percent", labels, [risk for _, risk in risks], fitted, 0.02)
    if effects := parameters.targets.surveillance_effects:
        lesions, weights = solver.adenoma_patients(EFFECT_AGE, [relative_risk(parameters, "female", s) for s in SCORES])
        change = solver.solve(lesions, EFFECT_SCHEDULE).whole - solver.solve(lesions, Schedule()).whole
        outcomes, signs = (list(column) for column in zip(*EFFECTS.values(), strict=True))
        per_1000 = 1000 * mixed(weights, change)[:, 0, outcomes] * signs
        labels = [f"{name}, score {score}" for name in EFFECTS for score in SCORES]
        published = np.transpose(effects)
        # The figures are whole numbers, and the source does not say from which date it discounts the two counts.
        counts = np.isin(outcomes, [Outcome.CANCERS_DISCOUNTED, Outcome.DEATHS_DISCOUNTED])
        tolerance = np.hypot(np.where(counts, 0.06, 0.02)[:, None], 0.3 / published)
        yield Comparison.of("Effect of surveillance", "per 1,000 women", labels, published, per_1000.T, tolerance)


def prior_misses(parameters: Parameters, held: Collection[str] = ()) -> Floats:
    """Weak beliefs that settle what the targets leave open, in standard deviations."""

    def scaled(name: str) -> Floats:
        return on_fit_scale(parameters, name if "." in name else f"natural_history.{name}")

    def unless_held(key: str) -> Floats:
        """A tight prior on a held input would add a large constant, which passes for convergence and for misfit."""
        return scaled(key) * (key not in held)

    stages = scaled("stage_scale_years")
    times = np.concatenate(
        [scaled("small_time_via_medium"), scaled("small_time_via_large"), scaled("medium_time_via_large")]
    )
    # Only the published effect of surveillance can speak against the stated survival and relative risks.
    informed = bool(parameters.targets.surveillance_effects)
    return np.concatenate(
        [
            np.minimum(np.diff(scaled("progressive_shares")), 0) / 0.1,  # it does not fall with age
            np.diff(scaled("onset_rates"), 2) / 0.4,  # both curves bend gently
            np.diff(scaled("progressive_shares"), 2) / 0.5,
            scaled("progressive_shares") / 4,
            (scaled("risk_variance") - np.log(2.3)) / 0.3,  # published models use 2 to 2.7
            (scaled("dwell_scale_years") - np.log(100)) / 1,
            times / 1,
            (stages - stages.mean()) / 0.1,  # the stages last about equally long
            (scaled("bowel.rectal_share") - logit(0.3)) / 0.3,
            scaled("bowel.rectal_trend") / 0.2,
            unless_held("survival.hazard_level") / (0.3 if informed else 0.05),
            unless_held("risk.intensity_exponent") / (0.1 if informed else 0.001),
        ]
    )
