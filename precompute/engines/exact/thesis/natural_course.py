"""What the model gives without any test: the quantities that registries and autopsies observe."""

from collections.abc import Sequence

import numpy as np
from scipy.stats import nbinom

from precompute.arrays import Floats
from precompute.disease.mortality import chance_alive, yearly_hazard
from precompute.disease.survival import lifetime_hazard
from precompute.disease.thesis.natural_history import FINAL_SIZE, stage_end_scales
from precompute.disease.thesis.risk import prior_shape
from precompute.engines.exact.thesis.lattice import Lattice
from precompute.engines.exact.thesis.lesions import Lesions
from precompute.engines.exact.thesis.mixing import RISKS


class NaturalCourse:
    """A birth cohort of these sexes, in equal numbers, that is never tested."""

    def __init__(self, lattice: Lattice, sexes: Sequence[str]) -> None:
        self.lattice, self._shape = lattice, prior_shape(lattice.parameters)
        self._newborn = Lesions.none_yet(lattice)
        self._intensity = self._newborn.diagnoses(lattice.steps)[0]  # [site, stage, step]
        rate = self._intensity.sum(axis=(0, 1))
        self._exposure = np.concatenate([[0], np.cumsum(rate)])
        undiagnosed = (1 + self._exposure / self._shape) ** -self._shape
        alive = np.mean(
            [chance_alive(yearly_hazard(lattice.parameters, sex), lattice.middles) for sex in sexes], axis=0
        )
        self._first_per_intensity = -np.diff(undiagnosed) / rate * alive
        # A registry divides by everyone alive, the cured included.
        lost = (self._intensity * -np.expm1(-lifetime_hazard(lattice.parameters, lattice.middles))).sum(axis=(0, 1))
        lost *= -np.diff(undiagnosed) / rate
        self._years_at_risk = (1 - np.cumsum(lost) + lost / 2) * alive * lattice.step
        self.diagnoses: Floats = self._intensity * self._first_per_intensity
        """Chance from birth of a first diagnosis: [site, stage, step]."""

    def incidence(self, first_age: float, last_age: float) -> Floats:
        """First diagnoses per person-year, in a band of whole ages: [site]."""
        band = (self.lattice.middles > first_age) & (self.lattice.middles < last_age + 1)
        return np.asarray(self.diagnoses[..., band].sum(axis=(1, 2)) / self._years_at_risk[band].sum())

    def mean_times(self) -> tuple[float, float]:
        """Mean dwell time and mean preclinical time, among people who are diagnosed in their lifetime."""
        lattice = self.lattice
        elapsed = lattice.middles - lattice.middles[:, None]
        # Two times in the same step are on average a third of it apart.
        elapsed[np.diag_indices(lattice.steps)] = lattice.step / 3
        onsets = lattice.fates[0, :, None] * lattice.arising[..., : lattice.steps].sum(axis=1)  # [site, onset, end]
        seen = np.tensordot(lattice.surfacing_shares, lattice.waiting[..., :-1], 1) * self._first_per_intensity
        dwell = ((onsets * elapsed).sum(axis=1) * seen.sum(axis=2)).sum()
        preclinical = (onsets.sum(axis=1) * (seen * elapsed).sum(axis=2)).sum()
        return float(dwell / self.diagnoses.sum()), float(preclinical / self.diagnoses.sum())

    def years_to_symptoms(self) -> float:
        """Mean preclinical time of all cancers, if nobody died first. Sites count as they do among diagnoses."""
        by_site = self.lattice.surfacing_shares @ stage_end_scales(self.lattice.parameters)
        return float(np.average(by_site, weights=self.diagnoses.sum(axis=(1, 2))))

    def adenomas_by_size(self, age: int) -> Floats:
        """Expected adenomas at a risk of 1: [size]."""
        lesions = self._newborn.aged(self.lattice.index(age))
        growing, grown, _ = (part[0].sum(axis=0) for part in lesions.parts)
        sizes = np.tensordot(self.lattice.size_shares(lesions.now), growing, 3)
        sizes[list(FINAL_SIZE)] += grown
        return sizes

    def adenoma_count_shares(self, age: int) -> Floats:
        """Share of undiagnosed people with 0, 1, 2, and 3 or more adenomas: negative binomial."""
        lesions = self._newborn.aged(self.lattice.index(age))
        rate = self._shape + self._exposure[lesions.now]
        shares = nbinom.pmf(np.arange(3), self._shape, rate / (rate + lesions.totals()[:2].sum()))
        return np.append(shares, 1 - shares.sum())


def cancer_risk(lesions: Lesions, weights: Floats, hazard: Floats, years: int) -> float:
    """Chance of a diagnosis within some years, without tests, for people of risk `weights` and this life table."""
    lattice, now = lesions.lattice, lesions.now
    until = min(now + years * lattice.steps_per_year, lattice.steps)
    exposure = np.concatenate([[0], np.cumsum(lesions.diagnoses(until).sum(axis=(0, 1, 2)))])
    undiagnosed = weights @ np.exp(-np.outer(RISKS, exposure))
    alive = chance_alive(hazard, lattice.middles[now:until]) / chance_alive(hazard, lattice.edges[[now]])
    return float(-np.diff(undiagnosed) @ alive)
