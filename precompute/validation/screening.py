"""The screening results beside chapters 4, 5, 7 and 8 of van Hees (2016). None of these figures is fitted to."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from lookup_tables import Tables
from lookup_tables.schema import SEXES
from lookup_tables.screening import INTENSITY, RACES, SCREENING, is_worthwhile, screening_tables, stop_age_table
from precompute.disease.detection import Test
from precompute.economics.accounting import costs, qalys
from precompute.engines.exact.thesis.solver import Solver
from precompute.published import published
from precompute.screening.cohorts import screened_outcomes, screening_at, shares_alive
from precompute.screening.groups import with_life_tables_of
from precompute.settings import Parameters
from precompute.validation.sections import Section

THRESHOLD = 100_000
ACCEPTED_YEARS = 2
FIRST_TEST_AGES = range(76, 91)
_CELL = ["race", "sex", "history", "comorbidity", "relative_risk"]
_LEVELS = ("none", "moderate", "severe")


def sections(tables: Tables, parameters: Parameters) -> Iterator[Section]:
    """The published figures are American, so other settings get only the effect of race."""
    if not tables.has(SCREENING):
        return
    if tables.info.currency == "USD":
        yield from filter(None, [stop_ages(tables), first_tests(parameters), intensity(tables)])
    yield effect_of_race(tables)


def _as_ages(stop_ages: "pd.Series[str]") -> "pd.Series[int]":
    """`<66` counts as 65, and `<=66` as 66."""
    return stop_ages.str.lstrip("<=").astype(int) - stop_ages.str.match(r"<\d")


def stop_age_differences(tables: Tables) -> pd.DataFrame:
    """Each published cell that the tables hold, with ours less the published stop age."""
    theirs = pd.concat(
        [
            published("ch7_stop_ages").assign(table="Chapter 7", threshold=THRESHOLD),
            published("ch7_stop_ages_5y").assign(table="Chapter 7, negative 5 years ago", threshold=THRESHOLD),
            published("ch8_stop_ages").assign(table="Chapter 8, average risk", relative_risk=1.0),
        ]
    ).astype({"stop_age": str})
    ours = pd.concat(stop_age_table(tables, price).assign(threshold=price) for price in set(theirs["threshold"]))
    both = theirs.merge(ours, on=[*_CELL, "threshold"], suffixes=("_published", ""))
    difference = _as_ages(both["stop_age"]) - _as_ages(both["stop_age_published"])
    # A published "66 or younger" is met by any age below it.
    return both.assign(
        difference=difference.mask(both["stop_age_published"].str.startswith("<=") & (difference < 0), 0)
    )


def stop_ages(tables: Tables) -> Section | None:
    cells = stop_age_differences(tables)
    cells = cells.assign(within=cells["difference"].abs() <= ACCEPTED_YEARS, off=cells["difference"].abs())
    white_women = (cells["race"] == "white") & (cells["sex"] == "female")
    chosen = {
        "white_women": ("White women in chapter 7's table", cells["table"] == "Chapter 7"),
        "other_groups": ("The other three groups at $100,000", ~white_women & (cells["threshold"] == THRESHOLD)),
        "threshold_50000": ("All four groups at $50,000", cells["threshold"] == THRESHOLD / 2),
    }
    findings, figures = [], {}
    for name, (words, rows) in chosen.items():
        if len(within := cells["within"][rows]):
            share = figures[f"stop_ages_within_2_years_{name}"] = float(within.mean())
            findings.append(f"{words}: {within.sum()} of {len(within)} within {ACCEPTED_YEARS} years ({share:.0%}).")
    table = cells.groupby(["table", "threshold", "race", "sex"], sort=False).agg(
        cells=("within", "size"), within_2_years=("within", "sum"), mean=("difference", "mean"), worst=("off", "max")
    )
    findings.append("A difference is our stop age less the published one. A published <66 counts as 65.")
    findings.append(
        "No stop age is fitted to, but each group's effect of screening at 75 is. The targets of groups other than "
        "white women were added after a comparison without them had failed, so this is no independent test of those."
    )
    title = "Screening stop ages against van Hees 2016"
    return Section(title, findings, table.round(1).reset_index(), figures) if len(cells) else None


def first_test_outcomes(parameters: Parameters) -> pd.DataFrame:
    """Chapter 5's people: never screened, both sexes, with the setting's own incidence."""
    parameters = with_life_tables_of(parameters, "all")
    solver, rows = Solver(parameters, list(product(SEXES, _LEVELS)), FIRST_TEST_AGES[0]), []
    for age in FIRST_TEST_AGES:
        outcomes = screened_outcomes(solver, age, (), [screening_at(parameters, [age], test) for test in Test])[:, 0]
        by_life = (outcomes[1:] - outcomes[0]) * shares_alive(solver, age)[:, None] * len(_LEVELS)
        change = 1000 * by_life.reshape(len(Test), len(SEXES), len(_LEVELS), -1).sum(axis=1)
        cells = product((test.value for test in Test), _LEVELS)
        figures = zip(cells, qalys(change).ravel(), costs(change).ravel(), strict=True)
        rows += [(age, *cell, gain, cost) for cell, gain, cost in figures]
    return pd.DataFrame(rows, columns=["age", "test", "comorbidity", "qalys_gained", "net_cost"])


def first_tests(parameters: Parameters) -> Section:
    rows = first_test_outcomes(parameters)
    rows = rows[is_worthwhile(rows["qalys_gained"].to_numpy(), rows["net_cost"].to_numpy(), THRESHOLD)]
    ours = rows.groupby(["comorbidity", "test"])["age"].max().rename("ours")
    table = published("ch5_stop_ages_by_test").join(ours, on=["comorbidity", "test"])
    within = int(((table["ours"] - table["stop_age"]).abs() <= ACCEPTED_YEARS).sum())
    ranked = rows.assign(benefit=THRESHOLD * rows["qalys_gained"] - rows["net_cost"]).sort_values("benefit")
    best = ranked.groupby(["comorbidity", "age"])["test"].last().rename("ours")
    choices = published("ch5_optimal_test").join(best, on=["comorbidity", "age"])
    same = int((choices["test"] == choices["ours"]).sum())
    return Section(
        "A first screening test after 75 against van Hees 2016, chapter 5",
        [
            f"{within} of {len(table)} stop ages are within {ACCEPTED_YEARS} years.",
            f"The best test is the published one in {same} of {len(choices)} cohorts.",
            "As in that chapter, these are women and men together, with the incidence of 1975-1979.",
            "None of this is fitted to, but faults in `us` were sought with it in view, so it is no independent test.",
        ],
        table.rename(columns={"stop_age": "published"}),
        {"first_test_stop_ages_within_2_years": within, "first_test_same_choice": same},
    )


def intensity(tables: Tables) -> Section | None:
    if not tables.has(INTENSITY):
        return None
    keys, theirs = ["cohort", "discounted", "scenario", "comparator"], published("ch4_outcomes")
    theirs = theirs.assign(discounted=theirs["discount_rate"] > 0).pivot_table("value", keys, "outcome")
    both = tables.part(INTENSITY).join(theirs.add_prefix("published_"), on=keys).dropna(subset="published_qalys_gained")
    both = both.assign(net_cost_kusd=both["net_cost"] / 1000)
    clear = both[both["published_qalys_gained"].abs() > 1]
    wrong = clear[np.sign(clear["qalys_gained"]) != np.sign(clear["published_qalys_gained"])]
    findings = [
        f"Where the published difference exceeds 1 QALY per 1,000, {len(clear) - len(wrong)} of {len(clear)} "
        "comparisons have the published sign.",
        *(
            f"Another sign: {cohort}, {scenario} against {comparator}, {'' if discounted else 'un'}discounted."
            for cohort, discounted, scenario, comparator in wrong[keys].itertuples(index=False)
        ),
        "The thesis does not list the ages of screening from 50. Ours start at 50 and keep each interval.",
    ]
    columns = [*keys, "qalys_gained", "published_qalys_gained", "net_cost_kusd", "published_net_cost_kusd"]
    figures: dict[str, float] = {"intensity_clear_comparisons": len(clear), "intensity_wrong_signs": len(wrong)}
    return Section("More screening against van Hees 2016, chapter 4", findings, both[columns].round(1), figures)


def effect_of_race(tables: Tables) -> Section:
    cells = stop_age_table(tables)
    ages = cells.assign(age=_as_ages(cells["stop_age"])).pivot_table("age", _CELL[1:], "race")
    shifts = {race: ages[race] - ages["all"] for race in RACES[1:]}
    findings = [
        f"Giving the race as {race} leaves the stop age as it is in {(shift == 0).mean():.0%} of {len(shift):,} cells, "
        f"moves it by a year at most in {(shift.abs() <= 1).mean():.0%}, and by {shift.abs().max():g} at most in "
        f"all; the mean change is {shift.mean():+.1f} years."
        for race, shift in shifts.items()
    ]
    grid = screening_tables(tables)
    findings.append(f"The cells cover ages {grid.ages[0]}-{grid.ages[-1]}, at the tables' own threshold.")
    figures = {f"race_{race}_within_1_year": float((shift.abs() <= 1).mean()) for race, shift in shifts.items()}
    return Section("How much race moves a screening stop age", findings, None, figures)
