"""Checks of the advice for later exams that need no simulation."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from lookup_tables import Tables, choose
from lookup_tables.later_exams import FIXED, GUIDELINE, PLAYED, has_comparison
from lookup_tables.policy import has_policy, policy_of
from lookup_tables.schema import SCORES, SEXES
from precompute.engines.exact.thesis.histories import lesions_after
from precompute.engines.exact.thesis.lattice import Lattice
from precompute.policy.kernel import amounts_of
from precompute.settings import Parameters
from precompute.validation.later_search import against_brute_force
from precompute.validation.sections import Section
from recommend.advice.history.belief import Amounts, Updater
from recommend.advice.history.plans import Aim, policy_plan
from recommend.text.english import money

_HISTORIES = 60


def sections(tables: Tables, parameters: Parameters, people: int | None) -> Iterator[Section]:
    if not has_policy(tables):
        if has_comparison(tables):
            yield policy_gains(tables)
        return
    yield kernel_accuracy(tables, parameters)
    yield against_brute_force(tables, parameters)
    yield continuity(tables)
    if has_comparison(tables):
        yield policy_gains(tables)
    if people is not None:
        from precompute.validation.later_beliefs import belief_agreement  # Numba is slow to import

        yield belief_agreement(parameters, people)


def kernel_accuracy(tables: Tables, parameters: Parameters) -> Section:
    """On other histories than those which the kernel was fitted to."""
    policy, lattice, random = policy_of(tables), Lattice(parameters), np.random.default_rng(2)
    updater, errors = Updater(policy.arrays), []
    for _ in range(_HISTORIES):
        first = int(random.choice(policy.ages[:-1]))
        gaps = random.integers(1, random.choice([2, 5, 11]), random.integers(1, 8))
        ages = [first, *(int(age) for age in first + gaps.cumsum() if age in policy.ages)]
        if len(ages) > 1:
            beliefs = updater.beliefs(SEXES[0], first, 0, [(age, 0) for age in ages[1:]])
            lesions, exposure = lesions_after(lattice, ages, ages[-1])
            exact, ours = Amounts(*amounts_of(lesions)[0]), beliefs[-1].unseen.amounts
            added = (beliefs[-1].risk.rate - beliefs[0].risk.rate) / (
                exposure - lesions_after(lattice, ages[:1], first)[1]
            )
            errors.append([added, ours.load / exact.load, ours.adenomas / exact.adenomas, ours.cancers / exact.cancers])
    worst = np.abs(np.array(errors) - 1).max(axis=0).tolist()
    sentence = (
        f"Over {len(errors)} random histories, the largest error is {worst[0]:.2%} in the exposure, {worst[1]:.2%} in "
        f"the cancers of the next ten years, {worst[2]:.2%} in missed adenomas and {worst[3]:.2%} in missed cancers."
    )
    figures = dict(zip(("exposure", "load", "missed_adenomas", "missed_cancers"), worst, strict=True))
    return Section("Later exams: the belief's terms against the solver", [sentence], figures=figures)


def continuity(tables: Tables) -> Section:
    """The policy at the index exam itself, where the advice is the tables': a jump here would be one of method."""
    updater, threshold, rows = Updater(policy_of(tables).arrays), tables.info.threshold, []
    for sex, age, score, comorbidity in product(SEXES, tables.ages[::3], SCORES, tables.comorbidities[:2]):
        fixed = choose(tables, sex, age, score, comorbidity)
        plan = policy_plan(tables, Aim(sex, comorbidity, "usual", threshold), updater.at_index(sex, age, score))
        loss = plan.losses[fixed.chosen.interval_years or fixed.chosen.strategy]
        rows.append((fixed.chosen.interval_years, plan.advice.interval_years, loss))
    found = pd.DataFrame(rows, columns=["fixed", "policy", "loss"], dtype=float)
    gap, margin = (found["fixed"] - found["policy"]).abs(), tables.info.acceptable_margin_days
    neither = found[["fixed", "policy"]].isna().all(axis=1)
    figures = {
        "equal": float(((gap == 0) | neither).mean()),
        "within_a_year": float(((gap <= 1) | neither).mean()),
        "acceptable": float((found["loss"] <= margin).mean()),
    }
    sentence = (
        f"Asked at the index exam, the policy gives the tables' first interval in {figures['equal']:.0%} of "
        f"{len(found)} cohorts, and one within a year of it in {figures['within_a_year']:.0%}. The tables' first step "
        f"is within {margin:g} quality-adjusted days of the policy's in {figures['acceptable']:.0%}."
    )
    return Section("Later exams: the policy against the index tables", [sentence], figures=figures)


def policy_gains(tables: Tables) -> Section:
    rows = tables.part(PLAYED)
    rivals = rows[rows["family"].isin([FIXED, GUIDELINE])]
    table = rivals[["sex", "age", tables.info.axis, "strategy"]].assign(
        gain=(rivals["policy_gain"] / 1000).round(), error=(rivals["error"] / 1000).round()
    )
    lowest = float((rivals["policy_gain"] / rivals["error"].clip(lower=1e-9)).min())
    threshold = money(tables.info.threshold, tables.info.currency, exact=True)
    findings = [
        f"The policy's gain in net benefit per patient at {threshold} per QALY, and its standard error, on "
        f"{rows['people'].iloc[0]:,} simulated people a cohort who each meet every rule.",
        f"The least favourable comparison is {abs(lowest):.1f} standard errors {'above' if lowest >= 0 else 'below'} "
        "zero.",
    ]
    return Section("Later exams: the policy in the simulation", findings, table, {"lowest_z": lowest})
