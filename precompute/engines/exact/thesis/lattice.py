"""The natural history of one lesion, cut into cells of time.

An adenoma lies in a cell [place, route, step of onset, step in which its dwell time ends]; a preclinical cancer in a
cell [place, stage in which it would surface, step of onset, step in which it would surface]. A cell and an age fix the
lesion's size or stage, so that a test only has to thin each cell. Times beyond the last age get a few wide cells.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from precompute.arrays import Floats
from precompute.disease.detection import Test, chance_reached, colonoscopy_endings
from precompute.disease.lesions import LAST_AGE, SITE_OF_SEGMENT, SITES, STAGES
from precompute.disease.thesis import natural_history
from precompute.disease.thesis.natural_history import EARLY_CANCER, FINAL_SIZE, LARGE
from precompute.engines.exact.slopes import LOOK_AHEAD, later_within_step, slope_matrix
from precompute.engines.exact.steps import Steps
from precompute.engines.exact.thesis import weibull
from precompute.settings import Parameters

_LATE_DWELL_ENDS = LAST_AGE + np.array([5, 15, 35, 75, 150, 300, np.inf])
_POINTS_PER_STEP = (np.arange(4) + 0.5) / 4


class Layout:
    """The cells of one age lie in one row for each place, so that a test thins them all in one pass."""

    def __init__(self, places: int, *shapes: tuple[int, ...]) -> None:
        ends = np.cumsum([0, *map(math.prod, shapes)]).tolist()
        self._size, self._parts = (places, ends[-1]), list(zip(map(slice, ends, ends[1:]), shapes, strict=True))

    def shape(self, rows: int) -> tuple[int, int, int]:
        return rows, *self._size

    def split(self, cells: Floats) -> tuple[Floats, Floats, Floats]:
        """Views of [..., cell]. Growing adenomas: [..., route, onset, end]. Those that are not progressive and have
        their final size: [..., route]. Cancers: [..., stage of surfacing, onset, surfacing].
        """
        growing, grown, cancers = (cells[..., part].reshape(cells.shape[:-1] + shape) for part, shape in self._parts)
        return growing, grown, cancers


class Sensitivity(NamedTuple):
    """Chance that a test at one age finds a lesion."""

    found: Floats  # [place, as an adenoma under 10 mm, a larger one or a cancer, cell]
    missed: Floats  # [place, cell]
    cancer_by_stage: Floats  # [place, stage of surfacing, stage now]


def next_step_shares(starts: Floats, step: float, edges: Floats, mean: float, *, rising: bool = False) -> Floats:
    """Chance that a time in a step plus an exponential wait falls between neighbouring edges: [start, edge].

    The chance of falling after an edge x years past the start of the step is the mean of `exp(-max(x - u, 0) / mean)`
    over u in the step; edges never fall inside a step. u is uniform, or its density is `rising` linearly from zero.
    """
    ahead, z = edges[None, :] - starts[:, None], step / mean
    growth = 2 * (z * np.exp(z) - np.expm1(z)) / z**2 if rising else np.expm1(z) / z
    after = np.where(ahead > step / 2, np.exp(-np.maximum(ahead, 0) / mean) * growth, 1.0)
    return np.asarray(after[:, :-1] - after[:, 1:])


def share_past(point: float, mean: float, steps: int, step: float, remaining: Floats) -> Floats:
    """Share of each cell that has used up more than `point` of its exponential duration: [onset, end].

    The onsets are the last `steps` steps, oldest first; `remaining` holds the cells' edges in years from now. A lesion
    that is x years old has passed the point when its remaining time is under `x (1 - point) / point`.
    """
    elapsed = (np.arange(steps)[::-1, None] + _POINTS_PER_STEP) * step
    weights = np.exp(-_POINTS_PER_STEP * step / mean)
    outlasting = np.exp(-elapsed * (1 - point) / point / mean)
    edges = np.exp(-remaining / mean)
    share = (edges[:-1] - outlasting[:, :, None]) / np.maximum(edges[:-1] - edges[1:], 1e-300)
    return np.asarray(weights / weights.sum() @ share.clip(0, 1))


class Lattice(Steps):
    """The cells for one set of parameters, at a risk of 1. It does not depend on sex, score or comorbidity.

    Its places are the sites. `by_segment` makes them the segments, for what one sigmoidoscopy leaves to the next.
    """

    def __init__(self, parameters: Parameters, *, by_segment: bool = False) -> None:
        super().__init__(parameters)
        segments = natural_history.segment_shares(parameters)
        self._sites = list(SITE_OF_SEGMENT if by_segment else range(len(SITES)))
        self._segments = np.eye(len(SITE_OF_SEGMENT)) if by_segment else segments  # shares: [place, segment]
        places = natural_history.site_shares(parameters, self.middles)
        places = segments.T @ places if by_segment else places
        self.cancer_rows = parameters.solver.cancer_memory_years * self.steps_per_year
        self._dwell_edges = np.concatenate([self.edges, _LATE_DWELL_ENDS])
        self._surfacing_edges = np.append(self.edges, np.inf)
        self._stage_shares: dict[int, Floats] = {}
        self._size_shares: dict[int, Floats] = {}
        self._surfacing: dict[int, Floats] = {}
        self._unsurfaced: dict[tuple[int, int], tuple[Floats, Floats]] = {}
        self._sensitivities: dict[tuple[int, object], Sensitivity] = {}
        self._layouts: dict[int, Layout] = {}

        starts, dwell = self.edges[:-1], parameters.natural_history.dwell_scale_years
        onsets = natural_history.onset_rate(parameters, self.middles) * self.step * places
        if (shape := parameters.natural_history.dwell_shape) == 1:
            ends = next_step_shares(starts, self.step, self._dwell_edges, dwell)
        else:
            ends = weibull.end_shares(starts[:, None] + _POINTS_PER_STEP * self.step, self._dwell_edges, dwell, shape)
        self.arising: Floats = onsets[:, None, :, None] * natural_history.route_shares(parameters)[:, None, None] * ends
        """Expected adenomas: [place, route, onset, end]."""
        progressive = natural_history.progressive_share(parameters, self.middles)
        self.fates: Floats = np.stack([progressive, 1 - progressive])
        """Share that becomes cancer, and that stays as it is: [2, onset]."""
        ripening = self.fates.T[:, :, None] * self.arising[..., None, : self.steps]
        # Where onsets rise with age, they come late in a step, and fewer dwell times end within it.
        same_step = np.einsum("arsfs->arfs", ripening)
        same_step -= np.gradient(same_step, axis=-1) / 6
        self.ripening_of_later: Floats = np.cumsum(ripening[:, :, ::-1], axis=2)[:, :, ::-1]
        """Dwell times that end, among adenomas that arise in or after a step: [place, route, step, fate, end]."""
        scales = natural_history.stage_end_scales(parameters)
        level, rising = (
            np.stack(
                [next_step_shares(starts, self.step, self._surfacing_edges, mean, rising=rising) for mean in scales]
            )
            for rising in (False, True)
        )
        self.waiting: Floats = level
        """When a cancer would surface: [stage of surfacing, onset, surfacing]."""
        self.surfacing_shares = self.by_place(natural_history.surfacing_shares(parameters))
        self._delay = (rising - level) / 2  # what a slope of 1 in the onsets adds to `waiting`

    def layout(self, now: int) -> Layout:
        if now not in self._layouts:
            routes, ends = self.arising.shape[1::2]
            cancers = len(STAGES), min(now, self.cancer_rows), self.steps + 1 - now
            self._layouts[now] = Layout(len(self._sites), (routes, now, ends - now), (routes,), cancers)
        return self._layouts[now]

    def by_place(self, by_site: Floats) -> Floats:
        """What holds for each site, for each place."""
        return by_site if len(self._sites) == len(SITES) else by_site[self._sites]

    def by_site(self, by_place: Floats) -> Floats:
        """Sums [row, place, ...] to [row, site, ...]."""
        if len(self._sites) == len(SITES):
            return by_place
        return np.add.reduceat(by_place, [self._sites.index(site) for site in range(len(SITES))], axis=1)

    def surfacing(self, now: int) -> Floats:
        """`waiting` from step `now` on, with the slope of the onsets taken into account."""
        if now not in self._surfacing:
            slopes = slope_matrix(self.steps - now, self.steps - now)
            self._surfacing[now] = self.waiting[:, now:, now:] + slopes @ self._delay[:, now:, now:]
        return self._surfacing[now]

    def unsurfaced(self, now: int, until: int) -> tuple[Floats, Floats]:
        """Where cancers that begin from step `now` on lie at the start of step `until`.

        First their share in each of the latest cells of onset: [stage of surfacing, step of onset from now, cell]. Then
        when they will surface, which their age does not affect: [stage of surfacing, step from until].
        """
        if (now, until) not in self._unsurfaced:
            span, earlier = until - now, min(now, LOOK_AHEAD)
            onsets = min(span + LOOK_AHEAD, self.steps - now)
            level, delay = (each[:, now:until, until:].sum(axis=-1)[..., None] for each in (self.waiting, self._delay))
            own = np.eye(span, earlier + span, earlier)
            cells = slope_matrix(onsets, span) @ (delay * own + level * later_within_step(span, earlier))
            cells[:, :span] += level * own
            if (excess := cells.shape[2] - self.cancer_rows) > 0:
                cells[..., excess] += cells[..., :excess].sum(axis=-1)
                cells = cells[..., excess:]
            ahead = self.waiting[:, until - 1, until:]
            self._unsurfaced[now, until] = cells, ahead / ahead.sum(axis=-1, keepdims=True)
        return self._unsurfaced[now, until]

    def size_shares(self, now: int) -> Floats:
        """Share of each cell of growing adenomas that is small, medium and large: [size, route, onset, end]."""
        if now not in self._size_shares:
            remaining = self._dwell_edges[now:] - self.edges[now]
            mean = self.parameters.natural_history.dwell_scale_years
            shape = self.parameters.natural_history.dwell_shape
            elapsed = (np.arange(now)[::-1, None] + _POINTS_PER_STEP) * self.step

            def past(point: float) -> Floats:
                if shape == 1:
                    return share_past(point, mean, now, self.step, remaining)
                return weibull.share_past(point, elapsed, remaining, mean, shape)

            medium, large = (
                np.stack([past(point) for point in points])
                for points in natural_history.growth_points(self.parameters).T
            )
            self._size_shares[now] = np.stack([1 - medium, medium - large, large])
        return self._size_shares[now]

    def stage_shares(self, now: int) -> Floats:
        """Share of each cell of cancers in each stage: [stage of surfacing, surfacing, onset, stage now]."""
        if now not in self._stage_shares:
            rows, scales = min(now, self.cancer_rows), natural_history.stage_end_scales(self.parameters)
            remaining = self._surfacing_edges[now:] - self.edges[now]
            reached = np.zeros((len(STAGES), len(remaining) - 1, rows, len(STAGES) + 1))
            reached[..., 0] = 1
            for last, total in enumerate(scales):
                for stage in range(1, last + 1):
                    reached[last, :, :, stage] = share_past(
                        scales[stage - 1] / total, total, rows, self.step, remaining
                    ).T
            self._stage_shares[now] = reached[..., :-1] - reached[..., 1:]
        return self._stage_shares[now]

    @cached_property
    def endings(self) -> tuple[Floats, Floats]:
        """The chance of each ending of a colonoscopy, and the share of lesions that it reaches: [ending, place]."""
        shares, reached = colonoscopy_endings(self.parameters)
        return shares, reached @ self._segments.T

    def sensitivity(self, now: int, *tests: Test) -> Sensitivity:
        """The chance of being found by at least one of these tests, all done at the start of step `now`."""
        if (now, tests) not in self._sensitivities:
            missed = [1 - self._found(test, natural_history.sensitivity(self.parameters, test)) for test in tests]
            self._sensitivities[now, tests] = self._sensitivity(now, 1 - np.prod(missed, axis=0))
        return self._sensitivities[now, tests]

    def index_sensitivity(self, now: int) -> Sensitivity:
        return self._sensitivity(now, self._found(Test.COLONOSCOPY, natural_history.index_sensitivity(self.parameters)))

    def sensitivity_within_reach(self, now: int) -> Sensitivity:
        """Of a colonoscopy."""
        if (now, None) not in self._sensitivities:
            found = np.tile(natural_history.sensitivity(self.parameters, Test.COLONOSCOPY), (len(self._sites), 1))
            self._sensitivities[now, None] = self._sensitivity(now, found)
        return self._sensitivities[now, None]

    def _found(self, test: Test, within_reach: Floats) -> Floats:
        return np.outer(self._segments @ chance_reached(self.parameters, test).mean(axis=1), within_reach)

    def _sensitivity(self, now: int, by_state: Floats) -> Sensitivity:
        """From the chance of being found: [place, state]."""
        places, size = self.layout(now).shape(1)[1:]
        found, sizes = np.zeros((places, 3, size)), self.size_shares(now)
        growing, grown, cancers = self.layout(now).split(found)
        growing[:, 0] = np.tensordot(by_state[:, :LARGE], sizes[:LARGE], 1)
        growing[:, 1] = np.multiply.outer(by_state[:, LARGE], sizes[LARGE])
        grown[:, 0, 0], grown[:, 1, 1] = by_state[:, FINAL_SIZE].T
        early, late = by_state[:, EARLY_CANCER:].T[:, :, None, None, None]
        cancers[:, 2] = early
        if not np.array_equal(early, late):
            cancers[:, 2] += (late - early) * np.einsum("sdcs->scd", self.stage_shares(now))
        by_stage = by_state[:, EARLY_CANCER:][:, np.eye(len(STAGES), dtype=int)]
        return Sensitivity(found, 1 - found.sum(axis=1), by_stage)
