"""All that the exact solver asks of a disease model.

People differ by type, and given the type their unseen lesions are a Poisson process. A model reports its results by
row. It may keep a row for each type and mix them later, or pool the types of each cohort at once.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol, Self

import numpy as np

from precompute.arrays import Floats
from precompute.disease.detection import Test
from precompute.engines.exact.values import Values
from precompute.strategies.routes import Kinds

Groups = tuple[tuple[int, ...], ...]
"""The kinds of finding, grouped by the visit that they lead to."""

TINY = 1e-250


def chance_of_each(expected: Floats) -> Floats:
    """The chance of at least one of a Poisson number of cancers, shared equally among those expected."""
    return np.asarray(-np.expm1(-expected) / np.maximum(expected, TINY))


class Surfacing(NamedTuple):
    """The cancers that would bring symptoms in each coming step, if no test came between."""

    expected: Floats  # [step, type]
    worth: Callable[[Floats, Floats], Floats]  # from weights [step, type] and `Values.surfaced` to [row, value]


class Unseen(Protocol):
    """The lesions that people of each type carry at the start of step `now`. No method changes them."""

    @property
    def now(self) -> int: ...

    @property
    def types(self) -> int: ...

    @property
    def histology(self) -> bool:
        """Whether its exams have ALL_FINDINGS, or FINDINGS alone."""

    def pooled(self, by_type: Floats) -> Floats:
        """[..., type] to [..., row]."""

    def surfacing(self, steps: int) -> Surfacing: ...

    def aged(self, until: int) -> Self:
        """At the start of step `until`, in someone in whom no cancer has surfaced by then."""

    def tested(self, *tests: Test) -> "Seen":
        """What at least one of these tests sees."""

    def examined(self) -> "Seen":
        """What a colonoscopy sees whose findings decide on the next visit. It may have one reach for all lesions."""

    @classmethod
    def blend(cls, parts: Sequence[Self], weights: Sequence[Floats]) -> Self:
        """The mean intensity over branches, whose weights [type] sum to 1."""


class Seen(Protocol):
    @property
    def nothing(self) -> Floats:
        """The chance that no lesion is seen: [type]."""

    def cancer_worth(self, chance: Floats, values: Values) -> Floats:
        """`Values.detected` of the cancers seen, in people who are tested with this chance [type]: [row, value]."""

    def missed(self) -> Unseen:
        """What is left in those in whom nothing is seen."""

    def removed(self, kinds: Kinds, groups: Groups) -> Sequence[tuple[Floats, Unseen]]:
        """After a colonoscopy: the chance of each group and no cancer [type], and what is left in it."""
