"""The unseen lesions of the cohort model, for several cohorts of one age at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lookup_tables.lesion_chain import CANCERS, PRECURSORS
from precompute.arrays import Floats
from precompute.disease.detection import Test
from precompute.engines.exact.cohort.findings import sorting
from precompute.engines.exact.cohort.matrices import Matrices, Sight
from precompute.engines.exact.unseen import Groups, Surfacing, chance_of_each
from precompute.engines.exact.values import Values
from precompute.strategies.routes import Kinds


@dataclass(frozen=True)
class ChainLesions:
    """An `Unseen` whose rows are cohorts, each with types of its own."""

    matrices: Matrices
    weights: Floats  # [cohort, type of the cohort]
    now: int
    cells: Floats  # expected lesions: [visibility, place, lineage, slot, type]

    histology = True

    @property
    def types(self) -> int:
        return self.weights.size

    def with_cells(self, cells: Floats) -> "ChainLesions":
        return ChainLesions(self.matrices, self.weights, self.now, cells)

    def by_cohort(self, by_type: Floats) -> Floats:
        """[x, type] as [cohort, x, type of the cohort]."""
        return by_type.reshape(-1, *self.weights.shape).transpose(1, 0, 2)

    def pooled(self, by_type: Floats) -> Floats:
        return np.asarray((by_type.reshape(*by_type.shape[:-1], *self.weights.shape) * self.weights).sum(axis=-1))

    @cached_property
    def _whatever_visibility(self) -> Floats:
        return np.asarray(self.cells.sum(axis=0).reshape(-1, self.types))

    def surfacing(self, steps: int) -> Surfacing:
        cells = self._whatever_visibility
        whole, by_site_and_stage = (each[:steps] for each in self.matrices.surfacing(self.now))

        def worth(weights: Floats, surfaced: Floats) -> Floats:
            pooled = self.by_cohort(weights * self.weights.ravel()) @ self.by_cohort(cells).transpose(0, 2, 1)
            diagnoses = (pooled.transpose(1, 0, 2) @ by_site_and_stage).transpose(1, 2, 0)
            return np.asarray(diagnoses.reshape(len(pooled), -1) @ surfaced.reshape(-1, surfaced.shape[-1]))

        return Surfacing(whole @ cells, worth)

    def aged(self, until: int) -> "ChainLesions":
        if until == self.now:
            return self
        return ChainLesions(self.matrices, self.weights, until, self.matrices.ageing(self.now, until) @ self.cells)

    def tested(self, *tests: Test) -> "_Seen":
        return _Seen(self, self.matrices.sight(*tests))

    def examined(self) -> "_Seen":
        return self.tested(Test.COLONOSCOPY)

    @classmethod
    def blend(cls, parts: Sequence["ChainLesions"], weights: Sequence[Floats]) -> "ChainLesions":
        cells = parts[0].cells * weights[0]
        for part, weight in zip(parts[1:], weights[1:], strict=True):
            cells += part.cells * weight
        return parts[0].with_cells(cells)


class _Seen:
    def __init__(self, lesions: ChainLesions, sight: Sight) -> None:
        self._lesions, self._sight = lesions, sight
        precursors, self._cancers = sight.counting @ lesions.cells.reshape(-1, lesions.types)
        self.nothing = np.exp(-precursors - self._cancers)

    def cancer_worth(self, chance: Floats, values: Values) -> Floats:
        lesions, weights = self._lesions, chance * chance_of_each(self._cancers)
        cancers = lesions.cells[..., CANCERS, :].reshape(*lesions.cells.shape[:3], -1, *lesions.weights.shape)
        pooled = np.einsum("vplsct,ct->cvpls", cancers, weights.reshape(lesions.weights.shape) * lesions.weights)
        seen = (pooled * self._sight.seen[..., CANCERS]).sum(axis=1)
        return np.asarray(seen.reshape(len(seen), -1) @ lesions.matrices.detected(values, lesions.now))

    def missed(self) -> ChainLesions:
        return self._lesions.with_cells(self._lesions.cells * (1 - self._sight.seen[..., None]))

    def removed(self, kinds: Kinds, groups: Groups) -> list[tuple[Floats, ChainLesions]]:
        """Where the findings are not read, the remnants are Poisson. In a group, they are taken to be."""
        lesions, sight, no_cancer = self._lesions, self._sight, np.exp(-self._cancers)
        if len(groups) == 1:
            return [(no_cancer, lesions.with_cells(sight.removal @ lesions.cells))]
        precursors, missed = lesions.cells[..., PRECURSORS, :], self.missed()
        found = np.einsum("vplsn,vpls->lsn", precursors, sight.seen[..., PRECURSORS])
        parts = []
        for chance, factor in sorting(kinds, groups).chances(found.reshape(-1, lesions.types)):
            if factor is None:
                parts.append((no_cancer * chance, missed))
            else:
                cells = missed.cells.copy()
                cells[..., PRECURSORS, :] += sight.remnants @ (precursors * factor)
                parts.append((no_cancer * chance, lesions.with_cells(cells)))
        return parts
