"""The advice after colorectal cancer, in sentences and as JSON."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

from lookup_tables import Tables, open_tables
from lookup_tables.after_cancer.parts import Gains
from lookup_tables.reader import NEWER_SETTING
from recommend.advice.after_cancer import CancerDecision
from recommend.explain.findings import findings_phrase
from recommend.explain.own_risk import risk_lead_of
from recommend.explain.recommendation import risk_json
from recommend.explain.scope import Exclusion, exclusion
from recommend.explain.summary import DISCLAIMER
from recommend.intake.cancer_patient import CancerPatient
from recommend.patient.cancer import CANCER_HISTORY_LABELS, OPERATION_LABELS, whole_year
from recommend.patient.comorbidity import LEVEL_LABELS
from recommend.patient.exams import FAULTS
from recommend.patient.findings import SITES
from recommend.rules.guidelines.after_cancer import AfterCancerAdvice
from recommend.text.english import amount, counted, listed, lower_first, money, span, upper_first, written_date

FORMAT_VERSION = 1
COLONOSCOPY_ALONE = "This is about colonoscopy alone. Scans and blood tests follow the cancer team's plan."
_RECURRENCE_YEARS = 3  # nine in ten at the anastomosis show within these (Fuccio et al. 2019)
_YOUNG = 50
_UNDERSTATED_BELOW = 65  # Lindberg et al. 2019 (PMID 30196753) found over 6 times the usual rate below this age
_MOST_LISTED = 6


def schedule_phrase(years: Sequence[float]) -> str:
    """Of exams in these years since surgery."""
    if len(years) < 2:
        return f"one colonoscopy, {counted(years[0], 'year')} after surgery" if years else "no more colonoscopies"
    shown = [f"{year:g}" for year in years]
    if len(shown) > _MOST_LISTED and len({round(b - a, 1) for a, b in pairwise(years[2:])}) == 1:
        return (
            f"colonoscopy {listed(shown[:3])} years after surgery, "
            f"then every {counted(round(years[3] - years[2], 1), 'year')} until year {shown[-1]}"
        )
    return f"colonoscopy {listed(shown)} years after surgery"


def guideline_phrase(answer: AfterCancerAdvice) -> str:
    """Its next step, and the exams that follow if each is clean."""
    advice, years, is_due = answer
    if advice.rule_id == "clearing":
        return advice.text.replace(advice.phrase, f"{advice.phrase.replace(' in ', ' ')} after surgery, or else now")
    if not years:
        return advice.text
    label = f" [{advice.label}]" * bool(advice.label)
    later = f"; the next may wait up to {advice.max_years:g} years" * (advice.min_years != advice.max_years)
    if is_due:
        rest = listed([f"{year:g}" for year in years[1:]])
        return f"Colonoscopy now{f', then {rest} years after surgery' * bool(rest)}{label}"
    return f"{upper_first(schedule_phrase(years))}{later}{label}"


class CancerRecommendation(CancerDecision):
    """The decision for one patient after cancer, with its sentences. Get it from `after_cancer`."""

    @cached_property
    def exclusions(self) -> tuple[Exclusion, ...]:
        return tuple(map(exclusion, self.outside))

    @property
    def headline(self) -> str:
        advice = self.advice
        if self.exclusions:
            return f"Outside the model: {lower_first(self.exclusions[0].reason.rstrip('.'))}"
        if advice.kind == "undetermined":
            return "The schedule depends on a finding that is not known"
        if not advice.exam_years:
            return "No more surveillance colonoscopies"
        first = "now" if self.is_due else f"{counted(advice.exam_years[0], 'year')} after surgery"
        if len(advice.exam_years) == 1:
            return f"One more colonoscopy, {first}; none after that"
        return f"Next colonoscopy {first}; the last at about age {advice.last_exam_age}"

    @property
    def schedule(self) -> str | None:
        """The whole of it, and the date of the next exam."""
        sentences = [f"In all: {schedule_phrase(self.advice.exam_years)}."] * (len(self.advice.exam_years) > 1)
        if self.due_date and not self.is_due:
            sentences.append(f"The next is due around {written_date(self.due_date)}.")
        elif self.advice.exam_years and not self.is_due and self.patient.years_since_surgery:
            wait = self.advice.exam_years[0] - self.patient.years_since_surgery
            near = max(round(wait * 12), 1) / 12 if wait < 1 else round(wait)
            sentences.append(f"The next is due in about {span(near, near)}.")
        return " ".join(sentences) or None

    @property
    def risk_sentence(self) -> str | None:
        lead = risk_lead_of(self.possible_risks, self.patient.sex, "a second bowel cancer")
        return lead and " ".join(lead)

    @property
    def description(self) -> tuple[str, ...]:
        patient = self.patient
        who = f"{'Woman' if patient.sex == 'female' else 'Man'} of {patient.age}, {LEVEL_LABELS[patient.comorbidity]}."
        site = f" of the {SITES[patient.site]}" if patient.site else ""
        operation = OPERATION_LABELS[patient.likely_operation] + " (assumed)" * (patient.operation is None)
        years = round(patient.years_since_surgery, 1)
        when = f"{counted(years, 'year')} ago" if years else "just done"
        lines = [who, f"Stage {patient.stage} cancer{site}; {operation}, {when}."]
        for exam in patient.exams:
            name = f"{counted(round(exam.years, 1), 'year')} after surgery" if exam.years else "before surgery"
            faults = "".join(f" ({FAULTS[fault]})" for fault in sorted(exam.faults))
            lines.append(f"Exam {name}{faults}: {findings_phrase(exam.polyps, brief=False).rstrip('.')}.")
        if patient.year and not any(exam.years for exam in patient.exams):
            lines.append("No colonoscopy since surgery was given.")
        return (*lines, *(f"{label}." for name, label in CANCER_HISTORY_LABELS.items() if name in patient.history))

    @cached_property
    def rationale(self) -> tuple[str, ...]:
        if self.exclusions:
            return tuple(f"{each.reason} Usual next step: {lower_first(each.next_step)}" for each in self.exclusions)
        if self.per_1000 is None:
            ends = zip(("mildest", "worst"), self.possible_years, strict=True)
            return tuple(f"With the unknown findings at their {end}: {schedule_phrase(years)}." for end, years in ends)
        return (*self._gains(self.per_1000), *self._first_exam(), *self._rivals(self.per_1000), self._grounds())

    def _gains(self, gains: Gains) -> Iterator[str]:
        if self.advice.exam_years:
            yield (
                f"Per 1,000 such patients, this takes {amount(gains.colonoscopies)} colonoscopies with "
                f"{amount(gains.complications)} complications. Against no exams, it means {self._against(gains)}."
            )
        elif one := self.gains((year := self.patient.year + 1,)):
            yield f"Per 1,000 such patients, {schedule_phrase([year])}, would mean {self._against(one)}."

    def _against(self, change: Gains) -> str:
        def more(number: float) -> str:
            return f"{amount(number)} {'more' if number > 0 else 'fewer'}"

        price = ""
        if change.qalys_gained * change.net_cost > 0:
            price = f" ({money(change.net_cost / change.qalys_gained, self.info.currency)} per QALY)"
        return (
            f"{more(-change.cancers_prevented)} second cancers, {more(-change.deaths_prevented)} deaths from them and "
            f"{more(change.qalys_gained)} years of healthy life (QALYs), for "
            f"{money(change.net_cost, self.info.currency)} {'more' if change.net_cost > 0 else 'less'}{price}"
        )

    def _first_exam(self) -> Iterator[str]:
        if self.kept_year is None or not self.advice.exam_years:
            return
        free = self.best_years(self.patient.objective, keeping=False)
        if free != self.advice.exam_years:
            yield (
                "The first exam is kept where the guidelines put it, since it also looks for recurrence at the join. "
                f"For second cancers alone the model would choose {schedule_phrase(free)}."
            )

    def _rivals(self, own: Gains) -> Iterator[str]:
        advice, listed_years, _ = self.guidelines[self.guideline]
        for_health = self.patient.objective == "qalys"
        aim = f"Within {money(self.threshold, self.info.currency, exact=True)} per QALY" if for_health else ""
        rivals = {
            aim or "For health alone, whatever the cost": self.best_years("net_benefit" if for_health else "qalys"),
            advice.name: tuple(map(whole_year, listed_years)) if listed_years or advice.rule_id == "stop-age" else None,
        }
        told = (self.advice.exam_years, self.advice.exam_years or (self.patient.year + 1,))
        for name, years in rivals.items():
            if years is not None and years not in told and (gains := self.gains(years)):
                change = Gains._make(theirs - ours for theirs, ours in zip(gains, own, strict=True))
                yield f"{name}: {schedule_phrase(years)}. Against this advice, that means {self._against(change)}."

    def _grounds(self) -> str:
        early = f" It takes the exam around the operation to overlook {self.overlooked_share:.0%} of what is there."
        return (
            "The model weighs that this patient is prone to cancer, that part of the bowel is gone, and the risk of "
            f"dying from the stage {self.patient.stage} cancer or from other causes.{early * (not self.latest_year)}"
            + " Ask again after each exam, since its findings may change the rest."
            * bool(self.advice.exam_years)
        )

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        return (*self._departure(), *self._cautions(), COLONOSCOPY_ALONE)

    def _departure(self) -> Iterator[str]:
        (advice, theirs, _), ours = self.guidelines[self.guideline], self.advice.exam_years
        if self.per_1000 is None:
            return
        if advice.kind == "site_check" or (theirs and (not ours or ours[0] > whole_year(theirs[0]))):
            yield (
                f"{advice.name} asks for {'an earlier' if ours else 'an'} exam: "
                f"{lower_first(guideline_phrase(self.guidelines[self.guideline]))}."
            )
        elif ours and advice.rule_id == "stop-age":
            yield f"{advice.name} would stop here. Weigh the patient's fitness and wishes."

    def _cautions(self) -> Iterator[str]:
        patient = self.patient
        if patient.is_rectal and patient.operation != "local_excision":
            yield "Local checks after rectal cancer are outside the model. Agree on them with the surgeon."
        if patient.age_at_surgery < _YOUNG and "hereditary_syndrome" not in patient.history:
            yield f"The cancer came before age {_YOUNG}. Make sure that a hereditary syndrome has been ruled out."
        if patient.cleared is None and (not self.outside or any(each.exam_years for each in self.guidelines.values())):
            yield "It was not said whether the whole colon was seen before surgery. This advice assumes that it was."
        if self.outside:
            return
        if "family_history" in patient.history:
            yield "The model ignores family history, which raises the risk and may call for an earlier exam."
        if len(self.possible_risks) > 1 and self.per_1000:
            yield "A finding is not known. The schedule is the same either way, and its figures are for the worst case."
        if any(polyp.histology == "unknown" for exam in patient.exams for polyp in exam.polyps):
            yield "A polyp's histology is not known. The advice assumes that it was not cancer."
        if patient.age_at_surgery < _UNDERSTATED_BELOW:
            yield (
                f"After a cancer before {_UNDERSTATED_BELOW}, a registry study found a far higher risk than the model "
                "gives, so the model may wait too long."
            )
        if patient.year <= _RECURRENCE_YEARS:
            yield (
                "The model leaves out recurrence at the join (anastomosis), so it understates what an exam gains in "
                f"the first {_RECURRENCE_YEARS} years."
            )

    @property
    def basis(self) -> str:
        info = self.info
        aim = f"threshold {money(self.threshold, info.currency, exact=True)} per QALY, at {info.price_year} prices"
        return (
            f"{info.title}; {'health alone' if self.patient.objective == 'qalys' else aim}; tables {self.tables.name}."
        )

    def to_dict(self) -> dict[str, Any]:
        """What `nextscope after-cancer --json` prints."""
        return {
            "format_version": FORMAT_VERSION,
            "setting": self.info.setting,
            "model": self.info.model,
            "threshold": self.threshold,
            "currency": self.info.currency,
            "tables": self.tables.name,
            "patient": list(self.description),
            "headline": self.headline,
            "advice": self.advice._asdict() | {"exam_years": list(self.advice.exam_years)},
            "due_date": self.due_date and self.due_date.isoformat(),
            "cancer_risk_10_years": self.cancer_risk and risk_json(self.cancer_risk),
            "per_1000": self.per_1000 and {name: round(value, 2) for name, value in self.per_1000._asdict().items()},
            "exclusions": [each._asdict() for each in self.exclusions],
            "rationale": list(self.rationale),
            "warnings": list(self.warnings),
            "guideline": self.guideline,
            "guidelines": {
                name: each.advice.to_dict() | {"exam_years": list(each.exam_years)}
                for name, each in self.guidelines.items()
            },
            "disclaimer": DISCLAIMER,
        }


def after_cancer(
    patient: CancerPatient, tables: Tables | None = None, threshold: float | None = None, guideline: str | None = None
) -> CancerRecommendation:
    """The colonoscopy schedule after a resected colorectal cancer, beside the guidelines'.

    `tables` defaults to nl-2026, since the thesis's model has no such patients.
    """
    return CancerRecommendation(patient, open_tables(NEWER_SETTING) if tables is None else tables, threshold, guideline)
