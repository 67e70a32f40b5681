"""The thesis's model and one of its cohorts, as fields of the simulation's record."""

import math

import numpy as np

from precompute.disease.lesions import FIRST_ONSET_AGE, LAST_AGE
from precompute.disease.thesis import natural_history, risk
from precompute.disease.thesis.natural_history import EARLY_CANCER, LARGE, STATES
from precompute.engines.simulation.cohorts import Cohort
from precompute.engines.simulation.states import ONSET_CELLS, SIGMOIDOSCOPY, TESTS, onset_cells, state_table
from precompute.settings import Parameters
from precompute.strategies.visits import Finding

FIELDS = [
    ("prior_shape", "f8"),
    ("index_exam", "i8"),
    ("one_index_reach", "i8"),
    ("index_finds", "f8", len(STATES)),
    ("index_counts", "f8", 5),  # shares are cumulative throughout
    ("lowest_top_count", "i8"),
    ("top_counts", "f8", 6),
    ("cells_per_onset", "f8"),  # at a risk of 1
    ("cells_at_start", "f8"),
    ("onset_ages", "f8", ONSET_CELLS + 1),
    ("progressive", "f8", ONSET_CELLS),
    ("segments", "f8", (ONSET_CELLS, 4)),
    ("dwell_scale", "f8"),
    ("dwell_shape", "f8"),
    ("routes", "f8", 2),
    ("growth_points", "f8", (2, 2)),
    ("stage_ends", "f8", 4),
    ("surfacing_stages", "f8", (3, 4)),
]


def people(parameters: Parameters, cohort: Cohort) -> dict[str, object]:
    cohort.refuse("the thesis's model", "findings", "belief", "adr", "indication")
    shape = risk.prior_shape(parameters)
    groups, top = risk.count_group_shares(parameters, cohort.age), risk.INDEX_COUNTS[4:]
    coefficients = np.array([math.gamma(shape + count) / math.factorial(count) for count in top])
    if (count := cohort.index_adenomas) is not None:
        groups, coefficients = np.eye(5)[min(count, 5) - 1], np.eye(len(top))[0]
    return {
        "prior_shape": shape,
        "index_exam": cohort.index_exam,
        "one_index_reach": cohort.one_index_reach,
        "index_counts": np.cumsum(groups),
        "lowest_top_count": max(top[0], count or 0),
        "top_counts": np.cumsum(coefficients / coefficients.sum()),
    }


def disease(parameters: Parameters, start_age: int) -> dict[str, object]:
    ages = np.linspace(FIRST_ONSET_AGE, LAST_AGE, 100 * (LAST_AGE - FIRST_ONSET_AGE) + 1)
    cells, cells_per_onset = onset_cells(ages, natural_history.onset_rate(parameters, (ages[:-1] + ages[1:]) / 2))
    middles = np.interp(np.arange(ONSET_CELLS) + 0.5, cells, ages)
    segments = natural_history.site_shares(parameters, middles).T @ natural_history.segment_shares(parameters)
    findings = [Finding(1, state == LARGE) if state < EARLY_CANCER else None for state in range(len(STATES))]
    tests = TESTS[: SIGMOIDOSCOPY + (parameters.sigmoidoscopy is not None)]
    return state_table(findings, np.array([natural_history.sensitivity(parameters, test) for test in tests])) | {
        "index_finds": natural_history.index_sensitivity(parameters),
        "cells_per_onset": cells_per_onset,
        "cells_at_start": np.interp(start_age, ages, cells),
        "onset_ages": np.interp(np.arange(ONSET_CELLS + 1), cells, ages),
        "progressive": natural_history.progressive_share(parameters, middles),
        "segments": np.cumsum(segments, axis=1),
        "dwell_scale": parameters.natural_history.dwell_scale_years,
        "dwell_shape": parameters.natural_history.dwell_shape,
        "routes": np.cumsum(natural_history.route_shares(parameters)),
        "growth_points": natural_history.growth_points(parameters),
        "stage_ends": natural_history.stage_end_scales(parameters),
        "surfacing_stages": np.cumsum(natural_history.surfacing_shares(parameters), axis=1),
    }
