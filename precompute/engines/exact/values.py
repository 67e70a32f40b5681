"""What a diagnosis or a test is worth, computed once for each age and stage.

Every value is weighted by the chance from birth of being alive and is discounted to birth, so that it serves every
index age; `Values.rescaling` turns a sum of them into the outcome of someone alive at an index age.
"""

from collections.abc import Sequence

import numpy as np

from precompute.arrays import Floats
from precompute.disease.detection import Test
from precompute.disease.lesions import LAST_AGE, STAGES
from precompute.disease.mortality import Excess, chance_alive, yearly_hazard
from precompute.disease.survival import hazard_course, lifetime_hazard, survival_stage
from precompute.economics import accounting
from precompute.economics.accounting import CANCER_OUTCOMES, PHASE_YEARS, Outcome, Phase
from precompute.engines.exact.slopes import LOOK_AHEAD, means_and_rises, step_values
from precompute.engines.exact.steps import Steps

Life = tuple[str, str]
"""A life table: sex and comorbidity."""

_GAUSS_POINTS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(3)


def _discounted_years(starts: Floats, ends: Floats, forces: Floats) -> Floats:
    """The integral of `exp(-force * age)` from start to end: [..., force]."""
    safe = np.maximum(forces, 1e-12)
    return np.asarray(np.exp(-safe * starts[..., None]) * -np.expm1(-safe * (ends - starts)[..., None]) / safe)


def _between(values: Floats, axis: int) -> Floats:
    """The mean of neighbours along an axis: values at the edges of steps become values of steps."""
    moved = np.moveaxis(values, axis, 0)
    return np.moveaxis((moved[:-1] + moved[1:]) / 2, 0, axis)


class Values:
    """The values for some life tables, from `first_age` on. Arrays end in [life, outcome], flattened where said.

    They are computed at the edges and the middles of the steps, because care changes within months.
    """

    def __init__(self, steps: Steps, lives: Sequence[Life], first_age: int, excess: Excess = ()) -> None:
        self.steps, self.lives = steps, list(lives)
        self._first = steps.index(first_age)
        self._ages = np.linspace(first_age, LAST_AGE, 2 * (steps.steps - self._first) + 1)
        self._forces = accounting.discount_forces(steps.parameters)
        hazards = [yearly_hazard(steps.parameters, *life, excess) for life in lives]
        self._alive = np.stack([chance_alive(hazard, self._ages) for hazard in hazards], axis=-1)
        lived = np.stack([chance_alive(hazard, _between(self._ages, 0)) for hazard in hazards], axis=-1)
        years = lived * _discounted_years(self._ages[:-1], self._ages[1:], self._forces[[Outcome.LIFE_YEARS]])
        years_left = np.cumsum(np.concatenate([years, np.zeros((1, len(lives)))])[::-1], axis=0)[::-1]
        self._life_lost = years_left[:, :, None] * accounting.YEAR_LOST  # by dying at an age: [age, life, outcome]
        self._weights = self._alive[:, :, None] * np.exp(-self._forces * self._ages[:, None, None])
        self._cured, self._killed = self._diagnosis_values()
        death_shares = self._cancer_death_shares()
        symptoms = (self._weights * accounting.symptom_outcomes(steps.parameters))[..., :CANCER_OUTCOMES]
        fatal = (death_shares.transpose(1, 2, 0, 3) @ self._killed).transpose(2, 0, 1, 3)
        self._surfacing = means_and_rises(
            fatal + self._cured.transpose(1, 0, 2) + symptoms.reshape(len(self._ages), -1)
        )
        self._death_shares = means_and_rises(death_shares)
        self._surfaced: dict[tuple[int, int], Floats] = {}
        self._detected: dict[int, Floats] = {}
        self._procedures: dict[tuple[int, Test], Floats] = {}

    def surfaced(self, now: int, until: int) -> Floats:
        """A cancer that surfaces through symptoms before step `until`: [site, stage, step, life * cancer outcome].

        The steps run a little past `until`, as `step_values` explains.
        """
        if (now, until) not in self._surfaced:
            means, rises = self._surfacing[..., now - self._first : until - self._first, :]
            self._surfaced[now, until] = step_values(means, rises, min(until + LOOK_AHEAD, self.steps.steps) - now)
        return self._surfaced[now, until]

    def detected(self, now: int) -> Floats:
        """A cancer found by a test: [site, stage of surfacing, stage now, step of surfacing, life * cancer outcome].

        Care starts now, in the stage found. The clock of survival starts on the day it would have surfaced.
        """
        if now not in self._detected:
            at = self._at(now)
            (means, rises), left = self._death_shares[..., now - self._first :, at:], self.steps.steps - now
            values = np.zeros((3, len(STAGES), len(STAGES), left + 1, self._cured.shape[-1]))
            for found in range(len(STAGES)):
                killed, cured = self._killed[found, at, at:], self._cured[at, found]
                for surfacing, stage in (slice(found + 1, None), found), ([found], survival_stage(found, found)):
                    fatal = step_values(means[:, stage] @ killed, rises[:, stage] @ killed, left)
                    values[:, surfacing, found, :left] = fatal[:, None]
                values[:, found:, found] += cured
            self._detected[now] = values
        return self._detected[now]

    def procedure(self, now: int, test: Test) -> Floats:
        """A test that finds nothing, and one that finds something: [2, life, outcome]."""
        if (now, test) not in self._procedures:
            parameters, at = self.steps.parameters, self._at(now)
            weight = self._weights[at]
            values = accounting.procedure_outcomes(parameters, test, self._ages[at])[:, None] * weight
            if test is Test.COLONOSCOPY:
                # So rare that the tests and cancers which such a death forestalls are left in.
                death = accounting.FATAL_COMPLICATION * weight + self._life_lost[at]
                values[1] += parameters.complications.fatal * death
            self._procedures[now, test] = values
        return self._procedures[now, test]

    def rescaling(self, now: int) -> Floats:
        """The factor that conditions on being alive at the start of a step and discounts to then: [life, outcome]."""
        return np.asarray(1 / self._weights[self._at(now)])

    def _at(self, now: int) -> int:
        return 2 * (now - self._first)

    def _diagnosis_values(self) -> tuple[Floats, Floats]:
        """The value of a diagnosis that never kills, and what is added if it would kill at a given age.

        Axes: [age, stage, life * cancer outcome] and [stage, age, age of cancer death, life * cancer outcome]. Death
        from other causes is integrated out: whoever meets it first gets that terminal care and loses no life.
        """
        ages, forces = self._ages, self._forces[:CANCER_OUTCOMES]
        diagnosed, died = np.broadcast_arrays(ages[:, None], np.maximum(ages[:, None], ages))
        terminal = np.maximum(diagnosed, died - PHASE_YEARS)
        continuing = np.minimum(terminal, diagnosed + PHASE_YEARS)
        care = [Outcome.QALYS_CARE, Outcome.COST_CARE]
        prices = accounting.care_year_outcomes(self.steps.parameters)[:, :, None, None, care]
        before = prices[Phase.INITIAL] * _discounted_years(diagnosed, continuing, forces[care])
        before += prices[Phase.CONTINUING] * _discounted_years(continuing, terminal, forces[care])
        last_year = _discounted_years(terminal, died, forces[care])
        other_death = (before + prices[Phase.TERMINAL_OTHER] * last_year)[:, :, :, None]
        cancer_death = (before + prices[Phase.TERMINAL_CANCER] * last_year)[:, :, :, None]

        alive = self._alive[:, :, None]
        spared = np.zeros((len(STAGES), len(ages), *alive.shape[:2], len(care)))  # care of those who die later anyway
        spared[:, :, :-1] = _between(other_death, axis=2) * (alive[:-1] - alive[1:])
        spared[:, :, -1] = other_death[:, :, -1] * alive[-1]
        spared = np.cumsum(spared[:, :, ::-1], axis=2)[:, :, ::-1]

        moment = self._weights[..., :CANCER_OUTCOMES]
        cured = np.repeat((moment * accounting.DIAGNOSIS[:CANCER_OUTCOMES])[:, None], len(STAGES), axis=1)
        cured[..., care] = spared[:, :, 0].transpose(1, 0, 2, 3)
        killed = np.empty((*spared.shape[:4], CANCER_OUTCOMES))
        killed[:] = moment * accounting.CANCER_DEATH[:CANCER_OUTCOMES] + self._life_lost[..., :CANCER_OUTCOMES]
        killed[..., care[0] : care[1] + 1] = cancer_death * alive - spared
        return cured.reshape(*cured.shape[:2], -1), killed.reshape(*killed.shape[:3], -1)

    def _cancer_death_shares(self) -> Floats:
        """Chance that a cancer would kill at each age: [site, stage, age of surfacing, age of death].

        A death between two ages is split between them so that its mean is kept: the share of an age is the mean of
        the distribution function over the step after it, less that over the step before.
        """
        parameters, step, count = self.steps.parameters, self.steps.step / 2, len(self._ages)
        shapes, scales = np.array([parameters.survival.shapes, parameters.survival.scales_years])[:, :, None, None]
        years = (np.arange(count)[:, None] + (1 + _GAUSS_POINTS) / 2) * step
        hazard = lifetime_hazard(parameters, self._ages)
        course = hazard_course(years, shapes, scales)  # [stage, steps since surfacing, point]
        dead = 1 - np.exp(-hazard[..., None, None] * course[:, None]) @ (_GAUSS_WEIGHTS / 2)
        since = np.arange(count) - np.arange(count)[:, None]
        dead = dead[:, :, np.arange(count)[:, None], since] * (since >= 0)
        last_course = hazard_course(since[:, -1] * step, shapes[..., 0], scales[..., 0])
        dead[..., -1] = -np.expm1(-hazard * last_course)
        return np.diff(dead, axis=-1, prepend=0)
