"""What a test finds among a person's unseen lesions, and what it leaves."""

from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from precompute.arrays import Floats
from precompute.engines.exact.thesis.lattice import Sensitivity
from precompute.engines.exact.thesis.mixing import RISKS
from precompute.engines.exact.unseen import TINY, Groups, chance_of_each
from precompute.engines.exact.values import Values
from precompute.strategies.routes import Kinds
from precompute.strategies.visits import TOP_ADENOMA_COUNT

if TYPE_CHECKING:
    from precompute.engines.exact.thesis.lesions import Lesions


class Found(NamedTuple):
    """Expected findings of a test, per unit of risk."""

    small: Floats  # adenomas under 10 mm: [..., risk]
    large: Floats
    cancers: Floats


def finding_chances(found: Found) -> Floats:
    """Chance of each of FINDINGS, from independent Poisson counts of small and large adenomas: [finding, ..., risk]."""
    means = RISKS * np.array([found.small, found.small + found.large])
    counts = np.empty((TOP_ADENOMA_COUNT + 1, *means.shape))
    counts[0] = np.exp(-means)
    counts[1:-1] = np.divide.outer(means.T, np.arange(1, TOP_ADENOMA_COUNT)).T
    np.cumprod(counts[:-1], axis=0, out=counts[:-1])
    counts[-1] = np.maximum(1 - counts[:-1].sum(axis=0), 0)
    without_large = counts[:, 0] * np.exp(means[0] - means[1])
    return np.concatenate([without_large, (counts[:, 1] - without_large)[1:]])


@lru_cache(maxsize=256)
def _membership(kinds: Kinds, groups: Groups) -> Floats:
    """[group, finding]"""
    return np.array([[kind in group for kind in kinds.of_finding] for group in groups], dtype=float)


class SeenLesionByLesion:
    """A `Seen` in which each lesion lies within reach or not, whatever the others do."""

    def __init__(self, lesions: "Lesions", sensitivity: Sensitivity) -> None:
        self._lesions, self._sensitivity = lesions, sensitivity
        self._found = found = lesions.found(sensitivity)
        self._no_cancer = np.exp(-RISKS * found.cancers)
        self.nothing = self._no_cancer * np.exp(-RISKS * (found.small + found.large))

    def cancer_worth(self, chance: Floats, values: Values) -> Floats:
        weights = chance * RISKS * chance_of_each(RISKS * self._found.cancers)
        return np.asarray(weights[:, None] * self._lesions.worth_by_place(self._sensitivity, values).sum(axis=1))

    def missed(self) -> "Lesions":
        return self._lesions.missed(self._sensitivity)

    def removed(self, kinds: Kinds, groups: Groups) -> list[tuple[Floats, "Lesions"]]:
        missed = self.missed()
        if len(groups) == 1:
            return [(self._no_cancer, missed)]
        chances = _membership(kinds, groups) @ finding_chances(self._found)
        return [(self._no_cancer * chance, missed) for chance in chances]


class SeenWithOneReach:
    """A `Seen` for a colonoscopy that ends in one segment, and misses all that lies beyond.

    Given that segment the findings are Poisson. Each result makes some segments likelier, and keeps the mean of what
    they leave: so an exam that finds little in a person of high risk leaves more than one that finds much.
    """

    def __init__(self, lesions: "Lesions") -> None:
        self._lesions, self._within_reach = lesions, lesions.lattice.sensitivity_within_reach(lesions.now)
        shares, self._reached = lesions.lattice.endings
        self._found = found = Found(
            *np.einsum("ep,rpf->fer", self._reached, lesions.found_by_place(self._within_reach))
        )
        self._shares = shares[:, None]
        self._no_cancer = self._shares * np.exp(-RISKS * found.cancers)  # [ending, risk]
        self._nothing = self._no_cancer * np.exp(-RISKS * (found.small + found.large))
        self.nothing = self._nothing.sum(axis=0)

    def cancer_worth(self, chance: Floats, values: Values) -> Floats:
        weights = (chance * RISKS * self._shares * chance_of_each(RISKS * self._found.cancers)).T @ self._reached
        return np.asarray((weights[..., None] * self._lesions.worth_by_place(self._within_reach, values)).sum(axis=1))

    def missed(self) -> "Lesions":
        return self._left(self._nothing[None])[0][1]

    def removed(self, kinds: Kinds, groups: Groups) -> list[tuple[Floats, "Lesions"]]:
        return self._left(np.tensordot(_membership(kinds, groups), finding_chances(self._found), 1) * self._no_cancer)

    def _left(self, chances: Floats) -> list[tuple[Floats, "Lesions"]]:
        """From the chances of each result and ending: [result, ending, risk]."""
        totals = chances.sum(axis=1)
        reaches = chances.transpose(0, 2, 1) @ self._reached / np.maximum(totals, TINY)[..., None]
        return list(zip(totals, self._lesions.missed_within(self._within_reach, reaches), strict=True))
