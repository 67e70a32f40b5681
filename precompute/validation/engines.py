"""The exact solver beside the simulation, on cohorts spread over a setting's grid."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from lookup_tables.belief import Exam, Lesion, after_exams
from precompute.arrays import Floats
from precompute.disease.detection import Test, usual_adr
from precompute.disease.lesions import FIRST_ONSET_AGE, LAST_AGE
from precompute.engines.exact.cohort import ChainSolver
from precompute.engines.exact.thesis.solver import Solver, mixed
from precompute.engines.simulation.cohorts import Cohort
from precompute.engines.simulation.replay import MEASURES
from precompute.engines.simulation.simulation import check_sample, measures, simulate
from precompute.replay.run import with_sigmoidoscopy
from precompute.running import run_tasks
from precompute.settings import Parameters
from precompute.strategies.by_guideline import ByGuideline
from precompute.strategies.schedules import Schedule
from precompute.strategies.screening import Screening, visits_at
from precompute.strategies.stool_programme import StoolProgramme
from precompute.strategies.surveillance import Surveillance
from precompute.strategies.visits import Finding, Strategy
from precompute.validation.sections import Section

MOST_ERRORS, MOST_SHARE = 4, 0.01
"""The engines agree on a figure when they are within this many standard errors, or within this share of it."""

# Sex, place between the grid's first and last age, score, comorbidity.
_PATIENTS = (
    ("female", 0.0, 0, "average"),
    ("male", 0.0, 5, "none"),
    ("male", 0.1, 2, "severe"),
    ("female", 0.2, 4, "moderate"),
    ("male", 0.3, 1, "average"),
    ("female", 0.4, 3, "average"),
    ("male", 0.5, 0, "moderate"),
    ("female", 0.6, 5, "severe"),
    ("male", 0.6, 4, "none"),
    ("female", 0.7, 1, "none"),
    ("male", 0.8, 3, "average"),
    ("female", 1.0, 2, "average"),
)
_SMALL, _LARGE_SERRATED = Lesion(False, 0), Lesion(True, 2)
# For the cohort model: sex, place, a name, the lesions, ADR, indication and comorbidity.
_FINDINGS = (
    ("female", 0.0, "1 small", (_SMALL,), 25, "screening", "average"),
    ("male", 0.1, "6 small", (_SMALL,) * 6, 35, "screening", "none"),
    ("male", 0.3, "10-19 mm", (Lesion(False, 2),), 20, "fit_positive", "severe"),
    ("female", 0.4, "large serrated", (_LARGE_SERRATED,), 25, "routine", "average"),
    ("male", 0.4, "20 mm, high-grade", (Lesion(False, 3, True, True),), 20, "screening", "average"),
    ("female", 0.5, "2 villous", (Lesion(False, 2, True), Lesion(False, 3, True)), 30, "fit_positive", "moderate"),
    ("male", 0.6, "3 small, large serrated", (*[_SMALL] * 3, _LARGE_SERRATED), 25, "screening", "none"),
    ("female", 0.9, "6-9 mm, high-grade", (Lesion(False, 1, False, True),), 15, "routine", "average"),
)
_LAST_EXAM_AGE = 85
_ATTENDANCE = 0.6

_LEVELS = {
    "cancers": "cancers",
    "deaths": "deaths",
    "qalys": "QALYs",
    "costs": "costs",
    "colonoscopies": "colonoscopies",
}
_CHANGES = {"qalys": "QALYs gained", "costs": "net cost"}


class Case(NamedTuple):
    name: str
    cohort: Cohort
    strategies: dict[str, Strategy]  # the first has no tests
    seed: int


def cases(parameters: Parameters, seed: int = 1) -> list[Case]:
    """Cohorts of patients, and two of people without findings, each with a seed of its own."""
    listed = [(name, cohort, _for_patients(parameters, cohort.age)) for name, cohort in _patients(parameters)]
    age = 60 if parameters.model == "cohort" else 62  # a belief is about people just after an exam
    unexamined, clean = Cohort("male", FIRST_ONSET_AGE), Cohort("female", age, clean_colonoscopies=(50, 60))
    listed.append((f"male {unexamined.age}, never examined", unexamined, _for_screening(50)))
    listed.append((f"female {age}, clean at 50 and 60", clean, _for_screening(65)))
    return [Case(*case, seed + number) for number, case in enumerate(listed)]


def _patients(parameters: Parameters) -> Iterator[tuple[str, Cohort]]:
    def age_at(place: float) -> int:
        ages = parameters.grid.ages
        return round(ages[0] + place * (ages[-1] - ages[0]))

    if parameters.model == "cohort":
        for sex, place, name, lesions, adr, indication, level in _FINDINGS:
            cohort = Cohort(sex, age_at(place), level, findings=lesions, adr=adr, indication=indication)
            yield f"{sex} {cohort.age}, {name}, {indication}", cohort
    else:
        for sex, place, score, level in _PATIENTS:
            cohort = Cohort.adenoma_patients(parameters, sex, age_at(place), score, level)
            yield f"{sex} {cohort.age}, score {score}, {level}", cohort


def _for_patients(parameters: Parameters, age: int) -> dict[str, Strategy]:
    programme, last = parameters.programme, min(max(_LAST_EXAM_AGE, age + 5), LAST_AGE - 1)
    strategies: dict[str, Strategy] = {
        "3-yearly": Schedule.every(3, after=age, up_to=last),
        "10-yearly": Schedule.every(10, after=age, up_to=last),
        "5-yearly, 60% attend": Schedule.every(5, after=age, up_to=last, attended=_ATTENDANCE),
        "FIT": StoolProgramme(programme, age + 1),
        "FIT10": StoolProgramme(programme, age + programme.wait_years),
        "USMSTF 2020": Surveillance.after(Finding(1, True), age, ByGuideline("usmstf2020"), programme),
        "sigmoidoscopy": Screening(visits_at(range(age + 2, last + 1, 10), Test.SIGMOIDOSCOPY)),
    }
    if strategies["FIT10"].first() == strategies["FIT"].first():
        del strategies["FIT10"]
    return {"none": Schedule()} | {name: each for name, each in strategies.items() if each.first() is not None}


def _for_screening(first_age: int) -> dict[str, Strategy]:
    follow_up = ByGuideline("usmstf2020")
    return {
        "none": Schedule(),
        "10-yearly, USMSTF 2020": Screening(visits_at(range(first_age, 76, 10)), follow_up),
        "FIT, 60% attend": Screening(visits_at(range(first_age, 76, 2), Test.FIT), follow_up, attended=_ATTENDANCE),
        "sigmoidoscopy": Screening(visits_at([first_age], Test.SIGMOIDOSCOPY), follow_up),
    }


def solved_outcomes(parameters: Parameters, cohort: Cohort, strategies: list[Strategy]) -> Floats:
    """By the exact solver: [strategy, outcome]."""
    if parameters.model == "cohort":
        return _solved_by_chain(parameters, cohort, strategies)
    lives, risks = [(cohort.sex, cohort.comorbidity)], [cohort.relative_risk]
    solver = Solver(parameters, lives, cohort.age, by_segment=parameters.sigmoidoscopy is not None)
    if cohort.index_exam:
        lesions, weights = solver.adenoma_patients(cohort.age, risks)
    else:
        lesions, weights = solver.people_without_findings(cohort.age, risks, cohort.clean_colonoscopies)
    return np.array([mixed(weights, solver.solve(lesions, strategy).whole)[0, 0] for strategy in strategies])


def _solved_by_chain(parameters: Parameters, cohort: Cohort, strategies: list[Strategy]) -> Floats:
    adr = usual_adr(parameters)
    by_segment = parameters.sigmoidoscopy is not None
    solver = ChainSolver(parameters, cohort.age, [cohort.comorbidity], by_segment=by_segment, excess=cohort.excess)
    exams = [Exam(age, (), adr) for age in cohort.clean_colonoscopies]
    if cohort.findings is not None:
        exams = [Exam(cohort.age, cohort.findings, cohort.adr or adr, cohort.indication)]
    belief = after_exams(solver.chain, cohort.sex, exams) if exams else solver.never_examined(cohort.sex, cohort.age)
    return np.asarray(solver.solve([cohort.belief or belief], strategies)[0, 0])


def compared(parameters: Parameters, people: int, case: Case) -> pd.DataFrame:
    """A row for each strategy and measure, per 1,000 people. Changes are from no tests, with paired errors."""
    strategies = list(case.strategies.values())
    simulation = simulate(parameters, case.cohort, strategies, people=people, seed=case.seed)
    exact = measures(parameters, solved_outcomes(parameters, case.cohort, strategies))
    simulated = measures(parameters, simulation.outcomes)
    levels = np.stack([exact, simulated, simulation.errors], axis=-1)
    changes = np.stack([exact - exact[0], simulated - simulated[0], simulation.paired_errors], axis=-1)
    rows = pd.DataFrame(
        [
            (case.name, strategy, label, *(1000 * values[row, MEASURES.index(measure)]))
            for row, strategy in enumerate(case.strategies)
            for values, labels in ((levels, _LEVELS), (changes, _CHANGES))
            for measure, label in labels.items()
            if values[row, MEASURES.index(measure)].any()
        ],
        columns=["cohort", "strategy", "measure", "exact", "simulated", "standard error"],
    )
    difference = (rows["simulated"] - rows["exact"]).abs()
    rows = rows.assign(errors=difference / rows["standard error"], share=difference / rows["exact"].abs())
    return rows.assign(allowance=np.minimum(rows["errors"] / MOST_ERRORS, rows["share"] / MOST_SHARE))


def comparisons(parameters: Parameters, people: int, *, seed: int = 1, progress: bool = False) -> pd.DataFrame:
    """Every figure of every case. `allowance` is the share of the tolerance that its difference uses."""
    check_sample(people, seed)
    parameters, label = with_sigmoidoscopy(parameters), "Comparing the engines" if progress else None
    frames = run_tasks(partial(compared, parameters, people), cases(parameters, seed), progress=label)
    return pd.concat(frames, ignore_index=True)


def engine_agreement(parameters: Parameters, people: int, *, seed: int = 1, progress: bool = False) -> Section:
    simulate(parameters, Cohort("male"), [], people=2, seed=seed)  # so that the workers need not compile
    rows = comparisons(parameters, people, seed=seed, progress=progress)
    apart = rows[rows["allowance"] > 1]
    worst = rows.loc[rows.groupby("cohort", sort=False)["allowance"].idxmax()]
    shown = rows.loc[worst.index.union(apart.index)]
    table = shown[["cohort", "strategy", "measure"]].assign(
        exact=shown["exact"].map("{:,.2f}".format),
        simulated=shown["simulated"].map("{:,.2f}".format),
        difference=shown["share"].map("{:.2%}".format),
        **{"standard errors": shown["errors"].map("{:.1f}".format)},
        agree=np.where(shown["allowance"] > 1, "NO", "yes"),
    )
    is_change, agrees = rows["measure"].isin(_CHANGES.values()), rows["allowance"] <= 1
    levels, changes = agrees[~is_change], agrees[is_change]
    findings = [
        f"{levels.sum()} of {len(levels)} figures for cancers, deaths, QALYs, costs and colonoscopies agree within "
        f"{MOST_ERRORS} standard errors or {MOST_SHARE:.0%}, in {len(worst)} cohorts. "
        f"The median difference is {rows.loc[~is_change, 'share'].median():.2%}.",
        f"So do {changes.sum()} of {len(changes)} figures for QALYs gained and net cost against no tests. These are "
        "small differences between large figures, and show the solver's step and its merging of histories sooner.",
        "The table shows, per 1,000 people, each cohort's figure that is nearest to that limit, and any beyond it.",
    ]
    figures: dict[str, float] = {
        "engine_people": people,
        "engine_figures": len(levels),
        "engine_disagreements": int((~levels).sum()),
        "engine_change_figures": len(changes),
        "engine_change_disagreements": int((~changes).sum()),
    }
    if parameters.model == "thesis":
        figures["index_reach_shift"], error = _index_reach_shift(parameters, people, seed)
        findings.append(
            "Both engines take each lesion to lie within the index exam's reach independently. With one reach for the "
            f"whole exam, men of 80 with score 3 have {figures['index_reach_shift']:+.1%} cancers without surveillance "
            f"(standard error {error:.1%})."
        )
    return Section(f"The exact solver beside the simulation, at {people:,} people per cohort", findings, table, figures)


def _index_reach_shift(parameters: Parameters, people: int, seed: int) -> tuple[float, float]:
    """The effect grows with age and risk, as more lesions lie beyond an incomplete exam."""
    cohort = replace(Cohort.adenoma_patients(parameters, "male", 80, 3), one_index_reach=True)
    simulation, cancers = (
        simulate(parameters, cohort, [Schedule()], people=people, seed=seed),
        MEASURES.index("cancers"),
    )
    exact = measures(parameters, solved_outcomes(parameters, cohort, [Schedule()]))[0, cancers]
    return measures(parameters, simulation.untested)[cancers] / exact - 1, simulation.errors[0, cancers] / exact
