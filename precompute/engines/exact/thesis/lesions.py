"""The lesions that a person carries unseen, as an intensity per unit of risk."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from precompute.arrays import Floats
from precompute.disease.detection import Test
from precompute.engines.exact.slopes import LOOK_AHEAD
from precompute.engines.exact.thesis.findings import Found, finding_chances, membership
from precompute.engines.exact.thesis.intensities import Intensity, Term, summed, times
from precompute.engines.exact.thesis.lattice import Lattice, Sensitivity
from precompute.engines.exact.thesis.mixing import RISKS
from precompute.engines.exact.unseen import TINY, Groups, Surfacing, chance_of_each
from precompute.engines.exact.values import Values
from precompute.strategies.routes import Kinds


class Lesions:
    """An `Unseen` whose types and rows are RISKS, in the cells of the lattice whose time is not yet up.

    An axis of risk has length 1 until branches are merged, since only then does the intensity per unit of risk depend
    on the risk. Terms are added up when they are first needed, which for most is after a merger.
    """

    types = len(RISKS)
    histology = False

    def __init__(self, lattice: Lattice, now: int, held: Intensity | list[Term]) -> None:
        self.lattice, self.now, self._held = lattice, now, held

    @classmethod
    def none_yet(cls, lattice: Lattice) -> "Lesions":
        return cls(lattice, 0, Intensity(np.zeros(lattice.layout(0).shape(1))))

    @classmethod
    def blend(cls, parts: Sequence["Lesions"], weights: Sequence[Floats]) -> "Lesions":
        """The mean intensity over branches, whose weights [risk] sum to 1."""
        held = (part._held if isinstance(part._held, list) else [part._intensity] for part in parts)
        terms = [times(term, weight[:, None]) for own, weight in zip(held, weights, strict=True) for term in own]
        return cls(parts[0].lattice, parts[0].now, summed(terms))

    @property
    def _intensity(self) -> Intensity:
        if isinstance(self._held, list):
            self._held = summed(self._held)
        return self._held

    @property
    def cells(self) -> Floats:
        """[row, place, cell]"""
        return self._intensity.cells

    def with_cells(self, cells: Floats) -> "Lesions":
        return Lesions(self.lattice, self.now, Intensity(cells, self._intensity.weights))

    @cached_property
    def parts(self) -> tuple[Floats, Floats, Floats]:
        """The cells as growing adenomas, grown adenomas and cancers."""
        return self.lattice.layout(self.now).split(self.cells)

    def totals(self) -> Floats:
        """The sum of each of the `parts`: [part, risk]."""
        by_place = np.stack([part.sum(axis=tuple(range(2, part.ndim))) for part in self.parts], axis=-1)
        return np.asarray(self._intensity.by_risk(by_place).sum(axis=1).T)

    @cached_property
    def _ripening(self) -> Floats:
        """Dwell times that will end if no test comes between: [row, place, route, fate, step from now]."""
        lattice, now = self.lattice, self.now
        present = lattice.fates[:, :now] @ self.parts[0]
        return present[..., : lattice.steps - now] + lattice.ripening_of_later[:, :, now, :, now:]

    @cached_property
    def _cancer_onsets(self) -> Floats:
        """[stage of surfacing, row, place, step from now]"""
        onsets = self._ripening[:, :, 0, 0] + self._ripening[:, :, 1, 0]
        return np.asarray(onsets * self.lattice.surfacing_shares.T[:, None, :, None])

    def _from_onsets(self, kernel: Floats) -> Floats:
        """Apply [stage of surfacing, step of onset from now, x] to the onsets: [row, place, stage of surfacing, x]."""
        (stages, steps, _), (rows, places, _) = kernel.shape, self.cells.shape
        applied = self._cancer_onsets.reshape(stages, rows * places, -1)[..., :steps] @ kernel
        return applied.reshape(stages, rows, places, -1).transpose(1, 2, 0, 3)

    def diagnoses(self, until: int) -> Floats:
        """Cancers that surface before step `until`, without a test: [risk, site, stage, step from now]."""
        span, cancers = until - self.now, self.parts[2]
        present = np.ones(cancers.shape[3]) @ cancers[..., :span]
        present += self._from_onsets(self.lattice.surfacing(self.now)[:, : span + LOOK_AHEAD, :span])
        return self.lattice.by_site(self._intensity.by_risk(present))

    def pooled(self, by_type: Floats) -> Floats:
        return by_type

    def surfacing(self, steps: int) -> Surfacing:
        diagnoses = self.diagnoses(self.now + steps)
        diagnoses = diagnoses.reshape(len(diagnoses), -1, steps).transpose(2, 0, 1)

        def worth(weights: Floats, surfaced: Floats) -> Floats:
            per_step = diagnoses @ surfaced.reshape(-1, *surfaced.shape[2:]).transpose(1, 0, 2)  # [step, risk, value]
            return np.asarray((weights * RISKS).T[:, None, :] @ per_step.transpose(1, 0, 2))

        return Surfacing(diagnoses.sum(axis=-1) * RISKS, worth)

    def tested(self, *tests: Test) -> "_SeenLesionByLesion":
        return _SeenLesionByLesion(self, self.lattice.sensitivity(self.now, *tests))

    def examined(self) -> "_SeenWithOneReach":
        return _SeenWithOneReach(self)

    def aged(self, until: int) -> "Lesions":
        """The lesions at the start of step `until`, in someone in whom no cancer has surfaced by then."""
        lattice, now, span = self.lattice, self.now, until - self.now
        if span == 0:
            return self
        cells = np.empty(lattice.layout(until).shape(len(self.cells)))
        aged = Lesions(lattice, until, Intensity(cells, self._intensity.weights))
        (were_growing, were_grown, were_cancers), (growing, grown, cancers) = self.parts, aged.parts
        growing[..., :now, :] = were_growing[..., span:]
        growing[..., now:, :] = lattice.arising[:, :, now:until, until:]
        np.add(were_grown, self._ripening[:, :, :, 1, :span].sum(axis=-1), out=grown)

        # The first cell of onset also takes the cancers that began before it.
        kept = max(cancers.shape[3] - span, 0)
        dropped = were_cancers.shape[3] - kept
        cancers[..., :kept, :] = were_cancers[..., dropped:, span:]
        cancers[..., kept:, :] = 0
        cancers[..., 0, :] += were_cancers[..., :dropped, span:].sum(axis=3)
        latest, ahead = lattice.unsurfaced(now, until)
        cancers[..., -latest.shape[2] :, :] += self._from_onsets(latest)[..., None] * ahead[:, None]
        return aged

    def cancers_found(self, sensitivity: Sensitivity) -> Floats:
        """[row, place, stage of surfacing, stage now, step of surfacing]"""
        rows, places, stages, onsets, steps = self.parts[2].shape
        cells = self.parts[2].reshape(rows * places, stages, onsets, steps).transpose(1, 3, 0, 2)
        staged = np.ascontiguousarray(cells) @ self.lattice.stage_shares(self.now)
        staged = staged.reshape(stages, steps, rows, places, stages).transpose(2, 3, 0, 4, 1)
        return np.asarray(np.multiply(staged, sensitivity.cancer_by_stage[..., None], order="C"))

    def worth_by_place(self, sensitivity: Sensitivity, values: Values) -> Floats:
        """The sum of `Values.detected` over the cancers found: [risk, place, value]."""
        cancers, detected = self.cancers_found(sensitivity), self.lattice.by_place(values.detected(self.now))
        cancers = cancers.reshape(*cancers.shape[:2], -1).transpose(1, 0, 2)
        return self._intensity.by_risk((cancers @ detected.reshape(*cancers.shape[::2], -1)).transpose(1, 0, 2))

    def found_by_place(self, sensitivity: Sensitivity) -> Floats:
        """[risk, place, field of `Found`]"""
        return self._intensity.by_risk((sensitivity.found @ self.cells.transpose(1, 2, 0)).transpose(2, 0, 1))

    def found(self, sensitivity: Sensitivity) -> Found:
        return Found(*self.found_by_place(sensitivity).sum(axis=1).T)

    def missed(self, sensitivity: Sensitivity) -> "Lesions":
        """What a test leaves behind. It is independent of what the test found."""
        return self.with_cells(self.cells * sensitivity.missed)

    def missed_within(self, sensitivity: Sensitivity, reaches: Floats) -> list["Lesions"]:
        """The same for a test that reaches only a share of the lesions, for each such share: [..., risk, place]."""
        whole, missed = self._intensity, self.missed(sensitivity)._intensity
        return [Lesions(self.lattice, self.now, [times(missed, each), times(whole, 1 - each)]) for each in reaches]


class _SeenLesionByLesion:
    """A `Seen` in which each lesion lies within reach or not, whatever the others do."""

    def __init__(self, lesions: Lesions, sensitivity: Sensitivity) -> None:
        self._lesions, self._sensitivity = lesions, sensitivity
        self._found = found = lesions.found(sensitivity)
        self._no_cancer = np.exp(-RISKS * found.cancers)
        self.nothing = self._no_cancer * np.exp(-RISKS * (found.small + found.large))

    def cancer_worth(self, chance: Floats, values: Values) -> Floats:
        weights = chance * RISKS * chance_of_each(RISKS * self._found.cancers)
        return np.asarray(weights[:, None] * self._lesions.worth_by_place(self._sensitivity, values).sum(axis=1))

    def missed(self) -> Lesions:
        return self._lesions.missed(self._sensitivity)

    def removed(self, kinds: Kinds, groups: Groups) -> list[tuple[Floats, Lesions]]:
        missed = self.missed()
        if len(groups) == 1:
            return [(self._no_cancer, missed)]
        chances = membership(kinds, groups) @ finding_chances(self._found)
        return [(self._no_cancer * chance, missed) for chance in chances]


class _SeenWithOneReach:
    """A `Seen` for a colonoscopy that ends in one segment, and misses all that lies beyond.

    Given that segment the findings are Poisson. Each result makes some segments likelier, and keeps the mean of what
    they leave: so an exam that finds little in a person of high risk leaves more than one that finds much.
    """

    def __init__(self, lesions: Lesions) -> None:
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

    def missed(self) -> Lesions:
        return self._left(self._nothing[None])[0][1]

    def removed(self, kinds: Kinds, groups: Groups) -> list[tuple[Floats, Lesions]]:
        return self._left(np.tensordot(membership(kinds, groups), finding_chances(self._found), 1) * self._no_cancer)

    def _left(self, chances: Floats) -> list[tuple[Floats, Lesions]]:
        """From the chances of each result and ending: [result, ending, risk]."""
        totals = chances.sum(axis=1)
        reaches = chances.transpose(0, 2, 1) @ self._reached / np.maximum(totals, TINY)[..., None]
        return list(zip(totals, self._lesions.missed_within(self._within_reach, reaches), strict=True))
