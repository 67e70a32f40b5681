"""A study's people in the thesis's model. It knows no country, kind of care, ADR, dysplasia or serrated lesion."""

from functools import cache

import numpy as np
from scipy.stats import poisson

from lookup_tables.schema import SCORES, SEXES
from precompute.arrays import Floats
from precompute.disease.detection import Test
from precompute.disease.lesions import FIRST_ONSET_AGE, LAST_AGE, STAGES
from precompute.disease.survival import survival_stage
from precompute.disease.thesis.risk import prior_shape, relative_risk
from precompute.engines.exact.thesis.histories import lesions_after
from precompute.engines.exact.thesis.lesions import Lesions
from precompute.engines.exact.thesis.mixing import RISKS, gamma_weights
from precompute.engines.exact.thesis.solver import Solver
from precompute.replay.cancer_deaths import chance_dead
from precompute.replay.designs import CannotReplayError, Design, Entry, Event
from precompute.replay.groups import HIGHEST_COUNT, Findings, Group
from precompute.settings import Parameters
from precompute.tables.patient_mix import findings_at

_STEPS_PER_YEAR = 2
_OF_SITE = {None: (1, 1, 1), "distal": (1, 1, 0), "proximal": (0, 0, 1)}
_COUNTS = np.arange(HIGHEST_COUNT + 2, dtype=float)
_SURVIVAL_STAGES = [[survival_stage(found, last) for found in range(len(STAGES))] for last in range(len(STAGES))]


def _findings(adenomas: Floats, large: Floats, villous: Floats, proximal: Floats) -> Findings:
    """Every large adenoma is taken as 10-19 mm, and every other as 1-5 mm."""
    unknown = dict.fromkeys(("hgd", "serrated", "largest_serrated"), np.zeros(1))
    largest = np.where(large, 10, adenomas > 0)
    return {"adenomas": adenomas, "largest": largest, "villous": villous, "proximal": proximal, **unknown}


class ThesisFollower:
    def __init__(self, parameters: Parameters) -> None:
        self.parameters = parameters.replace({"solver.steps_per_year": _STEPS_PER_YEAR})
        self._solver = Solver(self.parameters, [("female", "average")], LAST_AGE - 2)  # its values are not used
        self._lattice = self._solver.lattice
        self._unexamined = cache(lambda age: lesions_after(self._lattice, (), age))
        self._patients, self._exposures = cache(self._patients_of), cache(self._exposures_of)

    def spared(self, entry: Entry, group: Group, exams: tuple[float, ...], event: Event, years: Floats) -> Floats:
        ages = [max(round(age), FIRST_ONSET_AGE + 1) for age in entry.entry_ages]
        if ages[-1] + max(exams, default=0) >= LAST_AGE:
            raise CannotReplayError(f"exams: in this model nobody lives past {LAST_AGE}.")
        by_age = []
        for age in ages:
            exposures = self._exposures(age, entry.test, entry.trial, exams, event, tuple(years))
            by_age.append(np.exp(-np.outer(exposures, RISKS)) @ self._weights(entry, group, age).T)
        return np.stack(by_age, axis=-1)

    def remarks(self, design: Design) -> list[str]:
        groups = (design.arm.group, design.versus.group, design.arm.recalled)
        words = ("advanced", "hgd", "serrated", "20", ">=6", "<6")
        if any(word in group.text.replace(" ", "") for group in groups for word in words):
            return ["The group is the nearest that this model knows: by count, 10 mm or more, and villous."]
        return []

    def _weights(self, entry: Entry, group: Group, age: int) -> Floats:
        """Of entering in the group: [sex, risk].

        Adenoma patients have the risk of their scores, as in the tables. Other groups are cut from the population.
        """
        (lesions, exposure), shape = self._unexamined(age), prior_shape(self.parameters)
        weights = np.tile(gamma_weights(shape, shape + exposure), (len(SEXES), 1))
        if entry.test is None:
            return weights
        found = lesions.found(self._lattice.sensitivity(lesions.now, entry.test))
        weights = weights * (1 if entry.trial else np.exp(-RISKS * found.cancers))
        small, every = RISKS * found.small, RISKS * (found.small + found.large)
        holds = group.holds(_findings(_COUNTS, np.array([[False], [True]]) & (_COUNTS > 0), *np.zeros((2, 1))))
        if entry.trial or entry.test is not Test.COLONOSCOPY or holds[0, 0]:
            without_large = _count_chances(small) * np.exp(small - every)
            return np.asarray(weights * (holds[0] @ without_large + holds[1] @ (_count_chances(every) - without_large)))
        mix, by_score = findings_at(self.parameters, age), self._patients(age)
        inside = group.holds(
            _findings(*(mix[name].to_numpy() for name in ("adenomas", "large", "villous", "proximal")))
        )
        shares = np.bincount(mix["score"], mix["share"] * inside, len(SCORES))
        return np.asarray(weights[0] @ -np.expm1(-every) * shares @ by_score)

    def _patients_of(self, age: int) -> Floats:
        """[sex, score, risk]"""
        risks = [relative_risk(self.parameters, sex, score) for sex in SEXES for score in SCORES]
        return self._solver.adenoma_patients(age, risks)[1].reshape(len(SEXES), len(SCORES), -1)

    def _exposures_of(
        self, age: int, test: Test | None, trial: bool, exams: tuple[float, ...], event: Event, years: tuple[float, ...]
    ) -> Floats:
        """Mean number of lesions that bring the event by each time, at a risk of 1: [time]."""
        lattice, lesions, times = self._lattice, self._unexamined(age)[0], np.array(years)
        start, total = lesions.now, np.zeros((len(_OF_SITE[None]), len(times)))
        since = times[:, None] - (np.arange(lattice.steps - start + 1) + 0.5) * lattice.step
        if event.kind == "death":
            by_then = chance_dead(self.parameters, age + 5, since)  # [site, stage, time, step of surfacing]
        else:
            by_then = np.broadcast_to((since / lattice.step + 0.5).clip(0, 1), (len(total), len(STAGES), *since.shape))

        def lived(lesions: Lesions, until: int) -> Floats:
            steps = slice(lesions.now - start, until - start)
            return np.asarray(np.einsum("xsk,xstk->xt", lesions.diagnoses(until)[0], by_then[..., steps]))

        visits = [(0.0, test)] * (test is not None) + [(year, Test.COLONOSCOPY) for year in exams]
        counted = np.zeros(len(times))
        for number, (year, kind) in enumerate(visits):
            if (now := start + round(year * _STEPS_PER_YEAR)) > lesions.now:
                total, lesions = total + lived(lesions, now), lesions.aged(now)
            sensitivity, last = lattice.sensitivity(now, kind or Test.COLONOSCOPY), number == len(visits) - 1
            cancers, reached = lesions.cancers_found(sensitivity)[0], (times >= year) & (times > 0)
            if event.kind == "death" and (number or trial):
                dead = by_then[..., now - start :][:, _SURVIVAL_STAGES]
                total = total + np.einsum("xsfk,xsftk->xt", cancers, dead)
            elif (number or trial) and not (last and event.kind == "adenoma"):
                total = total + np.outer(cancers.sum(axis=(1, 2, 3)), reached)
            if last and event.kind in ("advanced", "adenoma"):
                found = lesions.found(sensitivity)
                counted = reached * (found.large + found.small * (event.kind == "adenoma"))
            lesions = lesions.missed(sensitivity)
        if (end := min(start + int(np.ceil(times.max() * _STEPS_PER_YEAR)), lattice.steps)) > lesions.now:
            total = total + lived(lesions, end)
        return np.asarray(_OF_SITE[event.site] @ total + counted)


def _count_chances(means: Floats) -> Floats:
    """Of each of _COUNTS, the last of which stands for all higher ones too: [count, risk]."""
    return np.vstack([poisson.pmf(_COUNTS[:-1, None], means), poisson.sf(_COUNTS[-2], means)])
