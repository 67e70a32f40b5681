"""The parameters and one cohort, laid out as a single record for compiled code."""

from functools import lru_cache

import numpy as np

from precompute.disease import detection, mortality, survival
from precompute.disease.lesions import LAST_AGE, SITE_OF_SEGMENT, STAGES
from precompute.economics import accounting
from precompute.economics.accounting import Outcome, Phase
from precompute.engines.simulation.cohort import fields as cohort_fields
from precompute.engines.simulation.cohorts import Cohort
from precompute.engines.simulation.compiling import Record
from precompute.engines.simulation.states import SIGMOIDOSCOPY, STATE_FIELDS, TESTS
from precompute.engines.simulation.thesis import fields as thesis_fields
from precompute.settings import Parameters

OUTCOMES = len(Outcome)

_DISEASE_MODELS = {"thesis": thesis_fields, "cohort": cohort_fields}
"""Each has its FIELDS, and fills them in `disease` and `people`."""

MODEL = np.dtype(
    [
        ("start_age", "f8"),
        ("relative_risk", "f8"),
        ("is_cohort_model", "i8"),
        ("clean_count", "i8"),
        ("clean_ages", "f8", LAST_AGE),
        ("cumulative_hazard", "f8", LAST_AGE + 1),  # of death from other causes, since the start
        *STATE_FIELDS,
        *thesis_fields.FIELDS,
        *cohort_fields.FIELDS,
        ("site_of_segment", "i8", 4),
        ("reached", "f8", (len(TESTS), 4, 2)),
        ("false_positive", "f8", len(TESTS)),
        ("always_found_again", "i8"),
        ("fatal", "f8"),
        ("lifetime_hazard", "f8", (3, 4, LAST_AGE + 1)),
        ("survival_shapes", "f8", 4),
        ("survival_scales", "f8", 4),
        ("survival_stage", "i8", (4, 4)),  # [found, surfacing]
        ("forces", "f8", OUTCOMES),
        ("effect_force", "f8"),
        ("cost_force", "f8"),
        ("threshold", "f8"),
        ("procedures", "f8", (len(TESTS), LAST_AGE, 2, OUTCOMES)),  # discounted to the start
        ("symptoms", "f8", OUTCOMES),
        ("care_years", "f8", (len(Phase), 4, OUTCOMES)),
    ],
    align=True,
)


def model_of(parameters: Parameters, cohort: Cohort) -> Record:
    model = np.zeros(1, MODEL)[0]
    for name, value in (_people(parameters, cohort) | _shared_by_age(parameters, cohort.age)).items():
        model[name] = value
    return model


@lru_cache(maxsize=2)
def _shared_by_age(parameters: Parameters, start_age: int) -> dict[str, object]:
    disease: dict[str, object] = _DISEASE_MODELS[parameters.model].disease(parameters, start_age)
    return disease | _tests(parameters, start_age) | _cancer_care(parameters)


def _people(parameters: Parameters, cohort: Cohort) -> dict[str, object]:
    hazard = np.append(0, np.cumsum(mortality.yearly_hazard(parameters, cohort.sex, cohort.comorbidity, cohort.excess)))
    clean = cohort.clean_colonoscopies
    return {
        **_DISEASE_MODELS[parameters.model].people(parameters, cohort),
        "is_cohort_model": parameters.model == "cohort",
        "start_age": cohort.age,
        "relative_risk": cohort.relative_risk,
        "clean_count": len(clean),
        "clean_ages": np.pad(np.array(clean, dtype=float), (0, LAST_AGE - len(clean))),
        "cumulative_hazard": hazard - hazard[cohort.age],
    }


def _tests(parameters: Parameters, start_age: int) -> dict[str, object]:
    fields = {name: np.zeros(MODEL[name].shape) for name in ("reached", "false_positive", "procedures")}
    discounts = np.exp(-np.outer(np.arange(LAST_AGE) - start_age, accounting.discount_forces(parameters)))
    for index, test in enumerate(TESTS[: SIGMOIDOSCOPY + (parameters.sigmoidoscopy is not None)]):
        inputs = detection.procedure(parameters, test)
        fields["reached"][index] = detection.chance_reached(parameters, test)
        fields["false_positive"][index] = inputs.false_positive
        for age in range(start_age, LAST_AGE):
            fields["procedures"][index, age] = accounting.procedure_outcomes(parameters, test, age) * discounts[age]
    found_again = parameters.sigmoidoscopy is not None and parameters.sigmoidoscopy.always_found_again
    return {**fields, "fatal": parameters.complications.fatal, "always_found_again": found_again}


def _cancer_care(parameters: Parameters) -> dict[str, object]:
    stages, forces = range(len(STAGES)), accounting.discount_forces(parameters)
    return {
        "site_of_segment": SITE_OF_SEGMENT,
        "lifetime_hazard": survival.lifetime_hazard(parameters, np.arange(LAST_AGE + 1.0)),
        "survival_shapes": parameters.survival.shapes,
        "survival_scales": parameters.survival.scales_years,
        "survival_stage": [[survival.survival_stage(found, surfacing) for surfacing in stages] for found in stages],
        "forces": forces,
        "effect_force": forces[Outcome.LIFE_YEARS],
        "cost_force": forces[Outcome.COST_CARE],
        "threshold": parameters.economics.threshold,
        "symptoms": accounting.symptom_outcomes(parameters),
        "care_years": accounting.care_year_outcomes(parameters),
    }
