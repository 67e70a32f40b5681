"""What a modeller's setting keeps of its shipped base when it is calibrated, and what it must let go of."""

from collections.abc import Iterable
from typing import Any

from lookup_tables.errors import InputError
from precompute.calibration.free import FREE
from precompute.calibration.target_files import TargetFiles
from precompute.calibration.vocabulary import CURVE_FILES, DISEASE_FILES
from precompute.settings import Setting
from recommend.text.english import listed

_CURVES = {
    "life_table": ("mortality.ages", "mortality.female", "mortality.male"),
    "survival": ("survival.shapes", "survival.scales_years", "survival.ages", "survival.age_hazard_ratios"),
    "survival_by_site": ("survival.rectal_hazard_ratios",),
    "comorbidity": ("comorbidity.ages", "comorbidity.female", "comorbidity.male"),
}
_DISEASE = (*FREE, "natural_history.onset_ages", "natural_history.progression_ages", "fit_uncertainty.covariance")
_SCREENING = tuple(
    f"screening.{name}"
    for name in (
        *("onset_ratios", "mortality", "risk_shape_exponent", "comorbidity_exponents"),
        *("cancer_hazard_ratio", "group_hazard_ratios"),
    )
)
_WITH_COMORBIDITY = ("target_files.comorbidity_reference", "target_files.comorbidity_year", "comorbidity.carried_over")
# The published effect of surveillance holds for the people, tests and prices that it was computed with.
_BEHIND_EFFECTS = (
    *("care.", "colonoscopy.", "complications.", "mortality.", "risk.", "survival."),
    *("economics.currency", "economics.price_year", "economics.discount_rate"),
    *("target_files.incidence", "target_files.life_table", "target_files.survival"),
)


class Adoption:
    """The inputs that are settled without a fit, each with its source, and a sentence on each such decision.

    Nothing here replaces an input that the modeller states, and for a shipped setting nothing is decided at all.
    """

    def __init__(self, files: TargetFiles) -> None:
        self.values: dict[str, Any] = {}
        self.sources: dict[str, str] = {}
        self.notes: list[str] = []
        self.fits_disease = files.setting.parameters.model == "thesis"  # `fit_cohort_model` decides for itself
        self.fits_screening = all((files.setting.parameters.screening, files.setting.parameters.screening_targets))
        self.disease_source = f"Fitted to the setting's targets and to {files.source('incidence')}"
        self._files, self._own = files, {key for key, entry in files.setting.entries.items() if entry.own}
        if (base := files.base) is not None:
            self._own_files(base)
            self._curves(base)
            if self.fits_disease:
                self._disease(base)
            if self.fits_screening and not self._states("screening_targets."):
                self.fits_screening = False
                self.keep(_SCREENING, "the setting states no screening_targets", "The screening tables' groups are")

    def settle(self, key: str, value: Any, source: str, note: str | None = None) -> None:
        """Give a value to an input that the modeller has left to a shipped base."""
        if key not in self._own and self._files.base is not None:
            self.values[key], self.sources[key] = value, source
            self.notes += [note] if note else []

    def keep(self, keys: Iterable[str], reason: str, note: str | None = None) -> None:
        """Leave inputs as the base has them."""
        base = self._files.base
        if base and (keys := [key for key in keys if key in base.inputs and key not in self._own | set(self.values)]):
            for key in keys:
                source = f"Kept from the setting {base.name}, since {reason}. There: {base.inputs[key].source}"
                self.settle(key, base.parameters.value(key), source)
            self.notes += [f"{note} kept from {base.name}, since {reason}."] if note else []

    def _own_files(self, base: Setting) -> None:
        files, entries = self._files, self._files.setting.entries
        for kind in (*CURVE_FILES, *DISEASE_FILES, "comorbidity_reference"):
            if files.is_own(kind) and f"target_files.{kind}_rows" in entries:
                self.settle(f"target_files.{kind}_rows", "", "Every row of the setting's own file")
        if borrowed := [kind for kind in (*CURVE_FILES, *DISEASE_FILES) if files.has(kind) and not files.is_own(kind)]:
            names = listed([entries[f"target_files.{kind}"].value for kind in borrowed])
            self.notes.append(f"Read from {files.folder}, under the names that {base.name} gives them: {names}.")
        if files.is_own("life_table") and (shift := base.parameters.mortality.age_shift_years):
            note = f"mortality.age_shift_years is 0: the {shift:g} of {base.name} corrects its own life table."
            self.settle("mortality.age_shift_years", 0, "The setting's own life table, as it stands", note)
        if files.is_own("survival") or "survival.five_year" in self._own:
            level = base.parameters.survival.hazard_level
            note = f"survival.hazard_level is 1: the {level:.2f} of {base.name} corrects its own survival."
            if "targets.surveillance_effects" not in self._own or not entries["targets.surveillance_effects"].value:
                self.settle("survival.hazard_level", 1, "The setting's own survival, as it stands", note)
        if files.is_own("comorbidity") and (missing := [key for key in _WITH_COMORBIDITY if key not in self._own]):
            raise InputError(
                f"{entries['target_files.comorbidity'].place}: comorbidity life tables of your own also need "
                f"{listed(missing)}. Those of {base.name} describe its own tables."
            )

    def _curves(self, base: Setting) -> None:
        for kind, keys in _CURVES.items():
            if not self._files.has(kind):
                what = {
                    "life_table": "Mortality is",
                    "survival": "The course of cancer survival is",
                    "survival_by_site": "The survival of rectal against colon cancer is",
                    "comorbidity": "The effect of comorbidity is",
                }[kind]
                self.keep(keys, f"the setting brings no {CURVE_FILES[kind]}", what)

    def _disease(self, base: Setting) -> None:
        files = self._files
        lacking = [words for kind, words in DISEASE_FILES.items() if not files.has(kind)]
        if len(lacking) == len(DISEASE_FILES) and not self._states("targets.", "natural_history.", "bowel."):
            self.fits_disease = False
            self.keep(_DISEASE, "the setting brings no incidence or other target for it", "The natural history is")
            return
        if lacking:
            standing_in = f"the {base.name} model's own {listed(lacking)}"
            self.notes.append(f"With no file for them, {standing_in} stand in as targets.")
            fitted_to = self.disease_source if files.has("incidence") else "Fitted to the setting's targets"
            self.disease_source = f"{fitted_to}; for want of files, also to {standing_in}"
        if files.is_own("incidence"):
            self._drop("targets.ten_year_risks", base, "the incidence")
            if base.parameters.screening_targets:
                self._drop("screening_targets.prevalence_at_80", base, "the incidence")
        if self._states("targets.preclinical_years", "natural_history.stage_scale_years"):
            self._drop("targets.years_to_symptoms", base, "the preclinical times")
        if self._states(*_BEHIND_EFFECTS):
            self._drop("targets.surveillance_effects", base, "the people, tests and prices")
        key = "targets.surveillance_effects"
        if not self.values.get(key, files.setting.parameters.value(key)):
            reason = "only the published effect of surveillance could move it"
            for key in ("risk.intensity_exponent", "survival.hazard_level"):
                self.keep([key], reason, f"{key} is")

    def _drop(self, key: str, base: Setting, what: str) -> None:
        if figures := base.parameters.value(key):
            reason = f"the figures of {base.name} hold only for {what} of that setting"
            self.settle(
                key, [] if isinstance(figures, tuple) else 0, f"None: {reason}", f"{key} is not fitted to: {reason}."
            )

    def _states(self, *prefixes: str) -> bool:
        return any(key.startswith(prefixes) for key in self._own)
