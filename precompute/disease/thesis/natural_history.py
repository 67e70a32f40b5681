"""The lesion states of the thesis's model: where and when adenomas arise, how they grow, and what a test finds."""

import numpy as np

from precompute.arrays import Floats
from precompute.disease.detection import Test, procedure
from precompute.disease.lesions import FIRST_ONSET_AGE, inverse_logit, logit
from precompute.settings import Parameters

STATES = ("small", "medium", "large", "early cancer", "late cancer")
"""A cancer is late in the stage in which it would surface."""
SMALL, MEDIUM, LARGE, EARLY_CANCER, LATE_CANCER = range(len(STATES))
SIZES = STATES[:EARLY_CANCER]
FINAL_SIZE = (MEDIUM, LARGE)  # of each route

SITE_SHARES_AGE = 60


def sensitivity(parameters: Parameters, test: Test) -> Floats:
    """Chance that a test finds a lesion within its reach: [state]."""
    inputs = procedure(parameters, test)
    late = parameters.fit.late_cancer_sensitivity if test is Test.FIT else inputs.cancer_sensitivity
    return np.array([*inputs.adenoma_sensitivity, inputs.cancer_sensitivity, late])


def index_sensitivity(parameters: Parameters) -> Floats:
    """The same for the colonoscopy that makes a person a patient."""
    later = sensitivity(parameters, Test.COLONOSCOPY)
    return later + (1 - later) * (1 - parameters.colonoscopy.index_miss_ratio)


def onset_rate(parameters: Parameters, ages: Floats) -> Floats:
    """New adenomas per year at a risk index of 1; none before FIRST_ONSET_AGE."""
    history = parameters.natural_history
    rate = np.exp(np.interp(ages, history.onset_ages, np.log(history.onset_rates)))
    return np.where(ages >= FIRST_ONSET_AGE, rate, 0.0)


def progressive_share(parameters: Parameters, onset_ages: Floats) -> Floats:
    """Chance that an adenoma turns into cancer when its dwell time is over. The others stay at their final size."""
    history = parameters.natural_history
    return inverse_logit(np.interp(onset_ages, history.progression_ages, logit(np.array(history.progressive_shares))))


def site_shares(parameters: Parameters, onset_ages: Floats) -> Floats:
    """Where new adenomas lie: [site, age]."""
    bowel, decades = parameters.bowel, (onset_ages - SITE_SHARES_AGE) / 10
    rectum = inverse_logit(logit(bowel.rectal_share) + bowel.rectal_trend * decades)
    weight = bowel.right_share_of_colon * np.exp(bowel.right_trend * decades)
    right = (1 - rectum) * weight / (weight + 1 - bowel.right_share_of_colon)
    return np.stack([rectum, 1 - rectum - right, right])


def segment_shares(parameters: Parameters) -> Floats:
    """Share of each site's lesions in each segment: [site, segment]. Within a segment they lie uniformly."""
    sigmoid = parameters.bowel.sigmoid_share_of_left
    return np.array([[1, 0, 0, 0], [0, sigmoid, 1 - sigmoid, 0], [0, 0, 0, 1.0]])


def route_shares(parameters: Parameters) -> Floats:
    """Share of adenomas on the route that ends at medium size, and on the one that ends at large."""
    via_large = parameters.natural_history.share_via_large
    return np.array([1 - via_large, via_large])


def growth_points(parameters: Parameters) -> Floats:
    """Share of its dwell time after which an adenoma is medium, and large: [route, 2]. 1 stands for never."""
    history = parameters.natural_history
    medium = history.small_time_via_large
    return np.array(
        [[history.small_time_via_medium, 1], [medium, medium + (1 - medium) * history.medium_time_via_large]]
    )


def stage_end_scales(parameters: Parameters) -> Floats:
    """Years from the onset of a cancer to the end of each stage, per unit of its one exponential draw: [stage]."""
    return np.cumsum(parameters.natural_history.stage_scale_years)


def surfacing_shares(parameters: Parameters) -> Floats:
    """Chance that symptoms would come at the end of each stage: [site, stage]."""
    shares = np.array(parameters.natural_history.surfacing_stage_shares)
    return np.asarray(shares / shares.sum(axis=1, keepdims=True))
