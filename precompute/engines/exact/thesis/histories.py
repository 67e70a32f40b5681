"""What earlier colonoscopies leave behind, and what they say of a person's risk."""

from collections.abc import Sequence

import numpy as np

from precompute.arrays import Floats
from precompute.disease.detection import Test
from precompute.engines.exact.thesis.lattice import Lattice
from precompute.engines.exact.thesis.lesions import Lesions
from precompute.engines.exact.thesis.mixing import RISKS, check_within_reach, gamma_weights


def lesions_after(lattice: Lattice, colonoscopy_ages: Sequence[int], age: int) -> tuple[Lesions, float]:
    """A patient's unseen lesions at an age, after an index exam and later ones, and the exposure L up to then.

    L is the expected number of adenomas found plus cancers diagnosed at a risk of 1. Having had n adenomas and no
    cancer turns a gamma risk of shape k and rate k into one of shape `k + n` and rate `k + L`.
    """
    lesions, exposure = Lesions.none_yet(lattice), 0.0
    for number, stop in enumerate((*colonoscopy_ages, age)):
        now = lattice.index(stop)
        if now > lesions.now:
            exposure += lesions.diagnoses(now).sum()
            lesions = lesions.aged(now)
        if number < len(colonoscopy_ages):
            sensitivity = lattice.sensitivity(now, Test.COLONOSCOPY) if number else lattice.index_sensitivity(now)
            exposure += np.sum(lesions.found(sensitivity))
            lesions = lesions.missed(sensitivity)
    return lesions, exposure


def people_without_findings(
    lattice: Lattice, age: int, colonoscopy_ages: Sequence[int], shapes: Floats | float, rates: Floats
) -> tuple[Lesions, Floats]:
    """The unseen lesions of people in whom nothing was ever found, and their weights [gamma at birth, risk].

    The higher the risk, the likelier it is that a clean exam stopped short, and left lesions beyond its reach.
    """
    lesions, chance, exposure = Lesions.none_yet(lattice), np.ones(len(RISKS)), 0.0
    for number, stop in enumerate((*colonoscopy_ages, age)):
        now = lattice.index(stop)
        if now > lesions.now:
            surfaced = lesions.diagnoses(now).sum(axis=(1, 2, 3))
            chance, exposure = chance * np.exp(-RISKS * (surfaced - surfaced.min())), exposure + surfaced.min()
            lesions = lesions.aged(now)
        if number < len(colonoscopy_ages):
            seen = lesions.examined()
            chance, lesions = chance * seen.nothing, seen.missed()
    check_within_reach(shapes, rates + exposure)
    weights = gamma_weights(shapes, rates + exposure) * chance
    return lesions, weights / weights.sum(axis=-1, keepdims=True) if colonoscopy_ages else weights
