"""Intensities that depend on the risk, held in as few rows of cells as can be.

One history leaves the same intensity at every risk. A merged branch is a mean over histories, whose weights depend on
the risk. While those histories are few, it is quicker to keep a row for each of them than a row for each risk.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import daxpy

from precompute.arrays import Floats
from precompute.engines.exact.thesis.mixing import RISKS

_MOST_HISTORIES = 10


class Term(NamedTuple):
    cells: Floats  # [row, place, cell]
    weights: Floats  # [risk, place or 1, row]; the last axis has length 1 where the rows are the risks


class Intensity(NamedTuple):
    """Without weights, its rows are the risks, or one row stands for them all."""

    cells: Floats  # [row, place, cell]
    weights: Floats | None = None  # [risk, place, row]

    def by_risk(self, by_row: Floats) -> Floats:
        """Something linear in the cells, from [row, place, ...] to [risk, place, ...]."""
        if self.weights is None:
            return by_row
        mixed = self.weights.transpose(1, 0, 2) @ by_row.reshape(*by_row.shape[:2], -1).transpose(1, 0, 2)
        return mixed.transpose(1, 0, 2).reshape(len(RISKS), *by_row.shape[1:])


def times(intensity: Intensity | Term, factor: Floats) -> Term:
    """By a factor [risk, place or 1]."""
    return Term(intensity.cells, factor[..., None] * (1 if intensity.weights is None else intensity.weights))


def summed(terms: Sequence[Term]) -> Intensity:
    risks, (places, size) = len(RISKS), terms[0].cells.shape[1:]
    few, many = ([term for term in terms if (len(term.cells) == risks) == by_risk] for by_risk in (False, True))
    if few:
        weights = np.concatenate([term.weights * np.ones((places, 1)) for term in few], axis=2)
        cells = np.concatenate([term.cells for term in few])
        if len(cells) <= _MOST_HISTORIES and not many:
            return Intensity(cells, weights)
        total = np.empty((risks, places, size))
        np.matmul(weights.transpose(1, 0, 2), cells.transpose(1, 0, 2), out=total.transpose(1, 0, 2))
    else:
        total = np.multiply(*many.pop())
    for cells, weights in many:
        rows = weights.size
        for weight, added, row in zip(weights.flat, cells.reshape(rows, -1), total.reshape(rows, -1), strict=True):
            daxpy(added, row, a=weight)  # in place, and within the processor's cache
    return Intensity(total)
