"""Drawing a lesion of the thesis's model, and what an index exam made of it."""

import math

from precompute.disease.thesis.natural_history import EARLY_CANCER, FINAL_SIZE, LATE_CANCER, MEDIUM, SMALL
from precompute.engines.simulation.compiling import Array, Record, compiled, inlined
from precompute.engines.simulation.draws import category, child, exponential, uniform
from precompute.engines.simulation.lesions import DEPTH_DRAW, GAP_DRAW, SEGMENT_DRAW, is_reached, next_row, state_at
from precompute.engines.simulation.states import COLONOSCOPY, ONSET_CELLS, age_in_cells

UNNOTICED, ADENOMA, CANCER = range(3)
WHOLE_BOWEL = -1.0

_DWELL, _ROUTE, _FATE, _PRECLINICAL, _STAGE, PLACE_DRAW, _FOUND, _REACH = 0, 1, 2, 5, 6, 8, 10, 11


@inlined
def draw_lesion(model: Record, key: int, cells: float, horizon: float, lesion: Record) -> None:
    """Fill in a lesion that arises at `cells` on the scale of ONSET_CELLS. No cancer begins after the age `horizon`."""
    cell, onset = min(int(cells), ONSET_CELLS - 1), age_in_cells(model.onset_ages, cells)
    dwell = exponential(key, _DWELL)
    dwell = model.dwell_scale * (dwell if model.dwell_shape == 1 else dwell ** (1 / model.dwell_shape))
    route = category(model.routes, uniform(key, _ROUTE))
    lesion.key, lesion.onset, lesion.regrown, lesion.hidden = key, onset, False, 0
    lesion.segment = category(model.segments[cell], uniform(key, SEGMENT_DRAW))
    lesion.depth = uniform(key, DEPTH_DRAW)
    last = FINAL_SIZE[route]
    lesion.states[0], lesion.states[1], lesion.states[last] = SMALL, MEDIUM, last
    lesion.changes[0] = onset + dwell * model.growth_points[route, 0]
    lesion.changes[1] = onset + dwell * model.growth_points[route, 1]
    lesion.changes[last] = lesion.cancer = lesion.surfacing = math.inf
    lesion.surfacing_stage = 0
    if onset + dwell < horizon and uniform(key, _FATE) < model.progressive[cell]:
        pace = exponential(key, _PRECLINICAL)
        stage = category(model.surfacing_stages[model.site_of_segment[lesion.segment]], uniform(key, _STAGE))
        lesion.changes[last] = lesion.cancer = onset + dwell
        for each in range(len(model.stage_ends)):
            lesion.stage_ends[each] = lesion.cancer + pace * model.stage_ends[each]
        lesion.surfacing, lesion.surfacing_stage = lesion.stage_ends[stage], stage
        lesion.states[last + 1], lesion.states[last + 2] = EARLY_CANCER, LATE_CANCER
        lesion.changes[last + 1] = lesion.stage_ends[stage - 1] if stage else lesion.cancer
        lesion.changes[last + 2] = math.inf


@compiled
def noticed_as(model: Record, lesion: Record, reach: float) -> int:
    """What the index exam, or symptoms before it, made of a lesion that arose earlier."""
    if lesion.surfacing <= model.start_age:
        return CANCER
    state = state_at(lesion, model.start_age)
    if uniform(lesion.key, _FOUND) >= model.index_finds[state]:
        return UNNOTICED
    if not model.one_index_reach and reach != WHOLE_BOWEL:
        reach = uniform(lesion.key, _REACH)
    if not is_reached(model, COLONOSCOPY, lesion, reach):
        return UNNOTICED
    return CANCER if model.is_cancer[state] else ADENOMA


@compiled
def draw_lesions(model: Record, key: int, risk: float, death_age: float, index_reach: float, lesions: Array) -> int:
    """A Poisson process of onsets until death, less what an index exam would have noticed. Returns their number."""
    count, number, cells, spacing = 0, 0, 0.0, model.cells_per_onset / risk
    while True:
        own = child(key, number)
        number += 1
        cells += spacing * exponential(own, GAP_DRAW)
        if cells >= ONSET_CELLS or model.onset_ages[int(cells)] >= death_age:
            return count
        lesion = next_row(lesions, count)
        draw_lesion(model, own, cells, death_age, lesion)
        examined = model.index_exam and lesion.onset <= model.start_age
        count += lesion.onset < death_age and not (examined and noticed_as(model, lesion, index_reach) != UNNOTICED)
