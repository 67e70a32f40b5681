"""What each test can find, and the complications of removing it."""

from enum import Enum

import numpy as np

from lookup_tables.errors import InputError
from lookup_tables.lesion_chain import REFERENCE_ADR
from precompute.arrays import Floats
from precompute.disease.lesions import inverse_logit
from precompute.settings import Parameters
from precompute.settings.care_inputs import Procedure, Sigmoidoscopy


class Test(Enum):
    COLONOSCOPY = "colonoscopy"
    FIT = "fit"
    SIGMOIDOSCOPY = "sigmoidoscopy"

    __test__ = False  # not for pytest to collect
    __hash__ = object.__hash__  # visits are hashed all the time, and Enum's own hash is slow


def procedure(parameters: Parameters, test: Test) -> Procedure:
    """The inputs of a test."""
    if test is Test.SIGMOIDOSCOPY:
        return sigmoidoscopy(parameters)
    return parameters.fit if test is Test.FIT else parameters.colonoscopy


def sigmoidoscopy(parameters: Parameters) -> Sigmoidoscopy:
    if parameters.sigmoidoscopy is None:
        raise InputError("A strategy uses sigmoidoscopy, and this setting has no [sigmoidoscopy] inputs.")
    return parameters.sigmoidoscopy


def segment_ends(parameters: Parameters) -> Floats:
    """Depth of the anus and of each segment's far end, as a share of the bowel: [segment + 1]."""
    ends = np.concatenate([[0], np.cumsum(parameters.bowel.segment_lengths)])
    return np.asarray(ends / ends[-1])


def chance_reached(parameters: Parameters, test: Test) -> Floats:
    """Chance that a test gets to the near and far end of each segment: [segment, 2]. It is linear between them."""
    if test is Test.FIT:
        return np.ones((4, 2))
    if test is Test.SIGMOIDOSCOPY:
        rectum, sigmoid, descending = sigmoidoscopy(parameters).reach
        return np.array([[1, rectum], [rectum, sigmoid], [sigmoid, descending], [0, 0]])
    at_ends = 1 - (1 - parameters.colonoscopy.complete) * segment_ends(parameters)
    return np.stack([at_ends[:-1], at_ends[1:]], axis=1)


def colonoscopy_endings(parameters: Parameters) -> tuple[Floats, Floats]:
    """The chance that a colonoscopy ends in each segment or is complete, and its mean reach: [ending, segment]."""
    near, far = chance_reached(parameters, Test.COLONOSCOPY).T
    shape = len(near) + 1, len(near)
    return np.append(near - far, far[-1]), np.tri(*shape, -1) + np.eye(*shape) / 2


def complication_risks(parameters: Parameters, age: float) -> Floats:
    """Risk of each kind of complication per polypectomy, above that of people without an exam: [kind]."""
    complications = parameters.complications
    rise = np.array(complications.age_slopes) * age
    return inverse_logit(rise - complications.intercepts) - inverse_logit(rise - complications.control_intercepts)


def usual_adr(parameters: Parameters) -> float:
    """The adenoma detection rate of the exams that a strategy plans, in the cohort model."""
    return REFERENCE_ADR if parameters.clinic is None else parameters.clinic.usual_adr
