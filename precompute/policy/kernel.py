"""The terms of the belief: what `recommend` needs to follow any history without the solver.

A year of growth and a colonoscopy both act linearly on the solver's tens of thousands of cells, and the lesions that
histories leave behind lie close to a space of few dimensions. So at each age the lesions of many sample histories are
reduced to their principal components, and both maps and all `Amounts` are projected onto those.
"""

from collections import defaultdict

import numpy as np

from lookup_tables.schema import SCORES, SEXES
from precompute.arrays import Floats
from precompute.disease.detection import Test
from precompute.disease.thesis.risk import INDEX_COUNTS, prior_shape
from precompute.engines.exact.thesis.grid import grid_risks
from precompute.engines.exact.thesis.histories import lesions_after
from precompute.engines.exact.thesis.lattice import Lattice
from precompute.engines.exact.thesis.lesions import Lesions
from precompute.engines.exact.thesis.mixing import index_count_shares
from precompute.engines.exact.unseen import TINY
from recommend.advice.history.belief import HORIZON_YEARS

COMPONENTS = 28
_HISTORIES_PER_AGE, _FEWEST_HISTORIES = 2, 96
_EMPHASIS = (1, 0.2, 20)  # the grown lie in few cells; cancers are few, and must be right relative to their number


def amounts_of(lesions: Lesions) -> Floats:
    """The belief's `Amounts`: [row of the lesions, amount]."""
    lattice, now = lesions.lattice, lesions.now
    found = lesions.found(lattice.sensitivity(now, Test.COLONOSCOPY))
    surfacing = lesions.diagnoses(min(now + HORIZON_YEARS * lattice.steps_per_year, lattice.steps)).sum(axis=(1, 2))
    growing, grown, cancers = lesions.totals()
    adenomas, within_a_year = found.small + found.large, surfacing[:, : lattice.steps_per_year].sum(axis=1)
    columns = adenomas + found.cancers, adenomas, within_a_year, surfacing.sum(axis=1), growing + grown, cancers
    return np.stack(columns, axis=1)


def _emphasis(like: Lesions) -> Floats:
    emphasis = np.empty(like.cells.shape[1:])
    for part, value in zip(like.lattice.layout(like.now).split(emphasis), _EMPHASIS, strict=True):
        part[:] = value
    return emphasis


def _cells(lesions: Lesions) -> Floats:
    """[row, cell], on the scale on which distances are measured."""
    return (lesions.cells * _emphasis(lesions)).reshape(len(lesions.cells), -1)


def _with_cells(like: Lesions, cells: Floats) -> Lesions:
    return like.with_cells(cells.reshape(-1, *like.cells.shape[1:]) / _emphasis(like))


class _Space:
    """The mean and the principal components of some lesions. Coordinates are a 1 and then one for each component."""

    def __init__(self, like: Lesions, samples: Floats) -> None:
        weights = 1 / np.linalg.norm(samples, axis=1)  # so that few lesions are held as precisely as many
        self._mean = np.average(samples, axis=0, weights=weights**2)
        centred = (samples - self._mean) * weights[:, None]
        sizes, vectors = (each[..., : -COMPONENTS - 1 : -1] for each in np.linalg.eigh(centred @ centred.T))
        is_real = sizes > 1e-12 * sizes[0]
        self._axes = (vectors * is_real / np.sqrt(np.where(is_real, sizes, 1))).T @ centred
        self.corners = _with_cells(like, np.vstack([self._mean, self._mean + self._axes]))
        """The lesions at the origin and one step along each axis."""

    def coordinates(self, lesions: Lesions) -> Floats:
        along = (_cells(lesions) - self._mean) @ self._axes.T
        return np.column_stack([np.ones(len(along)), along])


def _matrix(at_corners: Floats) -> Floats:
    """Of the affine map on coordinates that takes these values at a space's corners."""
    return np.vstack([at_corners[0], at_corners[1:] - at_corners[0]])


def _sample_exams(years: int) -> Floats:
    """Whether each history has a colonoscopy in each year: [year, history]. Their first exams fall at all ages."""
    random, year = np.random.default_rng(1), np.arange(years)[:, None]
    histories = max(_HISTORIES_PER_AGE * years, _FEWEST_HISTORIES)
    starts, chances = np.arange(histories) % years, random.permutation(np.geomspace(0.05, 1, histories))
    examined = ((random.random((years, histories)) < chances) & (year > starts)) | (year == starts)
    examined[:, 0], examined[:, 1] = False, True  # the two extremes
    return np.asarray(examined)


def belief_arrays(lattice: Lattice, ages: range) -> dict[str, Floats]:
    """The arrays of `recommend.history.belief.Updater`. Those by age have it as their first axis."""
    parameters, terms = lattice.parameters, defaultdict[str, list[Floats]](list)
    shape, space = prior_shape(parameters), None
    samples, exams = lesions_after(lattice, (), ages[0])[0], _sample_exams(len(ages))
    samples = _with_cells(samples, _cells(samples).repeat(exams.shape[1], axis=0))
    for age, examined, first in zip(ages, exams, exams * (exams.cumsum(axis=0) == 1), strict=True):
        samples = samples.aged(lattice.index(age))
        sensitivity, at_index = (
            lattice.sensitivity(samples.now, Test.COLONOSCOPY),
            lattice.index_sensitivity(samples.now),
        )
        # The belief has one map for all exams, so what an index exam finds beyond that is taken away before it.
        spared = at_index.missed / np.maximum(sensitivity.missed, TINY)
        unexamined = samples.with_cells(samples.cells[:1])
        samples = samples.with_cells(np.where(first[:, None, None], samples.cells * spared, samples.cells))
        before, after = _cells(samples), _cells(samples.missed(sensitivity))
        earlier, space = space, _Space(samples, np.vstack([before, after]))
        if earlier:
            terms["year"].append(_matrix(space.coordinates(earlier.corners.aged(samples.now))))
        missed = space.corners.missed(sensitivity)
        terms["colonoscopy"].append(_matrix(space.coordinates(missed)))
        terms["amounts_left"].append(_matrix(amounts_of(missed)))
        terms["amounts"].append(_matrix(amounts_of(space.corners)))
        adenomas, exposure = float(np.sum(unexamined.found(at_index)[:2])), lesions_after(lattice, (age,), age)[1]
        terms["unexamined"].append(space.coordinates(unexamined.with_cells(unexamined.cells * spared))[0])
        terms["arisen"].append(lattice.arising[:, :, : samples.now].sum())
        terms["index_rates"].append(np.array(shape + exposure))
        terms["index_shares"].append(index_count_shares(parameters, age, adenomas / (shape + exposure)))
        samples = _with_cells(samples, np.where(examined[:, None], after, before))
    return {name: np.array(values, np.float32).astype(float) for name, values in terms.items()} | {
        "ages": np.array(ages, dtype=float),
        "index_shapes": shape + INDEX_COUNTS,
        "relative_risks": np.reshape(grid_risks(parameters), (len(SEXES), len(SCORES))),
    }
