"""Examining one person.

`removed` marks the lesions that earlier colonoscopies took out. `occasion` is a whole number that names a visit in a
person's life, and so its random numbers: strategies use the age, so two that test at the same age share their luck.
"""

import math
from typing import NamedTuple

import numpy as np

from precompute.disease.lesions import LAST_AGE
from precompute.engines.simulation.cohort.lesions import regrow, restore
from precompute.engines.simulation.compiling import Array, Record, compiled, inlined
from precompute.engines.simulation.draws import child, uniform, uniform_pair
from precompute.engines.simulation.lesions import is_reached, state_at
from precompute.engines.simulation.states import COLONOSCOPY, SIGMOIDOSCOPY, TESTS, finding_index

NONE = -1
"""In place of the index of a lesion."""

BIRTHDAYS = 64
"""The last ones of the longest life. Each has a bit in a lesion's `hidden`."""

_FIRST_BIRTHDAY = LAST_AGE - BIRTHDAYS
_NO_DAYS, _ALL_DAYS = np.uint64(0), np.uint64(2**BIRTHDAYS - 1)
_PROXIMAL = 3
_KEYS_PER_VISIT = len(TESTS) + 1
_REACH, _LESIONS = range(2)


class Life(NamedTuple):
    """A person's lesions are the first `lesions` rows of an array of LESION. Those yet to arise are last, in order."""

    key: int  # of the draws of all visits
    death_age: float  # from other causes
    lesions: int
    risk: float  # multiplies the onset rate; the relative risk is included
    index_adenomas: int


class Colonoscopy(NamedTuple):
    adenomas: int  # removed
    large: int  # how many of them were 10 mm or more
    proximal: int
    cancer: int  # the lesion that sets the prognosis, or NONE
    polypectomy: bool  # something was removed or biopsied, harmless or not
    fatal: bool
    finding: int  # an index of ALL_FINDINGS
    remnants: int


@inlined
def attends(life: Life, occasion: int, chance: float) -> bool:
    return chance >= 1 or uniform(life.key, occasion * _KEYS_PER_VISIT + len(TESTS)) < chance


@inlined
def _test_key(life: Life, occasion: int, test: int) -> int:
    return child(life.key, occasion * _KEYS_PER_VISIT + test)


@inlined
def _luck(key: int, index: int) -> float:
    return uniform(key, _LESIONS + 2 * index)


@inlined
def _sees(model: Record, test: int, key: int, lesion: Record, index: int, state: int) -> bool:
    noticed = _luck(key, index) < model.sensitivity[test, state]
    return bool(noticed & is_reached(model, test, lesion, uniform(key, _REACH)))


@inlined
def triage(
    model: Record, life: Life, lesions: Array, removed: Array, test: int, age: float, occasion: int
) -> tuple[bool, bool]:
    """A stool test or sigmoidoscopy: whether it refers to colonoscopy, and whether it finds anything, harmless or not.

    A harmless polyp is dealt with at the sigmoidoscopy; a false-positive stool test is referred.
    """
    key = _test_key(life, occasion, test)
    for index in range(life.lesions):
        lesion = lesions[index]
        if lesion.onset > age:
            break
        if not removed[index] and _sees(model, test, key, lesion, index, state_at(lesion, age)):
            return True, True
    harmless = uniform_pair(key)[0] < model.false_positive[test]
    return harmless and test != SIGMOIDOSCOPY, harmless


@inlined
def colonoscopy(
    model: Record, life: Life, lesions: Array, removed: Array, age: float, occasion: int, after_sigmoidoscopy: bool
) -> Colonoscopy:
    """Remove the precursors that are found. It may be sure to find what a sigmoidoscopy has just seen."""
    guided = after_sigmoidoscopy and model.always_found_again
    key = _test_key(life, occasion, COLONOSCOPY)
    adenomas, large, proximal, cancer, lowest_lot = 0, 0, 0, NONE, math.inf
    serrated, features, remnants, day = 0, 0, 0, birthday_bit(occasion) * np.uint64(not guided)
    for index in range(life.lesions):
        lesion = lesions[index]
        if lesion.onset > age:
            break
        if (lesion.hidden & day) | np.uint64(removed[index]):
            continue
        state = state_at(lesion, age)
        found = _sees(model, COLONOSCOPY, key, lesion, index, state)
        if guided:
            found |= _sees(model, SIGMOIDOSCOPY, _test_key(life, occasion, SIGMOIDOSCOPY), lesion, index, state)
        if not found:
            continue
        lot_draw = _LESIONS + 2 * index + 1
        lot = uniform(key, lot_draw)
        if model.is_cancer[state]:
            if lot < lowest_lot:
                cancer, lowest_lot = index, lot
            continue
        adenoma = bool(model.is_adenoma[state])
        adenomas += adenoma
        serrated += not adenoma
        features |= model.features[state]
        large += model.features[state] & 1
        proximal += adenoma & (lesion.segment == _PROXIMAL)
        lesion.found_as, lesion.found_at, removed[index] = state, age, True
        if lot < model.remnant_chance[state]:
            removed[index], remnants = False, remnants + 1
            regrow(model, child(key, lot_draw), state, age, life.death_age, lesion)
    finding = finding_index(model, adenomas, serrated, features)
    polypectomy, fatal = polypectomy_and_death(model, life, occasion, (finding > 0) | (cancer != NONE))
    return Colonoscopy(adenomas, large, proximal, cancer, polypectomy, fatal, finding, remnants)


@inlined
def undo_exams(model: Record, life: Life, lesions: Array, removed: Array) -> None:
    for index in range(life.lesions):
        removed[index] = False
        if lesions[index].regrown:
            restore(model, life.death_age, lesions[index])


@inlined
def polypectomy_and_death(model: Record, life: Life, occasion: int, lesion_found: bool) -> tuple[bool, bool]:
    """Whether a colonoscopy removes anything, harmless or not, and whether that is fatal."""
    harmless, fatal = uniform_pair(_test_key(life, occasion, COLONOSCOPY))
    polypectomy = lesion_found | (harmless < model.false_positive[COLONOSCOPY])
    return polypectomy, (fatal < model.fatal) & polypectomy


@compiled
def harmless_and_fatal_birthdays(model: Record, life: Life) -> tuple[np.uint64, np.uint64]:
    """`polypectomy_and_death` without a lesion, for all birthdays at once: strategies share their luck."""
    harmless = fatal = _NO_DAYS
    for day in range(BIRTHDAYS):
        polypectomy, death = polypectomy_and_death(model, life, _FIRST_BIRTHDAY + day, False)
        harmless |= np.uint64(polypectomy) << np.uint64(day)
        fatal |= np.uint64(death) << np.uint64(day)
    return harmless, fatal


@inlined
def birthday_bit(age: int) -> np.uint64:
    day = np.uint64(age - _FIRST_BIRTHDAY)
    return np.uint64(1) << day if day < np.uint64(BIRTHDAYS) else _NO_DAYS


@inlined
def birthdays_from(age: float) -> np.uint64:
    passed = math.ceil(min(max(age - _FIRST_BIRTHDAY, 0.0), BIRTHDAYS))
    return _ALL_DAYS << np.uint64(passed) if passed < BIRTHDAYS else _NO_DAYS


@compiled
def look_ahead(model: Record, life: Life, lesions: Array, keys: Array) -> None:
    """Mark the birthdays on which a colonoscopy would miss each lesion. It changes no result.

    Strategies share their luck, so this is done once for all of them, and the processor does many birthdays at a time.
    The thesis's model has few lesions, which seldom hide, so there it pays to mark only the days before their onset.
    """
    if not model.is_cohort_model:
        for index in range(life.lesions):
            lesions[index].hidden = ~birthdays_from(lesions[index].onset)
        return
    for day in range(BIRTHDAYS):
        keys[day] = _test_key(life, _FIRST_BIRTHDAY + day, COLONOSCOPY)
    for index in range(life.lesions):
        lesion, seen, change = lesions[index], _NO_DAYS, 0
        days = birthdays_from(lesion.onset)
        while days:
            sensitivity, lucky = model.sensitivity[COLONOSCOPY, lesion.states[change]], _NO_DAYS
            for day in range(BIRTHDAYS):
                lucky |= np.uint64(_luck(keys[day], index) < sensitivity) << np.uint64(day)
            later = days & birthdays_from(lesion.changes[change])
            seen, days, change = seen | (lucky & days & ~later), later, change + 1
        lesion.hidden = lesion.own_hidden = ~seen


@inlined
def clean_birthdays(life: Life, lesions: Array, removed: Array) -> np.uint64:
    """Those on which a colonoscopy is known to find no lesion."""
    days = _ALL_DAYS
    for index in range(life.lesions):
        days &= lesions[index].hidden | (_ALL_DAYS * np.uint64(removed[index]))
    return days


@inlined
def first_to_surface(life: Life, lesions: Array, removed: Array) -> tuple[int, float]:
    """The lesion that brings symptoms first if no test comes between, and when; or NONE and the age of death."""
    first, age = NONE, life.death_age
    for index in range(life.lesions):
        if lesions[index].surfacing < age and not removed[index]:
            first, age = index, lesions[index].surfacing
    return first, age
