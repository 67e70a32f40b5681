"""The words of the screening advice. Every sentence is derived from the decision."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from lookup_tables.screening import RACES, TESTS, Outcomes
from recommend.patient.comorbidity import LEVEL_LABELS
from recommend.screening.background_risk import FACTORS, factors_of
from recommend.screening.decision import Decision, decide
from recommend.screening.person import Person
from recommend.text.english import amount, counted, listed, lower_first, money, upper_first

TEST_NAMES = {"colonoscopy": "colonoscopy", "sigmoidoscopy": "sigmoidoscopy", "fit": "stool test (FIT)"}
GUIDELINE = "USPSTF 2021"
USUAL_INTERVAL_YEARS = 10
_SCREEN = "Screen up to 75"
_CLOSE_CALL = 0.2  # of the threshold
_RISK_AT_WHICH_REACH_MATTERS = 2
_AXES = {"age": "age", "last_negative": "years since the last colonoscopy", "relative_risk": "relative risk"}
_NEXT_STEPS = {
    "symptoms": "Symptoms call for diagnosis, not screening, at any age.",
    "adenoma": "After an adenoma the question is surveillance: use the Patient page, or 'nextscope recommend'.",
    "earlier_cancer": "After colorectal cancer, follow the guideline for cancer follow-up: 'nextscope after-cancer'.",
    "inflammatory_bowel_disease": "Inflammatory bowel disease has its own surveillance guideline.",
    "hereditary_syndrome": "A hereditary syndrome has its own schedule, from a genetics or specialist service.",
}


def describe(person: Person) -> str:
    who = {"female": "woman", "male": "man"}[person.sex]
    who = f"{who if person.race == 'all' else f'{person.race} {who}'} of {person.age:g}"
    if person.exclusions:
        return f"{upper_first(who)}."
    years = person.last_negative
    history = "never screened" if years is None else f"negative colonoscopy {counted(years, 'year')} ago"
    risk = "average background risk" if person.relative_risk == 1 else f"relative risk {person.relative_risk:g}"
    return f"{upper_first(who)}, {LEVEL_LABELS[person.comorbidity]}, {history}, {risk}."


def headline(decision: Decision) -> str:
    if decision.test is not None:
        return f"One {TEST_NAMES[decision.test]} is worthwhile"
    if decision.kind == "outside_model":
        return "The screening model does not apply"
    subject = "Screening" if len(decision.options) > 1 else "Another colonoscopy"
    now = " now" if decision.worthwhile_after_years else ""
    return subject + (
        f" does more harm than good{now}" if decision.kind == "harmful" else f" is not worth its cost{now}"
    )


def until_when(decision: Decision) -> str:
    """The line under the headline."""
    if decision.kind == "outside_model":
        return " ".join(_NEXT_STEPS[name] for name in decision.person.exclusions)
    if wait := decision.worthwhile_after_years:
        age = decision.person.age + wait
        return f"It becomes worthwhile in {counted(wait, 'year')}, at {age:g}, if health stays as it is."
    stops = {test: age_limit(decision, option.stop_age) for test, option in decision.options.items()}
    if decision.stop_age is None:
        return f"For such people it is worthwhile at no age from {decision.grid.ages[0]} on."
    if len(set(stops.values())) == 1:
        return f"For such people {'each test' if len(stops) > 1 else 'it'} is worthwhile {stops[TESTS[0]]}."
    return f"For such people, worthwhile: {'; '.join(f'{TEST_NAMES[test]} {words}' for test, words in stops.items())}."


def age_limit(decision: Decision, stop_age: int | None) -> str:
    ages = decision.grid.ages
    if stop_age is None:
        return f"at no age from {ages[0]}"
    return f"up to age {stop_age}" + (" at least" if stop_age == ages[-1] else "")


def guideline_advice(person: Person) -> str:
    """US Preventive Services Task Force, JAMA 2021;325:1965. It is for people at average risk."""
    if person.age >= 86:
        return "Stop screening after 85"
    due = person.last_negative is None or person.last_negative >= USUAL_INTERVAL_YEARS
    if not due:
        return f"Not due until {USUAL_INTERVAL_YEARS} years after the last colonoscopy"
    return _SCREEN if person.age < 76 else "From 76 to 85, decide by health, earlier screening and preference"


def per_qaly(decision: Decision, outcomes: Outcomes) -> str:
    if outcomes.icer is None:
        return "net harm"
    return "saves money" if outcomes.icer < 0 else money(outcomes.icer, decision.tables.info.currency)


def sections(decision: Decision) -> dict[str, list[str]]:
    """The reasons, under their headings."""
    if not decision.options:
        return {}
    found = {
        "Benefit and harm": list(_balance(decision)),
        "Which test": list(_choice(decision)) if len(decision.options) > 1 else [],
        "Background risk": list(_risk(decision)),
    }
    return {title: sentences for title, sentences in found.items() if sentences}


def _balance(decision: Decision) -> Iterator[str]:
    name, outcomes = TEST_NAMES[decision.shown_test], decision.options[decision.shown_test].outcomes
    yield (
        f"Such people live {outcomes.life_expectancy:.1f} more years on average. Without a test, "
        f"{amount(outcomes.cancers_without)} in 1,000 get colorectal cancer "
        f"and {amount(outcomes.deaths_without)} die of it."
    )
    cancers = f"and {amount(outcomes.cancers_prevented)} of the cancers"
    if outcomes.cancers_prevented < 0:
        cancers = f"but adds {amount(outcomes.cancers_prevented)} diagnoses of cancers that would never have surfaced"
    yield (
        f"One {name} prevents {amount(outcomes.deaths_prevented)} of those deaths {cancers}. With the follow-up of "
        f"what it finds, that takes {amount(outcomes.colonoscopies)} colonoscopies and causes "
        f"{amount(outcomes.complications)} complications."
    )
    care = outcomes.qalys_gained - outcomes.life_years_gained - outcomes.qalys_tests
    yield (
        f"Per 1,000, longer life gives {outcomes.life_years_gained:+.1f} QALYs, the change in cancer care {care:+.1f}, "
        f"and tests and complications {outcomes.qalys_tests:+.1f}: {outcomes.qalys_gained:+.1f} in all."
    )
    yield _verdict(decision, outcomes)


def _verdict(decision: Decision, outcomes: Outcomes) -> str:
    if outcomes.icer is None:
        return "That is more harm than good, whatever the cost."
    if outcomes.icer < 0:
        return "It also saves money."
    side = "within" if outcomes.icer <= decision.threshold else "above"
    return f"Each QALY costs {per_qaly(decision, outcomes)}, {side} the threshold of {_threshold(decision)}."


def _threshold(decision: Decision) -> str:
    return money(decision.threshold, decision.tables.info.currency, exact=True)


def _choice(decision: Decision) -> Iterator[str]:
    shown, currency = decision.shown_test, decision.tables.info.currency
    own = decision.options[shown].outcomes
    for test, option in decision.options.items():
        if test == shown:
            continue
        name, gain = upper_first(TEST_NAMES[test]), option.outcomes.qalys_gained - own.qalys_gained
        cost = option.outcomes.net_cost - own.net_cost
        if option.outcomes.icer is None:
            yield f"{name} does more harm than good: it loses {amount(option.outcomes.qalys_gained)} QALYs per 1,000."
        elif decision.test is None:
            yield f"{name} costs {per_qaly(decision, option.outcomes)} per QALY."
        elif gain > 0:
            price = money(cost / gain, currency)
            yield f"{name} gains {amount(gain)} QALYs more per 1,000, at {price} for each: above the threshold."
        elif cost >= 0:
            yield f"{name} gains {amount(gain)} QALYs fewer per 1,000, and costs no less."
        else:
            price = money(cost / gain, currency) if gain else "nothing"
            extra = f"The extra QALYs of {TEST_NAMES[shown]} cost {price} each"
            yield f"{name} costs less and gains {amount(gain)} QALYs fewer per 1,000. {extra}."


def _risk(decision: Decision) -> Iterator[str]:
    person = decision.person
    if person.answers:
        given = [
            f"{lower_first(FACTORS[name].question)}: {FACTORS[name].answers[at]}" for name, at in person.answers.items()
        ]
        yield (
            f"The relative risks of the NCI's risk tool (Freedman 2009) give {person.relative_risk:g} times the "
            f"average risk, from {'; '.join(given)}."
        )
        skipped = {"cigarettes"} if person.answers.get("smoking_years") == 0 else set()
        if factors_of(person.sex).keys() - person.answers.keys() - skipped:
            yield "What was not answered counts as average."
    if person.relative_risk != 1 and decision.grid.relative_risks[0] <= 1 <= decision.grid.relative_risks[-1]:
        average = decide(replace(person, relative_risk=1.0), decision.tables, decision.threshold)
        yield f"At average risk, screening would be worthwhile {age_limit(decision, average.stop_age)}."
    if person.race == "all":
        by_race = {race: decide(replace(person, race=race), decision.tables, decision.threshold) for race in RACES[1:]}
        limits = [f"{age_limit(decision, each.stop_age)} if {race}" for race, each in by_race.items()]
        if {each.stop_age for each in by_race.values()} == {decision.stop_age}:
            yield "This is for all races together. Giving the race would not move the stop age."
        else:
            if len(stop_ages := {each.stop_age for each in by_race.values()}) == 1:
                limits = [f"{age_limit(decision, stop_ages.pop())}, whether {listed(RACES[1:], 'or')}"]
            yield f"This is for all races together. By race, screening is worthwhile {listed(limits)}."


def warnings(decision: Decision) -> list[str]:
    if not decision.options:
        return []
    person, icer = decision.person, decision.options[decision.shown_test].outcomes.icer
    found = [
        f"Interpolated: the tables hold {_AXES[name]} {low:g} and {high:g}, not {getattr(person, name):g}."
        for name, (low, high) in decision.interpolated.items()
    ]
    if icer is not None and abs(icer - decision.threshold) <= _CLOSE_CALL * decision.threshold:
        found.append("This is a close call: the cost per QALY is within a fifth of the threshold.")
    if decision.test and person.last_negative is not None and person.last_negative < USUAL_INTERVAL_YEARS:
        found.append(
            "This compares a colonoscopy now with none ever again, not with waiting until "
            f"{USUAL_INTERVAL_YEARS} years have passed. It is no reason to screen early."
        )
    complete = decision.tables.info.inputs["colonoscopy.complete"].value
    if person.last_negative is not None and person.relative_risk > _RISK_AT_WHICH_REACH_MATTERS and complete != 1:
        found.append(
            "At this risk, the model suspects that a negative colonoscopy stopped short. If it was complete, the risk "
            "and the benefit are lower than shown, most of all after a recent exam in old age."
        )
    if decision.test is None and guideline_advice(person) == _SCREEN:
        found.append(f"{GUIDELINE} recommends screening up to 75, more than the model does here.")
    if decision.test == "sigmoidoscopy" and decision.options["colonoscopy"].worthwhile:
        found.append(
            "Colonoscopy is worthwhile too, and the choice between the two is unsure: the published model that this "
            "one follows prefers colonoscopy more often."
        )
    if decision.test and person.age >= 86:
        found.append(f"{GUIDELINE} advises against screening after 85.")
    if person.answers.get("relatives"):
        found.append(
            "With a relative diagnosed before 60, or two at any age, guidelines advise more frequent colonoscopy. "
            "Rule out a hereditary syndrome."
        )
    return found


def basis(decision: Decision) -> str:
    info = decision.tables.info
    return (
        f"{info.title} ({info.setting}): its cancer rates, life tables and prices of {info.price_year}; threshold "
        f"{_threshold(decision)} per QALY."
    )


def as_dict(decision: Decision) -> dict[str, Any]:
    """What `nextscope screen --json` prints."""
    person, info = decision.person, decision.tables.info
    tests = {
        test: {
            "worthwhile": option.worthwhile,
            "stop_age": option.stop_age,
            "icer": None if option.outcomes.icer is None else round(option.outcomes.icer),
            "per_1000": {
                name: round(value, 2) for name, value in option.outcomes._asdict().items() if name != "life_expectancy"
            },
        }
        for test, option in decision.options.items()
    }
    return {
        "format_version": 1,
        "setting": info.setting,
        "threshold": decision.threshold,
        "currency": info.currency,
        "tables": decision.tables.name,
        "person": {name: getattr(person, name) for name in ("age", "sex", "race", "comorbidity", "last_negative")},
        "relative_risk": person.relative_risk,
        "exclusions": list(person.exclusions),
        "advice": {"kind": decision.kind, "test": decision.test, "stop_age": decision.stop_age},
        "headline": headline(decision),
        "per_1000": tests[decision.shown_test]["per_1000"] if tests else None,
        "tests": tests,
        "interpolated": list(decision.interpolated),
        "rationale": [until_when(decision), *(line for lines in sections(decision).values() for line in lines)],
        "warnings": warnings(decision),
        "guideline": {"name": GUIDELINE, "advice": guideline_advice(person)} if tests else None,
        "basis": basis(decision),
    }
