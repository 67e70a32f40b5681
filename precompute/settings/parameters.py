"""The one parameter object that calibration and both engines read."""

from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, field_validator

from precompute.settings.after_cancer_inputs import AfterCancer
from precompute.settings.care_inputs import Care, Colonoscopy, Complications, Economics, Sigmoidoscopy, StoolTest
from precompute.settings.clinic_inputs import Clinic
from precompute.settings.cohort_inputs import (
    FITTED_GROUPS,
    CohortFit,
    CohortModel,
    Detection,
    Lesions,
    Onset,
    People,
    StudyCountries,
    StudyErrors,
    StudySettings,
)
from precompute.settings.disease_inputs import (
    Bowel,
    Comorbidity,
    Matrix,
    Mortality,
    NaturalHistory,
    Risk,
    Survival,
)
from precompute.settings.rules import Group, GuidelineId, Rule, probability
from precompute.settings.screening_inputs import ScreeningGrid, ScreeningTargets
from precompute.settings.study_inputs import PatientMix, ProgrammeStudy, StoolCutoffs
from precompute.settings.target_inputs import TargetFiles, Targets
from precompute.settings.uncertainty_inputs import Uncertainty

Whole = tuple[int, ...]
THESIS_ONLY = (
    *("natural_history.", "fit_uncertainty.", "targets.", "bowel.rectal_trend", "solver.cancer_memory_years"),
    *("bowel.right_trend", "colonoscopy.index_miss_ratio"),
    *(f"risk.{name}" for name in ("odds_ratio", "mean_score", "average", "female", "male", "multiplier", "intensity")),
    *(f"{test}.{lesion}_sensitivity" for test in ("colonoscopy", "sigmoidoscopy") for lesion in ("adenoma", "cancer")),
    *("target_files.stage_by_site", "target_files.adenoma_"),
)
COHORT_ONLY = (*(f"{group}." for group in FITTED_GROUPS), "study_countries.", "cohort_fit.", "target_files.stud")
"""How the keys begin that only one of the disease models reads."""


class Grid(Group):
    ages: Annotated[Whole, Rule("Ages at the index colonoscopy", "years of age", 30, 95, rising=True)]
    comorbidities: Annotated[
        tuple[Literal["none", "average", "moderate", "severe"], ...], Rule("Comorbidity levels", "words")
    ]
    intervals: Annotated[Whole, Rule("Colonoscopy intervals to compare", "years", 1, 20, rising=True)]
    stop_ages: Annotated[
        Whole, Rule("Ages up to and including which a schedule may run", "years of age", 31, 99, rising=True)
    ]

    @field_validator("comorbidities")
    @classmethod
    def _distinct(cls, levels: tuple[str, ...]) -> tuple[str, ...]:
        if len(set(levels)) < len(levels):
            raise ValueError("each level may appear once")
        return levels


class Surveillance(Group):
    attendance: Annotated[float, Rule("Chance of attending each test, independently", "probability", 0.01, 1)]
    guideline: Annotated[GuidelineId, Rule("Guideline shown first", "id")]


class Programme(Group):
    first_age: Annotated[int, Rule("First stool test of the screening programme", "years of age", 30, 90)]
    last_age: Annotated[int, Rule("No stool test is offered after this age", "years of age", 30, 95)]
    interval_years: Annotated[int, Rule("Between stool tests", "years", 1, 10)]
    wait_years: Annotated[int, Rule("Least time from a clean colonoscopy to the next stool test", "years", 1, 20)]
    follow_up_years: Annotated[
        int, Rule("Colonoscopy interval once a positive test has led to adenomas", "years", 1, 20)
    ]
    follow_up_last_age: Annotated[int, Rule("That follow-up runs up to and including this age", "years of age", 30, 99)]


class Solver(Group):
    steps_per_year: Annotated[int, Rule("Time steps of the exact solver", "per year", 1, 8)]
    remembered_exams: Annotated[
        int, Rule("Branches are merged when this many of their latest colonoscopies had the same ages", "exams", 0, 50)
    ]
    negligible: Annotated[float, probability("A branch less likely than this at every risk gets no more tests")]
    cancer_memory_years: Annotated[
        int, Rule("An unseen cancer that began longer ago is staged as if it began then", "years", 5, 80)
    ]


class FitUncertainty(Group):
    covariance: Annotated[Matrix, Rule("Of the fitted parameters, on the scale of the fit", "ratio", -1e3, 1e3)]


class Parameters(BaseModel):
    """Every input of the model, checked. Equal parameters hash alike."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    economics: Economics
    grid: Grid
    surveillance: Surveillance
    programme: Programme
    risk: Risk
    colonoscopy: Colonoscopy
    fit: StoolTest
    sigmoidoscopy: Sigmoidoscopy | None = None
    complications: Complications
    care: Care
    natural_history: NaturalHistory
    bowel: Bowel
    survival: Survival
    mortality: Mortality
    comorbidity: Comorbidity
    solver: Solver
    patient_mix: PatientMix
    programme_study: ProgrammeStudy
    stool_cutoffs: StoolCutoffs
    after_cancer: AfterCancer
    targets: Targets
    target_files: TargetFiles
    uncertainty: Uncertainty | None = None
    screening: ScreeningGrid | None = None
    screening_targets: ScreeningTargets | None = None
    fit_uncertainty: FitUncertainty | None = None
    clinic: Clinic | None = None
    study_errors: StudyErrors
    cohort_model: CohortModel | None = None
    onset: Onset | None = None
    people: People | None = None
    lesions: Lesions | None = None
    detection: Detection | None = None
    study_settings: StudySettings | None = None
    study_countries: StudyCountries | None = None
    cohort_fit: CohortFit | None = None

    @property
    def model(self) -> Literal["thesis", "cohort"]:
        return "thesis" if self.cohort_model is None else "cohort"

    def reads(self, key: str) -> bool:
        """Whether this setting's disease model has any use for an input."""
        return not key.startswith(THESIS_ONLY if self.model == "cohort" else COHORT_ONLY)

    def value(self, key: str) -> Any:
        """The input with this dotted key."""
        group, name = key.split(".")
        return getattr(getattr(self, group), name)

    def replace(self, values: dict[str, Any]) -> Self:
        """A checked copy with new values under these dotted keys. NumPy values are accepted."""
        groups: dict[str, dict[str, Any]] = {}
        for key, value in values.items():
            group, name = key.split(".")
            fields = groups.setdefault(group, dict(getattr(self, group) or {}))
            fields[name] = value.tolist() if hasattr(value, "tolist") else value
        return self.model_validate(dict(self) | groups)
