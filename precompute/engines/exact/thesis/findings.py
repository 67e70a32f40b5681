"""The chance of each finding of a colonoscopy."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from precompute.arrays import Floats
from precompute.engines.exact.thesis.mixing import RISKS
from precompute.engines.exact.unseen import Groups
from precompute.strategies.routes import Kinds
from precompute.strategies.visits import TOP_ADENOMA_COUNT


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
def membership(kinds: Kinds, groups: Groups) -> Floats:
    """[group, finding]"""
    return np.array([[kind in group for kind in kinds.of_finding] for group in groups], dtype=float)
